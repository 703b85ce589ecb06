"""The route of ``subset(like=...)``: rows of one table that stand for another.

The other table is stacked below the first, so that both are coded alike. Its rows cannot be chosen,
and they alone make up what the subset should look like.
"""

from dataclasses import replace

import numpy as np

from dfsplit._encoding.roles import Roles
from dfsplit._encoding.table import Encoded
from dfsplit._frames import adapt_in_memory
from dfsplit._frames.base import Table
from dfsplit._frames.columns import Unusable
from dfsplit._frames.stacked import MIXED, StackedTable
from dfsplit._frames.widened import with_index
from dfsplit._messages import brief, listing
from dfsplit._numeric.progress import working
from dfsplit._request.balanced import LikeRequest
from dfsplit._request.sizes import CHOSEN, REST
from dfsplit._route.balanced import encode_table, in_table_order
from dfsplit._route.methods import assignments
from dfsplit._route.outcome import Outcome, Overview
from dfsplit._solver.problem import FREE, Problem


def split_like(frame: Table, request: LikeRequest) -> Outcome:
    table, roles = request.read(frame)
    size = request.sizes.rows(table.n_rows)[CHOSEN]
    stacked, roles = _stack_on_like(table, request, roles)

    with working(request.n_jobs, request.progress) as workers:
        encoded = encode_table(stacked, roles, request)
        problem = _state_problem(table.n_rows, size, encoded)
        assignment = next(assignments(problem, encoded, request, roles, workers))

    own_rows = in_table_order(assignment, encoded)[: table.n_rows]
    return Outcome(own_rows, Overview(np.bincount(own_rows)), roles)


def _stack_on_like(table: Table, request: LikeRequest, roles: Roles) -> tuple[Table, Roles]:
    """The table with the rows of `like` below it. Only the columns of both are balanced."""
    like = with_index(adapt_in_memory(request.like))
    stacked = StackedTable([table, like])
    if not like.n_rows:
        raise ValueError("like has no rows to look like. Check the steps that load and filter it.")

    positions = range(len(table.names))
    wanted = [position for position in positions if not roles.settings.reason(position)]
    shared = [position for position in wanted if stacked.is_shared(position)]
    lacking = [position for position in wanted if not stacked.is_shared(position)]
    asked_by_name = request.coding.columns is not None
    if lacking and (asked_by_name or not shared):
        raise ValueError(
            f"like lacks {listing(table.names[position] for position in lacking)}. It needs the "
            "columns that are to be balanced, under the same names."
        )
    for position in shared:
        column = stacked.column(position)
        if isinstance(column, Unusable) and column.what == MIXED:
            name = brief(table.names[position])
            raise TypeError(
                f"Column {name} holds another kind of values in like than in the table. Cast one "
                f"of them, or pass exclude=[{name}]."
            )
    ignored = {**roles.settings.ignored, **dict.fromkeys(lacking, "not in like")}
    return stacked, replace(roles, settings=replace(roles.settings, ignored=ignored))


def _state_problem(own_rows: int, size: int, encoded: Encoded) -> Problem:
    """Two strata: the table's own rows, of which `size` are chosen, and those of `like`."""
    is_like = encoded.order >= own_rows
    like_rows = len(is_like) - own_rows
    # Both are shaped (parts, strata).
    quotas = np.array([[own_rows - size, like_rows], [size, 0]])
    mixture = np.array([[1, 1 - size / like_rows], [0, size / like_rows]])
    return Problem(
        sizes=quotas.sum(axis=1),
        strata=is_like.astype(np.int32),
        fixed=np.where(is_like, REST, FREE),
        draws=encoded.draws,
        quotas=quotas,
        mixture=mixture,
    )
