"""A report as HTML, with no scripts and nothing to fetch."""

from dfsplit._display.markup import Markup, tag
from dfsplit._display.text import printable
from dfsplit._messages import count
from dfsplit._report.measures.columns import Comparison
from dfsplit._report.render import sparklines, wording
from dfsplit._report.render.colours import MOST_PARTS, colour, shown_parts
from dfsplit._report.render.grid import MARKED, grid
from dfsplit._report.render.scale import scale_of
from dfsplit._report.render.verdict import verdict_of
from dfsplit._report.summary import MOST_PICTURED, ColumnSummary, ComparedColumn, Summary

#: The findings that show at once. Further ones are folded away, to keep the columns in view.
MOST_FINDINGS = 6
#: In characters: the name of a part or a column in a table, and that of a level.
LONGEST_NAME, LONGEST_LEVEL = 40, 18

# Text takes the page's own colour and rules are translucent, which suits any theme.
STYLE = """
.dfsplit{font:13px/1.45 system-ui,sans-serif;max-width:1100px}
.dfsplit p{margin:4px 0;overflow-wrap:anywhere}
.dfsplit .verdict{font-size:18px;line-height:1.3;font-weight:600}
.dfsplit .advice{font-size:15px;margin-bottom:12px}
.dfsplit .target{margin-left:6px;padding:0 6px;border:1px solid;border-radius:8px;font-size:11px;
white-space:nowrap}
.dfsplit .quiet{opacity:.7;font-size:11.5px;font-weight:400}
.dfsplit .key{display:inline-block;width:10px;height:10px;margin-right:5px;border-radius:2px}
.dfsplit .part{margin-right:16px;display:inline-block}
.dfsplit ul{margin:10px 0;padding:4px 8px 4px 26px;border-left:3px solid #d55e00;background:#8881}
.dfsplit li{margin:3px 0;overflow-wrap:anywhere}
.dfsplit summary{cursor:pointer;margin-top:8px}
.dfsplit .scroll{overflow:auto;max-width:100%}
.dfsplit .long{max-height:720px}
.dfsplit .column{display:flex;flex-wrap:wrap;gap:4px 18px;align-items:center;padding:7px 0;
border-top:1px solid #8884}
.dfsplit .name{flex:0 0 170px;overflow-wrap:anywhere}
.dfsplit table{border-collapse:collapse;font-size:12.5px;color:inherit;margin:0;table-layout:auto}
.dfsplit .scroll tr{background:none}
.dfsplit th,.dfsplit td{padding:0 8px;border:0;text-align:right;white-space:nowrap;
font-variant-numeric:tabular-nums}
.dfsplit .column td{min-width:68px}
.dfsplit .distances td,.dfsplit .distances th{padding:3px 8px;border-bottom:1px solid #8884}
.dfsplit .left{text-align:left;padding-left:0}
.dfsplit .marked{background:#d55e0038;font-weight:600}
.dfsplit svg{display:block;flex:none;max-width:none}
.dfsplit svg text{font-size:10px;fill:currentColor;opacity:.75}
.dfsplit .timeline{width:100%;height:44px;margin-top:8px}
@media (max-width:480px){.dfsplit table{font-size:11px}.dfsplit .column td{min-width:0}
.dfsplit th,.dfsplit td{padding:0 4px}}
"""


def to_page(summary: Summary) -> str:
    """A whole document."""
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="color-scheme" content="light dark">'
        '<meta name="viewport" content="width=device-width"><title>Split report</title></head>'
        f'<body style="margin:20px">{to_fragment(summary)}</body></html>\n'
    )


def to_fragment(summary: Summary) -> str:
    """One element with its own style, for a notebook to put in its page."""
    verdict = verdict_of(summary)
    body = [
        tag("p", verdict.likeness, class_="verdict"),
        tag("p", *_with_code(verdict.advice), class_="advice"),
        tag("p", *_with_code(verdict.scope)),
        tag("p", verdict.energy),
        _parts(summary),
    ]
    if verdict.unlabelled:
        body.append(tag("p", verdict.unlabelled))
    if summary.timeline:
        body.append(sparklines.rows_along_time(summary, summary.timeline))
    body += _findings([finding.text for finding in summary.findings])
    body += [_reading_note(summary), _columns(summary), _distances(summary)]
    # The last two classes keep notebooks from typesetting text between dollar signs.
    classes = "dfsplit tex2jax_ignore mathjax_ignore"
    return str(tag("div", tag("style", Markup(STYLE)), *body, class_=classes))


def _colour_key(summary: Summary, part: int) -> Markup:
    return tag("span", class_="key", style=f"background:{colour(summary, part)}")


def _parts(summary: Summary) -> Markup:
    spans = [
        tag("span", _colour_key(summary, part), text, class_="part")
        for part, text in enumerate(wording.describe_parts(summary))
    ]
    return tag("p", *spans)


def _findings(findings: list[str]) -> list[Markup]:
    items = [tag("li", *_with_code(text)) for text in findings]
    shown, folded = items[:MOST_FINDINGS], items[MOST_FINDINGS:]
    lists = []
    if shown:
        lists.append(tag("ul", *shown))
    if folded:
        heading = tag("summary", count(len(folded), "more finding"))
        lists.append(tag("details", heading, tag("ul", *folded)))
    return lists


def _with_code(text: str) -> list[str]:
    """What stands between backticks is set as code."""
    if text.count("`") % 2 == 1:
        # One of them is part of a name, and there is no telling which.
        return [text]
    pieces = text.split("`")
    pieces[1::2] = [tag("code", code) for code in pieces[1::2]]
    return pieces


def _reading_note(summary: Summary) -> Markup:
    note = (
        f"The columns, {wording.column_order(summary)}, by the largest difference between the "
        "parts in any share of rows. ± is how far a random split is typically off, and shaded "
        f"figures are over {MARKED} times as far."
    )
    if len(summary.names) > MOST_PARTS:
        note += f" Of {len(summary.names)} parts, the worst and {MOST_PARTS - 1} more are shown."
    if len(summary.columns) > MOST_PICTURED:
        note += f" Of {len(summary.columns):,} columns, {MOST_PICTURED} are shown: see .table."
    return tag("p", note, class_="quiet")


def _columns(summary: Summary) -> Markup:
    columns = [_column(summary, column) for column in summary.columns[:MOST_PICTURED]]
    # Many columns scroll in a box of their own.
    box = "scroll long" if len(summary.columns) > 25 else ""
    return tag("div", *columns, class_=box)


def _column(summary: Summary, column: ColumnSummary) -> Markup:
    """Side by side: the column's name and largest difference, its picture, and its statistics."""
    encoding = column.encoding
    mark = tag("span", "target", class_="target") if column.is_target else ""
    name = tag("div", tag("b", column.title), mark)
    if not isinstance(column, ComparedColumn):
        why = tag("span", f"left out: {encoding.detail}", class_="quiet")
        return tag("div", tag("div", name, class_="name"), why, class_="column")
    comparison, picture = column.comparison, summary.picture(column)
    kind = tag("div", encoding.kind, class_="quiet", title=encoding.detail)
    origin = tag("div", wording.origin_note(column), class_="quiet") if column.origin else ""
    observed, random = wording.percentages(*comparison.worst())
    difference = tag("div", f"diff. {observed} ", tag("span", f"(random {random})", class_="quiet"))
    return tag(
        "div",
        tag("div", name, kind, origin, difference, class_="name"),
        sparklines.distribution(summary, picture, scale_of(comparison), comparison.part),
        _statistics(summary, comparison),
        class_="column",
    )


def _statistics(summary: Summary, comparison: Comparison) -> Markup:
    statistics, omitted = grid(comparison)
    headings = [tag("th")]
    for statistic in statistics:
        short_heading = printable(statistic.heading, LONGEST_LEVEL)
        headings.append(tag("th", short_heading, class_="quiet", title=statistic.heading))
    if omitted:
        headings.append(tag("th", f"+{count(omitted, 'level')}", class_="quiet"))
    rows = [tag("tr", *headings)]

    for part in shown_parts(summary, comparison.part):
        name = printable(summary.names[part], LONGEST_NAME)
        cells = [tag("td", _colour_key(summary, part), name, class_="left")]
        for statistic in statistics:
            shading = "marked" if statistic.marked[part] else ""
            cells.append(tag("td", statistic.texts[part], class_=shading))
        rows.append(tag("tr", *cells))

    worst_name = printable(summary.names[comparison.part], LONGEST_NAME)
    cells = [tag("td", f"random {worst_name}", class_="left")]
    cells += [tag("td", statistic.random) for statistic in statistics]
    rows.append(tag("tr", *cells, class_="quiet"))
    # Host pages such as Material for MkDocs restyle every table that has no class.
    return tag("div", tag("table", *rows, class_="statistics"), class_="scroll")


def _distances(summary: Summary) -> Markup:
    measures = wording.measures_in_use(summary)
    names_the_part = len(summary.names) > 2
    headings = [tag("th", "column", class_="left")]
    if names_the_part:
        headings.append(tag("th", "part"))
    headings += [tag("th", wording.HEADINGS[name]) for name in measures]
    rows = [tag("tr", *headings, tag("th", "coding"))]

    for column in summary.compared[:MOST_PICTURED]:
        cells = [tag("td", wording.marked_title(column, LONGEST_NAME), class_="left")]
        if names_the_part:
            cells.append(tag("td", summary.names[column.comparison.part]))
        for name in measures:
            observed, random = wording.measure(column.comparison, name, LONGEST_LEVEL)
            cells.append(tag("td", f"{observed} ", tag("span", random, class_="quiet")))
        rows.append(tag("tr", *cells, tag("td", column.encoding.detail, class_="quiet")))
    return tag(
        "details",
        tag("summary", f"Distances: {wording.what_is_compared(summary)}"),
        tag("p", wording.LEGEND, class_="quiet"),
        tag("div", tag("table", *rows, class_="distances"), class_="scroll long"),
    )
