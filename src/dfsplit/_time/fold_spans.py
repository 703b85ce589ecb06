"""Where folds lie in time: all that their repr and their plot need."""

from dataclasses import dataclass

from dfsplit._frames.times import TimeKind
from dfsplit._messages import brief, count
from dfsplit._numeric.arrays import Array, Floats, Integers
from dfsplit._route.outcome import Overview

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
    #: places on an axis, which counts nanoseconds if there is a `time_kind`.
    texts: Array
    places: Floats
    time_kind: TimeKind | None
    #: Whether the places only number ordered categories, and so mean nothing to a reader.
    are_levels: bool
    #: Lines on all the folds together.
    remarks: tuple[str, ...]

    def describe(self) -> list[str]:
        """A title, and a line for each fold."""
        folds = range(len(self.rows))
        title = f"TimeFolds of {count(self.n_rows, 'row')} along {brief(self.name)}"
        if len(folds) <= MOST_LISTED:
            return [title, *map(self._line, folds)]
        each_end = MOST_LISTED // 2 - 1
        more = f"... {len(folds) - 2 * each_end:,} more folds"
        return [
            title,
            *map(self._line, folds[:each_end]),
            more,
            *map(self._line, folds[-each_end:]),
        ]

    def _line(self, fold: int) -> str:
        parts = []
        for part, name in enumerate(("train", "test")):
            first, last = self.texts[fold, part]
            span = first if first == last else f"{first} to {last}"
            parts.append(f"{name} {span} ({count(int(self.rows[fold, part]), 'row')})")
        return f"fold {fold}: {', '.join(parts)}"


@dataclass(frozen=True, kw_only=True)
class FoldsOverview(Overview):
    """Its `counts` are the rows in each fold's train and test, and last those of the table."""

    spans: FoldSpans
