"""Builds tasks over delayed partitions. Aliases name the types of Dask and pandas."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, TypeVar

import dask

from dfsplit._numeric.arrays import Integers

#: A `dask.delayed` object, which stands for a result on a worker.
Delayed: TypeAlias = Any
#: A pandas DataFrame.
Partition: TypeAlias = Any
#: A partition with the part of each of its rows. A partition that is lost and made again may come
#: back in another order, so the two always travel together.
Assigned: TypeAlias = tuple[Partition, Integers]
Result = TypeVar("Result")

#: Results that one task merges. More need more memory, and fewer need more tasks.
FAN_IN = 8


def whole(value: object) -> Delayed:
    """Hands `value` to tasks as it is, where Dask would take a dataclass apart."""
    return dask.delayed(value, traverse=False)


def persisted(data: Any) -> tuple[Sequence[Delayed], tuple[Any, ...] | None]:
    """The frame's partitions, and their divisions if those are known."""
    # Optimizing may cut the partitions elsewhere, so the divisions are read after it.
    optimized = data.optimize()
    divisions = optimized.divisions if optimized.known_divisions else None
    return dask.persist(*optimized.to_delayed(optimize_graph=False)), divisions


def for_each(work: Callable[..., Any], pieces: Sequence[Delayed], *shared: object) -> list[Delayed]:
    """A task ``work(piece, *shared)`` for each piece."""
    arguments = [whole(value) for value in shared]
    return [dask.delayed(work)(piece, *arguments) for piece in pieces]


def compute_each(
    work: Callable[..., Result], pieces: Sequence[Delayed], *shared: object
) -> list[Result]:
    """Run those tasks, and bring their results to the client."""
    return list(dask.compute(*for_each(work, pieces, *shared)))


def merged(merge: Callable[..., Any], pieces: Sequence[Delayed], *shared: object) -> Delayed:
    """Calls ``merge(some, *shared)`` on the workers, in a tree, until one result is left."""
    while len(pieces) > 1:
        batches = [list(pieces[start : start + FAN_IN]) for start in range(0, len(pieces), FAN_IN)]
        pieces = for_each(merge, batches, *shared)
    return pieces[0]
