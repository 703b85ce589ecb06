"""The route of a split by time: train before valid before test, with a gap before each cut.

A row in a gap is in no part, and is assigned the number that follows the last part's.
"""

import bisect
from collections.abc import Hashable
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from dfsplit._api.checks.request import Request
from dfsplit._api.route.pipeline import Outcome, read_table
from dfsplit._encoding.doubts import lookalikes
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.table import fit_encoder, group_ids
from dfsplit._frames.base import Table
from dfsplit._frames.columns import Categorical, Column, Numbers
from dfsplit._messages.warning import warn
from dfsplit._messages.wording import brief, count, listing, percent
from dfsplit._numeric.arrays import Array, Integers
from dfsplit._solver.problem import TRAIN

#: A part that misses its size by more than a row and this share has missed it by much. A lower
#: share would warn of most tables that have only days or months as their times.
TOLERANCE = 0.25
#: Groups that span a cut bring some early rows with them. More than this share of a part is no
#: longer a test on the future; a lower one would also warn of short visits or sessions.
MOST_EARLY = 0.1


def split_by_time(frame: Table, request: Request) -> Outcome:
    table, roles = read_table(frame, request)
    sizes, names = request.sizes.rows(table.n_rows), request.sizes.names
    roles.check_types(table)
    position = time_position(roles)
    times = read_times(table.column(position), table.names[position])
    gap = request.gap.in_units_of(times, table.names[position])

    grouped = bool(roles.groups)
    deciding = deciding_times(table, roles, times.keys)
    instants, instant_of_row, rows = np.unique(deciding, return_inverse=True, return_counts=True)
    assignment = assign_instants(instants, rows, sizes, gap, grouped)[instant_of_row]

    counts = np.bincount(assignment)
    warn_of_misses(counts, sizes, names, grouped)
    if grouped:
        end_of_train = times.keys[assignment == TRAIN].max()
        early = count_early(times.keys, assignment, end_of_train, len(counts))
        warn_of_overlap(early, counts, names)
    _, encoder = fit_encoder(table, roles.settings)
    return Outcome(assignment, encoder.record, roles, encoder)


def time_position(roles: Roles) -> int:
    if not roles.time:
        raise ValueError("by_time needs the column of times. Pass its name first.")
    return roles.time[0]


def read_times(column: Column, name: Hashable) -> Numbers:
    """The column as numbers that can be ordered, with none missing."""
    if isinstance(column, Categorical) and column.ordered:
        column = Numbers(column.codes, column.is_missing())
    if isinstance(column, Categorical) and (cast := lookalikes.find_cast(column)):
        raise TypeError(lookalikes.advice({name: cast}, "ordered"))
    if not isinstance(column, Numbers):
        raise TypeError(
            f"Column {brief(name)} has no order. by_time needs dates, times or numbers."
        )
    missing = np.flatnonzero(column.is_missing())
    if len(missing):
        raise ValueError(
            f"Column {brief(name)} has no time for {count(len(missing), 'row')}, at position "
            f"{listing(missing.tolist())}. Fill in their times, or drop those rows first."
        )
    return column


def deciding_times(table: Table, roles: Roles, times: Array) -> Array:
    """The time by which each row goes to its part: its own, or that of its group's last row."""
    if not roles.groups:
        return times
    groups = group_ids(table, roles.groups, np.arange(table.n_rows))
    last = np.full(groups.max() + 1, times.min(), times.dtype)
    np.maximum.at(last, groups, times)
    return last[groups]


def assign_instants(
    instants: Array, rows: Integers, sizes: list[int], gap: Fraction, grouped: bool
) -> Integers:
    """The part of each of the sorted, distinct `instants`, given the `rows` that each has.

    The parts are cut from the last one backwards, so it is train that pays for the gaps.
    """
    parts = len(sizes)
    rows_before = np.concatenate([[0], np.cumsum(rows)])
    assignment = np.full(len(instants), parts, np.int8)
    end = len(instants)
    for part in range(parts - 1, TRAIN, -1):
        # Every earlier part needs an instant too.
        earliest = part
        if end <= earliest:
            raise _nothing_left(len(instants), parts, gap, grouped)
        size_by_start = rows_before[end] - rows_before[earliest:end]
        start = earliest + int(np.abs(size_by_start - sizes[part]).argmin())
        assignment[start:end] = part
        # Python compares its numbers exactly, where numpy may round both sides to floats.
        start_of_gap = _python_number(instants[start]) - gap
        end = bisect.bisect_left(instants, start_of_gap, key=_python_number)
    if end == 0:
        raise _nothing_left(len(instants), parts, gap, grouped)
    assignment[:end] = TRAIN
    return assignment


def _python_number(instant: Any) -> Any:
    """As an int, float or Fraction, from which a Fraction can be subtracted."""
    if isinstance(instant, Decimal):
        return Fraction(instant) if instant.is_finite() else float(instant)
    return instant.item() if isinstance(instant, np.generic) else instant


def _nothing_left(instants: int, parts: int, gap: Fraction, grouped: bool) -> ValueError:
    if gap and instants >= parts:
        return ValueError("The gap leaves no row for train. Use a shorter gap, or smaller parts.")
    have = "groups end at" if grouped else "rows have"
    return ValueError(
        f"{parts} parts need as many distinct times, and the {have} {instants}. Use a finer column "
        "of times, or `support`."
    )


def warn_of_misses(
    counts: Integers, sizes: list[int], names: tuple[str, ...], grouped: bool
) -> None:
    """Warn of valid or test if its rows, in `counts`, are far from its size."""
    unit = "instant or group" if grouped else "instant"
    for part in range(len(sizes) - 1, TRAIN, -1):
        if abs(counts[part] - sizes[part]) > max(1, TOLERANCE * sizes[part]):
            warn(
                f"Rows of one {unit} stay together, so {names[part]} has "
                f"{count(int(counts[part]), 'row')} where {sizes[part]:,} were asked for. Choose "
                "sizes that they allow."
            )


def count_early(times: Array, assignment: Integers, end_of_train: object, parts: int) -> Integers:
    """For each part, its rows that come before train's last."""
    return np.bincount(assignment[times < end_of_train], minlength=parts)


def warn_of_overlap(early: Integers, counts: Integers, names: tuple[str, ...]) -> None:
    shares = [
        f"{percent(early[part] / counts[part])} of the {names[part]} rows"
        for part in range(TRAIN + 1, len(names))
        if early[part] > MOST_EARLY * counts[part]
    ]
    if shares:
        warn(
            f"The groups overlap in time: {' and '.join(shares)} come before train's last row, so "
            "the model is trained on their future. To cut all the groups at one instant, leave "
            "`groups` out. To hold out the end of each group, call `by_time` on each group's rows: "
            "loop over `df.groupby(...)` in pandas, or `df.partition_by(...)` in polars."
        )
