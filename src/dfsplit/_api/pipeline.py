"""Encodes a table, runs the method that was asked for, and labels the rows."""

import math
from dataclasses import dataclass

import numpy as np

from dfsplit._api.constraints import check_sizes, check_strata, read_constraints
from dfsplit._api.options import Request, Roles
from dfsplit._api.sizes import check_rows, optimal_share, resolve_sizes
from dfsplit._classic import maximin
from dfsplit._encoding.record import Encoding
from dfsplit._encoding.table import Encoded, encode
from dfsplit._frames.base import Table
from dfsplit._messages.warning import warn
from dfsplit._messages.wording import brief, count, listing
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


def read_roles(frame: Table, request: Request) -> Roles:
    # A random split needs nothing of the columns, so none of them can stop it.
    return Roles.read(frame, request.options, lenient=request.method == "random")


def solve(frame: Table, request: Request, roles: Roles) -> Outcome:
    rows = frame.n_rows
    check_rows(rows)
    if request.folds and request.folds > rows:
        raise ValueError(
            f"n_splits={request.folds} would leave a fold empty, as the table has "
            f"{count(rows, 'row')}. Use {rows:,} folds at most."
        )
    sizes = part_sizes(rows, request.test_size or 1, request.valid_size)
    if request.method in _MAXIMIN:
        maximin.check_limits(rows)
    if request.method == "ccp":
        request.procedure.check(rows, min(sizes[TEST], rows - sizes[TEST]))

    with working(request.n_jobs, request.progress) as workers:
        encoded = encode(frame, roles.settings, request.seed)
        rules = read_constraints(frame, encoded, request, roles)
        if request.test_size is None and not request.folds:
            sizes = part_sizes(
                rows, optimal_share(math.sqrt(encoded.distinct_rows)), request.valid_size
            )
        if request.method != "random":
            warn_if_nothing_to_balance(encoded.encoder.record)
        found = _label(encoded, rules, sizes, request, roles, workers)

    wanted: dict[int, float] = {**sizes, TRAIN: rows - sum(sizes.values())}
    if request.folds:
        wanted = dict.fromkeys(range(request.folds), rows / request.folds)
    check_sizes(found, wanted, rules, bool(request.folds))
    if rules.stratified:
        check_strata(frame, encoded, found, rules.strata, request, roles)
    labels = np.empty_like(found)
    labels[encoded.order] = found
    return Outcome(labels, encoded.encoder.record)


def part_sizes(rows: int, test_size: float, valid_size: float | None) -> dict[int, int]:
    counts = resolve_sizes(rows, test_size=test_size, valid_size=valid_size)
    return dict(zip((TEST, VALID), counts, strict=False))


def warn_if_nothing_to_balance(encoding: Encoding) -> None:
    if not encoding.width:
        reasons = "; ".join(f"{brief(c.name)}: {c.detail}" for c in encoding.columns[:4])
        warn(
            f"There is nothing to balance ({reasons or 'no columns'}), so the split is random. "
            "Add columns that vary, or name text columns of labels in nominal=."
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
    if request.folds:
        return make_folds(points, rules, request.folds, request.method == "balanced", rng, workers)
    if request.method not in _MAXIMIN or not points.width:
        return Divider(points, chooser(request, points.width), rng).divide(rules, sizes, workers)

    maximin.check_limits(len(points), points.width)
    rows = points.take(slice(None)).astype(np.float64)
    if request.method == "spxy":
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
