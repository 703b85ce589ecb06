"""A holdout whose cuts are all given, so that a batch of rows can be cut without the others."""

import math
from dataclasses import dataclass, replace

import numpy as np

from dfsplit._encoding.roles import Roles
from dfsplit._frames.base import Table
from dfsplit._frames.columns import Categorical, Numbers
from dfsplit._messages import brief
from dfsplit._numeric.arrays import Integers
from dfsplit._request.timing import TimeRequest
from dfsplit._time.cuts import held_out
from dfsplit._time.route import cut_table
from dfsplit._time.scale import read_scale, read_times


def cuts_in_batches(roles: Roles, request: TimeRequest) -> bool:
    """Whether each row's own cells decide its part."""
    timing, options = request.timing, request.roles
    # Values in place of a name cannot be matched with a batch. A schema has no column for them.
    has_values = (
        roles.beside or not roles.time or (options.known_at is not None and not roles.known_at)
    )
    return (
        not request.sizes.are_folds
        and len(timing.instants) == len(held_out(timing))
        and options.groups is None
        and not has_values
    )


@dataclass(frozen=True)
class BatchCut:
    roles: Roles
    request: TimeRequest

    @property
    def columns(self) -> list[int]:
        """Those of the table that a batch must have, in this order: the times, and `known_at`."""
        return list(dict.fromkeys([*self.roles.time, *self.roles.known_at]))

    def assign(self, batch: Table) -> Integers:
        column, name = batch.column(0), batch.names[0]
        assert isinstance(column, Numbers | Categorical)
        if column.is_missing().any():
            # A count or a position would be that of this batch alone.
            raise ValueError(
                f"Column {brief(name)} has no time for some rows. Fill in their times, or drop "
                "those rows first."
            )
        known_at = [self.columns.index(position) for position in self.roles.known_at]
        # Given instants cut all the series alike.
        roles = replace(self.roles, known_at=known_at, per=[])
        times, scale = read_times(column, name).keys, read_scale(column, name)
        assignment, _ = cut_table(batch, roles, times, scale, self.request)
        return assignment

    def bounds(self, empty: Table, part: int) -> tuple[int | None, int | None]:
        """The integer key from which a part's times run, and one that they lie before.

        Either is None if there is none. With these, a scan can skip most of the other rows.
        """
        column, name = empty.column(self.roles.time[0]), empty.names[self.roles.time[0]]
        if not isinstance(column, Numbers) or column.values.dtype.kind != "i":
            return None, None
        scale, limits = read_scale(column, name), np.iinfo(column.values.dtype)
        cuts = [math.ceil(scale.key_at(at)) for at in self.request.timing.instants]
        within = [key if limits.min <= key <= limits.max else None for key in cuts]
        return [None, *within][part], [*within, None][part]
