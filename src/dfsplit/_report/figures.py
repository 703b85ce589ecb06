"""A column's statistics as a small grid of text, in the column's own units."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from dfsplit._report.columns import Comparison
from dfsplit._report.statistics import Statistic, as_moment, seconds_per_tick, statistics

#: The levels whose shares a grid has room for.
MOST_LEVELS = 4
#: A figure is marked when it is this many times as far off as a random split's typically is.
MARKED = 3
_DURATIONS = (("y", 31_556_952), ("d", 86_400), ("h", 3600), ("min", 60), ("s", 1), ("ms", 1e-3))


@dataclass(frozen=True)
class Scale:
    """Writes values of one variable, finely enough to show differences of `resolution`."""

    resolution: float
    ticks: str | None = None

    def length(self, value: float, digits: int = 4) -> str:
        if not self.ticks:
            return self.value(value)
        seconds = value * seconds_per_tick(self.ticks)
        fits = (each for each in _DURATIONS if abs(seconds) >= 3 * each[1] or each[0] == "ms")
        unit, size = next(fits) if seconds else ("s", 1)
        return f"{float(f'{seconds / size:.{digits}g}'):,g} {unit}"

    def value(self, value: float) -> str:
        if self.ticks and self.ticks.startswith("datetime"):
            seconds = self.resolution * seconds_per_tick(self.ticks)
            unit: Any = (
                "D" if seconds > 7200 else "m" if seconds > 5 else "s" if seconds > 0.1 else "auto"
            )
            return str(np.datetime_as_string(as_moment(value, self.ticks), unit)).replace("T", " ")
        if self.ticks:
            return self.length(value)
        decimals = max(0, -math.floor(math.log10(self.resolution or abs(value) or 1)))
        if abs(value) >= 1e12 or decimals > 7:
            return f"{value:.4g}"
        return f"{value:z{',' if abs(value) >= 10_000 else ''}.{decimals}f}"

    def end(self, value: float) -> str:
        """A value that occurs, and so needs no trailing zeros."""
        text = self.value(value)
        return (
            text.rstrip("0").rstrip(".")
            if not self.ticks and "." in text and "e" not in text
            else text
        )


def scale_of(comparison: Comparison) -> Scale:
    if not (numbers := comparison.numbers):
        return Scale(1)
    whole = numbers.whole
    spread = (whole.high / 2 - whole.low / 2) * math.sqrt(whole.squares / whole.present)
    return Scale(spread / max(25, math.sqrt(whole.present)), numbers.ticks)


@dataclass(frozen=True)
class Figure:
    """One column of the grid."""

    heading: str
    #: For each part.
    texts: list[str]
    marked: list[bool]
    #: What a random part gives, if it is of the size of the one that differs most.
    random: str


def _figure(each: Statistic, scale: Scale, part: int) -> Figure:
    chance, noise = each.random[part], each.noise[part]
    write = scale.value if each.name == "mean" else scale.length
    random = f"{write(chance)} ± {scale.length(noise, 2)}"
    if each.name in ("share", "missing"):
        digits = 1 if noise >= 0.0005 else 2
        write = f"{{:.{digits}%}}".format
        random = f"{write(chance)} ± {100 * noise:.{digits}f}"
    triples = zip(each.values, each.random, each.noise, strict=True)
    return Figure(
        heading=each.name if each.level is None else each.level,
        texts=["" if value is None else write(value) for value in each.values],
        marked=[v is not None and abs(v - r) > MARKED * n * 1.0001 > 0 for v, r, n in triples],
        random=random,
    )


def _range(least: Statistic, most: Statistic, scale: Scale, part: int) -> Figure:
    def write(low: float | None, high: float | None) -> str:
        return "" if low is None or high is None else f"{scale.end(low)} to {scale.end(high)}"

    texts = list(map(write, least.values, most.values))
    return Figure(
        "range", texts, [False] * len(texts), write(least.random[part], most.random[part])
    )


def grid(comparison: Comparison) -> tuple[list[Figure], int]:
    """The figures, and how many levels they leave out. Those that differ most are kept."""
    scale, part = scale_of(comparison), comparison.part
    *found, missing = statistics(comparison)
    omitted = 0
    if found[0].name == "mean":
        figures = [
            *(_figure(each, scale, part) for each in found[:2]),
            _range(found[2], found[3], scale, part),
        ]
    else:
        gaps = [-abs((each.values[part] or 0) - each.random[part]) for each in found]
        kept = np.sort(np.argsort(gaps, kind="stable")[:MOST_LEVELS])
        figures = [_figure(found[at], scale, part) for at in kept]
        omitted = len(comparison.levels.levels) - len(kept) if comparison.levels else 0
    return figures + [_figure(missing, scale, part)] * any(comparison.missing), omitted
