"""The panel that shows a sample of the rows, on two columns or on principal components."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis

from dfsplit._display.figures import PLAIN, SMALL_FONT, tidy
from dfsplit._display.text import shortened
from dfsplit._frames.columns import Categorical, Numbers, level_order, level_text
from dfsplit._messages import count
from dfsplit._numeric.arrays import Array, Floats, Floats32
from dfsplit._report.measures.distributions import NumberParts
from dfsplit._report.plots.axes import LONGEST_NAME, mark_axis
from dfsplit._report.render.colours import MOST_PARTS, colour
from dfsplit._report.render.wording import marked_title, origin_note
from dfsplit._report.summary import ComparedColumn, Summary

#: The levels that are named along an axis, and the characters of each. More would overlap.
MOST_NAMED, LONGEST_LEVEL = 25, 16
#: The characters that fit side by side under the panel. With more, the names stand upright.
CHARACTERS_ACROSS = 50
#: Rows are scattered this far around their level. More separates the rows, and blurs the levels.
JITTER = 0.25
#: Coordinates are clipped at so many standard deviations. With more, the few rows of a rare level
#: or with a missing value would take a component to themselves.
CLIPPED_AT = 3
#: Of more coordinates than this, evenly spaced ones are used. That is quicker, and rougher.
MOST_COORDINATES = 2000
#: Held-out parts differ in shape too, for print without colour.
MARKERS = ("D", "^", "s", "v")


def scatter(axes: Axes, summary: Summary, columns: Sequence[ComparedColumn]) -> None:
    """`columns` has two, or none for the principal components."""
    if columns:
        rng = np.random.default_rng(0)
        x = _place_column(axes.xaxis, columns[0], rng)
        y = _place_column(axes.yaxis, columns[1], rng)
    else:
        x, y = _principal_components(axes, summary.sample)

    # In square points. The more marks there are, the smaller each is.
    area = float(np.clip(9000 / len(x), 6, 22))
    for part, name in enumerate(summary.names[:MOST_PARTS]):
        rows, fill = summary.sample_assignment == part, colour(summary, part)
        if name.lower() == "train":
            # Small, faint and behind the others, so that the held-out rows stand out.
            axes.scatter(x[rows], y[rows], area * 0.7, color=fill, alpha=0.45, lw=0, zorder=2)
        else:
            marker = MARKERS[part % len(MARKERS)]
            axes.scatter(
                x[rows], y[rows], area, color=fill, marker=marker, ec="#333", lw=0.3, zorder=3
            )

    notes = []
    if len(x) < sum(summary.sizes):
        notes.append(f"a sample of {len(x):,} rows")
    missing = int(np.isnan(x + y).sum())
    if missing:
        notes.append(f"{count(missing, 'row')} with a missing value not drawn")
    axes.set_title("; ".join(notes), fontsize=SMALL_FONT, loc="right")
    tidy(axes)


def _place_column(axis: Axis, column: ComparedColumn, rng: np.random.Generator) -> Floats:
    """Set up an axis, and give the place of each sampled row on it: NaN if its value is missing."""
    title = f"{marked_title(column, LONGEST_NAME)}\n{origin_note(column)}"
    axis.set_label_text(title.strip(), **PLAIN)
    values = column.variable.column
    if isinstance(values, Categorical):
        return _place_levels(axis, values, None, rng)
    if column.variable.categorical:
        return _place_levels(axis, column.variable.categorical, values.values, rng)
    assert column.comparison.numbers
    return _place_numbers(axis, values, column.comparison.numbers)


def _place_numbers(axis: Axis, column: Numbers, numbers: NumberParts) -> Floats:
    values = np.where(column.is_missing(), np.nan, numbers.from_origin(column.values))
    return mark_axis(axis, values, column.time_kind, marks=6).place(values)


def _place_levels(
    axis: Axis, column: Categorical, scores: Array | None, rng: np.random.Generator
) -> Floats:
    """Levels stand in the order of their names, or of `scores`, which has one for each row."""
    used = column.used_codes().tolist()
    if scores is None:
        used.sort(key=lambda code: level_order(column.levels[code]))
    else:
        used.sort(key=lambda code: scores[column.codes == code][0])

    names = [shortened(level_text(column.levels[code]), LONGEST_LEVEL) for code in used]
    step = max(math.ceil(len(used) / MOST_NAMED), 1)
    characters = len(names) * max(map(len, names), default=0)
    rotation = 90 if isinstance(axis, XAxis) and characters > CHARACTERS_ACROSS else 0
    axis.set_ticks(range(0, len(used), step), names[::step], rotation=rotation, **PLAIN)

    # The last entry serves the code -1, of a missing value.
    place_of_code = np.full(len(column.levels) + 1, np.nan)
    place_of_code[used] = np.arange(len(used))
    return place_of_code[column.codes] + rng.uniform(-JITTER, JITTER, len(column.codes))


def _principal_components(axes: Axes, sample: Floats32) -> tuple[Floats, Floats]:
    """Name the axes, and give each row's scores. `sample` is shaped (rows, coordinates)."""
    limit = CLIPPED_AT * sample.std(axis=0).max()
    if np.abs(sample).max() > limit:
        note = f"values clipped at {CLIPPED_AT} standard deviations"
        axes.set_title(note, fontsize=SMALL_FONT, loc="left")
    sample = np.clip(sample, -limit, limit)
    # The zeros give a table of one coordinate its second axis.
    centred = np.column_stack([sample - sample.mean(axis=0), np.zeros(len(sample))])
    step = math.ceil(sample.shape[1] / MOST_COORDINATES)
    directions, lengths, _ = np.linalg.svd(centred[:, ::step], full_matrices=False)
    # The floor serves a sample in which nothing varies.
    shares = lengths**2 / max(np.sum(lengths**2), 1e-30)
    axes.set_xlabel(f"principal component 1 ({shares[0]:.0%} of the variance)")
    axes.set_ylabel(f"principal component 2 ({shares[1]:.0%} of the variance)")
    return directions[:, 0] * lengths[0], directions[:, 1] * lengths[1]
