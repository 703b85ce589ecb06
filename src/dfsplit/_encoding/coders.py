"""Coders: fitted to a column's summary, then applied to any of its rows."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dfsplit._encoding.contrasts import CONTRASTS, standardize_levels
from dfsplit._encoding.summary import LevelSummary, NumberSummary, to_unit
from dfsplit._frames.columns import Flat, Numbers, as_labels, is_blank, label_order
from dfsplit._messages.wording import count
from dfsplit._numeric.arrays import Array

#: Up to this many levels the coding is the published one. No column weighs more than that.
PUBLISHED_LEVELS = 10
#: More levels are pooled. Raising it balances rarer levels, at a coordinate each.
MOST_LEVELS = 50
#: Levels of one row are pooled when they fill more than this share of the table. On their own
#: they would all go to train, and leave test too few rows to choose from.
MOST_LONE = 0.25
#: Text with this share of distinct values is an identifier, whose levels cannot be balanced.
IDENTIFIER_SHARE = 0.9
#: Coordinates are multiples of 1 / GRID, so last-digit differences between readers vanish.
GRID = 2.0**16


def to_grid(values: Array) -> Array:
    # Adding zero turns -0.0 into 0.0, whose bits the canonical order reads.
    return np.rint(values * GRID).astype(np.float32) * np.float32(1 / GRID) + np.float32(0)


@dataclass(frozen=True)
class LeftOut:
    detail: str
    kind = "left out"
    width = 0


@dataclass(frozen=True)
class NumberCoder:
    """The standardized value, if it varies; then a standardized mark for gaps, if any."""

    summary: NumberSummary
    scale: float
    gap_marks: Array | None

    @property
    def kind(self) -> str:
        return self.summary.kind

    @property
    def width(self) -> int:
        return bool(self.scale) + (self.gap_marks is not None)

    @property
    def detail(self) -> str:
        if self.gap_marks is None:
            return "standardized"
        return "standardized, gaps marked" if self.scale else "gaps marked"

    def apply(self, column: Flat, weight: float) -> list[Array]:
        gaps, coordinates = column.gaps(), []
        if self.scale:
            values = column.values if isinstance(column, Numbers) else np.zeros(len(gaps))
            unit = to_unit(values, self.summary.low, self.summary.high)
            unit -= self.summary.mean
            unit[gaps] = 0
            unit *= self.scale * weight
            coordinates.append(to_grid(unit))
        if self.gap_marks is not None:
            coordinates.append(to_grid(self.gap_marks * weight)[gaps.view(np.uint8)])
        return coordinates


@dataclass(frozen=True)
class LevelCoder:
    """A row of `table` for each level of `own`, then one for the pool, then one for gaps."""

    own: dict[Any, int]
    pooled: bool
    table: Array
    #: The table rows that each row of `table` stands for.
    counts: Array
    detail: str
    #: A level that is coded as gaps would be.
    gap_mark: str | None = None
    kind = "nominal"

    @property
    def width(self) -> int:
        return self.table.shape[1]

    def codes(self, column: Flat) -> Array:
        labels, last = as_labels(column), len(self.table) - 1
        pool = min(len(self.own), last)
        rows = [
            last if each == self.gap_mark else self.own.get(each, pool) for each in labels.levels
        ]
        return np.array([*rows, last], np.uint8)[labels.codes]


Coder = LeftOut | NumberCoder | LevelCoder


def fit_numbers(summary: NumberSummary, rows: int, *, mark_gaps: bool) -> Coder:
    if not summary.present:
        return LeftOut("no finite value" if summary.infinite else "all missing")
    scale = math.sqrt((rows - 1) / summary.squares) if summary.squares else 0.0
    marks = None
    if mark_gaps and summary.present < rows:
        counts = np.array([summary.present, rows - summary.present])
        marks = standardize_levels(np.array([[0.0], [1.0]]), counts)[:, 0]
    return NumberCoder(summary, scale, marks) if scale or marks is not None else LeftOut("constant")


def is_identifier(summary: LevelSummary, rows: int) -> bool:
    distinct, missing = len(summary.counts) + summary.unlisted, rows - summary.present
    # A few labels among many gaps are not ids: what varies is whether there is one.
    sparse = missing and distinct < PUBLISHED_LEVELS and 2 * missing >= rows
    return distinct >= IDENTIFIER_SHARE * summary.present and not sparse


def fit_levels(summary: LevelSummary, rows: int, coding: str, *, declared: bool) -> Coder:
    """Gaps are coded as the last level. So is a mark such as "-" that stands in their place."""
    marks = [level for level in summary.counts if is_blank(level)]
    if len(marks) != 1 or summary.present < rows or len(summary.counts) == 1:
        return _fit_levels(summary, rows, coding, declared, "gaps")
    counts = {level: size for level, size in summary.counts.items() if level != marks[0]}
    unmarked = replace(summary, present=rows - summary.counts[marks[0]], counts=counts)
    coder = _fit_levels(unmarked, rows, coding, declared, repr(marks[0]))
    return replace(coder, gap_mark=marks[0]) if isinstance(coder, LevelCoder) else coder


def _fit_levels(summary: LevelSummary, rows: int, coding: str, declared: bool, gaps: str) -> Coder:
    distinct, missing = len(summary.counts) + summary.unlisted, rows - summary.present
    if not distinct:
        return LeftOut("all missing")
    if distinct + bool(missing) == 1:
        return LeftOut("constant")
    if is_identifier(summary, rows) and not declared:
        return LeftOut("nearly all distinct, like ids or free text")

    own = sorted(summary.counts, key=label_order)
    levels, lone = distinct + bool(missing), sum(size == 1 for size in summary.counts.values())
    scattered = levels > PUBLISHED_LEVELS and lone > MOST_LONE * rows and not declared
    pooled = levels > MOST_LEVELS or scattered
    if pooled:
        commonest = sorted(own, key=lambda level: -summary.counts[level])[: MOST_LEVELS - 2]
        own = sorted((level for level in commonest if summary.counts[level] > 1), key=label_order)
    sizes = [summary.counts[level] for level in own]
    in_pool = summary.present - sum(sizes)
    counts = np.array(sizes + [size for size in (in_pool, missing) if size])
    if len(counts) == 1:
        return LeftOut("no level has two rows")

    table = standardize_levels(CONTRASTS[coding](len(counts)), counts)
    if levels > PUBLISHED_LEVELS:
        # Rows in the pool look alike, so only the others earn the column its weight.
        weight = min(PUBLISHED_LEVELS - 1, table.shape[1]) * (1 - in_pool / rows)
        table *= math.sqrt(weight / table.shape[1])
    name = coding.capitalize() if coding == "helmert" else coding
    detail = f"{count(distinct, 'level')}{f' and {gaps}' if missing else ''}, {name} contrasts"
    if pooled:
        detail += f", the rarest {distinct - len(own):,} pooled"
    return LevelCoder({level: at for at, level in enumerate(own)}, pooled, table, counts, detail)
