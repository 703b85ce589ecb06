"""The way of one call: read the columns, encode, state the problem, solve, and check."""

from dataclasses import dataclass

import numpy as np

from dfsplit._api.constraints import state_problem
from dfsplit._api.methods import METHODS, Task, label
from dfsplit._api.options import Request
from dfsplit._api.shortfalls import check_sizes, check_strata, warn_if_nothing_to_balance
from dfsplit._api.sizes import check_rows
from dfsplit._encoding.record import Encoding
from dfsplit._encoding.roles import Roles, read_roles
from dfsplit._encoding.table import encode
from dfsplit._encoding.variables import read_variables
from dfsplit._frames.base import Table
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.progress import working


@dataclass(frozen=True)
class Outcome:
    #: The part of each row, in the table's order.
    labels: Integers
    encoding: Encoding
    roles: Roles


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
    METHODS[request.method].check(request, request.sizes.rows(table.n_rows, table.n_rows))

    with working(request.n_jobs, request.progress) as workers:
        encoded = encode(table, roles.settings, request.seed)
        if request.method != "random":
            warn_if_nothing_to_balance(encoded.encoder.record)
        problem = state_problem(table, encoded, request, roles)
        target = encoded.variables_of(roles.target)
        rng = np.random.default_rng(request.seed)
        found = label(Task(request, encoded.points, target, problem, rng, workers))

    check_sizes(found, problem, request.sizes.names)
    check_strata(table, encoded.order, found, problem, request.sizes.names, roles.stratify)
    labels = np.empty(len(found), np.min_scalar_type(-problem.parts))
    labels[encoded.order] = found
    return Outcome(labels, encoded.encoder.record, roles)
