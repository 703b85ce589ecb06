"""Turns a table and its assignment into parts, masks and labels of the caller's library.

Nothing here holds a table, so that it can travel to Dask's workers.
"""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from dfsplit._frames.base import Frame
from dfsplit._numeric.arrays import Integers


@dataclass(frozen=True)
class View:
    """How a result shows its run's assignment."""

    #: The name of each part.
    names: tuple[str, ...]
    #: Show the labels as numbers, not as names.
    numbered: bool = False
    #: Show this fold as test, and all the others as train.
    fold: int | None = None
    #: Whether rows may be in no part, as in a gap in time. They are assigned the number of parts.
    leaves_rows_out: bool = False

    @property
    def train(self) -> int | None:
        """The part that models are fitted on; None for folds, which take turns."""
        return None if self.numbered else 0

    def shown(self, assignment: Integers) -> Integers:
        """For each row, the position of its part in `names`."""
        if self.fold is None:
            return assignment
        return (assignment == self.fold).astype(np.int8)

    def sizes(self, counts: Integers) -> Integers:
        """The rows of each part that is shown, from the `counts` of each part of the run."""
        shown_as = self.shown(np.arange(len(counts)))
        return np.bincount(shown_as, weights=counts).astype(np.int64)


@dataclass(frozen=True)
class Output:
    """One of the things that a result hands out."""

    view: View
    kind: Literal["part", "mask", "labels", "with_labels"]
    #: The name of the new column, for all kinds but a part.
    name: str = ""
    #: The part that is taken, or that the mask marks.
    part: int = 0

    def make(self, frame: Frame, assignment: Integers) -> Any:
        """A table or a Series of the frame's library."""
        if self.kind == "part":
            return frame.filter(self.view.shown(assignment) == self.part)
        column = self.column(frame, assignment)
        if self.kind == "with_labels":
            return frame.with_series(self.name, column)
        return column

    def column(self, frame: Frame, assignment: Integers) -> Any:
        """The Series behind it: the labels, or True for the rows of the part."""
        shown = self.view.shown(assignment)
        if self.kind in ("part", "mask"):
            return frame.series(self.name, shown == self.part)
        if self.view.numbered and self.view.leaves_rows_out:
            return frame.whole_numbers(self.name, shown, missing=shown == len(self.view.names))
        if self.view.numbered:
            return frame.series(self.name, shown.astype(np.int64))
        labels = [*self.view.names, None] if self.view.leaves_rows_out else self.view.names
        return frame.series(self.name, shown, labels)
