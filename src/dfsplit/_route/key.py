"""``random(key=...)``: a row's part follows from its key and the seed, whatever the other rows."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from dfsplit._encoding.roles import read_roles
from dfsplit._encoding.settings import ColumnFinder
from dfsplit._encoding.table import fit_encoder
from dfsplit._frames import is_table
from dfsplit._frames.base import Frame, Table
from dfsplit._frames.key_hash import NO_KEY, key_numbers
from dfsplit._messages import brief, count, warn
from dfsplit._numeric.arrays import Floats, Integers
from dfsplit._numeric.progress import working
from dfsplit._request.request import Request
from dfsplit._request.sizes import HeldOut
from dfsplit._route.pipeline import Outcome, Overview

_WOULD_MOVE = "as a row's part would then depend on the other rows"


@dataclass(frozen=True)
class KeyRule:
    """Test takes the rows with the lowest numbers, and valid those that follow."""

    test_share: float
    valid_share: float | None
    seed: int

    @classmethod
    def read(cls, request: Request) -> "KeyRule":
        """Raise for any option under which a row could move as the table grows."""
        _refuse_other_roles(request)
        sizes = request.sizes
        assert isinstance(sizes, HeldOut)
        test = _read_share("test_size", "auto" if sizes.test is None else sizes.test)
        valid = None if sizes.valid is None else _read_share("valid_size", sizes.valid)
        return cls(test, valid, request.seed)

    def assign(
        self,
        batch: Table,
        positions: list[int],
        warn: Callable[[str], None] = warn,
        *,
        may_be_statistics: bool = False,
    ) -> Integers:
        """The part of each row of one batch of a table, by the key columns at `positions`.

        polars also tries an expression on a file's statistics, which may all be missing.
        """
        numbers = key_numbers(batch, positions, self.seed)
        is_keyless = numbers == NO_KEY
        if is_keyless.any() and not (may_be_statistics and is_keyless.all()):
            # A count would be that of this batch alone.
            warn(_keyless("some rows"))
        return self.parts_of(numbers)

    def parts_of(self, numbers: Floats) -> Integers:
        assignment = np.zeros(len(numbers), np.int8)
        if self.valid_share is None:
            assignment[numbers < self.test_share] = 1
        else:
            assignment[numbers < self.test_share + self.valid_share] = 1
            assignment[numbers < self.test_share] = 2
        return assignment


def _keyless(rows: str) -> str:
    return (
        f"The key is missing in {rows}, and such rows go to train. Fill in their keys, or drop "
        "them first."
    )


def _refuse_other_roles(request: Request) -> None:
    remedies = {
        "stratify": "Drop it: each level gets its share on average. For exact strata, drop key.",
        "groups": "Equal keys stay together, so drop groups and give its columns as the key.",
        "disjoint": "Give the one column that must stay apart as the key, or drop key.",
    }
    for argument in request.roles.named():
        if argument in remedies:
            raise ValueError(f"key cannot go with {argument}, {_WOULD_MOVE}. {remedies[argument]}")


def _read_share(argument: str, size: object) -> float:
    if isinstance(size, float):
        return size
    kind = "a size for each level" if isinstance(size, Mapping) else f"{argument}={brief(size)}"
    raise ValueError(
        f"key cannot go with {kind}, {_WOULD_MOVE}. Give a share, such as {argument}=0.2, or drop "
        "key for exact sizes."
    )


def _check_some_key(positions: list[int]) -> None:
    if not positions:
        raise ValueError("key names no column. Name those that identify a row, or drop key.")


def split_by_key(frame: Table, request: Request) -> Outcome:
    """The route of a table in memory. It may have any number of rows, even none."""
    rule = KeyRule.read(request)
    roles = read_roles(frame, request.roles, request.coding, lenient=True)
    _check_some_key(roles.key)
    table = roles.widen(frame)
    with working(request.n_jobs, request.progress) as workers:
        numbers = key_numbers(table, roles.key, request.seed)
        workers.advance(0.5)
        _, encoder = fit_encoder(table, roles.settings, workers.part(0.5))
    assignment = rule.parts_of(numbers)

    if keyless := np.count_nonzero(numbers == NO_KEY):
        warn(_keyless(count(int(keyless), "row")))
    names = request.sizes.names
    sizes = np.bincount(assignment, minlength=len(names))
    if table.n_rows and not sizes.all():
        warn(
            f"No key falls in {names[sizes.argmin()]}, which is empty. With few distinct keys the "
            "sizes are left to chance: for exact sizes, pass their columns as groups, not as key."
        )
    return Outcome(assignment, Overview(sizes, encoder.record), roles, encoder)


def find_key(batch: Frame, request: Request) -> list[int]:
    """The key's positions in a table that is seen a batch at a time, which no Series can match."""
    key = request.roles.key
    if hasattr(key, "to_frame") or isinstance(key, np.ndarray) or is_table(key):
        raise TypeError(
            "On a lazy frame, a Dask frame or an expression, key takes column names. Add the "
            "values to the table, and pass the column's name."
        )
    positions = ColumnFinder(batch.names, batch).find("key", key)
    _check_some_key(positions)
    return positions
