"""A column's statistics as a small grid of text: parts go down, and statistics across."""

from dataclasses import dataclass

from dfsplit._report.measures.columns import Comparison
from dfsplit._report.measures.statistics import Statistic, statistics
from dfsplit._report.render.scale import Scale, scale_of

#: The levels whose shares a grid has room for: the commonest, and the one that differs most.
MOST_LEVELS = 4
#: A figure is marked when it is this many times as far off as a random split's typically is. A
#: lower factor would mark more figures of random splits.
MARKED = 3
#: A share must also be off by this many rows. Some rare level is always off by a row or two.
FEWEST_ROWS_OFF = 3
#: Keeps rounding error from marking a figure that lies exactly on that limit.
MARGIN = 1.0001


@dataclass(frozen=True)
class GridColumn:
    """One statistic. Lists have an entry for each part."""

    heading: str
    texts: list[str]
    marked: list[bool]
    #: What a random part gives, if it is of the size of the one that differs most.
    random: str


def grid(comparison: Comparison) -> tuple[list[GridColumn], int]:
    """The grid's columns, and how many levels they leave out."""
    scale, worst = scale_of(comparison), comparison.part
    *of_values, missing = statistics(comparison, MOST_LEVELS)
    omitted = 0
    if of_values[0].name == "mean":
        mean, sd, least, greatest = of_values
        columns = [
            _number_column(mean, scale, worst),
            _number_column(sd, scale, worst),
            _range_column(least, greatest, scale, worst),
        ]
    else:
        columns = [_share_column(share, comparison) for share in of_values]
        if comparison.levels:
            omitted = len(comparison.levels.levels) - len(columns)
    if any(comparison.missing):
        columns.append(_share_column(missing, comparison))
    return columns, omitted


def _marked(statistic: Statistic) -> list[bool]:
    by_part = zip(statistic.values, statistic.random, statistic.noise, strict=True)
    return [
        value is not None and noise > 0 and abs(value - random) > MARKED * noise * MARGIN
        for value, random, noise in by_part
    ]


def _number_column(statistic: Statistic, scale: Scale, worst: int) -> GridColumn:
    write = scale.value if statistic.name == "mean" else scale.length
    return GridColumn(
        heading=statistic.name,
        texts=["" if value is None else write(value) for value in statistic.values],
        marked=_marked(statistic),
        random=f"{write(statistic.random[worst])} ± {scale.length(statistic.noise[worst], 2)}",
    )


def _share_column(statistic: Statistic, comparison: Comparison) -> GridColumn:
    worst = comparison.part
    random, noise = statistic.random[worst], statistic.noise[worst]
    rows_off = abs((statistic.values[worst] or 0) - random) * comparison.sizes[worst]
    # A second decimal, where the noise would otherwise read 0.0%.
    decimals = 1 if noise >= 0.0005 else 2
    return GridColumn(
        heading=statistic.name if statistic.level is None else statistic.level,
        texts=[f"{share:.{decimals}%}" for share in statistic.values],
        marked=[marked and rows_off >= FEWEST_ROWS_OFF for marked in _marked(statistic)],
        random=f"{random:.{decimals}%} ± {100 * noise:.{decimals}f}",
    )


def _range_column(least: Statistic, greatest: Statistic, scale: Scale, worst: int) -> GridColumn:
    def write(low: float | None, high: float | None) -> str:
        if low is None or high is None:
            return ""
        return f"{scale.extreme(low)} to {scale.extreme(high)}"

    texts = [write(low, high) for low, high in zip(least.values, greatest.values, strict=True)]
    return GridColumn(
        heading="range",
        texts=texts,
        marked=[False for _ in texts],
        random=write(least.random[worst], greatest.random[worst]),
    )
