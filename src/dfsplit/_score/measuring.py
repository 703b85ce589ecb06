"""The second half of scoring: from a record and a metric to each model's estimate."""

import warnings
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from dfsplit._messages import brief
from dfsplit._numeric.arrays import Floats, Integers
from dfsplit._numeric.counting import distinct
from dfsplit._score.inference import Inference
from dfsplit._score.intervals import Estimate, Measured
from dfsplit._score.metrics import Metric, Undefined
from dfsplit._score.record import FEWEST_FOR_STAND_IN, Record
from dfsplit._score.responses import Responses
from dfsplit._score.stand_in import StandIn
from dfsplit._score.truth import Truth


def averages_folds(metric: Metric, fits: Integers, *, in_time: bool) -> bool:
    """Whether each of these fits gets a score of its own."""
    is_pooled = metric.pooled == "always" or (metric.pooled == "but not in time" and not in_time)
    return not is_pooled and fits[0] != fits[-1]


def folds_of(fits: Integers) -> list[slice]:
    """The entries of each fit."""
    edges = [0, *(np.flatnonzero(np.diff(fits)) + 1).tolist(), len(fits)]
    return list(map(slice, edges[:-1], edges[1:]))


def check_defined(metric: Metric, truth: Truth, fits: Integers, *, in_time: bool) -> None:
    """Raise if the targets alone rule a score out. `truth` and `fits` are of the entries."""
    entries = np.arange(len(fits))
    if not metric.is_defined(truth, entries):
        raise Undefined(
            f"{metric.title} is not defined, as {brief(truth.name)} is the same in all the tested "
            f"rows. Split with stratify={truth.as_typed}, or into folds."
        )
    if averages_folds(metric, fits, in_time=in_time) and not any(
        metric.is_defined(truth, entries[fold]) for fold in folds_of(fits)
    ):
        other = "log_loss" if metric.by_class else "rmse"
        raise Undefined(
            f"{metric.title} compares the rows within a fold, and in no fold does "
            f"{brief(truth.name)} vary. Use fewer folds, or metric={other!r}."
        )


def estimate(record: Record, metric: Metric, model: Hashable) -> Estimate:
    """Of all the tested rows."""
    responses, entries = record.responses[model], np.arange(len(record.rows))
    units = record.units.of(record.rows)
    try:
        found = estimate_of(record, metric, responses, entries, units)
    except Undefined as error:
        raise Undefined(
            f"{metric.title} is not defined, as the tested rows lack a class. Split with "
            f"stratify={record.truth.as_typed}, or use metric='accuracy'. {error}"
        ) from error
    quick = record.quick
    if quick is None or found.units < FEWEST_FOR_STAND_IN:
        return found

    stand_in, everything = StandIn.of(responses, quick), np.arange(len(quick.rows))
    # The caller's metric may refuse the stand-in's predictions, or the target of a train row.
    with suppress(ValueError, ArithmeticError), warnings.catch_warnings(action="ignore"):
        on_tested = measure(metric, stand_in, quick.tested, units, len(entries))
        on_all = measure(metric, stand_in, everything, record.units.of(quick.rows), len(entries))
        return replace(found, stand_in=(on_tested, on_all))
    return found


def estimate_of(
    record: Record, metric: Metric, responses: Responses, entries: Integers, units: Integers
) -> Estimate:
    """Of some of the entries, in their order, which have these units."""
    if averages_folds(metric, record.fits[entries], in_time=record.units.in_time):
        return _mean_of_folds(record, metric, responses, entries, units)
    if not metric.is_defined(responses.truth, entries):
        raise Undefined
    measured = measure(metric, responses, entries, units, len(entries))
    return Estimate(measured, _units_that_count(units, metric.strata(responses, entries)))


def _mean_of_folds(
    record: Record, metric: Metric, responses: Responses, entries: Integers, units: Integers
) -> Estimate:
    blocks, folds = _blocks(metric, units), folds_of(record.fits[entries])
    scored = _score_folds(metric, responses, entries, blocks, folds)
    mean = sum(value for _, value, _ in scored) / len(scored)

    # The influences sum to 0 within each fold, so they miss how the folds' scores differ. Each
    # fold's distance from the mean is shared out among its rows. If a fold is one group or period,
    # that distance is its whole contribution.
    strata = metric.strata(responses, entries)
    by_entry, is_scored = np.zeros(len(entries)), np.zeros(len(entries), bool)
    for fold, value, influences in scored:
        within = (influences - influences.mean()) / len(influences)
        by_entry[fold] = within + (value - mean) * _shares(fold, strata)
        is_scored[fold] = True
    measured = Measured(mean, np.bincount(blocks, by_entry) / len(scored))

    kept, pooled = entries[is_scored], mean
    if record.is_sample and units.max() + 1 > len(folds):
        one_block, rows_of_fold = np.zeros(len(kept), np.intp), len(kept) / len(scored)
        with warnings.catch_warnings(action="ignore"):
            pooled, _ = metric.influences(responses, kept, one_block, rows_of_fold)
    counted = _units_that_count(units, np.where(is_scored, 0 if strata is None else strata, -1))
    left_out = len(entries) - len(kept)
    return Estimate(measured, counted, pooling=pooled - mean, folds=len(scored), left_out=left_out)


def _score_folds(
    metric: Metric, responses: Responses, entries: Integers, blocks: Integers, folds: list[slice]
) -> list[tuple[slice, float, Floats]]:
    """Each fold in which the metric is defined, with its score and its rows' influences."""
    scored, undefined = [], Undefined()
    for fold in folds:
        rows = entries[fold]
        try:
            if metric.is_defined(responses.truth, rows):
                scored.append((fold, *metric.influences(responses, rows, blocks[fold], len(rows))))
        except Undefined as error:
            undefined = error
    if not scored:
        raise undefined
    return scored


def _blocks(metric: Metric, units: Integers) -> Integers:
    return units % metric.most_units if metric.most_units else units


def measure(
    metric: Metric, responses: Responses, rows: Integers, units: Integers, as_if: int
) -> Measured:
    blocks = _blocks(metric, units)
    value, influences = metric.influences(responses, rows, blocks, as_if)
    return Measured(value, np.bincount(blocks, influences - influences.mean()) / len(rows))


def _shares(fold: slice, strata: Integers | None) -> Floats | float:
    """Each row's share of the variance of its fold's score. A rare class has most of it."""
    if strata is None:
        return 1 / (fold.stop - fold.start)
    kinds = strata[fold] + 1
    weights = 1 / np.square(np.bincount(kinds))[kinds]
    return weights / weights.sum()


def _units_that_count(units: Integers, strata: Integers | None) -> int:
    """All the units, or those with the rarest kind of row."""
    count = int(units.max()) + 1
    if strata is None:
        return count
    if count < len(units):
        pairs, _ = distinct((strata + 1) * count + units)
        strata = pairs // count - 1
    units_by_kind = np.bincount(strata + 1)[1:]
    return int(units_by_kind[units_by_kind > 0].min()) if units_by_kind.any() else 0


def inference_for(
    record: Record, metric: Metric, level: float, estimates: dict[Hashable, Estimate]
) -> Inference:
    remarks = list(record.remarks)
    folds, scored = len(folds_of(record.fits)), min(each.folds for each in estimates.values())
    if 0 < scored < folds:
        remarks.append(f"of the {scored} of {folds} folds in which {metric.title} is defined")
    if metric.positive is not None:
        positive = brief(record.truth.class_at(metric.positive))
        remarks.append(f"with {positive} as the positive class")
    elif metric.takes not in ((), ("numbers",)) and any(
        record.responses[model].is_by_order for model in estimates
    ):
        remarks.append(f"with a lone column read as that of {brief(record.truth.class_at(1))}")
    return Inference(metric, level, folds > 1, record.units.noun, tuple(remarks))
