"""The route of a balanced or random split: frame, coded matrix, problem, assignment."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from dfsplit._encoding.diagnostics.columns import diagnose
from dfsplit._encoding.record import with_notes
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.strata import Strata
from dfsplit._encoding.table import Encoded, encode
from dfsplit._frames.base import Table
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.counting import count_keys, smallest_dtype
from dfsplit._numeric.progress import working
from dfsplit._numeric.workers import ONE_THREAD, Workers
from dfsplit._request.balanced import BalancedRequest
from dfsplit._route import methods
from dfsplit._route.constraints import state_problem
from dfsplit._route.copies import (
    describe_copies,
    warn_of_divided,
    with_copies,
    with_exact_sizes,
)
from dfsplit._route.grouping import read_link_ids, warn_of_shared_texts
from dfsplit._route.outcome import Outcome, Overview, describe_unbalanced
from dfsplit._route.shortfalls import check_assignment, warn_of_columns


@dataclass(frozen=True)
class Solution:
    """Its rows are in canonical order."""

    parts: Integers
    strata: Strata
    groups: Integers | None


#: Its last argument is from `read_link_ids`.
Solver = Callable[[Table, Encoded, BalancedRequest, Roles, Workers, Integers | None], Solution]


def solve_with_every_row(
    table: Table,
    encoded: Encoded,
    request: BalancedRequest,
    roles: Roles,
    workers: Workers,
    link_ids: Integers | None,
) -> Solution:
    problem, strata = state_problem(table, encoded, request, roles, link_ids)
    parts = methods.assign(problem, encoded, request, roles, workers, tagged=strata.counted)
    only_copies_link = problem.groups is not None and not (roles.groups or roles.disjoint)
    if request.tests_for_copies and only_copies_link:
        parts = with_exact_sizes(parts, problem)
    check_assignment(parts, problem, strata, table, request, roles)
    return Solution(parts, strata, problem.groups)


def split_balanced(
    frame: Table, request: BalancedRequest, solve: Solver = solve_with_every_row
) -> Outcome:
    table, roles = request.read(frame)
    methods.check_limits(request, request.sizes.rows(table.n_rows))

    with working(request.n_jobs, request.progress) as workers:
        encoded = encode_table(table, roles, request, workers.part(0.25))
        workers = workers.part(0.75)
        warn_of_shared_texts(table, roles)
        link_ids = read_link_ids(table, encoded, request, roles, workers)
        solution, remarks = None, []
        if (joined := with_copies(link_ids, table, encoded, request, roles, workers)) is not None:
            try:
                solution = solve(table, encoded, request, roles, workers, joined)
                sizes = np.bincount(joined[:, -1])
                remarks.append(describe_copies(int(sizes[sizes > 1].sum())))
            except ValueError as error:
                # Nobody asked for whole sets of copies, so they must not stop the split.
                solution = solve(table, encoded, request, roles, workers, link_ids)
                warn_of_divided(error)
        solution = solution or solve(table, encoded, request, roles, workers, link_ids)

    record = with_notes(encoded.encoder.record, solution.strata.notes, table.names)
    counts = count_keys(solution.parts, int(solution.parts.max()) + 1)
    return Outcome(
        assignment=in_table_order(solution.parts, encoded),
        overview=Overview(counts, (*remarks, *describe_unbalanced(record))),
        roles=roles,
        encoder=replace(encoded.encoder, record=record),
        groups=None if solution.groups is None else in_table_order(solution.groups, encoded),
        is_sample=not request.sizes.by_level,
        seed=request.seed,
    )


def encode_table(
    table: Table, roles: Roles, request: BalancedRequest, workers: Workers = ONE_THREAD
) -> Encoded:
    """The coded matrix, in canonical order. Warns of columns that look misread."""
    encoded = encode(table, roles.settings, request.seed, workers=workers)
    if request.method == "random":
        return encoded
    misread = []
    if not request.lenient:
        misread = diagnose(table, encoded.variables, encoded.encoder.summaries)
    # A table of nothing but pairs has no column to balance, but which rows it drops is not random.
    if misread or not request.leaves_rows_out:
        warn_of_columns(misread, encoded.encoder.record)
    return encoded


def in_table_order(values: Integers, encoded: Encoded) -> Integers:
    """Undo the canonical order. A result keeps this array, so it gets the smallest dtype."""
    restored = np.empty(len(values), smallest_dtype(int(values.max())))
    restored[encoded.order] = values
    return restored
