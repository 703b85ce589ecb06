"""Reads strata from columns: by level, by quantile, or label by label."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from dfsplit._encoding.settings import Settings
from dfsplit._frames.base import Table
from dfsplit._frames.columns import Flat, Labels, Numbers, Unusable, as_labels, flatten, label_order
from dfsplit._messages.wording import count
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.counting import combine, first_of_each, renumber

#: A number with more distinct values than this is cut into so many quantiles.
MOST_VALUES, QUANTILES = 20, 10
#: A value or combination with fewer rows than this is too thin to be shared among the parts.
THIN = 5
#: When strata go label by label, combinations of this many rows still get their exact share.
THICK = 50

#: A value of each stratifying variable, or None for a gap.
Level = tuple[object, ...]


@dataclass(frozen=True)
class Strata:
    """In canonical order."""

    #: Each row's stratum, numbered from 0.
    codes: Integers
    #: What each stratum stands for; empty if strata go label by label.
    levels: list[Level] = field(default_factory=list)
    #: Which labels each row has, shaped (rows, labels), and what they stand for.
    labels: sparse.csr_array | None = None
    names: list[object] = field(default_factory=list)
    #: By the position of a column, how it was used, if not simply by its levels.
    notes: dict[int, str] = field(default_factory=dict)
    #: The positions of the columns in which every value is one of the labels.
    counted: list[int] = field(default_factory=list)


def read_strata(
    table: Table, positions: Sequence[int], settings: Settings, order: Integers, smallest: int
) -> Strata:
    """`smallest` is the size of the smallest part, which should get a row from each quantile."""
    variables: list[tuple[str, Labels]] = []
    tags: list[tuple[sparse.csr_array, list[object]]] = []
    notes = {}
    for at in positions:
        for path, column in flatten(table.column(at)):
            if isinstance(column, Unusable):
                assert column.cells
                tags.append(read_tags(column.cells()))
                continue
            labels = as_labels(column)
            if at not in settings.nominal and is_measurement(column, labels):
                labels = by_quantiles(labels, min(QUANTILES, max(smallest, 2)))
                notes[at] = f"stratified by {count(len(labels.levels), 'quantile')}"
            title = "".join([str(table.names[at]), *(f"[{step!r}]" for step in path)])
            variables.append((title, labels.take(order)))

    codes = combine([labels.codes for _, labels in variables], len(order))
    tags = [(matrix[order], names) for matrix, names in tags]
    if not tags and not _too_thin(codes, [labels for _, labels in variables]):
        first = first_of_each(codes)
        values = [[[*each.levels, None][c] for c in each.codes[first]] for _, each in variables]
        return Strata(codes, list(zip(*values, strict=True)) or [()], notes=notes)

    tags += [_indicators(variables)] if variables else []
    matrix = sparse.csr_array(sparse.hstack([matrix for matrix, _ in tags]))
    names = [name for _, some in tags for name in some]
    # Rows have the same labels if their sums of random keys agree.
    keys = np.random.default_rng(0).integers(1 << 40, size=len(names))
    codes = renumber(matrix @ keys)
    codes = renumber(np.where(np.bincount(codes)[codes] >= THICK, codes + 1, 0))
    # The labels go in an order that depends on their rows, and not on their names.
    sums = matrix.T @ np.random.default_rng(0).integers(1 << 32, size=len(order))
    by_rows = np.argsort(sums, kind="stable")
    counted = [at for at in positions if at not in notes]
    notes = {at: f"{notes.get(at, 'stratified')} label by label" for at in positions}
    return Strata(codes, [], matrix[:, by_rows], [names[at] for at in by_rows], notes, counted)


def is_measurement(column: Flat, labels: Labels) -> bool:
    """Whether a column's values are too many to be classes."""
    if not isinstance(column, Numbers):
        return False
    present = labels.codes >= 0
    sizes = np.bincount(labels.codes[present])
    if len(sizes) <= min(MOST_VALUES, max(THIN, sizes.sum() // 2)):
        return False
    values = column.values[present]
    if values.dtype.kind == "f" and not (np.isfinite(values) & (values == np.rint(values))).all():
        return True
    # Classes that are numbered in turn may have a tail of rare ones.
    numbered = values.min() in (0, 1) and values.max() - values.min() + 1 == len(sizes)
    return bool(sizes[sizes < THIN].sum() > numbered * sizes.sum() / 4)


def by_quantiles(labels: Labels, quantiles: int) -> Labels:
    """Join ascending levels into ranges of about equally many rows."""
    below = np.cumsum(np.bincount(labels.codes + 1)[1:])
    ranks = np.arange(1, quantiles + 1) * (below[-1] - 1) // quantiles
    last = np.unique(np.searchsorted(below, ranks, side="right"))
    ranges = zip([0, *last[:-1] + 1], last, strict=True)
    names = [f"{labels.levels[low]} to {labels.levels[high]}" for low, high in ranges]
    return Labels(np.append(np.searchsorted(last, range(len(below))), -1)[labels.codes], names)


def _too_thin(codes: Integers, variables: Sequence[Labels]) -> bool:
    """Whether the combinations far outnumber the labels, and some label lies in thin ones."""
    sizes = np.bincount(codes)
    totals = [np.bincount(labels.codes.astype(np.intp) + 1) for labels in variables]
    if len(sizes) <= 2 * sum(max(1, int(np.count_nonzero(each)) - 1) for each in totals):
        return False
    thin = sizes[codes] < THIN
    return any(
        bool((10 * np.bincount(labels.codes.astype(np.intp) + 1, thin) > total).any())
        for labels, total in zip(variables, totals, strict=True)
    )


def _matrix(rows: Integers, columns: Integers, shape: tuple[int, int]) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(rows), np.int64), (rows, columns)), shape)


def _indicators(variables: Sequence[tuple[str, Labels]]) -> tuple[sparse.csr_array, list[object]]:
    """A label for each level of each variable. Of two levels, the rarer is enough."""
    rows, columns = [], []
    names: list[object] = []
    for title, labels in variables:
        codes = labels.codes.astype(np.intp) + 1
        sizes = np.bincount(codes)
        used = np.argsort(first_of_each(codes))[: np.count_nonzero(sizes)]
        if len(used) == 2:
            used = used[[sizes[used].argmin()]]
        numbers = np.full(len(sizes), -1)
        numbers[used] = len(names) + np.arange(len(used))
        rows.append(np.flatnonzero(numbers[codes] >= 0))
        columns.append(numbers[codes[rows[-1]]])
        levels = [None, *labels.levels]
        names += [f"{title}={levels[code]}" for code in used]
    return _matrix(np.concatenate(rows), np.concatenate(columns), (len(codes), len(names))), names


def read_tags(cells: Iterable[Iterable[object] | None]) -> tuple[sparse.csr_array, list[object]]:
    held = [{tag for tag in ([] if cell is None else cell) if tag is not None} for cell in cells]
    names = sorted(set().union(*held), key=label_order)
    numbers = {name: at for at, name in enumerate(names)}
    columns = np.array([numbers[tag] for tags in held for tag in tags], np.int64)
    rows = np.repeat(np.arange(len(held)), [len(tags) for tags in held])
    return _matrix(rows, columns, (len(held), len(names))), names
