"""Where folds lie in time: all that their repr and their plot need."""

from dataclasses import dataclass

import numpy as np

from dfsplit._messages import count
from dfsplit._numeric.arrays import Array, Floats, Integers

#: Of more folds than this, a repr lists only the first and the last few.
MOST_LISTED = 12


@dataclass(frozen=True)
class FoldSpans:
    #: The column of times, and the rows of the table.
    name: str
    n_rows: int
    #: The rows of each fold's train and test, shaped (folds, 2).
    rows: Integers
    #: The first and the last time of each of those parts, shaped (folds, 2, 2): in words, and as
    #: places on an axis that counts the `ticks` of a time dtype, or else plain numbers.
    texts: Array
    places: Floats
    ticks: str | None
    #: Whether the places only number ordered categories, and so mean nothing to a reader.
    are_levels: bool

    def sizes(self, fold: int) -> Integers:
        """The rows in a fold's train, in its test, and in neither."""
        return np.append(self.rows[fold], self.n_rows - self.rows[fold].sum())

    def describe(self) -> list[str]:
        """A line for each fold."""
        folds = range(len(self.rows))
        if len(folds) <= MOST_LISTED:
            return [self._line(fold) for fold in folds]
        each_end = MOST_LISTED // 2 - 1
        return [
            *map(self._line, folds[:each_end]),
            f"... {len(folds) - 2 * each_end:,} more folds",
            *map(self._line, folds[-each_end:]),
        ]

    def _line(self, fold: int) -> str:
        parts = []
        for part, name in enumerate(("train", "test")):
            first, last = self.texts[fold, part]
            span = first if first == last else f"{first} to {last}"
            parts.append(f"{name} {span} ({count(int(self.rows[fold, part]), 'row')})")
        return f"fold {fold}: {', '.join(parts)}"
