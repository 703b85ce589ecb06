"""Turns a table and its labels into parts, masks and labelled tables of the caller's library."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dfsplit._api.constraints import PART_NAMES
from dfsplit._frames.base import Frame
from dfsplit._numeric.arrays import Array
from dfsplit._solver.constraints import TEST, TRAIN


@dataclass(frozen=True)
class View:
    """Holds no table, so that it can travel to Dask's workers."""

    #: Show the labels as fold numbers, not as names of parts.
    numbered: bool = False
    #: Show this fold as test, and all the others as train.
    fold: int | None = None

    def relabel(self, labels: Array) -> Array:
        return labels if self.fold is None else np.where(labels == self.fold, TEST, TRAIN)

    def part(self, frame: Frame, labels: Array, *, part: int) -> Any:
        return frame.filter(self.relabel(labels) == part)

    def mask(self, frame: Frame, labels: Array) -> Any:
        return frame.series("is_test", self.relabel(labels) == TEST)

    def labels(self, frame: Frame, labels: Array, *, name: str) -> Any:
        if self.numbered:
            return frame.series(name, labels.astype(np.int64))
        return frame.series(name, self.relabel(labels), PART_NAMES)

    def with_labels(self, frame: Frame, labels: Array, *, name: str) -> Any:
        return frame.with_series(name, self.labels(frame, labels, name=name))
