"""Turns labelled partitions back into Dask collections that behave like their source."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import dask
import dask.dataframe as dd
import numpy as np

from dfsplit._frames.base import Frame
from dfsplit._frames.pandas import PandasFrame, boxed, index_keys, row_keys
from dfsplit._numeric.arrays import Integers, Keys

#: Index labels that one task compares. More need more memory, and fewer need more tasks.
BUCKET_ROWS = 20_000_000

#: Dask would otherwise turn every object column into text.
_OBJECTS_STAY = {"dataframe.convert-string": False}

#: Makes something of pandas from a partition and its labels.
Maker = Callable[[Frame, Integers], Any]
#: A partition with its labels.
Labelled = tuple[Any, Integers]


@dataclass(frozen=True)
class _Directory:
    #: By a partition's fingerprint and then its number: its labels, in the order of its rows' keys.
    labels: Mapping[int, Mapping[int, Integers]]


def shuffled_by(data: Any, columns: Sequence[Hashable]) -> Any:
    """The frame with each combination of values in one partition.

    Dask's other ways of shuffling send the rows through Arrow, which can change objects.
    """
    with dask.config.set(_OBJECTS_STAY):
        return data.shuffle(list(columns), shuffle_method="tasks")


def _make(labelled: Labelled, maker: Maker) -> Any:
    return maker(PandasFrame(labelled[0]), labelled[1])


def assemble(labelled: Sequence[Any], maker: Maker, meta: Any, divisions: Any) -> Any:
    """A collection of what `maker` makes of each partition."""
    pieces = [dask.delayed(_make)(each, maker) for each in labelled]
    with dask.config.set(_OBJECTS_STAY):
        return dd.from_delayed(pieces, meta, divisions, verify_meta=False)


def _some_index_keys(labelled: Labelled, bucket: int, buckets: int) -> Keys:
    keys = index_keys(labelled[0])
    return keys[keys % np.uint64(buckets) == bucket]


def _repeats(pieces: Sequence[Keys]) -> bool:
    keys = np.sort(np.concatenate(pieces))
    return bool((keys[1:] == keys[:-1]).any())


def index_repeats(labelled: Sequence[Any], rows: int) -> bool:
    """Whether two rows have the same index label. The workers compare them, a bucket at a time."""
    buckets = -(-rows // BUCKET_ROWS)
    keys_of = dask.delayed(_some_index_keys)
    pieces = ([keys_of(each, at, buckets) for each in labelled] for at in range(buckets))
    return any(dask.compute(*map(dask.delayed(_repeats), pieces)))


def _entry(labelled: Labelled) -> tuple[int, Integers]:
    keys = row_keys(labelled[0])
    return int(keys.sum()), labelled[1][np.argsort(keys, kind="stable")]


def _directory(entries: Sequence[tuple[int, Integers]]) -> Any:
    directory: dict[int, dict[int, Integers]] = {}
    for number, (fingerprint, labels) in enumerate(entries):
        directory.setdefault(fingerprint, {})[number] = labels
    return boxed(_Directory(directory))


def _unboxed(series: Any) -> Any:
    return series.iloc[0] if len(series) else None


def _look_up(
    partition: Any, directory: _Directory, maker: Maker, partition_info: Any = None
) -> Any:
    keys = row_keys(partition)
    alike = directory.labels.get(int(keys.sum()))
    if alike is None:
        raise ValueError(
            "A partition came back with other rows when Dask computed it again, so its labels do "
            "not fit. Use `with_labels()`, which does not read the source again."
        )
    # Dask may renumber partitions, so the number only tells identical ones apart.
    number = partition_info["number"] if partition_info else -1
    labels = np.empty(len(keys), np.int32)
    labels[np.argsort(keys, kind="stable")] = alike[number if number in alike else min(alike)]
    return maker(PandasFrame(partition), labels)


def beside(source: Any, labelled: Sequence[Any], maker: Maker, meta: Any) -> Any:
    """The same as `assemble`, but as a step on `source`, with which it then lines up.

    Dask matches unrelated collections by their index, which fails where labels of the index repeat.
    Here each partition finds its labels by its contents, in a directory of a byte for each row.
    """
    directory = dask.delayed(_directory)([dask.delayed(_entry)(each) for each in labelled])
    # A scalar is the one argument that every supported release of Dask hands to all partitions.
    with dask.config.set(_OBJECTS_STAY):
        scalar = dd.from_delayed([directory], boxed(None)).reduction(_unboxed, meta=0)
    return source.map_partitions(_look_up, scalar, maker, meta=meta, enforce_metadata=False)
