"""Takes rows out of their part after the cut, as they would tell of a later part.

With ``known_at``, a model is not trained on a row whose outcome was not yet known at the cut.
Finance calls this purging. See López de Prado (2018), "Advances in Financial Machine Learning".
With ``groups``, a group keeps only its rows in the part of its last row.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dfsplit._frames.base import Table
from dfsplit._frames.columns import Categorical, Numbers, as_numbers
from dfsplit._frames.exact import join_exactly
from dfsplit._messages import brief
from dfsplit._numeric.arrays import Array, Integers
from dfsplit._numeric.counting import (
    combine,
    distinct,
    extremes_by_key,
    first_of_each,
    stable_order,
)
from dfsplit._request.lengths import Length
from dfsplit._request.timing import Timing
from dfsplit._solver.problem import TRAIN
from dfsplit._time.assignment import TRAIN_START, TRAIN_STOP, is_trained_on
from dfsplit._time.counts import CutCounts
from dfsplit._time.cuts import TRAINS
from dfsplit._time.scale import Moments, TimeScale, read_scale


def read_known(table: Table, position: int, scale: TimeScale) -> Numbers:
    """The column of `known_at`, which must be on the `scale` of the rows' times."""
    column, name = table.column(position), table.names[position]
    is_ordered = isinstance(column, Categorical) and column.ordered
    has_order = is_ordered or isinstance(column, Numbers)
    if has_order and _kind(read_scale(column, name)) == _kind(scale):
        return as_numbers(column)
    raise TypeError(
        f"known_at={brief(name)} holds another kind of values than {brief(scale.name)}. Convert it "
        "to the same dtype, and if one of them has a time zone, give the other one too."
    )


def _kind(scale: TimeScale) -> object:
    """Equal for two scales whose times can be compared."""
    if isinstance(scale, Moments):
        return Moments, scale.zone is None
    return replace(scale, name=None)


def known_ranks(
    table: Table, position: int, instants: Array, scale: TimeScale, timing: Timing
) -> Integers:
    """For each row, how many of the possible cuts come no later than its time at `position`.

    The possible cuts are numbered as in `first_after_train`. `instants` are the table's distinct
    times, on this `scale`.
    """
    known = read_known(table, position, scale)
    is_known = ~known.is_missing()
    known_times, places = distinct(known.keys[is_known])
    ranks = np.full(table.n_rows, len(known_times))
    ranks[is_known] = places
    # How many of the known times come before each cut.
    if timing.after_train:
        given = [scale.reach_from(known_times, at, Length()) for at in timing.after_train]
        before_cuts = np.concatenate(given)
    else:
        # Joining them first gives both a dtype in which neither is rounded.
        # Their ranks are quicker to search than Python's integers.
        _, in_both = distinct(join_exactly([known_times, instants]))
        of_known, of_instants = np.split(in_both, [len(known_times)])
        before_cuts = np.append(np.searchsorted(of_known, of_instants), len(known_times))
    return np.searchsorted(before_cuts, ranks, "right")


class EarlyCuts:
    """Counts, for each row, the cuts of its series that come before its outcome is known."""

    def __init__(self, known: Integers, series: Integers | None) -> None:
        """`known` is from `known_ranks`. Without `series`, the rows are of one."""
        self.counts = np.zeros(len(known), np.int32)
        self._known = known
        self._series = np.zeros(len(known), np.int64) if series is None else series
        self._by_series = stable_order(self._series)
        self._rows_before = np.append(0, np.cumsum(np.bincount(self._series)))
        self._done = 0

    def count(self, cuts: Integers) -> None:
        """Takes the cuts of the next few series, as `first_after_train` gives them."""
        n_cuts, n_series = cuts.shape
        start, stop = self._rows_before[[self._done, self._done + n_series]]
        rows = self._by_series[start:stop]
        known, series = self._known[rows], self._series[rows].astype(np.int64) - self._done
        # With each series' cuts moved past those of the one before, one search serves all.
        stride = int(max(cuts.max(), known.max())) + 1
        in_one_line = np.sort((cuts + stride * np.arange(n_series)).ravel())
        self.counts[rows] = np.searchsorted(in_one_line, known + stride * series) - n_cuts * series
        self._done += n_series


def purge(
    assignment: Integers,
    times: Array,
    groups: Integers | None,
    early_cuts: EarlyCuts | None,
    n_parts: int,
) -> Integers:
    """The assignment without the rows that `groups` and ``known_at`` rule out."""
    purged = assignment.copy()
    if groups is not None:
        purged[assignment != _part_of_last_row(assignment, times, groups)] = n_parts
    if early_cuts and assignment.ndim == 1:
        purged[(assignment == TRAIN) & (early_cuts.counts > 0)] = n_parts
    elif early_cuts:
        purged[:, TRAIN_START] = np.maximum(assignment[:, TRAIN_START], early_cuts.counts)
    return purged


def _part_of_last_row(assignment: Integers, times: Array, groups: Integers) -> Integers:
    n_groups = groups.max() + 1
    is_last = times == extremes_by_key(groups, times, n_groups)[groups, 1]
    part_of_group = np.empty(n_groups, assignment.dtype)
    part_of_group[groups[is_last]] = assignment[is_last]
    return part_of_group[groups]


class Stretches(NamedTuple):
    """Each distinct assignment, its rows, and their first and last time.

    Of folds, only the train parts are told apart, as no row is taken out of test.
    """

    assignment: Integers
    rows: Integers
    spans: Array

    @classmethod
    def of(cls, assignment: Integers, times: Array) -> "Stretches":
        if assignment.ndim == 1:
            values, places = distinct(assignment)
        else:
            trains = [assignment[:, TRAIN_START], assignment[:, TRAIN_STOP]]
            places = combine(trains, len(assignment))
            values = assignment[first_of_each(places)]
        return cls(values, np.bincount(places), extremes_by_key(places, times, len(values)))


def recount(counts: CutCounts, stretches: Stretches) -> CutCounts:
    """The counts with the rows that are left in each part."""
    rows, spans, assignment = counts.rows.copy(), counts.spans.copy(), stretches.assignment
    are_folds = assignment.ndim > 1
    for part in range(len(rows))[TRAINS if are_folds else slice(None)]:
        is_in = is_trained_on(assignment, part // 2) if are_folds else assignment == part
        rows[part] = stretches.rows[is_in].sum()
        if is_in.any():
            spans[part] = stretches.spans[is_in].min(), stretches.spans[is_in].max()
    return replace(counts, rows=rows, spans=spans, purged=counts.rows - rows)
