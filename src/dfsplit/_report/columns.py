"""Compares one variable between each part and the rest of the table.

Beside each measure stands the mean of its size over random splits, by the normal approximation.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from dfsplit._encoding.summary import to_unit
from dfsplit._encoding.variables import Variable
from dfsplit._frames.columns import Labels, Numbers, label_order
from dfsplit._numeric.arrays import Array
from dfsplit._report.pictures import BARS, Picture, bars, picture_numbers, tally

#: The mean of |z| for a standard normal z.
MEAN_SIZE = np.sqrt(2 / np.pi)
#: Simulated random splits behind the typical largest gaps, and the most cells in each.
DRAWS, CELLS = 64, 256


@dataclass(frozen=True)
class Comparison:
    """The measures of the part that differs most. NaN where one does not apply."""

    part: int
    picture: Picture
    #: The share of gaps in each part.
    missing: Array
    measures: dict[str, float]

    def worst(self) -> tuple[float, float]:
        """The largest difference in any share of rows, and a random split's on that measure."""
        names = [
            name for name in ("ks_distance", "level_gap", "missing_gap") if name in self.measures
        ]
        pairs = [(self.measures[name], self.measures[f"{name}_random"]) for name in names]
        return max(pairs, default=(0.0, 0.0))


@cache
def _noise() -> Array:
    return np.random.default_rng(0).standard_normal((DRAWS, CELLS))


def _random_gaps(shares: Array) -> Array:
    """Gaps in the shares of cells between random parts, in units of `_noise_scale`."""
    gaps = _noise()[:, : len(shares)] * np.sqrt(shares)
    return gaps - shares * gaps.sum(axis=1, keepdims=True)


def _noise_scale(part: float, total: float) -> float:
    return float(np.sqrt(1 / part + 1 / (total - part)))


def _share_gaps(inside: Array, everywhere: Array, part: float, total: float) -> Array:
    return inside / part - (everywhere - inside) / (total - part)


def compare(variable: Variable, labels: Array, judged: list[int]) -> Comparison:
    """Compare the `judged` parts, and keep the measures of the worst."""
    column, sizes = variable.column, np.bincount(labels)
    gaps = column.gaps()
    lacking, present = np.bincount(labels[gaps], minlength=len(sizes)), labels[~gaps]
    column = column.take(~gaps)
    if isinstance(column, Numbers):
        picture, measures = _compare_numbers(column, present, len(sizes), judged)
    if shown := variable.labels.take(~gaps) if variable.labels else None:
        scores = np.zeros(len(shown.levels))
        scores[shown.codes] = column.values if isinstance(column, Numbers) else 0
        picture, more = _compare_levels(shown, present, len(sizes), judged, scores)
        measures = [ours | theirs for ours, theirs in zip(measures, more, strict=True)]
    elif isinstance(column, Labels):
        picture, measures = _compare_levels(column, present, len(sizes), judged)

    share, found = gaps.mean(), []
    for part, some in zip(judged, measures, strict=True):
        if share:
            gap = _share_gaps(lacking[part], lacking.sum(), sizes[part], len(labels))
            chance = np.sqrt(share * (1 - share)) * _noise_scale(sizes[part], len(labels))
            some |= {"missing_gap": float(abs(gap)), "missing_gap_random": MEAN_SIZE * chance}
        found.append(
            Comparison(part, picture, lacking / sizes, {k: float(v) for k, v in some.items()})
        )
    return max(found, key=Comparison.worst)


def _compare_numbers(
    column: Numbers, labels: Array, parts: int, judged: list[int]
) -> tuple[Picture, list[dict[str, float]]]:
    order = np.argsort(column.values)
    values, labels, total = column.values[order], labels[order], len(order)
    finite = values[np.isfinite(values)]
    low, high = finite[0].item(), finite[-1].item()
    unit = to_unit(values, low, high)
    # The distribution functions are compared only where a run of equal values ends.
    ends = np.flatnonzero(np.append(values[1:] != values[:-1], True))
    cuts = np.unique(ends[np.searchsorted(ends, np.linspace(0, total - 1, CELLS))])
    typical_ks = np.abs(_random_gaps(np.diff(cuts, prepend=-1) / total).cumsum(axis=1)).max(axis=1)
    scores = (unit - unit.mean()) / (unit.std(ddof=1) if high > low else 1)
    kurtosis = np.mean(np.square(np.square(scores))) / max(np.mean(scores**2) ** 2, 1e-300)

    measures: list[dict[str, float]] = []
    for part in judged:
        inside, size = labels == part, int((labels == part).sum())
        measures.append({})
        if high == low or size in (0, total):
            continue
        ours, rest, noise = scores[inside], scores[~inside], _noise_scale(size, total)
        below = _share_gaps(inside.cumsum()[ends], ends + 1, size, total)
        measures[-1] = {
            "mean_difference": ours.mean() - rest.mean(),
            "mean_difference_random": MEAN_SIZE * noise,
            "ks_distance": np.abs(below).max(),
            "ks_distance_random": typical_ks.mean() * noise,
        }
        if min(size, total - size) > 1 and rest[-1] > rest[0]:
            chance = MEAN_SIZE * noise * np.sqrt(max(kurtosis - 1, 0)) / 2
            measures[-1]["spread_ratio"] = ours.std(ddof=1) / rest.std(ddof=1)
            measures[-1]["spread_ratio_random"] = np.exp(chance)

    ordered = replace(column, values=values, missing=None)
    return picture_numbers(ordered, len(ends), labels, parts), measures


def _compare_levels(
    column: Labels, labels: Array, parts: int, judged: list[int], scores: Array | None = None
) -> tuple[Picture, list[dict[str, float]]]:
    counts = tally(column.codes.astype(np.int64), labels, parts, len(column.levels))
    totals, total = counts.sum(axis=0), len(labels)
    used = sorted(
        np.flatnonzero(totals), key=lambda at: (-totals[at], label_order(column.levels[at]))
    )
    order = np.array(used, np.int64)
    typical = np.abs(_random_gaps(totals[order[:CELLS]] / total)).max(axis=1).mean()
    measures: list[dict[str, float]] = []
    for part in judged:
        size = counts[part].sum()
        measures.append({})
        if 0 < size < total:
            gap = np.abs(_share_gaps(counts[part], totals, size, total)).max()
            measures[-1] = {
                "level_gap": gap,
                "level_gap_random": typical * _noise_scale(size, total),
            }
    shown = order[:BARS]
    if scores is not None:
        shown = shown[np.argsort(scores[shown], kind="stable")]
    return bars(counts, column, shown), measures
