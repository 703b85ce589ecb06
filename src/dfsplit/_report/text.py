"""A report for the terminal."""

import textwrap

from dfsplit._report import cells
from dfsplit._report.summary import Summary

WIDTH, MOST_COLUMNS, MOST_FINDINGS = 100, 30, 12


def _wrap(text: str, bullet: str = "") -> str:
    wrapper = textwrap.TextWrapper(WIDTH, bullet, " " * len(bullet), break_on_hyphens=False)
    return wrapper.fill(cells.printable(text))


def _table(summary: Summary) -> list[str]:
    coded = [column for column in summary.columns if column.comparison]
    measures, several = cells.measures_in_use(summary), len(summary.names) > 2
    rows = [["column", "kind", *["part"] * several, *(cells.HEADINGS[name] for name in measures)]]
    for column in coded[:MOST_COLUMNS]:
        assert column.comparison
        row = [
            column.title,
            column.encoding.kind,
            *[summary.names[column.comparison.part]] * several,
        ]
        rows.append([cells.printable(cell, 40) for cell in row])
        rows[-1] += [" ".join(cells.measure(column, name)).strip() for name in measures]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    aligns = "<" * (2 + several) + ">" * len(measures)
    lines = ["  ".join(map("{:{}{}}".format, row, aligns, widths)).rstrip() for row in rows]
    if len(coded) > MOST_COLUMNS:
        lines.append(f"... and {len(coded) - MOST_COLUMNS:,} more: see .table")
    return [
        f"Worst first: {cells.printable(cells.comparing(summary))}.",
        *lines,
        _wrap(cells.LEGEND),
    ]


def to_text(summary: Summary) -> str:
    lines = [_wrap(". ".join(summary.headline())), _wrap(", ".join(cells.describe_parts(summary)))]
    if cells.measures_in_use(summary):
        lines += ["", *_table(summary)]
    gaps = [f"{c.title} {shares}" for c in summary.columns if (shares := cells.missing_shares(c))]
    left_out = [f"{c.title} ({c.encoding.detail})" for c in summary.columns if not c.comparison]
    for heading, items in (
        ("Share " + cells.missing_heading(summary), gaps),
        ("Left out", left_out),
    ):
        if items:
            more = f"; and {len(items) - MOST_FINDINGS:,} more" * (len(items) > MOST_FINDINGS)
            lines += ["", _wrap(f"{heading}: {'; '.join(items[:MOST_FINDINGS])}{more}.")]
    if summary.findings:
        lines += ["", "Findings", *(_wrap(text, "- ") for text in summary.findings[:MOST_FINDINGS])]
    if len(summary.findings) > MOST_FINDINGS:
        lines.append(f"... and {len(summary.findings) - MOST_FINDINGS:,} more: see .to_dict()")
    return "\n".join(lines)
