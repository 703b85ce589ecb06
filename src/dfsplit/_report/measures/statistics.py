"""The figures that a person checks first, in a column's own units, beside a random split's."""

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from dfsplit._frames.columns import label_text
from dfsplit._report.columns import MEAN_SIZE, Comparison
from dfsplit._report.distributions import NumberParts

#: The commonest levels, whose shares are given.
MOST_LEVELS = 12


@dataclass(frozen=True)
class Statistic:
    """Lists have an entry for each part."""

    #: "mean", "sd", "min", "max", "share" or "missing".
    name: str
    #: None where a part has too few values.
    values: Sequence[float | None]
    #: What a random part of that size gives, and how far from that it typically falls.
    random: Sequence[float]
    noise: Sequence[float]
    level: str | None = None


def _noises(present: Sequence[int], spread: float) -> list[float]:
    total = sum(present)
    return [MEAN_SIZE * spread * math.sqrt(1 / max(size, 1) - 1 / total) for size in present]


def _share(
    name: str, counts: Sequence[float], sizes: Sequence[int], level: str | None
) -> Statistic:
    share = sum(counts) / sum(sizes)
    values = [count / size for count, size in zip(counts, sizes, strict=True)]
    noise = _noises(sizes, math.sqrt(max(share * (1 - share), 0)))
    return Statistic(name, values, [share] * len(sizes), noise, level)


def _of_numbers(numbers: NumberParts) -> list[Statistic]:
    whole, present, parts = numbers.whole, numbers.present, len(numbers.present)
    span = min(whole.high - whole.low, sys.float_info.max)

    def mean(unit: float) -> float:
        return whole.low * (1 - unit) + whole.high * unit

    def where(least: int, values: Sequence[float]) -> list[float | None]:
        return [value if n >= least else None for value, n in zip(values, present, strict=True)]

    spread = span * math.sqrt(whole.squares / max(whole.present - 1, 1))
    spreads = [
        span * math.sqrt(s / max(n - 1, 1)) for s, n in zip(numbers.squares, present, strict=True)
    ]
    wobble = spread * (math.sqrt(max(numbers.kurtosis - 1, 0)) / 2)
    found = [
        Statistic(
            "mean",
            where(1, [*map(mean, numbers.means)]),
            [mean(whole.mean)] * parts,
            _noises(present, spread),
        ),
        Statistic("sd", where(2, spreads), [spread] * parts, _noises(present, wobble)),
    ]
    for end, name in enumerate(("min", "max")):
        ours, chance = (
            [each[end] for each in some] for some in (numbers.ranges, numbers.random_ranges)
        )
        found.append(Statistic(name, where(1, ours), chance, [0] * parts))
    return found


def statistics(comparison: Comparison) -> list[Statistic]:
    """Shares are of all a part's rows, so with the missing ones they add up to 1."""
    numbers, levels, sizes = comparison.numbers, comparison.levels, comparison.sizes
    found = []
    if levels:
        shown = np.arange(min(MOST_LEVELS, len(levels.levels)))
        if levels.scores is not None:
            shown = shown[np.argsort(levels.scores[shown], kind="stable")]
        for at in shown:
            found.append(
                _share("share", levels.counts[:, at].tolist(), sizes, label_text(levels.levels[at]))
            )
    elif numbers and numbers.whole.kind == "boolean":
        low, high = numbers.whole.low, numbers.whole.high
        pairs = zip(numbers.present, numbers.means, strict=True)
        found = [_share("share", [n * (low + (high - low) * m) for n, m in pairs], sizes, "true")]
    elif numbers:
        found = _of_numbers(numbers)
    lacking = [share * size for share, size in zip(comparison.missing, sizes, strict=True)]
    return [*found, _share("missing", lacking, sizes, None)]


def seconds_per_tick(ticks: str) -> float:
    unit, step = np.datetime_data(ticks)
    if days := {"Y": 365.2425, "M": 30.436875}.get(unit):
        return step * days * 86_400
    return float(np.array(step, f"m8[{unit}]") / np.timedelta64(1, "s"))


def as_moment(value: float, ticks: str) -> Any:
    return np.array(max(min(round(value), 2**63 - 1), 1 - 2**63)).astype(ticks)[()]


def records(comparison: Comparison, names: Sequence[str]) -> list[dict[str, Any]]:
    """As plain values: moments in ISO form, and lengths of time in seconds."""
    ticks = comparison.numbers and comparison.numbers.ticks

    def plain(value: float | None, name: str) -> Any:
        if value is None or not ticks or name == "missing":
            return value
        if ticks.startswith("datetime") and name != "sd":
            return str(as_moment(value, ticks))
        return value * seconds_per_tick(ticks)

    return [
        {
            "part": part,
            "statistic": each.name,
            "level": each.level,
            "value": plain(value, each.name),
            "random": plain(chance, each.name),
            "random_noise": plain(noise, "missing" if each.name == "missing" else "sd"),
        }
        for each in statistics(comparison)
        for part, value, chance, noise in zip(
            names, each.values, each.random, each.noise, strict=True
        )
    ]
