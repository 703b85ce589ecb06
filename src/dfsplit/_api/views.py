"""Turns a table and its assignment into parts, masks and labels of the caller's library.

Nothing here holds a table, so that it can travel to Dask's workers.
"""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from dfsplit._frames.base import Frame
from dfsplit._numeric.arrays import Integers, Mask

#: The position of a part of size zero, which no row has.
_NO_ROW = -1


@dataclass(frozen=True)
class View:
    """How a result shows its run's assignment."""

    #: The name of each part that gets rows.
    names: tuple[str, ...]
    #: Show the labels as numbers, not as names.
    numbered: bool = False
    #: Show this fold as test, and all the others as train.
    fold: int | None = None
    #: Whether rows may be in no part, as in a gap in time. They are assigned the number of parts.
    leaves_rows_out: bool = False
    #: The names in the order of unpacking, where that includes parts of size zero.
    with_empty: tuple[str, ...] = ()
    #: With `fold`, the number of folds in the run.
    n_folds: int = 0

    def of_fold(self, fold: int) -> "View":
        """From the view of all the folds to that of one."""
        return View(
            ("train", "test"),
            fold=fold,
            leaves_rows_out=self.leaves_rows_out,
            n_folds=len(self.names),
        )

    @property
    def all_names(self) -> tuple[str, ...]:
        """The parts that a result hands out."""
        return self.with_empty or self.names

    def position(self, name: str) -> int:
        """What `shown` gives for the rows of this part."""
        return self.names.index(name) if name in self.names else _NO_ROW

    @property
    def train(self) -> int | None:
        """The part that models are fitted on; None for folds, which take turns."""
        return None if self.numbered else 0

    def no_rows(self) -> Integers:
        """The assignment of a table without rows, from which an output takes its dtypes."""
        return np.zeros(0, np.int8)

    def shown(self, assignment: Integers) -> Integers:
        """For each row, the position of its part in `names`."""
        if self.fold is None:
            return assignment
        shown = (assignment == self.fold).astype(np.int8)
        if self.leaves_rows_out:
            shown[assignment == self.n_folds] = len(self.names)
        return shown

    def fit(self, assignment: Integers, number: int) -> tuple[Mask, Mask]:
        """The rows of the first two parts, or with folds those of one fold's train and test."""
        shown = (self.of_fold(number) if self.numbered else self).shown(assignment)
        return shown == 0, shown == 1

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
