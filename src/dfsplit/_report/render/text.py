"""A report for the terminal. Each section is a list of lines, which may be empty."""

import textwrap

from dfsplit._display.text import LONGEST_PARAGRAPH, aligned, printable
from dfsplit._messages import count
from dfsplit._report.render import wording
from dfsplit._report.render.colours import shown_parts
from dfsplit._report.render.grid import grid
from dfsplit._report.render.verdict import verdict_of
from dfsplit._report.summary import ColumnSummary, ComparedColumn, Summary

#: In characters: a line, and the name of a column and of a level.
WIDTH, LONGEST_NAME, LONGEST_LEVEL = 100, 40, 20
#: How much each section lists, so that a report stays within a few screens.
MOST_FINDINGS, MOST_STATISTICS, MOST_DISTANCES, MOST_LEFT_OUT = 12, 5, 30, 12


def to_text(summary: Summary) -> str:
    verdict, parts = verdict_of(summary), ", ".join(wording.describe_parts(summary))
    sections = [
        [_wrap(verdict.likeness), _wrap(verdict.advice), _wrap(verdict.scope)],
        [_wrap(text) for text in (verdict.energy, parts, verdict.unlabelled) if text],
        _findings([finding.text for finding in summary.findings]),
        _statistics(summary),
        _distances(summary),
        _left_out(summary),
    ]
    return "\n\n".join("\n".join(lines) for lines in sections if lines)


def _findings(findings: list[str]) -> list[str]:
    if not findings:
        return []
    lines = ["Findings", *(_wrap(finding, bullet="- ") for finding in findings[:MOST_FINDINGS])]
    if len(findings) > MOST_FINDINGS:
        lines.append(f"... and {len(findings) - MOST_FINDINGS:,} more: see .findings")
    return lines


def _statistics(summary: Summary) -> list[str]:
    columns = summary.compared
    if not columns:
        return []
    order = wording.column_order(summary)
    if len(columns) > MOST_STATISTICS:
        heading = (
            f"{MOST_STATISTICS} of {len(columns):,} columns, {order}; .to_dict() has them all."
        )
    else:
        heading = f"The columns, {order}."
    lines = [heading]
    for column in columns[:MOST_STATISTICS]:
        lines += _statistics_of(column, summary)
    return lines


def _statistics_of(column: ComparedColumn, summary: Summary) -> list[str]:
    statistics, omitted = grid(column.comparison)
    worst = column.comparison.part
    headings = [printable(statistic.heading, LONGEST_LEVEL) for statistic in statistics]
    rows = [[_title(column), *headings]]
    for part in shown_parts(summary, worst):
        texts = [statistic.texts[part] for statistic in statistics]
        rows.append([f"  {summary.names[part]}", *texts])
    by_chance = [statistic.random for statistic in statistics]
    rows.append([f"  random {summary.names[worst]}", *by_chance])
    lines = aligned(rows, left_aligned=1)
    if omitted:
        lines[0] += f"  and {count(omitted, 'more level')}"
    if note := wording.origin_note(column):
        lines[0] += f"  {note}"
    return lines


def _title(column: ColumnSummary) -> str:
    return wording.marked_title(column, LONGEST_NAME)


def _distances(summary: Summary) -> list[str]:
    measures, columns = wording.measures_in_use(summary), summary.compared
    if not measures:
        return []
    names_the_part = len(summary.names) > 2
    leading = ["column", "part"] if names_the_part else ["column"]
    rows = [leading + [wording.HEADINGS[name] for name in measures]]
    for column in columns[:MOST_DISTANCES]:
        row = [_title(column)]
        if names_the_part:
            row.append(summary.names[column.comparison.part])
        for name in measures:
            figures = wording.measure(column.comparison, name, longest_level=12)
            row.append(" ".join(figures).strip())
        rows.append(row)

    lines = [f"Distances: {printable(wording.what_is_compared(summary))}."]
    lines += aligned(rows, left_aligned=len(leading))
    if len(columns) > MOST_DISTANCES:
        lines.append(f"... and {len(columns) - MOST_DISTANCES:,} more: see .table")
    return [*lines, _wrap(wording.LEGEND)]


def _left_out(summary: Summary) -> list[str]:
    columns = summary.left_out
    if not columns:
        return []
    listed = [f"{_title(column)} ({column.encoding.detail})" for column in columns[:MOST_LEFT_OUT]]
    if len(columns) > MOST_LEFT_OUT:
        listed.append(f"and {len(columns) - MOST_LEFT_OUT:,} more")
    return [_wrap(f"Left out: {'; '.join(listed)}.")]


def _wrap(text: str, bullet: str = "") -> str:
    # Words stay whole, so that the code in a finding can be copied.
    return textwrap.fill(
        printable(text, LONGEST_PARAGRAPH),
        WIDTH,
        initial_indent=bullet,
        subsequent_indent=" " * len(bullet),
        break_long_words=False,
        break_on_hyphens=False,
    )
