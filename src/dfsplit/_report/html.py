"""A report as HTML, with no scripts and nothing to fetch. All text goes through `_tag`."""

from html import escape

import numpy as np

from dfsplit._report import cells
from dfsplit._report.pictures import Picture
from dfsplit._report.summary import ColumnSummary, Summary

MOST_COLUMNS, MOST_FINDINGS, MOST_PARTS = 500, 6, 7
#: With more columns than this, the table scrolls in a box of its own.
LONG = 25
#: A measure is marked when it is this many times a random split's, which chance rarely gives.
MARKED = 2.5
WIDTH, HEIGHT = 128, 30

# Text takes the page's own colour and rules are translucent, which suits any theme.
STYLE = """
.dfsplit{font:13px/1.45 system-ui,sans-serif;max-width:1150px}
.dfsplit p{margin:4px 0}
.dfsplit .figure{font-size:20px;font-weight:600}
.dfsplit .quiet{opacity:.68;font-size:11.5px;font-weight:400}
.dfsplit .key{display:inline-block;width:10px;height:10px;margin-right:5px;border-radius:2px}
.dfsplit .part{margin-right:16px;display:inline-block}
.dfsplit ul{margin:8px 0;padding-left:20px}
.dfsplit summary{cursor:pointer}
.dfsplit .scroll{overflow:auto;margin-top:6px;width:fit-content;max-width:100%}
.dfsplit .long{max-height:720px}
.dfsplit table{border-collapse:collapse;font-size:13px;color:inherit;margin:0;table-layout:auto}
.dfsplit .scroll tr{background:none}
.dfsplit th,.dfsplit td{padding:3px 9px;border-bottom:1px solid #8884;text-align:right;
white-space:nowrap;vertical-align:middle;font-variant-numeric:tabular-nums}
.dfsplit th{position:sticky;top:0;backdrop-filter:blur(30px);background:#8882}
.dfsplit .left{text-align:left;white-space:normal;overflow-wrap:anywhere;min-width:90px}
.dfsplit td.left{max-width:260px}
.dfsplit .marked{background:#d55e0038;font-weight:600}
.dfsplit svg{display:block;max-width:none}
"""


class _Markup(str):
    """Text that is already HTML."""

    __slots__ = ()


def _tag(name: str, *children: str, **attributes: object) -> _Markup:
    inner = "".join(c if isinstance(c, _Markup) else escape(cells.printable(c)) for c in children)
    listed = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(str(value))}"'
        for key, value in attributes.items()
        if value != ""
    )
    return _Markup(f"<{name}{listed}>{inner}</{name}>")


def _picture(summary: Summary, picture: Picture) -> _Markup:
    shares = picture.shares[:MOST_PARTS]
    tops, bins = HEIGHT - 1 - shares / (shares.max() or 1) * (HEIGHT - 3), shares.shape[1]
    xs, shapes = np.linspace(0, WIDTH, bins + 1), []
    for part, heights in enumerate(tops):
        colour = cells.colour(summary, part)
        if picture.edges is None:
            wide = min(WIDTH / bins * 0.76 / len(tops), 14)
            lefts = (xs[:-1] + xs[1:]) / 2 + (part - len(tops) / 2) * wide
            bars = zip(lefts, heights, strict=True)
            path = "".join(f"M{x:.1f} {HEIGHT}V{y:.1f}h{wide:.1f}V{HEIGHT}z" for x, y in bars)
            shapes.append(_tag("path", d=path, fill=colour))
        else:
            steps = "".join(f"V{y:.1f}H{x:.0f}" for x, y in zip(xs[1:], heights, strict=True))
            opacity = 0.35 if part == 0 else 0
            path = f"M0 {HEIGHT}{steps}V{HEIGHT}"
            shapes.append(_tag("path", d=path, stroke=colour, fill=colour, fill_opacity=opacity))
    span = ", ".join(picture.names) + (picture.note and f" ({picture.note})")
    if picture.edges is not None:
        ends = picture.edges[[0, -1]]
        span = " to ".join(f"{end:.4g}" if ends.dtype.kind == "f" else str(end) for end in ends)
    return _tag("svg", _tag("title", span), *shapes, width=WIDTH, height=HEIGHT, role="img")


def _is_marked(column: ColumnSummary, name: str) -> bool:
    measures = column.comparison.measures if column.comparison else {}
    if name not in measures:
        return False
    ours, chance = measures[name], measures[f"{name}_random"]
    if name == "spread_ratio":
        return not chance**-MARKED * 0.95 < ours < chance**MARKED / 0.95
    return abs(ours) > MARKED * chance


def _table(summary: Summary) -> _Markup:
    measures, several = cells.measures_in_use(summary), len(summary.names) > 2
    gaps = "missing_gap" in measures
    headings = ["part"] * several + [cells.HEADINGS[name] for name in measures]
    headings += [cells.missing_heading(summary)] * gaps
    head = [_tag("th", text, class_="left") for text in ("column", "distribution")]
    rows = [_tag("tr", *head, *(_tag("th", text) for text in headings))]
    for column in summary.columns[:MOST_COLUMNS]:
        name, found, encoding = _tag("b", column.title), column.comparison, column.encoding
        if found is None:
            why = _tag("span", f"left out: {encoding.detail}", class_="quiet")
            row = [name, _tag("td", why, style="text-align:left", colspan=len(headings) + 1)]
        else:
            row = [
                _Markup(name + _tag("div", f"{encoding.kind}: {encoding.detail}", class_="quiet"))
            ]
            row += [_tag("td", _picture(summary, found.picture))]
            row += [_tag("td", summary.names[found.part])] * several
            for measure in measures:
                ours, chance = cells.measure(column, measure)
                marked = "marked" * _is_marked(column, measure)
                row.append(_tag("td", ours, _tag("div", chance, class_="quiet"), class_=marked))
            row += [_tag("td", cells.missing_shares(column))] * gaps
        rows.append(_tag("tr", _tag("td", row[0], class_="left"), *row[1:]))
    return _tag("table", _tag("thead", rows[0]), _tag("tbody", *rows[1:]))


def to_fragment(summary: Summary) -> str:
    figure, sentence = summary.headline()
    keys = [
        _tag("span", class_="key", style=f"background:{cells.colour(summary, part)}")
        for part in range(len(summary.names))
    ]
    parts = zip(keys, cells.describe_parts(summary), strict=True)
    body = [
        _tag("p", figure, class_="figure"),
        _tag("p", sentence),
        _tag("p", *(_tag("span", key, text, class_="part") for key, text in parts)),
    ]
    items = [_tag("li", text) for text in summary.findings]
    if items:
        body.append(_tag("ul", *items[:MOST_FINDINGS]))
    if more := items[MOST_FINDINGS:]:
        body.append(_tag("details", _tag("summary", f"{len(more):,} more"), _tag("ul", *more)))
    note = f"Worst first: {cells.comparing(summary)}. {cells.LEGEND}"
    note += f" Shaded: over {MARKED} times the random split's."
    if len(summary.columns) > MOST_COLUMNS:
        note += f" Of {len(summary.columns):,} columns, {MOST_COLUMNS} are shown: see .table."
    box = "scroll long" if len(summary.columns) > LONG else "scroll"
    body += [_tag("p", note, class_="quiet"), _tag("div", _table(summary), class_=box)]
    # The last two classes keep notebooks from typesetting text between dollar signs.
    classes = "dfsplit tex2jax_ignore mathjax_ignore"
    return str(_tag("div", _tag("style", _Markup(STYLE)), *body, class_=classes))


def to_page(summary: Summary) -> str:
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="color-scheme" content="light dark">'
        '<meta name="viewport" content="width=device-width"><title>Split report</title></head>'
        f'<body style="margin:20px">{to_fragment(summary)}</body></html>\n'
    )
