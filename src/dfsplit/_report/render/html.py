"""A report as HTML, with no scripts and nothing to fetch."""

from dfsplit._messages.wording import count
from dfsplit._report import cells, sparklines
from dfsplit._report.figures import MARKED, grid, scale_of
from dfsplit._report.markup import Markup, tag
from dfsplit._report.summary import ColumnSummary, Summary

MOST_COLUMNS, MOST_FINDINGS = 500, 6
#: With more columns than this, they scroll in a box of their own.
LONG = 25

# Text takes the page's own colour and rules are translucent, which suits any theme.
STYLE = """
.dfsplit{font:13px/1.45 system-ui,sans-serif;max-width:1100px}
.dfsplit p{margin:4px 0}
.dfsplit .figure{font-size:20px;font-weight:600}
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
.dfsplit .name{flex:0 0 190px;overflow-wrap:anywhere}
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
"""


def _key(summary: Summary, part: int) -> Markup:
    return tag("span", class_="key", style=f"background:{cells.colour(summary, part)}")


def _statistics(summary: Summary, column: ColumnSummary) -> Markup:
    assert column.comparison
    (figures, omitted), worst = grid(column.comparison), column.comparison.part
    headings = [
        tag("th", cells.printable(f.heading, 18), class_="quiet", title=f.heading) for f in figures
    ]
    more = [tag("th", f"+{count(omitted, 'level')}", class_="quiet")] * bool(omitted)
    rows = [tag("tr", tag("th"), *headings, *more)]
    for part in cells.shown_parts(summary, worst):
        name = tag(
            "td", _key(summary, part), cells.printable(summary.names[part], 40), class_="left"
        )
        found = (tag("td", f.texts[part], class_="marked" * f.marked[part]) for f in figures)
        rows.append(tag("tr", name, *found))
    name = tag("td", f"random {cells.printable(summary.names[worst], 40)}", class_="left")
    rows.append(tag("tr", name, *(tag("td", each.random) for each in figures), class_="quiet"))
    # Host pages such as Material for MkDocs restyle every table that has no class.
    return tag("div", tag("table", *rows, class_="statistics"), class_="scroll")


def _column(summary: Summary, column: ColumnSummary) -> Markup:
    name, found, encoding = tag("b", column.title), column.comparison, column.encoding
    if not found or not column.picture:
        why = tag("span", f"left out: {encoding.detail}", class_="quiet")
        return tag("div", tag("div", name, class_="name"), why, class_="column")
    ours, chance = cells.shares(*found.worst())
    gap = tag("div", f"gap {ours} ", tag("span", f"(random {chance})", class_="quiet"))
    kind = tag("div", encoding.kind, class_="quiet", title=encoding.detail)
    picture = sparklines.distribution(summary, column.picture, scale_of(found), found.part)
    heading = tag("div", name, kind, gap, class_="name")
    return tag("div", heading, picture, _statistics(summary, column), class_="column")


def _distances(summary: Summary) -> Markup:
    measures, several = cells.measures_in_use(summary), len(summary.names) > 2
    headings = ["part"] * several + [cells.HEADINGS[name] for name in measures] + ["coding"]
    rows = [tag("tr", tag("th", "column", class_="left"), *(tag("th", text) for text in headings))]
    for column in summary.columns[:MOST_COLUMNS]:
        if found := column.comparison:
            row = [tag("td", cells.printable(column.title, 40), class_="left")]
            row += [tag("td", summary.names[found.part])] * several
            for ours, chance in (cells.measure(column, name) for name in measures):
                row.append(tag("td", f"{ours} ", tag("span", chance, class_="quiet")))
            rows.append(tag("tr", *row, tag("td", column.encoding.detail, class_="quiet")))
    return tag(
        "details",
        tag("summary", f"Distances: {cells.comparing(summary)}"),
        tag("p", cells.LEGEND, class_="quiet"),
        tag("div", tag("table", *rows, class_="distances"), class_="scroll long"),
    )


def _finding(text: str) -> Markup:
    pieces = text.split("`") if text.count("`") % 2 == 0 else [text]
    return tag("li", *(tag("code", each) if at % 2 else each for at, each in enumerate(pieces)))


def to_fragment(summary: Summary) -> str:
    figure, sentence = summary.headline()
    parts = enumerate(cells.describe_parts(summary))
    body = [
        tag("p", figure, class_="figure"),
        tag("p", sentence),
        tag("p", *(tag("span", _key(summary, at), text, class_="part") for at, text in parts)),
    ]
    if summary.timeline:
        body.append(sparklines.timeline(summary, summary.timeline))
    if items := list(map(_finding, summary.findings)):
        body.append(tag("ul", *items[:MOST_FINDINGS]))
    if more := items[MOST_FINDINGS:]:
        body.append(
            tag("details", tag("summary", count(len(more), "more finding")), tag("ul", *more))
        )
    note = (
        "Worst column first, by its largest gap between the parts in any share of rows. ± is how "
        f"far a random split is typically off, and shaded figures are over {MARKED} times as far."
    )
    if len(summary.names) > cells.MOST_PARTS:
        note += (
            f" Of {len(summary.names)} parts, the worst and {cells.MOST_PARTS - 1} more are shown."
        )
    if len(summary.columns) > MOST_COLUMNS:
        note += f" Of {len(summary.columns):,} columns, {MOST_COLUMNS} are shown: see .table."
    columns = (_column(summary, column) for column in summary.columns[:MOST_COLUMNS])
    box = "scroll long" * (len(summary.columns) > LONG)
    body += [tag("p", note, class_="quiet"), tag("div", *columns, class_=box), _distances(summary)]
    # The last two classes keep notebooks from typesetting text between dollar signs.
    classes = "dfsplit tex2jax_ignore mathjax_ignore"
    return str(tag("div", tag("style", Markup(STYLE)), *body, class_=classes))


def to_page(summary: Summary) -> str:
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="color-scheme" content="light dark">'
        '<meta name="viewport" content="width=device-width"><title>Split report</title></head>'
        f'<body style="margin:20px">{to_fragment(summary)}</body></html>\n'
    )
