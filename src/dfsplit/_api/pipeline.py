"""Encodes a table, runs the method that was asked for, and labels the rows."""

from dataclasses import dataclass

import numpy as np

from dfsplit._api.constraints import check_sizes, check_strata, read_constraints
from dfsplit._api.options import Request
from dfsplit._api.sizes import check_rows
from dfsplit._classic import maximin
from dfsplit._encoding.record import Encoding
from dfsplit._encoding.roles import Roles, read_roles
from dfsplit._encoding.table import Encoded, encode
from dfsplit._encoding.variables import read_variables
from dfsplit._frames.base import Table
from dfsplit._messages.warning import warn
from dfsplit._messages.wording import brief, listing
from dfsplit._numeric.arrays import Array
from dfsplit._numeric.progress import working
from dfsplit._numeric.workers import Workers
from dfsplit._solver.constraints import TEST, TRAIN, VALID, Constraints
from dfsplit._solver.folds import make_folds
from dfsplit._solver.parts import Chooser, Divider, at_random, by_exchange

_MAXIMIN = ("kennard_stone", "duplex", "spxy")


@dataclass(frozen=True)
class Outcome:
    #: In the frame's order: TRAIN, VALID or TEST, or the fold.
    labels: Array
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
    frame, rows = roles.widen(frame), frame.n_rows
    check_rows(rows)
    counts, folds = request.sizes.rows(rows, rows), request.sizes.numbered
    if request.method in _MAXIMIN:
        maximin.check_limits(rows)
    if request.method == "ccp":
        request.procedure.check(rows, min(counts[-1], rows - counts[-1]))

    with working(request.n_jobs, request.progress) as workers:
        encoded = encode(frame, roles.settings, request.seed)
        rules = read_constraints(frame, encoded, request, roles)
        counts = request.sizes.rows(rows, encoded.distinct_rows)
        sizes = part_sizes(counts)
        if request.method != "random":
            warn_if_nothing_to_balance(encoded.encoder.record)
        found = _label(encoded, rules, sizes, request, roles, workers)

    wanted: dict[int, float] = {**sizes, TRAIN: rows - sum(sizes.values())}
    if folds:
        wanted = dict.fromkeys(range(len(counts)), rows / len(counts))
    check_sizes(found, wanted, rules, folds)
    if rules.stratified:
        check_strata(frame, encoded, found, rules.strata, request, roles)
    labels = np.empty_like(found)
    labels[encoded.order] = np.minimum(found, len(counts) - 1)
    return Outcome(labels, encoded.encoder.record, roles)


def part_sizes(counts: list[int]) -> dict[int, int]:
    return dict(zip((TEST, VALID), counts[:0:-1], strict=False))


def warn_if_nothing_to_balance(encoding: Encoding) -> None:
    if not encoding.width:
        reasons = "; ".join(f"{brief(c.name)}: {c.detail}" for c in encoding.columns[:4])
        warn(
            f"There is nothing to balance ({reasons or 'no columns'}), so the split is random. "
            "Add columns that vary, or call `random`."
        )


def chooser(request: Request, width: int) -> Chooser:
    if request.method == "random" or not width:
        return at_random
    if request.method == "ccp":
        return request.procedure.choose
    return by_exchange(balanced=request.method == "balanced")


def _label(
    encoded: Encoded,
    rules: Constraints,
    sizes: dict[int, int],
    request: Request,
    roles: Roles,
    workers: Workers,
) -> Array:
    points, rng = encoded.points, np.random.default_rng(request.seed)
    if request.sizes.numbered:
        return make_folds(
            points, rules, len(request.sizes.names), request.method == "balanced", rng, workers
        )
    if request.method not in _MAXIMIN or not points.width:
        return Divider(points, chooser(request, points.width), rng).divide(rules, sizes, workers)

    maximin.check_limits(len(points), points.width)
    rows = points.take(slice(None)).astype(np.float64)
    if request.method == "spxy":
        if not roles.target:
            raise ValueError(f"target={brief(request.roles.target)} must name the response column.")
        target = encoded.coordinates_of(roles.target)
        if target.all() or not target.any():
            names = listing(encoded.encoder.record.columns[at].name for at in roles.target)
            raise ValueError(
                f"spxy needs both the target ({names}) and some other column to vary. "
                "Choose another target, or use kennard_stone."
            )
        tested = maximin.spxy(rows[:, ~target], rows[:, target], sizes[TEST], workers)
    else:
        tested = getattr(maximin, request.method)(rows, sizes[TEST], workers)
    return np.where(tested, TEST, TRAIN).astype(np.int8)
