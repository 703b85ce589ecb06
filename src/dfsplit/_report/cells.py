"""The wording and colours that a report's text, HTML and plots share."""

from dfsplit._messages.wording import percent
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
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#8c8c8c")


def colour(summary: Summary, part: int) -> str:
    """Test is always orange, with or without a valid part."""
    order = (0, 2, 1) if summary.names == ["train", "valid", "test"] else range(len(summary.names))
    return COLOURS[order[part] % len(COLOURS)]


def printable(text: str, most: int = 1000) -> str:
    """Users' text on one line, with control characters spelled out."""
    text = "".join(c if c.isprintable() else repr(c)[1:-1] for c in text[: most + 1])
    return text if len(text) <= most else text[: most - 1] + "…"


def comparing(summary: Summary) -> str:
    if len(summary.names) == 2:
        first, second = summary.names[:: -1 if summary.names[0].lower() == "train" else 1]
        return f"{first} against {second}"
    return "the part that differs most against the other rows"


def describe_parts(summary: Summary) -> list[str]:
    lines = []
    for name, size, energy in zip(summary.names, summary.sizes, summary.energies, strict=True):
        own = f", energy {significant(energy, 2)}" if len(summary.names) > 2 else ""
        lines.append(f"{name} {size:,} ({percent(size / sum(summary.sizes))}{own})")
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
        digits = 1 if chance >= 0.005 else 2
        return f"{ours:.{digits}%}", f"({chance:.{digits}%})"
    if name == "spread_ratio":
        return f"{ours:.3f}", f"(±{chance - 1:.3f})"
    digits = 3 if chance >= 0.01 else 4
    return f"{ours:z.{digits}f}", f"({'±' * (name == 'mean_difference')}{chance:.{digits}f})"


def missing_shares(column: ColumnSummary) -> str:
    if not column.comparison or not column.comparison.missing.any():
        return ""
    shares = column.comparison.missing
    if len(shares) > 3:
        return f"{shares.min():.1%} to {shares.max():.1%}"
    return " / ".join(f"{share:.1%}" for share in shares)


def missing_heading(summary: Summary) -> str:
    return "missing" if len(summary.names) > 3 else f"missing in {' / '.join(summary.names)}"
