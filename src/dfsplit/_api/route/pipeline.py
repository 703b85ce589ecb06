"""The way of one call: read the columns, encode, state the problem, solve, and check."""

from dataclasses import dataclass, replace

import numpy as np

from dfsplit._api.constraints import like_problem, state_problem
from dfsplit._api.methods import METHODS, Task, label
from dfsplit._api.options import Request
from dfsplit._api.shortfalls import check_sizes, check_strata, warn_of_columns
from dfsplit._api.sizes import check_rows
from dfsplit._api.timeline import Gap, label_by_time, read_times
from dfsplit._encoding.doubts import doubts
from dfsplit._encoding.encoder import Encoder
from dfsplit._encoding.record import Encoding, with_notes
from dfsplit._encoding.roles import Roles, read_roles
from dfsplit._encoding.strata import Strata
from dfsplit._encoding.table import encode, fit_encoder, group_ids
from dfsplit._encoding.variables import read_variables
from dfsplit._frames import adapt_in_memory
from dfsplit._frames.base import Table
from dfsplit._frames.columns import Unusable
from dfsplit._frames.stacked import MIXED, StackedTable
from dfsplit._messages.wording import brief, listing
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.progress import working


@dataclass(frozen=True)
class Outcome:
    #: The part of each row, in the table's order.
    labels: Integers
    encoding: Encoding
    roles: Roles
    encoder: Encoder


def check_schema(empty: Table, request: Request) -> Roles:
    """Raise now for what the names and dtypes alone show to be wrong."""
    roles = read_roles(
        empty, request.roles, request.coding, lenient=request.lenient, schema_only=True
    )
    roles.check_types(roles.widen(empty))
    read_variables(roles.widen(empty), roles.settings)
    return roles


def split_table(frame: Table, request: Request) -> Outcome:
    roles = read_roles(frame, request.roles, request.coding, lenient=request.lenient)
    table = roles.widen(frame)
    check_rows(table.n_rows)
    sizes = request.sizes.rows(table.n_rows, table.n_rows)
    if request.gap is not None:
        return _split_by_time(table, request, request.gap, roles, sizes)
    if request.like is not None:
        table, roles = _above_like(table, request, roles)
    METHODS[request.method].check(request, sizes)

    with working(request.n_jobs, request.progress) as workers:
        encoded = encode(table, roles.settings, request.seed)
        said = (
            [] if request.lenient else doubts(table, encoded.variables, encoded.encoder.summaries)
        )
        if request.method != "random":
            warn_of_columns(said, encoded.encoder.record)
        if request.like is None:
            problem, strata = state_problem(table, encoded, request, roles, workers)
        else:
            problem = like_problem(frame.n_rows, sizes[1], encoded.order)
            strata = Strata(problem.strata)
        target = encoded.variables_of(roles.target)
        rng = np.random.default_rng(request.seed)
        only_labels = bool(encoded.variables_of(strata.counted).all())
        found = label(Task(request, encoded.points, target, problem, rng, workers, only_labels))

    check_sizes(found, problem, request.sizes.names)
    check_strata(found, problem, strata, request.sizes, [table.names[at] for at in roles.stratify])
    labels = np.empty(len(found), np.min_scalar_type(-problem.parts))
    labels[encoded.order] = found
    encoding = with_notes(encoded.encoder.record, strata.notes, table.names)
    return Outcome(labels[: frame.n_rows], encoding, roles, encoded.encoder)


def _above_like(table: Table, request: Request, roles: Roles) -> tuple[Table, Roles]:
    """The table with the rows of `like` below it. Only the columns of both are balanced."""
    like = adapt_in_memory(request.like)
    stacked = StackedTable([table, like])
    wanted = [at for at in range(len(table.names)) if not roles.settings.reason(at)]
    lacking = [at for at in wanted if not stacked.is_shared(at)]
    if not like.n_rows:
        raise ValueError("like has no rows to look like. Check the steps that load and filter it.")
    if lacking and (lacking == wanted or request.coding.columns is not None):
        raise ValueError(
            f"like lacks {listing(table.names[at] for at in lacking)}. It needs the columns that "
            "are to be balanced, under the same names."
        )
    for at in set(wanted) - set(lacking):
        if isinstance(column := stacked.column(at), Unusable) and column.what == MIXED:
            name = brief(table.names[at])
            raise TypeError(
                f"Column {name} holds another kind of values in like than in the table. Cast one "
                f"of them, or pass exclude=[{name}]."
            )
    ignored = {**roles.settings.ignored, **dict.fromkeys(lacking, "not in like")}
    return stacked, replace(roles, settings=replace(roles.settings, ignored=ignored))


def _split_by_time(
    table: Table, request: Request, gap: Gap, roles: Roles, sizes: list[int]
) -> Outcome:
    roles.check_types(table)
    if not roles.time:
        raise ValueError("by_time needs the column of times. Pass its name first.")
    name = table.names[roles.time[0]]
    times = read_times(table.column(roles.time[0]), name)
    groups = group_ids(table, roles.groups, np.arange(table.n_rows)) if roles.groups else None
    length = gap.in_units_of(times, name)
    labels = label_by_time(times.values, groups, sizes, length, request.sizes.names)
    encoder = fit_encoder(table, roles.settings)[1]
    return Outcome(labels, encoder.record, roles, encoder)
