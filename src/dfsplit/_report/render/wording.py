"""The wording that a report's text, HTML and plots share."""

from decimal import Decimal

import numpy as np

from dfsplit._display.text import printable, shortened
from dfsplit._messages import percent
from dfsplit._numeric.arrays import Floats
from dfsplit._report.measures.columns import MEASURES, SHARE_DIFFERENCES, Comparison
from dfsplit._report.measures.pictures import Timeline
from dfsplit._report.parts import real_parts
from dfsplit._report.render.scale import Scale
from dfsplit._report.summary import ColumnSummary, ComparedColumn, Summary

HEADINGS = {
    "mean_difference": "mean diff.",
    "spread_ratio": "spread ratio",
    "ks_distance": "KS distance",
    "level_gap": "level diff.",
    "missing_gap": "missing diff.",
}
LEGEND = (
    "In brackets: a typical random split of rows. Mean differences are in standard deviations; "
    "level and missing differences are between shares of rows, for the level that differs most."
)
#: Energies are shown to this many decimals at most. Anything smaller is rounding error.
DECIMALS = 6


def significant(value: float, digits: int = 3) -> str:
    """Rounded to a few digits, and never in exponent form."""
    return np.format_float_positional(round(value, DECIMALS), digits, fractional=False, trim="-")


def marked_title(column: ColumnSummary, most: int) -> str:
    """The column's name in at most `most` characters, and then a mark if it is the target."""
    title = shortened(column.title, most)
    return f"{title} (target)" if column.is_target else title


def origin_note(column: ComparedColumn) -> str:
    """Says what the values are measured from, or is empty if they are shown as they are."""
    origin = column.origin
    if not origin:
        return ""
    if origin.denominator == 1:
        return f"measured from {origin.numerator:,}"
    return f"measured from {Decimal(origin.numerator) / origin.denominator:,}"


def column_order(summary: Summary) -> str:
    has_target = any(column.is_target for column in summary.compared)
    return "the target first, then the worst" if has_target else "worst first"


def what_is_compared(summary: Summary) -> str:
    if len(summary.names) != 2:
        return "the part that differs most against the other rows"
    first, second = summary.names
    if first.lower() == "train":
        return f"{second} against {first}"
    return f"{first} against {second}"


def describe_parts(summary: Summary) -> list[str]:
    """For each part, a text such as ``test: 80 (20%)``."""
    texts = []
    for name, size, energy in zip(summary.names, summary.sizes, summary.energies, strict=True):
        details = percent(size / sum(summary.sizes))
        # Two parts have the same energy, which is in the headline.
        if len(summary.names) > 2:
            details += f", energy {significant(energy, 2)}"
        texts.append(f"{name}: {size:,} ({details})")
    return texts


def measures_in_use(summary: Summary) -> list[str]:
    """The measures that apply to any column."""
    in_use = {name for column in summary.compared for name in column.comparison.measures}
    return [name for name in MEASURES if name in in_use]


def measure(comparison: Comparison, name: str, longest_level: int) -> tuple[str, str]:
    """A measure, and a random split's in brackets. Both are blank if it does not apply."""
    if name not in comparison.measures:
        return "", ""
    observed, random = comparison.measures[name], comparison.measures[f"{name}_random"]
    if name in SHARE_DIFFERENCES:
        observed_text, random_text = percentages(observed, random)
        if name == "level_gap" and (level := comparison.worst_level_name()) is not None:
            observed_text = f"{printable(level, longest_level)}: {observed_text}"
        return observed_text, f"({random_text})"
    if name == "spread_ratio":
        return f"{observed:.3f}", f"(±{random - 1:.3f})"
    # The random split's figure keeps two significant digits.
    decimals = 3 if random >= 0.01 else 4
    sign = "±" if name == "mean_difference" else ""
    return f"{observed:z.{decimals}f}", f"({sign}{random:.{decimals}f})"


def written_shares(shares: Floats) -> str:
    """Each part's share of one level, in place of bars that are too long or too short to read."""
    if len(shares) <= 3:
        return ", ".join(map(_short_percent, shares))
    return f"{_short_percent(shares.min())} to {_short_percent(shares.max())}"


def _short_percent(share: float) -> str:
    return f"{significant(100 * share, 3 if share >= 0.1 else 2)}%"


def percentages(observed: float, random: float) -> tuple[str, str]:
    """Both get a second decimal if the random split's share is under half a percent."""
    decimals = 1 if random >= 0.005 else 2
    return f"{observed:.{decimals}%}", f"{random:.{decimals}%}"


def describe_timeline(summary: Summary, timeline: Timeline) -> str:
    """The first and the last time of each part."""
    # Times are written finely enough to tell apart the bins, and the last part's first and last.
    shortest = timeline.edges[1] - timeline.edges[0]
    last_part_length = np.ptp(timeline.spans[-1])
    if last_part_length:
        shortest = min(shortest, last_part_length)
    scale = Scale(shortest / 4, timeline.time_kind)
    spans = []
    for part in real_parts(summary.names):
        first, last = timeline.spans[part].tolist()
        spans.append(f"{summary.names[part]} {scale.extreme(first)} to {scale.extreme(last)}")
    return f"{timeline.name}: {'; '.join(spans)}"
