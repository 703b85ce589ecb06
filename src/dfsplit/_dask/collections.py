"""Turns assigned partitions back into Dask collections that behave like their source."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import dask
import dask.dataframe as dd
import numpy as np

from dfsplit._dask.graph import Assigned, Delayed, Partition, for_each, whole
from dfsplit._encoding.row_hashes import hash_groups
from dfsplit._frames.base import Frame
from dfsplit._frames.pandas import PandasFrame, boxed, index_keys, row_keys
from dfsplit._frames.partitions import Casts, cast
from dfsplit._numeric.arrays import Integers, Keys

#: Index values that one task compares. More need more memory, and fewer need more tasks.
BUCKET_ROWS = 20_000_000

#: Dask would otherwise turn every object column into text.
_OBJECTS_STAY = {"dataframe.convert-string": False}

#: Makes something of pandas from a partition and the parts of its rows.
Maker = Callable[[Frame, Integers], Any]
#: The index values at which partitions start, and the last one; None if they are unknown.
Divisions = tuple[Any, ...] | None


@dataclass(frozen=True)
class _Directory:
    """Lets a partition that is read again find the parts of its rows."""

    #: By a partition's fingerprint and then its number: its parts, in the order of its rows' keys.
    assignments: Mapping[int, Mapping[int, Integers]]
    #: What was done to the partitions before their fingerprints were taken.
    casts: Casts


def _group_hashes(partition: Partition, positions: Sequence[int]) -> Any:
    frame = PandasFrame(partition)
    return frame.series("hash", hash_groups(frame, positions))


def shuffled_by(
    partitions: Sequence[Delayed], meta: Any, positions: Sequence[int], pieces: int
) -> Any:
    """A frame of so many `pieces`, with each combination of the columns' values in one.

    Dask's other ways of shuffling send the rows through Arrow, which can change objects.
    """
    with dask.config.set(_OBJECTS_STAY):
        data = dd.from_delayed(list(partitions), meta, verify_meta=False)
        hashes = data.map_partitions(_group_hashes, positions, meta=_group_hashes(meta, positions))
        return data.shuffle(hashes, npartitions=pieces, shuffle_method="tasks")


def _make(assigned: Assigned, maker: Maker) -> Any:
    partition, assignment = assigned
    return maker(PandasFrame(partition), assignment)


def assemble(assigned: Sequence[Delayed], maker: Maker, meta: Any, divisions: Divisions) -> Any:
    """A collection of what `maker` makes of each partition."""
    pieces = [dask.delayed(_make)(piece, maker) for piece in assigned]
    with dask.config.set(_OBJECTS_STAY):
        return dd.from_delayed(pieces, meta, divisions, verify_meta=False)


def _index_keys_in_bucket(assigned: Assigned, bucket: int, buckets: int) -> Keys:
    partition, _ = assigned
    keys = index_keys(partition)
    return keys[keys % np.uint64(buckets) == bucket]


def _repeats(pieces: Sequence[Keys]) -> bool:
    keys = np.sort(np.concatenate(pieces))
    return bool((keys[1:] == keys[:-1]).any())


def index_repeats(assigned: Sequence[Delayed], rows: int) -> bool:
    """Whether two rows have the same index value. The workers compare them, a bucket at a time."""
    buckets = math.ceil(rows / BUCKET_ROWS)
    checks = []
    for bucket in range(buckets):
        keys = [dask.delayed(_index_keys_in_bucket)(piece, bucket, buckets) for piece in assigned]
        checks.append(dask.delayed(_repeats)(keys))
    return any(dask.compute(*checks))


def _identify(partition: Partition) -> tuple[int, Integers]:
    """A fingerprint of a partition's rows in any order, and an order that depends on them alone."""
    # A merge numbers the rows anew in each run, so the index only tells identical rows apart.
    keys = row_keys(partition, with_index=False)
    return int(keys.sum()), np.lexsort((index_keys(partition), keys))


def _entry(assigned: Assigned) -> tuple[int, Integers]:
    partition, assignment = assigned
    fingerprint, order = _identify(partition)
    return fingerprint, assignment[order]


def _directory(entries: Sequence[tuple[int, Integers]], casts: Casts) -> Any:
    """The directory, as the one cell of a Series."""
    assignments: dict[int, dict[int, Integers]] = {}
    for number, (fingerprint, assignment) in enumerate(entries):
        assignments.setdefault(fingerprint, {})[number] = assignment
    return boxed(_Directory(assignments, casts))


def _unboxed(series: Any) -> Any:
    return series.iloc[0] if len(series) else None


def _select_none(partition: Partition) -> Any:
    return PandasFrame(partition).series("selected", np.zeros(len(partition), bool))


def _look_up(
    partition: Partition,
    _anchor: Any,
    directory: _Directory,
    maker: Maker,
    partition_info: Any = None,
) -> Any:
    fingerprint, order = _identify(cast(partition, directory.casts))
    alike = directory.assignments.get(fingerprint)
    if alike is None:
        raise ValueError(
            "A partition came back with other rows when Dask computed it again, so its labels do "
            "not fit. Use `with_labels()`, which does not read the source again."
        )
    # Dask may renumber partitions, so the number only tells identical ones apart.
    number = partition_info["number"] if partition_info else -1
    by_key = alike[number if number in alike else min(alike)]
    assignment = np.empty_like(by_key)
    assignment[order] = by_key
    return maker(PandasFrame(partition), assignment)


def beside(source: Any, assigned: Sequence[Delayed], casts: Casts, maker: Maker, meta: Any) -> Any:
    """The same as `assemble`, but as a step on `source`, with which it then lines up.

    Dask matches unrelated collections by their index, which fails where its values repeat.
    Here each partition finds its parts by its contents, in a directory of a byte for each row.
    """
    directory = dask.delayed(_directory)(for_each(_entry, assigned), whole(casts))
    # A scalar is the one argument that every supported release of Dask hands to all partitions.
    with dask.config.set(_OBJECTS_STAY):
        scalar = dd.from_delayed([directory], boxed(None)).reduction(_unboxed, meta=0)
    steps = _look_up, anchor(source), scalar, maker
    return source.map_partitions(*steps, meta=meta, enforce_metadata=False)


def anchor(source: Any) -> Any:
    """A frame without rows, on which a mask must depend so as to line up with its `source`.

    In ``source[mask]``, Dask would move the filter ahead of a step such as `reset_index` or
    `repartition`, where the partitions are others. It moves no filter of a frame that has two.
    """
    return source[source.map_partitions(_select_none, meta=_select_none(source._meta))]
