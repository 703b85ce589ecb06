"""The route of a table: frame, coded matrix, problem, assignment, parts."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from dfsplit._encoding.diagnostics.columns import diagnose
from dfsplit._encoding.encoder import Encoder
from dfsplit._encoding.record import Encoding, with_notes
from dfsplit._encoding.roles import Roles, read_roles
from dfsplit._encoding.settings import ColumnFinder
from dfsplit._encoding.strata import Strata
from dfsplit._encoding.table import Encoded, encode
from dfsplit._encoding.variables import read_variables
from dfsplit._frames.base import Table
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.counting import count_keys, smallest_dtype
from dfsplit._numeric.progress import working
from dfsplit._numeric.workers import ONE_THREAD, Workers
from dfsplit._report.fold_spans import FoldSpans
from dfsplit._request.request import Request
from dfsplit._request.sizes import check_rows
from dfsplit._route.constraints import state_problem
from dfsplit._route.copies import (
    describe_copies,
    ends_with_copies,
    warn_of_divided,
    with_exact_sizes,
)
from dfsplit._route.grouping import read_ends, warn_of_shared_texts
from dfsplit._route.shortfalls import check_assignment, warn_of_columns


@dataclass(frozen=True)
class Overview:
    """What a result prints."""

    #: The rows in each part. For folds in time, they are as `Verdict.overview` says.
    counts: Integers
    encoding: Encoding
    #: Lines on what the sizes alone do not show.
    remarks: tuple[str, ...] = ()
    #: Where folds in time lie.
    spans: FoldSpans | None = None


@dataclass(frozen=True)
class Outcome:
    """Where a route ends. `views.Output` cuts the parts from it, when they are asked for."""

    #: The part of each row, in the table's order.
    assignment: Integers
    overview: Overview
    #: These two let a report read the columns as the split did.
    roles: Roles
    encoder: Encoder
    #: Each row's group, where the split kept rows together.
    groups: Integers | None = None


def split_table(frame: Table, request: Request) -> Outcome:
    # The solver and the classic methods are loaded on first use, to keep `import dfsplit` quick.
    from dfsplit._route import crossing, methods

    table, roles = read_table(frame, request)
    methods.check_limits(request, request.sizes.rows(table.n_rows))

    with working(request.n_jobs, request.progress) as workers:
        encoded = encode_table(table, roles, request, workers.part(0.25))
        workers = workers.part(0.75)
        warn_of_shared_texts(table, roles)
        ends = read_ends(table, encoded, request, roles, workers)
        with_copies = ends_with_copies(ends, table, encoded, request, roles, workers)
        solve = partial(_solve, table, encoded, request, roles, workers)
        remarks: tuple[str, ...] = ()
        if with_copies is None:
            parts, strata, groups = solve(ends)
        else:
            try:
                parts, strata, groups = solve(with_copies)
                sizes = np.bincount(with_copies[:, -1])
                remarks = (describe_copies(int(sizes[sizes > 1].sum())),)
            except ValueError as error:
                # Nobody asked for whole sets of copies, so they must not stop the split.
                parts, strata, groups = solve(ends)
                warn_of_divided(error)

    if request.crossing == "drop":
        remarks += crossing.describe_dropped(parts == len(request.sizes.names), encoded)
    encoding = with_notes(encoded.encoder.record, strata.notes, table.names)
    overview = Overview(count_keys(parts, int(parts.max()) + 1), encoding, remarks)
    groups = None if groups is None else in_table_order(groups, encoded)
    return Outcome(in_table_order(parts, encoded), overview, roles, encoded.encoder, groups)


def _solve(
    table: Table,
    encoded: Encoded,
    request: Request,
    roles: Roles,
    workers: Workers,
    ends: Integers | None,
) -> tuple[Integers, Strata, Integers | None]:
    """Each row's part, the strata and each row's group, in canonical order."""
    from dfsplit._route import crossing, methods

    if ends is not None and crossing.must_drop(ends, table, encoded, request, roles):
        parts, strata = crossing.split_with_drops(ends, table, encoded, request, roles, workers)
        # The rows form no groups, so the column of ids with the fewest values stands for them.
        return parts, strata, min(ends.T, key=lambda each: len(np.unique(each)))
    problem, strata = state_problem(table, encoded, request, roles, ends)
    parts = methods.assign(problem, encoded, request, roles, workers, tagged=strata.counted)
    if (
        request.tests_for_copies
        and problem.groups is not None
        and not (roles.groups or roles.disjoint)
    ):
        parts = with_exact_sizes(parts, problem)
    check_assignment(parts, problem, strata, table, request, roles)
    return parts, strata, problem.groups


def read_table(frame: Table, request: Request) -> tuple[Table, Roles]:
    """The frame with any values that were given beside it, and what each column is for."""
    roles = read_roles(frame, request.roles, request.coding, lenient=request.lenient)
    check_rows(frame.n_rows)
    return roles.widen(frame), roles


def encode_table(
    table: Table, roles: Roles, request: Request, workers: Workers = ONE_THREAD
) -> Encoded:
    """The coded matrix, in canonical order. Warns of columns that look misread."""
    encoded = encode(table, roles.settings, request.seed, workers=workers)
    if request.method == "random":
        return encoded
    misread = []
    if not request.lenient:
        misread = diagnose(table, encoded.variables, encoded.encoder.summaries)
    # A table of nothing but pairs has no column to balance, but its split is far from random.
    if misread or request.crossing != "drop":
        warn_of_columns(misread, encoded.encoder.record)
    return encoded


def in_table_order(values: Integers, encoded: Encoded) -> Integers:
    """Undo the canonical order. A result keeps this array, so it gets the smallest dtype."""
    restored = np.empty(len(values), smallest_dtype(int(values.max())))
    restored[encoded.order] = values
    return restored


def check_schema(empty: Table, request: Request) -> Roles:
    """For a table whose rows come later: raise now for what its names and dtypes show."""
    roles = read_roles(
        empty, request.roles, request.coding, lenient=request.lenient, schema_only=True
    )
    table = roles.widen(empty)
    roles.check_types(table)
    read_variables(table, roles.settings)
    if isinstance(request.duplicates, Mapping):
        ColumnFinder(table.names, table).find("duplicates", list(request.duplicates))
    return roles
