"""The route of a split by time, or of folds in time, for a table in memory."""

import math
from fractions import Fraction

import numpy as np

from dfsplit._encoding.groups import deciding_times, group_ids
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.table import fit_encoder
from dfsplit._frames.base import Table
from dfsplit._frames.columns import Categorical, Numbers
from dfsplit._frames.widened import RememberingTable
from dfsplit._messages import brief
from dfsplit._numeric.arrays import Array, Integers
from dfsplit._numeric.counting import distinct
from dfsplit._numeric.progress import working
from dfsplit._request.request import Request
from dfsplit._route.pipeline import Outcome, read_table
from dfsplit._solver.problem import TRAIN
from dfsplit._time.assignment import assign_cells
from dfsplit._time.cells import sort_into_cells
from dfsplit._time.cuts import cut, first_after_train, held_out
from dfsplit._time.purging import Cuts, Stretches, purge, read_known, recount
from dfsplit._time.scale import Scale, Ticks, read_scale, read_times
from dfsplit._time.tally import Tally, add, tally
from dfsplit._time.verdicts import Verdict, count_early, warn_of_overlap

#: Series are cut a block at a time, with about this many parts or folds among them. Larger blocks
#: take fewer steps, and outgrow the processor's cache.
BLOCK_PARTS = 2**15


def split_by_time(frame: Table, request: Request) -> Outcome:
    table, roles = read_table(frame, request)
    table = RememberingTable(table, [*roles.time, *roles.per, *roles.groups])
    roles.check_types(table)
    position = time_position(roles, request)
    column, name = table.column(position), table.names[position]
    times, scale = read_times(column, name).keys, read_scale(column, name)
    scale.check(request.timing)
    check_sizes(request, table.n_rows)

    with working(request.n_jobs, request.progress) as workers:
        assignment, counted = cut_table(table, roles, times, scale, request)
        workers.advance(0.5)
        _, encoder = fit_encoder(table, roles.settings, workers.part(0.5))
    verdict = Verdict(counted, scale, request)
    verdict.check()
    if roles.groups:
        end_of_train = times[assignment == TRAIN].max()
        early = count_early(times, assignment, end_of_train, len(counted.rows))
        warn_of_overlap(early, counted.rows, request.sizes.names)
    return Outcome(assignment, verdict.overview(encoder.record), roles, encoder)


def cut_table(
    table: Table, roles: Roles, times: Array, scale: Scale, request: Request
) -> tuple[Integers, Tally]:
    """The assignment of a table that has rows, or of a partition that holds whole series."""
    series = _series_ids(table, roles.per) if roles.per else None
    times = deciding_times(table, roles.groups, times)
    cells, cell_of_row = sort_into_cells(times, series)
    are_folds = request.sizes.are_folds
    assignments, tallies, cuts = [], [], []
    for block in cells.blocks(math.ceil(BLOCK_PARTS / len(request.sizes.names))):
        parts = cut(block, scale, request)
        assignments.append(assign_cells(block, parts, are_folds))
        tallies.append(tally(block, parts, are_folds))
        if roles.known_at:
            cuts.append(first_after_train(block, parts, are_folds))
    assignment, counted = np.concatenate(assignments)[cell_of_row], add(tallies)
    if not roles.known_at:
        return assignment, counted
    all_cuts = Cuts(scale, cells.instants, np.hstack(cuts))
    assignment = purge(assignment, table, roles.known_at[0], all_cuts, series, request)
    return assignment, recount(counted, Stretches.of(assignment, times), request)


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


def time_position(roles: Roles, request: Request) -> int:
    if not roles.time:
        raise ValueError(f"{request.method} needs the column of times. Pass its name first.")
    return roles.time[0]


def check_sizes(request: Request, rows: int) -> None:
    """Raise if the sizes that count rows ask for more than the table has."""
    if not request.sizes.are_folds:
        request.sizes.rows(rows)


def check_dtypes(empty: Table, roles: Roles, request: Request) -> None:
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


def fixed_bounds(
    empty: Table, roles: Roles, request: Request
) -> dict[int, tuple[int | None, int | None]]:
    """Each part's first key and the one after its last, for a holdout whose rows have no say."""
    timing = request.timing
    has_other_roles = request.roles.named() != ["time"] or roles.beside or not roles.time
    if has_other_roles or len(timing.instants) < len(held_out(timing)) or timing.gap.months:
        return {}
    column = empty.column(roles.time[0])
    if not isinstance(column, Numbers) or column.values.dtype.kind != "i":
        return {}
    scale = read_scale(column, empty.names[roles.time[0]])
    gap = timing.gap.nanoseconds / scale.tick if isinstance(scale, Ticks) else timing.gap.number
    cuts = [Fraction(scale.key_at(at)) for at in timing.instants]
    starts, stops = [math.ceil(key) for key in cuts], [math.ceil(key - gap) for key in cuts]
    limits = np.iinfo(column.values.dtype)
    if stops[0] < limits.min or starts[-1] > limits.max:
        return {}
    return dict(enumerate(zip([None, *starts], [*stops, None], strict=True)))
