"""``known_at``: a model is not trained on a row whose outcome was not yet known at the cut.

Finance calls this purging. See López de Prado (2018), "Advances in Financial Machine Learning".
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dfsplit._frames.base import Table
from dfsplit._frames.columns import Categorical, Numbers
from dfsplit._messages import brief
from dfsplit._numeric.arrays import Array, Integers
from dfsplit._numeric.counting import distinct, ends_by_key
from dfsplit._request.lengths import Length
from dfsplit._request.request import Request
from dfsplit._request.timing import At
from dfsplit._solver.problem import TRAIN
from dfsplit._time.assignment import Digits
from dfsplit._time.scale import Moments, Scale, Ticks, read_scale
from dfsplit._time.tally import Tally


def read_known(table: Table, position: int, scale: Scale) -> tuple[Numbers, Scale]:
    """The column of `known_at` and its own scale. `scale` is that of the rows' times."""
    column, name = table.column(position), table.names[position]
    if isinstance(column, Numbers) or (isinstance(column, Categorical) and column.ordered):
        own = read_scale(column, name)
        if _kind(own) == _kind(scale):
            if isinstance(column, Categorical):
                column = Numbers(column.codes, column.is_missing())
            return column, own
    raise TypeError(
        f"known_at={brief(name)} holds another kind of values than {brief(scale.name)}. Convert it "
        "to the same dtype, and if one of them has a time zone, give the other one too."
    )


def _kind(scale: Scale) -> object:
    """Equal for two scales whose times can be compared."""
    if isinstance(scale, Ticks):
        return type(scale), isinstance(scale, Moments) and scale.zone is not None
    return replace(scale, name=None)


class Cuts(NamedTuple):
    """Where the part after train starts, in each fold and series."""

    scale: Scale
    instants: Array
    #: Places among the instants, as `first_after_train` gives them.
    ranks: Integers


def purge(
    assignment: Integers,
    table: Table,
    position: int,
    cuts: Cuts,
    series: Integers | None,
    request: Request,
) -> Integers:
    """The assignment without the train rows whose time in the column at `position` is too late."""
    known, own_scale = read_known(table, position, cuts.scale)
    is_known = ~known.is_missing()
    instants, places = distinct(known.keys[is_known])
    ranks = np.full(table.n_rows, len(instants))
    ranks[is_known] = places
    limits = _known_before(instants, own_scale, cuts, request)

    # For each row, the cuts that come too early for it. Those of one series ascend.
    if series is None:
        too_early = np.searchsorted(limits[:, 0], ranks, "right")
    else:
        too_early = np.sum([of_fold[series] <= ranks for of_fold in limits], axis=0)
    n_parts = len(request.sizes.names)
    if not request.sizes.are_folds:
        return np.where((assignment == TRAIN) & (too_early > 0), np.int8(n_parts), assignment)
    digits = Digits.of(assignment, n_parts)
    return digits._replace(first=np.maximum(digits.first, too_early)).assignment(n_parts)


def _known_before(instants: Array, scale: Scale, cuts: Cuts, request: Request) -> Integers:
    """For each cut, how many of the sorted `instants` of this `scale` come before it."""
    timing = request.timing
    following = timing.starts or [timing.test if timing.valid is None else timing.valid]
    if given := [at for at in following if isinstance(at, At)]:
        # An instant without a zone is read in that of the rows' times.
        if isinstance(scale, Moments) and isinstance(cuts.scale, Moments):
            scale = replace(scale, zone=cuts.scale.zone)
        before = [
            scale.reach(
                instants, np.array([scale.key_at(at)], object), Length() - at.later, inclusive=True
            )
            for at in given
        ]
        return np.broadcast_to(before, cuts.ranks.shape)

    starts = cuts.instants
    if isinstance(scale, Ticks) and isinstance(cuts.scale, Ticks) and scale.tick != cuts.scale.tick:
        # Both go to the longer tick: the known times are rounded down, and the cuts up.
        longer = max(scale.tick, cuts.scale.tick)
        instants = _whole(instants) // int(longer / scale.tick)
        starts = -(-_whole(starts) // int(longer / cuts.scale.tick))
    return np.append(np.searchsorted(instants, starts), len(instants))[cuts.ranks]


def _whole(keys: Array) -> Array:
    return keys if keys.dtype == object else keys.astype(np.int64)


class Stretches(NamedTuple):
    """Each distinct assignment, its rows, and their first and last time."""

    assignment: Integers
    rows: Integers
    spans: Array

    @classmethod
    def of(cls, assignment: Integers, times: Array) -> "Stretches":
        values, places = distinct(assignment)
        return cls(values, np.bincount(places), ends_by_key(places, times, len(values)))


def recount(tally: Tally, stretches: Stretches, request: Request) -> Tally:
    """The tally with the train parts as `purge` has left them."""
    rows, spans = tally.rows.copy(), tally.spans.copy()
    in_trains = [stretches.assignment == TRAIN]
    if request.sizes.are_folds:
        n_folds = len(request.sizes.names)
        in_trains = list(map(Digits.of(stretches.assignment, n_folds).trains, range(n_folds)))
    for fold, in_train in enumerate(in_trains):
        rows[2 * fold] = stretches.rows[in_train].sum()
        if in_train.any():
            spans[2 * fold] = stretches.spans[in_train].min(), stretches.spans[in_train].max()
    return replace(tally, rows=rows, spans=spans, purged=tally.rows - rows)
