"""The route of a balanced or random split: frame, coded matrix, problem, assignment."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from dfsplit._encoding.diagnostics.columns import diagnose
from dfsplit._encoding.record import with_notes
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.strata import Strata
from dfsplit._encoding.table import Encoded, encode
from dfsplit._frames.base import Table
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.counting import count_keys, renumber, smallest_dtype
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

#: Among few groups two starts may give one split. A repeat is drawn again, up to this many times:
#: more would waste whole searches where no other split exists.
MOST_DRAWS = 10


@dataclass(frozen=True)
class Solution:
    """Its rows are in canonical order."""

    parts: Integers
    strata: Strata
    groups: Integers | None


#: Gives one solution after another. Its last argument is from `read_link_ids`.
Solver = Callable[
    [Table, Encoded, BalancedRequest, Roles, Workers, Integers | None], Iterator[Solution]
]


def solve_with_every_row(
    table: Table,
    encoded: Encoded,
    request: BalancedRequest,
    roles: Roles,
    workers: Workers,
    link_ids: Integers | None,
) -> Iterator[Solution]:
    problem, strata = state_problem(table, encoded, request, roles, link_ids)
    only_copies_link = problem.groups is not None and not (roles.groups or roles.disjoint)
    for parts in methods.assignments(problem, encoded, request, roles, workers, strata.counted):
        if request.tests_for_copies and only_copies_link:
            parts = with_exact_sizes(parts, problem)
        check_assignment(parts, problem, strata, table, request, roles)
        yield Solution(parts, strata, problem.groups)


def split_balanced(frame: Table, request: BalancedRequest) -> Outcome:
    (outcome,) = split_repeatedly(frame, request, 1)
    return outcome


def split_repeatedly(
    frame: Table, request: BalancedRequest, repeats: int, solve: Solver = solve_with_every_row
) -> list[Outcome]:
    """So many splits, which differ if they can. More repeats leave the earlier ones the same."""
    table, roles = request.read(frame)
    methods.check_limits(request, request.sizes.rows(table.n_rows))

    with working(request.n_jobs, request.progress) as workers:
        encoded = encode_table(table, roles, request, workers.part(0.25))
        workers = workers.part(0.75)

        def outcomes(link_ids: Integers | None, *remarks: str) -> list[Outcome]:
            solutions = solve(table, encoded, request, roles, workers, link_ids)
            chosen = islice(_without_repeats(solutions, request.sizes.are_folds), repeats)
            return [_outcome(each, table, encoded, request, roles, remarks) for each in chosen]

        warn_of_shared_texts(table, roles)
        link_ids = read_link_ids(table, encoded, request, roles, workers)
        joined = with_copies(link_ids, table, encoded, request, roles, workers)
        if joined is None:
            return outcomes(link_ids)
        try:
            sizes = np.bincount(joined[:, -1])
            return outcomes(joined, describe_copies(int(sizes[sizes > 1].sum())))
        except ValueError as error:
            # Nobody asked for whole sets of copies, so they must not stop the split.
            divided = outcomes(link_ids)
            warn_of_divided(error)
            return divided


def _without_repeats(solutions: Iterator[Solution], are_folds: bool) -> Iterator[Solution]:
    """Skip a solution that was seen before, unless the last `MOST_DRAWS` all were."""
    seen: set[int] = set()
    yield (solution := next(solutions))
    while True:
        seen.add(fingerprint(solution.parts, are_folds))
        for solution in islice(solutions, MOST_DRAWS):
            if fingerprint(solution.parts, are_folds) not in seen:
                break
        yield solution


def fingerprint(assignment: Integers, are_folds: bool) -> int:
    """Folds that differ only in how they are numbered count as the same."""
    return hash((renumber(assignment) if are_folds else assignment).tobytes())


def _outcome(
    solution: Solution,
    table: Table,
    encoded: Encoded,
    request: BalancedRequest,
    roles: Roles,
    remarks: tuple[str, ...],
) -> Outcome:
    record = with_notes(encoded.encoder.record, solution.strata.notes, table.names)
    counts = count_keys(solution.parts, int(solution.parts.max()) + 1)
    return Outcome(
        assignment=in_table_order(solution.parts, encoded),
        overview=Overview(counts, remarks + describe_unbalanced(record)),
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
    balances = request.method != "random"
    encoded = encode(table, roles.settings, request.seed, workers=workers, with_points=balances)
    if not balances:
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
