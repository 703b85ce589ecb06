"""``random(key=...)``: a row's part follows from its key and the seed, whatever the other rows."""

from collections.abc import Callable

import numpy as np

from dfsplit._encoding.roles import read_roles
from dfsplit._encoding.settings import ColumnFinder
from dfsplit._frames import is_table
from dfsplit._frames.base import Frame, Table
from dfsplit._frames.key_hash import NO_KEY, key_numbers
from dfsplit._messages import count, warn
from dfsplit._numeric.arrays import Floats, Integers
from dfsplit._numeric.progress import showing_progress
from dfsplit._request.by_key import KeyRequest
from dfsplit._route.outcome import Outcome, Overview


def split_by_key(frame: Table, request: KeyRequest) -> Outcome:
    """The route of a table in memory. It may have any number of rows, even none."""
    roles = read_roles(frame, request.roles, request.coding, lenient=True)
    _check_some_key(roles.key)
    with showing_progress(request.progress):
        numbers = key_numbers(roles.widen(frame), roles.key, request.seed)
    assignment = _parts_of(numbers, request)

    if keyless := np.count_nonzero(numbers == NO_KEY):
        warn(_keyless(count(int(keyless), "row")))
    names = request.sizes.names
    sizes = np.bincount(assignment, minlength=len(names))
    if frame.n_rows and not sizes.all():
        warn(
            f"No key falls in {names[sizes.argmin()]}, which is empty. With few distinct keys the "
            "sizes are left to chance: for exact sizes, pass their columns as groups, not as key."
        )
    return Outcome(assignment, Overview(sizes), roles, group_columns=roles.key)


def assign_batch(
    batch: Table,
    positions: list[int],
    request: KeyRequest,
    warn: Callable[[str], None] = warn,
    *,
    may_be_statistics: bool = False,
) -> Integers:
    """The part of each row of one batch of a table, by the key columns at `positions`.

    polars also tries an expression on a file's statistics, which may all be missing.
    """
    numbers = key_numbers(batch, positions, request.seed)
    is_keyless = numbers == NO_KEY
    if is_keyless.any() and not (may_be_statistics and is_keyless.all()):
        # A count would be that of this batch alone.
        warn(_keyless("some rows"))
    return _parts_of(numbers, request)


def _parts_of(numbers: Floats, request: KeyRequest) -> Integers:
    """Test takes the rows with the lowest numbers, and valid those that follow."""
    assignment = np.zeros(len(numbers), np.int8)
    if request.valid_share is not None:
        assignment[numbers < request.test_share + request.valid_share] = 1
    assignment[numbers < request.test_share] = len(request.sizes.names) - 1
    return assignment


def _keyless(rows: str) -> str:
    return (
        f"The key is missing in {rows}, and such rows go to train. Fill in their keys, or drop "
        "them first."
    )


def _check_some_key(positions: list[int]) -> None:
    if not positions:
        raise ValueError("key names no column. Name those that identify a row, or drop key.")


def find_key(batch: Frame, request: KeyRequest) -> list[int]:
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
