"""Builds tasks over delayed partitions."""

from collections.abc import Callable, Sequence
from typing import Any

import dask

#: Results that one task merges. More need more memory, and fewer need more tasks.
FAN_IN = 8


def whole(value: object) -> Any:
    """Hands `value` to tasks as it is, where Dask would take a dataclass apart."""
    return dask.delayed(value, traverse=False)


def for_each(work: Callable[..., Any], pieces: Sequence[Any], *shared: object) -> list[Any]:
    arguments = [whole(value) for value in shared]
    return [dask.delayed(work)(piece, *arguments) for piece in pieces]


def compute_each(work: Callable[..., Any], pieces: Sequence[Any], *shared: object) -> list[Any]:
    return list(dask.compute(*for_each(work, pieces, *shared)))


def merged(merge: Callable[[list[Any]], Any], pieces: Sequence[Any]) -> Any:
    """Merges on the workers, so that only one result reaches the client."""
    while len(pieces) > 1:
        starts = range(0, len(pieces), FAN_IN)
        pieces = [dask.delayed(merge)(list(pieces[at : at + FAN_IN])) for at in starts]
    return pieces[0]
