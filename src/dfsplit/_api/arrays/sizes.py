"""`test_size` and `train_size`, read as scikit-learn reads them."""

from collections.abc import Mapping
from typing import Any

from dfsplit._messages.wording import count
from dfsplit._request.sizes import HeldOut, check_size, held_out_rows, is_whole, rows_for


def read_sizes(
    rows: int,
    test_size: float | Mapping[Any, float] | None,
    train_size: float | None,
    default: float,
) -> HeldOut:
    """With both sizes given, rows may be left over. They form a valid part, which is not returned.

    `default` is the test share if neither is given.
    """
    if isinstance(test_size, Mapping):
        if train_size is not None:
            raise ValueError("train_size cannot go with a test_size for each level. Drop it.")
        return HeldOut.read(test_size)
    if train_size is None:
        return HeldOut(_test_rows(rows, default if test_size is None else test_size))

    trained = rows_for(check_size("train_size", train_size), rows, round_up=False)
    if not 0 < trained < rows:
        raise ValueError(
            f"train_size={train_size} of {count(rows, 'row')} would leave a part empty. "
            f"Ask for 1 to {rows - 1:,} rows."
        )
    if test_size is None:
        return HeldOut(rows - trained)

    tested = _test_rows(rows, test_size)
    left_over = rows - tested - trained
    # Train is rounded down, so shares that add up to over 1 may still fit.
    shares = [size for size in (test_size, train_size) if not is_whole(size)]
    if left_over < 0 or sum(shares) > 1:
        raise ValueError(
            f"train_size={train_size} and test_size={test_size} ask for more than the "
            f"{count(rows, 'row')}. Lower one, or give only one."
        )
    return HeldOut(tested, valid=left_over or None)


def _test_rows(rows: int, test_size: float) -> int:
    (tested,) = held_out_rows(rows, test_size=check_size("test_size", test_size))
    return tested
