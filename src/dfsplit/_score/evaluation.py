"""The way of one call of `score`: from a split and models to their estimates."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from dfsplit._encoding.roles import RoleReader, Roles
from dfsplit._encoding.settings import ColumnFinder, Settings
from dfsplit._frames.base import Frame, Table
from dfsplit._frames.widened import with_columns, with_index
from dfsplit._messages import brief, count
from dfsplit._numeric.arrays import Array, Integers
from dfsplit._numeric.progress import working
from dfsplit._score import metrics
from dfsplit._score.design import Design
from dfsplit._score.intervals import Estimate
from dfsplit._score.judge import Judge
from dfsplit._score.metrics import Metric
from dfsplit._score.models import UNNAMED, Task, is_classifier, predict_all, read_models
from dfsplit._score.own_metric import own_metric
from dfsplit._score.score import Score
from dfsplit._score.scores import Scores
from dfsplit._score.stand_in import imitate, predict_quickly
from dfsplit._score.truth import Truth, read_truth

#: With fewer tested units, a stand-in would be fitted to their noise.
FEWEST_FOR_STAND_IN = 12


@dataclass(frozen=True)
class Options:
    """The arguments of `score`, as the caller gave them."""

    metric: Any
    target: Any
    inputs: Any
    level: float
    progress: bool | None
    n_jobs: int | None

    def __post_init__(self) -> None:
        if not (isinstance(self.level, Real) and 0 < self.level < 1):
            raise ValueError(f"level={brief(self.level)} must lie between 0 and 1, as 0.95 does.")


def evaluate(
    frame: Frame, roles: Roles, design: Design, given: object, options: Options
) -> Score | Scores:
    """`roles` are those of the split. Its target is the default, and its labels are no input."""
    models = read_models(given)
    name = None if options.metric is None else metrics.built_in_name(options.metric)
    table, target, target_as_typed = _find_target(frame, roles, options.target)
    as_classes = _wants_classes(name, list(models.values()), target in roles.settings.nominal)
    truth = read_truth(table, target, as_classes=as_classes)
    inputs = _find_inputs(frame, options.inputs, target, roles.keep)

    tested = np.concatenate([np.flatnonzero(test) for _, test in design.fits])
    scored = tested[truth.known[tested]]
    if not len(scored):
        raise ValueError(f"No tested row has a value of {brief(truth.name)}. Drop such rows first.")
    if name or options.metric is None:
        metric = metrics.built_in(name, truth.n_classes)
        _check_defined(metric, truth, scored, target_as_typed)
    else:
        metric = own_metric(options.metric, truth, scored)

    task = Task(frame, frame.with_only(inputs), truth, metric)
    predictions = predict_all(models, task, design.fits, options.n_jobs, options.progress)
    y, units = truth.values[scored], design.units(scored)
    estimates = {
        model: Estimate(metric.measure(y, predicted, units))
        for model, predicted in predictions.items()
    }
    units_that_count = _units_that_count(y, units, metric, truth)
    is_holdout = design.fits.count == 1
    if is_holdout and design.is_sample and units_that_count >= FEWEST_FOR_STAND_IN:
        settings = _with_only(roles.settings, inputs, len(frame.names))
        estimates = _with_stand_ins(estimates, predictions, task, design, settings, options)

    judge = Judge(
        metric=metric,
        level=float(options.level),
        units=units_that_count,
        over_folds=not is_holdout,
        remarks=_remarks(design, len(tested) - len(scored)),
    )
    if UNNAMED in estimates:
        return judge.score(estimates[UNNAMED])
    return Scores(estimates, judge, frame)


def _find_target(frame: Frame, roles: Roles, given: object) -> tuple[Table, int, str]:
    """A table that has the target, its position there, and how to write it in a call."""
    if given is None:
        table, positions = roles.widen(frame), roles.target
    else:
        reader = RoleReader(with_index(frame))
        positions = reader.read("target", given)
        table = with_columns(with_index(frame), reader.beside)
        roles = replace(roles, beside=reader.beside)
    if len(positions) != 1:
        raise ValueError(
            "score needs the one column that the models predict. Name it, as in "
            "`score(model, target='price')`."
        )
    return table, positions[0], roles.as_typed(table.names[positions[0]])


def _wants_classes(metric: str | None, models: Sequence[object], is_nominal: bool) -> bool | None:
    """Whether whole numbers stand for classes. None if nothing says so, or says otherwise."""
    if metric:
        return metrics.METRICS[metric].takes != "numbers"
    return True if is_nominal or any(map(is_classifier, models)) else None


def _find_inputs(frame: Frame, given: Any, target: int, labels: Sequence[int]) -> list[int]:
    if given is None:
        return [at for at in range(len(frame.names)) if at != target and at not in labels]
    finder = ColumnFinder(frame.names, frame)
    # A model may count on the order in which the columns were named.
    names = given if isinstance(given, list) or hasattr(given, "tolist") else [given]
    inputs = [position for name in names for position in finder.find("inputs", name)]
    if target in inputs:
        raise ValueError(
            f"inputs has the target {brief(frame.names[target])}, from which any model would "
            "predict it. Leave it out."
        )
    return inputs


def _check_defined(metric: Metric, truth: Truth, scored: Integers, target_as_typed: str) -> None:
    y = truth.values[scored]
    needs_variety = metric.by_class or metric is metrics.METRICS["r2"]
    if needs_variety and y.min() == y.max():
        raise ValueError(
            f"{metric.title} is not defined, as {brief(truth.name)} is the same in all the tested "
            f"rows. Split with stratify={target_as_typed}, or into folds."
        )


def _with_only(settings: Settings, inputs: Sequence[int], columns: int) -> Settings:
    """The split's settings for the frame's own columns, with all but the inputs left out."""
    others = dict.fromkeys(set(range(columns)) - set(inputs), "no input")
    unbalanced = {at: reason for at, reason in settings.unbalanced.items() if at < columns}
    return replace(
        settings, ignored=others, unbalanced=unbalanced, required=frozenset(), key=(), recorded=None
    )


def _with_stand_ins(
    estimates: dict[Hashable, Estimate],
    predictions: dict[Hashable, Array],
    task: Task,
    design: Design,
    settings: Settings,
    options: Options,
) -> dict[Hashable, Estimate]:
    """A stand-in sees only train and the scored part, so a score on valid never looks at test."""
    truth, metric = task.truth, task.metric
    train, test = design.fits.masks(0)
    used = (train | test) & truth.known
    is_tested = test[used]
    with working(options.n_jobs) as workers:
        share = float(is_tested.mean())
        quick = predict_quickly(task.frame, settings, truth, used, design.groups, share, workers)
    if quick is None:
        return estimates

    rows = np.flatnonzero(used)
    y, units, tested_units = truth.values[rows], design.units(rows), design.units(rows[is_tested])
    found = {}
    for model, predicted in predictions.items():
        stand_in = imitate(quick, is_tested, predicted, metric, truth.n_classes)
        on_tested = metric.measure(y[is_tested], stand_in[is_tested], tested_units)
        on_all = metric.measure(y, stand_in, units)
        found[model] = Estimate(estimates[model].tested, (on_tested, on_all))
    return found


def _units_that_count(y: Array, units: Integers, metric: Metric, truth: Truth) -> int:
    """All the tested units, or those with the rarest class if that weighs as much as the others."""
    if not metric.by_class:
        return int(units.max()) + 1
    pairs = np.unique(units * truth.n_classes + y)
    units_by_class = np.bincount(pairs % truth.n_classes)
    return int(units_by_class[units_by_class > 0].min())


def _remarks(design: Design, left_out: int) -> tuple[str, ...]:
    remarks = []
    if design.times is not None:
        remarks.append("for the tested period")
    if design.unlabelled:
        remarks.append(f"without the {count(design.unlabelled, 'row')} in no part")
    if left_out:
        remarks.append(f"without the {count(left_out, 'tested row')} whose target is missing")
    return tuple(remarks)
