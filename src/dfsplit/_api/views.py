"""Turns a table and its labels into parts, masks and labelled tables of the caller's library."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dfsplit._frames.base import Frame
from dfsplit._numeric.arrays import Integers


@dataclass(frozen=True)
class View:
    """Holds no table, so that it can travel to Dask's workers."""

    #: The name of each part.
    names: tuple[str, ...]
    #: Show the labels as numbers, not as names.
    numbered: bool = False
    #: Show this fold as test, and all the others as train.
    fold: int | None = None
    #: Whether some rows may be in no part. Their label is the number of parts.
    gaps: bool = False

    def relabel(self, labels: Integers) -> Integers:
        return labels if self.fold is None else (labels == self.fold).astype(np.int8)

    def part(self, frame: Frame, labels: Integers, *, part: int) -> Any:
        return frame.filter(self.relabel(labels) == part)

    def mask(self, frame: Frame, labels: Integers) -> Any:
        return frame.series("is_test", self.relabel(labels) == len(self.names) - 1)

    def labels(self, frame: Frame, labels: Integers, *, name: str) -> Any:
        if self.numbered:
            return frame.series(name, labels.astype(np.int64))
        return frame.series(name, self.relabel(labels), [*self.names, *[None] * self.gaps])

    def with_labels(self, frame: Frame, labels: Integers, *, name: str) -> Any:
        return frame.with_series(name, self.labels(frame, labels, name=name))
