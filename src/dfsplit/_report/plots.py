"""A report as matplotlib figures."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dfsplit._encoding.settings import ColumnFinder
from dfsplit._frames.columns import Labels, Numbers, label_order, label_text
from dfsplit._messages.wording import brief
from dfsplit._numeric.arrays import Array
from dfsplit._report import cells
from dfsplit._report.summary import ColumnSummary, Summary

try:
    import matplotlib.pyplot as plt
    from matplotlib.axes import Axes
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
    from matplotlib.figure import Figure, FigureBase
    from matplotlib.patches import Patch
    from matplotlib.ticker import MaxNLocator, PercentFormatter
except ImportError as error:
    raise ImportError(
        "Plots need matplotlib, which is dfsplit's `plot` extra: pip install matplotlib"
    ) from error

#: The columns drawn when none are chosen, worst first.
MOST_BALANCED, MOST_MARGINALS, OVERVIEW_BALANCED, OVERVIEW_MARGINALS = 40, 12, 15, 4
MOST_PARTS, MOST_TICKS, LONGEST_NAME = 7, 30, 40
#: Users' text is drawn as typed, never as mathematics.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}


def _short(text: str, most: int = LONGEST_NAME) -> str:
    return cells.printable(text, most)


def _tidy(axes: Axes, dates: Sequence[bool] = ()) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=8)
    for axis, is_date in zip((axes.xaxis, axes.yaxis), dates, strict=False):
        if is_date:
            locator = AutoDateLocator(minticks=3, maxticks=7)  # type: ignore[no-untyped-call]
            axis.set_major_locator(locator)
            axis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]


def _drawable(values: Array) -> Array:
    """Durations as seconds; numbers within what matplotlib can subtract."""
    if values.dtype.kind == "m":
        return values / np.timedelta64(1, "s")
    return np.clip(values, -1e305, 1e305) if values.dtype == np.float64 else values


def _balance(axes: Axes, summary: Summary, columns: Sequence[ColumnSummary]) -> None:
    ours, chance = np.array([c.comparison.worst() for c in columns if c.comparison]).T
    rows, ink = np.arange(len(columns)), plt.rcParams["text.color"]
    axes.hlines(rows, ours, chance, color="#8c8c8c", linewidth=1, alpha=0.6)
    axes.scatter(chance, rows, marker="|", s=90, color="#8c8c8c", label="a typical random split")
    axes.scatter(ours, rows, s=28, color=ink, zorder=3, clip_on=False, label="this split")
    axes.set_yticks(rows, [_short(column.title) for column in columns], **PLAIN)
    axes.set(xlim=(0, None), ylim=(len(rows) - 0.4, -0.6))
    axes.set_xlabel("largest gap in a share of rows (lower is better)")
    axes.xaxis.set_major_locator(MaxNLocator(6))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.legend(frameon=False, fontsize=8, ncols=2, loc="lower left", bbox_to_anchor=(0, 1))
    if len(rows) < (coded := sum(bool(column.comparison) for column in summary.columns)):
        axes.set_ylabel(f"{len(rows)} of {coded:,} columns", fontsize=9)
    _tidy(axes)


def _marginal(axes: Axes, summary: Summary, column: ColumnSummary) -> None:
    assert column.comparison
    picture = column.comparison.picture
    shares, edges = picture.shares[:MOST_PARTS], picture.edges
    for part, heights in enumerate(shares):
        colour, wide = cells.colour(summary, part), 0.8 / len(shares)
        if edges is None:
            axes.bar(
                np.arange(len(heights)) + (part + 0.5) * wide - 0.4, heights, wide, color=colour
            )
        else:
            style: Any = {"fill": True, "alpha": 0.45} if part == 0 else {"linewidth": 1.6}
            axes.stairs(heights, _drawable(edges), color=colour, **style)
    if edges is None:
        names = [_short(name, 16) for name in picture.names]
        crowded = len(names) * max(map(len, names)) > 30
        slant: dict[str, Any] = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
        axes.set_xticks(range(len(names)), names, **PLAIN, **(slant if crowded else {}))
    else:
        axes.xaxis.set_major_locator(MaxNLocator(4))
    title = _short(column.title) + (picture.note and f"\n({picture.note})")
    axes.set_title(title, fontsize=10, **PLAIN)
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=int(shares.max() < 0.05)))
    _tidy(axes, [edges is not None and edges.dtype.kind == "M"])


def _marginals(figure: FigureBase, summary: Summary, columns: Sequence[ColumnSummary]) -> None:
    across = min(4, len(columns))
    for at, column in enumerate(columns):
        axes = figure.add_subplot(-(-len(columns) // across), across, at + 1)
        _marginal(axes, summary, column)
        if at % across == 0:
            axes.set_ylabel("share of the part", fontsize=9)


def _positions(axis: Any, column: ColumnSummary, rng: np.random.Generator) -> Array:
    """Where the sample's rows lie along an axis. Levels are spread out, so that rows show."""
    assert column.variable
    values, labels = column.variable.column, column.variable.labels or column.variable.column
    axis.set_label_text(_short(column.title), **PLAIN)
    if isinstance(labels, Labels):
        used = np.unique(labels.codes[labels.codes >= 0]).tolist()
        if isinstance(values, Numbers):
            used.sort(key=lambda code: values.values[labels.codes == code][0])
        else:
            used.sort(key=lambda code: label_order(labels.levels[code]))
        places = np.full(len(labels.levels) + 1, np.nan)
        places[used] = np.arange(len(used))
        names = [_short(label_text(labels.levels[code]), 16) for code in used]
        step = -(-len(used) // MOST_TICKS) or 1
        slant = 45 * (axis.axis_name == "x" and sum(map(len, names)) > 50)
        axis.set_ticks(range(0, len(used), step), names[::step], rotation=slant, **PLAIN)
        return places[labels.codes] + rng.uniform(-0.25, 0.25, len(labels.codes))
    if labels.ticks:
        ticks = np.where(labels.gaps(), np.iinfo(np.int64).min, labels.values.astype(np.int64))
        return _drawable(ticks.astype(labels.ticks))
    return _drawable(np.where(labels.gaps(), np.nan, labels.values.astype(np.float64)))


def _components(axes: Axes, sample: Array) -> tuple[Array, Array]:
    # Unclipped, the marks of a few rare gaps or levels would take a component to themselves.
    reach = 3 * sample.std(axis=0).max()
    sample = np.clip(sample, -reach, reach)
    # The zeros give a table of one coordinate its second axis.
    centred = np.column_stack([sample - sample.mean(axis=0), np.zeros(len(sample))])
    left, values, _ = np.linalg.svd(centred[:, :: -(-sample.shape[1] // 2000)], full_matrices=False)
    for at, axis in enumerate((axes.xaxis, axes.yaxis)):
        share = values[at] ** 2 / max(np.sum(values**2), 1e-30)
        axis.set_label_text(f"principal component {at + 1} ({share:.0%} of the variance)")
    return left[:, 0] * values[0], left[:, 1] * values[1]


def _scatter(axes: Axes, summary: Summary, columns: Sequence[ColumnSummary]) -> None:
    rng = np.random.default_rng(0)
    if columns:
        x, y = _positions(axes.xaxis, columns[0], rng), _positions(axes.yaxis, columns[1], rng)
    else:
        x, y = _components(axes, summary.sample)
    size = float(np.clip(9000 / len(x), 6, 22))
    for part, name in enumerate(summary.names):
        rows, marked = summary.sample_labels == part, name.lower() != "train"
        style: dict[str, Any] = {"s": size * 0.7, "alpha": 0.45, "linewidths": 0}
        if marked:
            style = {"s": size, "marker": "D^sv"[part % 4], "edgecolors": "#333", "linewidths": 0.3}
        axes.scatter(
            x[rows], y[rows], color=cells.colour(summary, part), zorder=2 + marked, **style
        )
    if len(x) < sum(summary.sizes):
        axes.set_title(f"a sample of {len(x):,} rows", fontsize=8, loc="right")
    _tidy(axes, [x.dtype.kind == "M", y.dtype.kind == "M"])


def _choose(summary: Summary, given: Any) -> list[ColumnSummary]:
    finder = ColumnFinder([column.encoding.name for column in summary.columns])
    finder.find("columns", given)
    names = [] if given is None else [given] if given in finder else list(given)
    chosen = [summary.columns[finder.find("columns", [name])[0]] for name in names]
    for column in chosen:
        if not column.comparison:
            raise ValueError(
                f"Column {brief(column.encoding.name)} cannot be drawn, as it was left out "
                f"({column.encoding.detail}). Choose another."
            )
    return chosen


def draw(summary: Summary, kind: str, columns: Any) -> Figure:
    chosen, coded = _choose(summary, columns), [c for c in summary.columns if c.comparison]
    if not coded:
        raise ValueError("There is nothing to draw, as every column was left out. See .encoding.")
    if kind == "scatter" and len(chosen) not in (0, 2):
        raise ValueError(
            f"columns={brief(columns)}: a scatter takes two columns, or none for the principal "
            "components."
        )
    figure = plt.figure(layout="constrained")
    if kind == "overview":
        figure.set_size_inches(11, 7)
        top, bottom = figure.subfigures(2, 1, squeeze=False, height_ratios=[1.7, 1])[:, 0]
        left, right = top.subplots(1, 2, width_ratios=[1, 1.15])
        _balance(left, summary, coded[:OVERVIEW_BALANCED])
        _scatter(right, summary, chosen if len(chosen) == 2 else [])
        _marginals(bottom, summary, (chosen or coded)[:OVERVIEW_MARGINALS])
    elif kind == "balance":
        chosen = chosen or coded[:MOST_BALANCED]
        figure.set_size_inches(8, 1.8 + 0.25 * len(chosen))
        _balance(figure.add_subplot(), summary, chosen)
    elif kind == "marginals":
        chosen = chosen or coded[:MOST_MARGINALS]
        figure.set_size_inches(max(8, 2.75 * min(4, len(chosen))), 1 + 2.3 * -(-len(chosen) // 4))
        _marginals(figure, summary, chosen)
    else:
        figure.set_size_inches(8, 6)
        _scatter(figure.add_subplot(), summary, chosen)

    title, sentence = summary.headline()
    figure.suptitle(f"{title}\n{sentence.partition('. ')[0].rstrip('.')}", fontsize=11, **PLAIN)
    if kind != "balance":
        names = [_short(name) for name in summary.names[:MOST_PARTS]]
        keys = [Patch(color=cells.colour(summary, part)) for part in range(len(names))]
        # Labels are set afterwards, as the legend would drop one that starts with an underscore.
        where: Any = "outside lower center"
        legend = figure.legend(keys, ["-"] * len(keys), loc=where, ncols=len(keys), frameon=False)
        for text, name in zip(legend.get_texts(), names, strict=True):
            text.set(text=name, **PLAIN)
    if "inline" in plt.get_backend():
        # A notebook shows the figure that is returned, and would show an open one again.
        plt.close(figure)
    return figure
