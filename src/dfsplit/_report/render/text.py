"""A report for the terminal."""

import textwrap
from collections.abc import Sequence

from dfsplit._messages.wording import count
from dfsplit._report import cells
from dfsplit._report.figures import grid
from dfsplit._report.summary import ColumnSummary, Summary

WIDTH, MOST_COLUMNS, MOST_FINDINGS = 100, 30, 12
#: The worst columns, whose statistics are shown too.
DETAILED = 5


def _wrap(text: str, bullet: str = "") -> str:
    wrapper = textwrap.TextWrapper(
        WIDTH, bullet, " " * len(bullet), break_long_words=False, break_on_hyphens=False
    )
    return wrapper.fill(cells.printable(text, 3000))


def _aligned(rows: Sequence[Sequence[str]], left: int) -> list[str]:
    rows = [[cells.printable(cell, 44) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    aligns = "<" * left + ">" * (len(widths) - left)
    return ["  ".join(map("{:{}{}}".format, row, aligns, widths)).rstrip() for row in rows]


def _statistics(summary: Summary, column: ColumnSummary) -> list[str]:
    assert column.comparison
    figures, omitted = grid(column.comparison)
    rows = [[column.title, *(cells.printable(each.heading, 20) for each in figures)]]
    for part in cells.shown_parts(summary, column.comparison.part):
        rows.append([f"  {summary.names[part]}", *(each.texts[part] for each in figures)])
    rows.append([f"  random {summary.names[column.comparison.part]}", *(f.random for f in figures)])
    heading, *lines = _aligned(rows, 1)
    return [heading + f"  and {count(omitted, 'more level')}" * bool(omitted), *lines]


def _distances(summary: Summary, coded: Sequence[ColumnSummary]) -> list[str]:
    measures, several = cells.measures_in_use(summary), len(summary.names) > 2
    rows = [["column", "kind", *["part"] * several, *(cells.HEADINGS[name] for name in measures)]]
    for column in coded[:MOST_COLUMNS]:
        assert column.comparison
        part = summary.names[column.comparison.part]
        found = (" ".join(cells.measure(column, name)).strip() for name in measures)
        rows.append([column.title, column.encoding.kind, *[part] * several, *found])
    lines = _aligned(rows, 2 + several)
    if len(coded) > MOST_COLUMNS:
        lines.append(f"... and {len(coded) - MOST_COLUMNS:,} more: see .table")
    return [f"Distances: {cells.printable(cells.comparing(summary))}.", *lines, _wrap(cells.LEGEND)]


def to_text(summary: Summary) -> str:
    lines = [_wrap(". ".join(summary.headline())), _wrap(", ".join(cells.describe_parts(summary)))]
    if summary.findings:
        lines += ["", "Findings", *(_wrap(text, "- ") for text in summary.findings[:MOST_FINDINGS])]
    if len(summary.findings) > MOST_FINDINGS:
        lines.append(f"... and {len(summary.findings) - MOST_FINDINGS:,} more: see .to_dict()")
    if coded := [column for column in summary.columns if column.comparison]:
        some = f"The {DETAILED} worst of {len(coded):,} columns; .to_dict() has them all."
        lines += ["", some if len(coded) > DETAILED else "The columns, worst first."]
        lines += [line for column in coded[:DETAILED] for line in _statistics(summary, column)]
    if cells.measures_in_use(summary):
        lines += ["", *_distances(summary, coded)]
    if left_out := [
        f"{c.title} ({c.encoding.detail})" for c in summary.columns if not c.comparison
    ]:
        more = f"; and {len(left_out) - MOST_FINDINGS:,} more" * (len(left_out) > MOST_FINDINGS)
        lines += ["", _wrap(f"Left out: {'; '.join(left_out[:MOST_FINDINGS])}{more}.")]
    return "\n".join(lines)
