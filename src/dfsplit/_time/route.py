"""The route of a split by time, or of folds in time, for a table in memory."""

import math

import numpy as np

from dfsplit._encoding.groups import group_ids
from dfsplit._encoding.roles import Roles
from dfsplit._frames.base import Table
from dfsplit._frames.columns import Categorical, Numbers
from dfsplit._frames.widened import RememberingTable
from dfsplit._messages import brief
from dfsplit._numeric.arrays import Array, Integers
from dfsplit._numeric.counting import distinct
from dfsplit._numeric.progress import showing_progress
from dfsplit._request.timing import TimeRequest
from dfsplit._route.outcome import Outcome
from dfsplit._time.assignment import assign_cells
from dfsplit._time.cells import sort_into_cells
from dfsplit._time.counts import CutCounts, add, count_cut
from dfsplit._time.cuts import cut, first_after_train
from dfsplit._time.purging import EarlyCuts, Stretches, known_ranks, purge, read_known, recount
from dfsplit._time.review import CutReview
from dfsplit._time.scale import TimeScale, read_scale, read_times

#: Series are cut a block at a time, with about this many parts or folds among them. Larger blocks
#: take fewer steps, and outgrow the processor's cache.
BLOCK_PARTS = 2**15


def split_by_time(frame: Table, request: TimeRequest) -> Outcome:
    table, roles = request.read(frame)
    table = RememberingTable(table, [*roles.time, *roles.per, *roles.groups])
    roles.check_types(table)
    position = time_position(roles, request)
    column, name = table.column(position), table.names[position]
    times, scale = read_times(column, name).keys, read_scale(column, name)
    scale.check(request.timing)
    check_sizes(request, table.n_rows)

    with showing_progress(request.progress):
        assignment, counts = cut_table(table, roles, times, scale, request)
    review = CutReview(counts, scale, request)
    review.check()
    overview = review.overview()
    return Outcome(assignment, overview, roles, group_columns=roles.groups, is_sample=False)


def cut_table(
    table: Table, roles: Roles, times: Array, scale: TimeScale, request: TimeRequest
) -> tuple[Integers, CutCounts]:
    """The assignment of a table that has rows, or of a partition that holds whole series."""
    series = _series_ids(table, roles.per) if roles.per else None
    cells, cell_of_row = sort_into_cells(times, series)
    are_folds, n_parts = request.sizes.are_folds, len(request.sizes.names)
    early_cuts = None
    if roles.known_at:
        known = known_ranks(table, roles.known_at[0], cells.instants, scale, request.timing)
        early_cuts = EarlyCuts(known, series)

    # Whatever has an entry for each fold and series is held for one block only.
    by_cell: list[Integers] = []
    pieces: list[CutCounts] = []
    for block in cells.blocks(math.ceil(BLOCK_PARTS / n_parts)):
        parts = cut(block, scale, request)
        by_cell.append(assign_cells(block, parts, are_folds))
        pieces = [add([*pieces, count_cut(block, parts, are_folds)])]
        if early_cuts:
            early_cuts.count(first_after_train(block, parts, request))
    assignment, (counted,) = np.concatenate(by_cell)[cell_of_row], pieces
    if not (roles.groups or roles.known_at):
        return assignment, counted
    groups = group_ids(table, roles.groups) if roles.groups else None
    assignment = purge(assignment, times, groups, early_cuts, n_parts)
    return assignment, recount(counted, Stretches.of(assignment, times))


def _series_ids(table: Table, positions: list[int]) -> Integers:
    """Number the series from 0. A row with a missing id is a series of its own."""
    column = table.column(positions[0])
    # For the usual one column without missing values, this saves a fifth of a call's time.
    if (
        len(positions) == 1
        and isinstance(column, Numbers | Categorical)
        and not column.is_missing().any()
    ):
        return distinct(column.keys if isinstance(column, Numbers) else column.codes)[1]
    return group_ids(table, positions)


def time_position(roles: Roles, request: TimeRequest) -> int:
    if not roles.time:
        raise ValueError(f"{request.method} needs the column of times. Pass its name first.")
    return roles.time[0]


def check_sizes(request: TimeRequest, rows: int) -> None:
    """Raise if the sizes that count rows ask for more than the table has."""
    if not request.sizes.are_folds:
        request.sizes.rows(rows)


def check_dtypes(empty: Table, roles: Roles, request: TimeRequest) -> None:
    """For a table whose rows come later: raise now if the dtype of its times will not do."""
    if not roles.time:
        # They were given as values.
        return
    table, position = roles.widen(empty), roles.time[0]
    column, name = table.column(position), table.names[position]
    if isinstance(column, Categorical) and column.text:
        raise TypeError(
            f"Column {brief(name)} holds text, which has no order. Convert it to dates first, as "
            f"with `pl.col({brief(name)}).str.to_datetime()`."
        )
    read_times(column, name)
    scale = read_scale(column, name)
    scale.check(request.timing)
    for position in roles.known_at:
        # On a Dask frame, only the cells tell what objects are.
        if empty.dtypes()[position : position + 1] != ["object"]:
            read_known(table, position, scale)
