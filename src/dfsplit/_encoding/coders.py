"""Coders: fitted to a column's summary, then applied to any of its rows."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dfsplit._encoding.contrasts import CONTRASTS, standardize_levels
from dfsplit._encoding.summary import LevelSummary, NumberSummary, to_unit
from dfsplit._frames.columns import Flat, Numbers, as_categorical, is_blank, level_order
from dfsplit._messages import count
from dfsplit._numeric.arrays import Floats, Floats32

#: Up to this many levels the coding is the published one. No column weighs more than that.
PUBLISHED_LEVELS = 10
#: More levels are pooled. Raising it balances rarer levels, at a coordinate each.
MOST_LEVELS = 50
#: Levels of one row are pooled when they fill more than this share of the table. On their own
#: they would all go to train, and leave test too few rows to choose from.
MOST_LONE = 0.25
#: Text with this share of distinct values is an identifier, whose levels cannot be balanced. So are
#: whole numbers with the name of one. A lower share would leave out columns whose commoner levels
#: could be balanced.
IDENTIFIER_SHARE = 0.9
#: Coordinates are multiples of 1 / GRID, so last-digit differences between readers vanish.
#: A finer grid would let more of them through, and a coarser one would merge close values.
GRID = 2.0**16


def to_grid(values: Floats) -> Floats32:
    """Round to multiples of 1 / GRID."""
    rounded = np.rint(values * GRID).astype(np.float32) * np.float32(1 / GRID)
    # Adding zero turns -0.0 into 0.0, whose bits the canonical order reads.
    rounded += np.float32(0)
    return rounded


@dataclass(frozen=True)
class LeftOut:
    """Stands for the coder of a variable that gets no coordinate. `detail` says why."""

    detail: str
    kind = "left out"
    width = 0


@dataclass(frozen=True)
class NumberCoder:
    """The standardized value, if it varies; then a standardized mark for missing values, if any."""

    summary: NumberSummary
    #: One over the standard deviation on the summary's scale, or 0 if the values are all equal.
    scale: float
    #: The mark's coordinate for a value that is present, and for one that is missing.
    missing_marks: Floats | None

    @property
    def kind(self) -> str:
        return self.summary.kind

    @property
    def width(self) -> int:
        if self.scale and self.missing_marks is not None:
            return 2
        return 1

    @property
    def detail(self) -> str:
        if self.missing_marks is None:
            return "standardized"
        return "standardized, missing values marked" if self.scale else "missing values marked"

    def apply(self, column: Flat, weight: float) -> list[Floats32]:
        """The `width` coordinates of the column's rows, each multiplied by `weight`."""
        missing = column.is_missing()
        coordinates = []
        if self.scale:
            # A partition in which every value is missing may have been read as text.
            values = column.values if isinstance(column, Numbers) else np.zeros(len(missing))
            centred = to_unit(values, self.summary.low, self.summary.high)
            centred -= self.summary.mean
            # A missing value is coded as the mean.
            centred[missing] = 0
            centred *= self.scale * weight
            coordinates.append(to_grid(centred))
        if self.missing_marks is not None:
            if_present, if_missing = to_grid(self.missing_marks * weight)
            coordinates.append(np.where(missing, if_missing, if_present))
        return coordinates


@dataclass(frozen=True)
class LevelCoder:
    """Gives each level a row of `table`, which is shaped (codes, coordinates).

    First come the levels of `own`. Then comes one row for all the pooled levels, if there are any,
    and last one for missing values, if there are any.
    """

    #: The code of each level that has one to itself.
    own: dict[Any, int]
    table: Floats
    detail: str
    #: A level, such as "-", that is coded as missing values would be.
    blank: str | None = None
    has_pool: bool = False
    kind = "nominal"

    @property
    def width(self) -> int:
        return self.table.shape[1]

    def codes(self, column: Flat) -> NDArray[np.uint8]:
        """For each row of the column, its row of `table`."""
        categorical = as_categorical(column)
        missing_code = len(self.table) - 1
        # Without a pool, only unused levels lack a code of their own, and any code will do.
        pool_code = min(len(self.own), missing_code)
        by_level = [
            missing_code if level == self.blank else self.own.get(level, pool_code)
            for level in categorical.levels
        ]
        return np.array([*by_level, missing_code], np.uint8)[categorical.codes]


Coder = LeftOut | NumberCoder | LevelCoder


def fit_numbers(summary: NumberSummary, rows: int, *, mark_missing: bool) -> Coder:
    """The coder for a variable of numbers, in a table of so many rows."""
    if not summary.present:
        return LeftOut("no finite value" if summary.infinite else "all missing")
    scale = math.sqrt((rows - 1) / summary.squares) if summary.squares else 0.0
    marks = None
    if mark_missing and summary.present < rows:
        counts = np.array([summary.present, rows - summary.present])
        marks = standardize_levels(np.array([[0.0], [1.0]]), counts)[:, 0]
    if not scale and marks is None:
        return LeftOut("constant")
    return NumberCoder(summary, scale, marks)


def holds_numbered_ids(summary: NumberSummary) -> bool:
    """Whether these are whole numbers, nearly all distinct, under a name such as "id"."""
    sample = summary.id_sample
    return sample is not None and len(set(sample)) >= IDENTIFIER_SHARE * len(sample)


def is_identifier(summary: LevelSummary, rows: int) -> bool:
    """Whether nearly every row has a level of its own, as with ids or free text."""
    mostly_missing = summary.present < rows and summary.present <= rows / 2
    if mostly_missing and summary.distinct < PUBLISHED_LEVELS:
        # A few levels among many missing values are not ids: what varies is whether there is one.
        return False
    return summary.distinct >= IDENTIFIER_SHARE * summary.present


def fit_levels(summary: LevelSummary, rows: int, coding: str, *, declared: bool) -> Coder:
    """The coder for a variable of levels. It is `declared` if `nominal=` names it.

    Missing values are coded as the last level. So is a mark such as "-" that stands in their place.
    """
    blanks = [level for level in summary.counts if is_blank(level)]
    stands_for_missing = len(blanks) == 1 and summary.present == rows and len(summary.counts) > 1
    if not stands_for_missing:
        return _fit_levels(summary, rows, coding, declared, blank=None)
    counts = dict(summary.counts)
    blank_rows = counts.pop(blanks[0])
    without_blank = replace(summary, present=rows - blank_rows, counts=counts)
    return _fit_levels(without_blank, rows, coding, declared, blank=blanks[0])


def _fit_levels(
    summary: LevelSummary, rows: int, coding: str, declared: bool, blank: str | None
) -> Coder:
    missing = rows - summary.present
    levels = summary.distinct + 1 if missing else summary.distinct
    if not summary.distinct:
        return LeftOut("all missing")
    if levels == 1:
        return LeftOut("constant")
    if is_identifier(summary, rows) and not declared:
        return LeftOut("nearly all distinct, like ids or free text")

    lone_rows = list(summary.counts.values()).count(1)
    scattered = levels > PUBLISHED_LEVELS and lone_rows > MOST_LONE * rows and not declared
    pooled = levels > MOST_LEVELS or scattered
    own = sorted(_commonest(summary) if pooled else summary.counts, key=level_order)
    sizes = [summary.counts[level] for level in own]
    in_pool = summary.present - sum(sizes)
    counts = np.array(sizes + [size for size in (in_pool, missing) if size])
    if len(counts) == 1:
        return LeftOut("no level has two rows")

    table = standardize_levels(CONTRASTS[coding](len(counts)), counts)
    if levels > PUBLISHED_LEVELS:
        # Each coordinate has variance 1, and the sum of those is cut down to the limit. Rows in
        # the pool look alike, so only the others earn the column its weight.
        width = table.shape[1]
        variance = min(PUBLISHED_LEVELS - 1, width) * (1 - in_pool / rows)
        table *= math.sqrt(variance / width)

    detail = count(summary.distinct, "level")
    if missing:
        detail += " and missing values" if blank is None else f" and {blank!r}"
    detail += ", Helmert contrasts" if coding == "helmert" else f", {coding} contrasts"
    if pooled:
        detail += f", the rarest {summary.distinct - len(own):,} pooled"
    codes = {level: code for code, level in enumerate(own)}
    return LevelCoder(codes, table, detail, blank, pooled)


def _commonest(summary: LevelSummary) -> list[Any]:
    """The levels that stay out of the pool. Of equally common ones, the first in order do."""
    in_order = sorted(summary.counts, key=level_order)
    by_size = sorted(in_order, key=lambda level: -summary.counts[level])
    # Two codes are kept for the pool and for missing values.
    return [level for level in by_size[: MOST_LEVELS - 2] if summary.counts[level] > 1]
