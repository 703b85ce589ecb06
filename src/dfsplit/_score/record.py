"""The first half of scoring: from a split and models to a record of what they predicted."""

import sys
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any

import numpy as np

from dfsplit._encoding.roles import RoleReader, Roles
from dfsplit._frames.base import Frame, Table
from dfsplit._frames.columns import Categorical, Numbers, as_categorical
from dfsplit._frames.widened import with_columns, with_index
from dfsplit._messages import brief, count, listing
from dfsplit._numeric.arrays import Integers, Mask
from dfsplit._numeric.progress import showing_progress, working
from dfsplit._score.design import Design, Units
from dfsplit._score.inputs import default_inputs, named_inputs, only
from dfsplit._score.models import Fitter, is_classifier, is_estimator, is_fitted_here, read_models
from dfsplit._score.responses import FitOutput, Responses, as_table, gather
from dfsplit._score.stand_in import QuickPredictions, predict_quickly
from dfsplit._score.truth import Truth, read_truth

#: With fewer tested units, a stand-in would be fitted to their noise.
FEWEST_FOR_STAND_IN = 12


@dataclass(frozen=True)
class Options:
    """The arguments that bear on the fits, as the caller gave them."""

    target: Any
    inputs: Any
    pos_label: Any
    progress: bool | None
    n_jobs: int | None


@dataclass(frozen=True)
class Record:
    """An *entry* is a row as one fit tests it. They come fit by fit, and lack no target."""

    #: Each entry's position in the table, and the number of its fit.
    rows: Integers
    fits: Integers
    #: What each fit is called.
    fold_labels: Sequence[object]
    truth: Truth
    units: Units
    #: False where the tested rows were not meant to be like the rest.
    is_sample: bool
    responses: dict[Hashable, Responses]
    #: Whether the usual metrics are those of classes.
    are_classes: bool
    #: What a holdout's stand-ins are mixed from.
    quick: QuickPredictions | None
    #: What the reader of any score must know.
    remarks: tuple[str, ...]


class Task:
    """A call, checked as far as is possible before the first fit.

    `roles` are those of the split. Its target is the default, and its labels are no input.
    """

    def __init__(
        self, frame: Frame, roles: Roles, design: Design, models: object, options: Options
    ) -> None:
        self.frame, self.roles, self.design, self.options = frame, roles, design, options
        self.models, self.is_lone = read_models(models), not isinstance(models, Mapping)
        given = [model for _, model in self.models.values()]
        if design.is_test_set and any(map(is_fitted_here, given)):
            raise ValueError(
                "labels=None tests every row, which leaves none to fit on. Give the predictions, "
                "as in `model.predict(X)`, or each row's part as labels."
            )

        table, self.target, is_beside = _find_target(frame, roles, options.target)
        name = table.names[self.target]
        self.truth = read_truth(
            name,
            "<the same values>" if is_beside else repr(name),
            table.column(self.target),
            options.pos_label,
            is_nominal=self.target in roles.settings.nominal,
        )
        if design.is_test_set:
            for who, model in self.models.values():
                self.truth = _with_predicted_classes(self.truth, as_table(who, model))
        self.has_classifier = any(map(is_classifier, given))

        has_estimator = any(map(is_estimator, given))
        if options.inputs is not None:
            self.inputs = named_inputs(frame, options.inputs, self.target)
        elif is_beside and has_estimator:
            raise ValueError(
                "The target is no column of the table, so it may have been computed from one, "
                "which would give it away. List the columns that the model may see in inputs=."
            )
        else:
            self.inputs = default_inputs(frame, roles, self.target, is_fitted=has_estimator)

        tested = [np.flatnonzero(test) for _, test in design.fits]
        scored = [rows[self.truth.known[rows]] for rows in tested]
        self.rows = np.concatenate(scored)
        self.fits = np.repeat(np.arange(len(scored)), list(map(len, scored)))
        self._tested = np.concatenate(tested)
        if not len(self.rows):
            raise ValueError(f"No tested row has a value of {brief(name)}. Drop such rows first.")

    def predict(self, *, keep_models: bool) -> tuple[Record, dict[Hashable, list[Any]]]:
        """The record, and each model's fitted copies if they are to be kept."""
        fitter = Fitter(self.frame, self.inputs, self.truth, self.design.units.groups, keep_models)
        # Predictions that are given are checked first, so that no fit is wasted.
        outputs = {
            name: [] if is_fitted_here(model) else [self._read_given(fitter, who, model)]
            for name, (who, model) in self.models.items()
        }
        fitted: dict[Hashable, list[Any]] = {name: [] for name in self.models}
        numbers = np.flatnonzero(np.bincount(self.fits)).tolist()
        jobs = [(name, number) for name in outputs if not outputs[name] for number in numbers]
        for (name, _), (output, model) in zip(jobs, self._run(fitter, jobs), strict=True):
            outputs[name].append(output)
            if model is not None:
                fitted[name].append(model)

        truth = self.truth.take(self.rows)
        responses = {
            name: gather(who, outputs[name], truth) for name, (who, _) in self.models.items()
        }
        record = Record(
            rows=self.rows,
            fits=self.fits,
            fold_labels=self.design.fold_labels or range(self.design.fits.count),
            truth=truth,
            units=self.design.units,
            is_sample=self.design.is_sample,
            responses=responses,
            are_classes=_are_classes(truth, list(responses.values())),
            quick=self._predict_quickly(list(responses.values())),
            remarks=self._remarks(),
        )
        return record, fitted

    def _read_given(self, fitter: Fitter, who: str, given: object) -> FitOutput:
        """Predictions come in the table's order, once for each row however many fits test it."""
        is_tested: Mask = np.zeros(self.frame.n_rows, bool)
        is_tested[self._tested] = True
        places = (np.cumsum(is_tested & self.truth.known) - 1)[self.rows]
        output = fitter.read(who, given, is_tested)
        return replace(output, by_kind={k: each[places] for k, each in output.by_kind.items()})

    def _run(self, fitter: Fitter, jobs: list[tuple[Hashable, int]]) -> list[tuple[FitOutput, Any]]:
        if not jobs:
            return []
        # scikit-learn's wrapper of joblib takes the caller's `set_config` to the workers.
        joblib = import_module("sklearn.utils.parallel" if "sklearn" in sys.modules else "joblib")
        with showing_progress(self.options.progress) as advance:

            def calls() -> Iterator[Any]:
                for name, number in jobs:
                    masks = self.design.fits.masks(number)
                    yield joblib.delayed(fitter.run)(*self.models[name], *masks)
                    advance(1 / len(jobs))

            return joblib.Parallel(self.options.n_jobs)(calls())

    def _predict_quickly(self, responses: Sequence[Responses]) -> QuickPredictions | None:
        """A stand-in sees only train and the scored part, so a score on valid never sees test."""
        design = self.design
        if design.fits.count > 1 or design.is_test_set or not design.is_sample:
            return None
        if design.units.of(self.rows).max() + 1 < FEWEST_FOR_STAND_IN:
            return None
        train, test = design.fits.masks(0)
        settings = only(self.roles.settings, self.inputs.positions, len(self.frame.names))
        all_have_classes = all(set(each.kinds) != {"numbers"} for each in responses)
        with working(self.options.n_jobs) as workers:
            return predict_quickly(
                self.frame,
                settings,
                self.truth,
                (train | test) & self.truth.known,
                test,
                design.units.groups,
                workers,
                as_classes=all_have_classes or not self.truth.is_numeric,
            )

    def _remarks(self) -> tuple[str, ...]:
        remarks = list(self.design.remarks)
        if self.design.units.in_time:
            remarks.append("for the tested period")
        if missing := len(self._tested) - len(self.rows):
            remarks.append(f"without the {count(missing, 'tested row')} whose target is missing")
        if left_out := self.inputs.left_out:
            remarks.append(f"without {listing(left_out)} among the inputs")
        return tuple(remarks)


def _find_target(frame: Frame, roles: Roles, given: object) -> tuple[Table, int, bool]:
    """A table that has the target, its position there, and whether it came as values."""
    if given is None:
        table, positions, beside = roles.widen(frame), roles.target, roles.beside
    else:
        reader = RoleReader(with_index(frame))
        positions, beside = reader.read("target", given), reader.beside
        table = with_columns(with_index(frame), beside)
    if len(positions) != 1:
        raise ValueError(
            "Scoring needs the one column that the models predict. Name it, as in "
            "`score(model, target='price')`."
        )
    return table, positions[0], positions[0] >= len(table.names) - len(beside)


def _with_predicted_classes(truth: Truth, predictions: Table) -> Truth:
    """A test set alone may lack a class that its model knows, and predicts."""
    column = predictions.column(0)
    if isinstance(column, Numbers):
        # Two numbers that are not the target's two are likelier to be its classes, renumbered.
        are_classes = column.values.dtype.kind in "iu" and truth.is_numeric and truth.n_classes > 2
    else:
        are_classes = not truth.is_numeric
    if not (are_classes and isinstance(column, Numbers | Categorical)):
        return truth
    levels = as_categorical(column)
    predicted = [levels.levels[code] for code in levels.used_codes()]
    is_new = truth.positions_of(predicted) < 0
    return truth if is_new.all() else truth.with_classes(np.array(predicted)[is_new])


def _are_classes(truth: Truth, responses: Sequence[Responses]) -> bool:
    """Whole numbers are what the models take them for. If none says, two of them are classes."""
    if truth.is_nominal or any(each.says_classes for each in responses):
        return True
    return truth.n_classes == 2 and not any(each.source == "regressor" for each in responses)
