"""The panel that shows a sample of the rows, on two columns or on principal components."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from dfsplit._frames.columns import Labels, Numbers, label_order, label_text
from dfsplit._messages.wording import count
from dfsplit._numeric.arrays import Floats, Floats32
from dfsplit._report import cells
from dfsplit._report.axes import PLAIN, Ruler, short, tidy
from dfsplit._report.summary import ColumnSummary, Summary

MOST_TICKS = 25
#: Unclipped, the marks of a few rare gaps or levels would take a component to themselves.
REACH = 3


def _positions(axis: Any, column: ColumnSummary, rng: np.random.Generator) -> Floats:
    """Where the sample's rows lie along an axis. Levels are spread out, so that rows show."""
    assert column.variable
    values, labels = column.variable.column, column.variable.labels or column.variable.column
    axis.set_label_text(short(column.title), **PLAIN)
    if isinstance(labels, Labels):
        used = np.unique(labels.codes[labels.codes >= 0]).tolist()
        if isinstance(values, Numbers):
            used.sort(key=lambda code: values.values[labels.codes == code][0])
        else:
            used.sort(key=lambda code: label_order(labels.levels[code]))
        places = np.full(len(labels.levels) + 1, np.nan)
        places[used] = np.arange(len(used))
        names = [short(label_text(labels.levels[code]), 16) for code in used]
        step = -(-len(used) // MOST_TICKS) or 1
        slant = 90 * (axis.axis_name == "x" and len(names) * max(map(len, names), default=0) > 50)
        axis.set_ticks(range(0, len(used), step), names[::step], rotation=slant, **PLAIN)
        return places[labels.codes] + rng.uniform(-0.25, 0.25, len(labels.codes))
    numbers = np.where(labels.gaps(), np.nan, labels.values.astype(np.float64))
    return Ruler(axis, numbers, labels.ticks, 6)(numbers)


def _components(axes: Axes, sample: Floats32) -> tuple[Floats, Floats]:
    reach = REACH * sample.std(axis=0).max()
    if np.abs(sample).max() > reach:
        axes.set_title(f"values clipped at {REACH} standard deviations", fontsize=8, loc="left")
    sample = np.clip(sample, -reach, reach)
    # The zeros give a table of one coordinate its second axis.
    centred = np.column_stack([sample - sample.mean(axis=0), np.zeros(len(sample))])
    left, values, _ = np.linalg.svd(centred[:, :: -(-sample.shape[1] // 2000)], full_matrices=False)
    for at, axis in enumerate((axes.xaxis, axes.yaxis)):
        share = values[at] ** 2 / max(np.sum(values**2), 1e-30)
        axis.set_label_text(f"principal component {at + 1} ({share:.0%} of the variance)")
    return left[:, 0] * values[0], left[:, 1] * values[1]


def scatter(axes: Axes, summary: Summary, columns: Sequence[ColumnSummary]) -> None:
    rng = np.random.default_rng(0)
    if columns:
        x, y = _positions(axes.xaxis, columns[0], rng), _positions(axes.yaxis, columns[1], rng)
    else:
        x, y = _components(axes, summary.sample)
    size = float(np.clip(9000 / len(x), 6, 22))
    for part, name in enumerate(summary.names[: cells.MOST_PARTS]):
        rows, marked = summary.sample_labels == part, name.lower() != "train"
        style: dict[str, Any] = {"s": size * 0.7, "alpha": 0.45, "linewidths": 0}
        if marked:
            style = {"s": size, "marker": "D^sv"[part % 4], "edgecolors": "#333", "linewidths": 0.3}
        axes.scatter(
            x[rows], y[rows], color=cells.colour(summary, part), zorder=2 + marked, **style
        )
    notes = [f"a sample of {len(x):,} rows"] * (len(x) < sum(summary.sizes))
    if gaps := int(np.isnan(x + y).sum()):
        notes.append(f"{count(gaps, 'row')} with a missing value not drawn")
    axes.set_title("; ".join(notes), fontsize=8, loc="right")
    tidy(axes)
