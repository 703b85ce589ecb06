"""The wording and colours that a report's text, HTML and plots share."""

import numpy as np

from dfsplit._messages.wording import percent
from dfsplit._report.figures import Scale
from dfsplit._report.findings import NO_PART
from dfsplit._report.pictures import Picture, Timeline
from dfsplit._report.summary import ColumnSummary, Summary, significant

HEADINGS = {
    "mean_difference": "mean diff.",
    "spread_ratio": "spread ratio",
    "ks_distance": "KS distance",
    "level_gap": "level gap",
    "missing_gap": "missing gap",
}
LEGEND = (
    "In brackets: a typical random split. Mean differences are in standard deviations; "
    "gaps are differences between shares of rows."
)
#: The palette of Okabe and Ito, which stays distinct under colour blindness.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#8a7a20")
MOST_PARTS, GREY = len(COLOURS), "#8c8c8c"


def colour(summary: Summary, part: int) -> str:
    """Test is always orange, with or without a valid part."""
    if summary.names[part] == NO_PART:
        return GREY
    swapped = summary.names[:3] == ["train", "valid", "test"] and part in (1, 2)
    return COLOURS[(3 - part if swapped else part) % len(COLOURS)]


def printable(text: str, most: int = 1000) -> str:
    """Users' text on one line, with control characters spelled out."""
    text = "".join(c if c.isprintable() else repr(c)[1:-1] for c in text[: most + 1])
    return text if len(text) <= most else text[: most - 1] + "…"


def shortened(text: str, most: int) -> str:
    """The same with the cut in the middle, as long names often differ only at their ends."""
    text = printable(text)
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - (most + 1) // 2 :]}"


def comparing(summary: Summary) -> str:
    if len(summary.names) == 2:
        first, second = summary.names[:: -1 if summary.names[0].lower() == "train" else 1]
        return f"{first} against {second}"
    return "the part that differs most against the other rows"


def describe_parts(summary: Summary) -> list[str]:
    lines = []
    for name, size, energy in zip(summary.names, summary.sizes, summary.energies, strict=True):
        own = f", energy {significant(energy, 2)}" if len(summary.names) > 2 else ""
        lines.append(f"{name}: {size:,} ({percent(size / sum(summary.sizes))}{own})")
    return lines


def measures_in_use(summary: Summary) -> list[str]:
    found = [column.comparison.measures for column in summary.columns if column.comparison]
    return [name for name in HEADINGS if any(name in measures for measures in found)]


def measure(column: ColumnSummary, name: str) -> tuple[str, str]:
    """A measure and a random split's, or blanks."""
    if not column.comparison or name not in column.comparison.measures:
        return "", ""
    ours, chance = (column.comparison.measures[key] for key in (name, f"{name}_random"))
    if name.endswith("_gap"):
        texts = shares(ours, chance)
        return texts[0], f"({texts[1]})"
    if name == "spread_ratio":
        return f"{ours:.3f}", f"(±{chance - 1:.3f})"
    digits = 3 if chance >= 0.01 else 4
    return f"{ours:z.{digits}f}", f"({'±' * (name == 'mean_difference')}{chance:.{digits}f})"


def shares(ours: float, chance: float) -> tuple[str, str]:
    digits = 1 if chance >= 0.005 else 2
    return f"{ours:.{digits}%}", f"{chance:.{digits}%}"


def shown_parts(summary: Summary, worst: int) -> list[int]:
    """As many parts as there are colours, with the worst among them."""
    others = [part for part in range(len(summary.names)) if part != worst]
    return sorted([worst, *others[: MOST_PARTS - 1]])


def ends(picture: Picture, scale: Scale) -> tuple[str, str]:
    """The ends of a histogram, marked where rows lie beyond."""
    low, high = map(scale.end, picture.span)
    below, above = (each is not None for each in picture.beyond)
    return "≤ " * below + low, "≥ " * above + high


def describe_timeline(summary: Summary, line: Timeline) -> str:
    scale = Scale(min(np.diff(line.edges)[0], np.ptp(line.spans[-1]) or np.inf) / 4, line.ticks)
    spans = [
        f"{name} {scale.end(first)} to {scale.end(last)}"
        for name, (first, last) in zip(summary.names, line.spans.tolist(), strict=True)
        if name != NO_PART
    ]
    return f"{line.name}: {'; '.join(spans)}"
