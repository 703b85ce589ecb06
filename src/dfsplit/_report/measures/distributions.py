"""What each part holds of one variable: all that the measures and statistics are made from."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np

from dfsplit._encoding.summary import NumberSummary, to_unit
from dfsplit._frames.columns import Labels, Numbers, label_order
from dfsplit._numeric.arrays import Floats, Integers
from dfsplit._numeric.counting import tabulate

#: Simulated random splits behind the typical largest gaps, and the most cells in each.
DRAWS, CELLS = 64, 256


@dataclass(frozen=True)
class NumberParts:
    """Sequences have an entry for each part. Means and squares are on the unit scale of `whole`."""

    whole: NumberSummary
    ticks: str | None
    distinct: int
    present: Sequence[int]
    means: Sequence[float]
    #: Summed squares about the part's own mean.
    squares: Sequence[float]
    #: The least and the greatest value, and the same in a typical random part of that size.
    ranges: Sequence[Sequence[float]]
    random_ranges: Sequence[Sequence[float]]
    #: The KS distance from the other rows, and a random split's in units of its noise.
    distances: Sequence[float]
    random_distance: float
    kurtosis: float


@dataclass(frozen=True)
class LevelParts:
    #: The commonest first.
    levels: list[Any]
    #: Shaped (parts, levels).
    counts: Integers
    #: For an ordinal variable, where each level stands.
    scores: Floats | None = None
    #: By part, the rows whose levels were too rare to list.
    unlisted: Integers | int = 0

    @property
    def present(self) -> list[int]:
        return (self.counts.sum(axis=1) + self.unlisted).tolist()


@cache
def _noise() -> Floats:
    return np.random.default_rng(0).standard_normal((DRAWS, CELLS))


def random_gaps(shares: Floats) -> Floats:
    """Gaps in the shares of cells between random parts, in units of their noise."""
    gaps = _noise()[:, : len(shares)] * np.sqrt(shares)
    return gaps - shares * gaps.sum(axis=1, keepdims=True)


@lru_cache(64)
def _random_distance(cuts: bytes) -> float:
    below = np.unique(np.frombuffer(cuts, np.int64))
    gaps = random_gaps(np.diff(below, prepend=0) / below[-1])
    return float(np.abs(gaps.cumsum(axis=1)).max(axis=1).mean())


def random_distance(below: Integers) -> float:
    """`below` has the rows at or below each distinct value."""
    cuts = below[np.searchsorted(below, np.arange(1, CELLS + 1) * below[-1] // CELLS)]
    return _random_distance(cuts.astype(np.int64).tobytes())


def extreme_ranks(present: Integers) -> Integers:
    """The median ranks of the least and greatest value of a random part, in a new last axis."""
    total = present.sum(axis=-1, keepdims=True)
    least = (np.log(0.5) / np.log1p(-np.clip(present / total, 1e-12, 1 - 1e-12))).astype(np.int64)
    least = np.minimum(least, (total - 1) // 2)
    return np.stack([least, total - 1 - least], axis=-1)


def count_levels(column: Labels, labels: Integers, parts: int, scores: Floats | None) -> LevelParts:
    """`scores` has one for each row."""
    codes = column.codes.astype(np.int64) + 1
    counts = tabulate(labels, codes, (parts, len(column.levels) + 1))[:, 1:]
    by_level = None
    if scores is not None:
        by_level = np.zeros(len(column.levels) + 1)
        by_level[codes] = scores
        by_level = by_level[1:]
    return commonest_first(column.levels, counts, by_level)


def commonest_first(levels: Sequence[Any], counts: Integers, scores: Floats | None) -> LevelParts:
    totals = counts.sum(axis=0).tolist()
    used = [at for at, total in enumerate(totals) if total]
    used.sort(key=lambda at: (-totals[at], label_order(levels[at])))
    return LevelParts(
        [levels[at] for at in used], counts[:, used], None if scores is None else scores[used]
    )


def describe_numbers(
    columns: Sequence[Numbers], wholes: Sequence[NumberSummary], labels: Integers, parts: int
) -> list[NumberParts]:
    """Several columns at once, which is what makes wide tables quick."""
    unit = np.empty((len(columns), len(labels)))
    for row, column, whole in zip(unit, columns, wholes, strict=True):
        row[:] = to_unit(column.values, whole.low, whole.high)
        if whole.present < len(labels):
            row[column.gaps()] = np.inf
    order = np.argsort(unit, axis=1)
    unit = np.take_along_axis(unit, order, axis=1)
    there = unit <= 1
    # Distribution functions are compared only where a run of equal values ends.
    ends = there.copy()
    ends[:, :-1] &= unit[:, 1:] != unit[:, :-1]
    unit[~there] = 0
    owners = np.where(there, labels.astype(np.int16)[order], -1)
    total, ranks = there.sum(axis=1, keepdims=True), np.arange(1, len(labels) + 1)

    found = []
    for part in range(parts):
        inside = owners == part
        size = inside.sum(axis=1, keepdims=True)
        mean = (unit * inside).sum(axis=1, keepdims=True) / np.maximum(size, 1)
        squares = (np.square(unit - mean) * inside).sum(axis=1)
        excess = (np.abs(inside.cumsum(axis=1) * total - ranks * size) * ends).max(axis=1)
        distance = excess / np.maximum(size * (total - size), 1)[:, 0]
        last = len(labels) - 1 - inside[:, ::-1].argmax(axis=1)
        found.append((size[:, 0], mean[:, 0], squares, distance, inside.argmax(axis=1), last))
    present, means, squares, distances, first, last = (
        np.array(each).T for each in zip(*found, strict=True)
    )
    places = np.concatenate([np.stack([first, last], axis=-1), extreme_ranks(present)], axis=1)
    extremes = np.take_along_axis(order, places.reshape(len(columns), -1), axis=1)
    second = np.square(unit - np.array([[whole.mean] for whole in wholes])) * there
    kurtosis = np.square(second).sum(axis=1) * total[:, 0] / (second.sum(axis=1) ** 2 + 1e-300)

    untied = random_distance(ranks)
    # Lists would keep the garbage collector busy on a wide table. It stops tracking plain tuples.
    by_part = (map(tuple, each.tolist()) for each in (present, means, squares, distances))
    described = []
    for at, (column, whole, distinct, *of_parts) in enumerate(
        zip(columns, wholes, ends.sum(axis=1).tolist(), *by_part, strict=True)
    ):
        values = column.values[extremes[at]]
        values = np.clip(values, whole.low, whole.high) if whole.infinite else values
        ranges = tuple(map(tuple, values.reshape(-1, 2).tolist()))
        described.append(
            NumberParts(
                whole=whole,
                ticks=column.ticks,
                distinct=distinct,
                present=of_parts[0],
                means=of_parts[1],
                squares=of_parts[2],
                ranges=ranges[:parts],
                random_ranges=ranges[parts:],
                distances=of_parts[3],
                random_distance=untied
                if distinct == len(labels)
                else random_distance(ranks[ends[at]]),
                kurtosis=float(kurtosis[at]),
            )
        )
    return described
