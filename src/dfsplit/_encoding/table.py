"""A whole table, encoded and put in canonical order."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dfsplit._encoding.coders import PUBLISHED_LEVELS, LevelCoder
from dfsplit._encoding.encoder import Encoder, check_width, doubts, fit
from dfsplit._encoding.order import hash_cells, part_ties, shuffle, sort_keys
from dfsplit._encoding.settings import Settings
from dfsplit._encoding.summary import summarize
from dfsplit._encoding.variables import Key, Variable, read_plain, read_variables
from dfsplit._frames.base import Table
from dfsplit._frames.columns import as_labels
from dfsplit._messages.warning import warn
from dfsplit._numeric.arrays import Integers, Mask
from dfsplit._numeric.counting import first_of_each
from dfsplit._numeric.points import Points


@dataclass(frozen=True)
class Encoded:
    """Everything but `variables` is in canonical order: row i is the frame's row ``order[i]``."""

    points: Points
    order: Integers
    #: Identical rows share a number. The numbers start from 0 and leave none out.
    copies: Integers
    encoder: Encoder
    variables: list[Variable]
    #: The variable behind each of the points' numbers, and then each of their tables.
    keys: list[Key]

    @property
    def distinct_rows(self) -> int:
        return int(self.copies.max()) + 1

    def variables_of(self, positions: Sequence[int]) -> Mask:
        """Marks the variables of the points that come from the given columns."""
        return np.array([position in positions for position, _ in self.keys], bool)

    def levels(self, rarer_than: float = np.inf) -> list[Integers]:
        """For each categorical variable, the rows' levels; -1 if pooled or not that rare."""
        found = []
        for at, key in enumerate(self.keys[self.points.numbers.shape[1] :]):
            coder, codes = self.encoder.coders[key], self.points.codes[:, at].astype(np.int8)
            assert isinstance(coder, LevelCoder)
            kept = coder.counts < rarer_than
            if coder.pooled:
                kept[len(coder.own)] = False
            found.append(np.where(kept[codes], codes, np.int8(-1)))
        if np.isfinite(rarer_than):
            return found
        by_key = {variable.key: variable.labels for variable in self.variables}
        for key in dict.fromkeys(self.keys):
            if (labels := by_key.get(key)) and len(labels.levels) <= PUBLISHED_LEVELS:
                found.append(labels.codes.astype(np.int8)[self.order])
        return found


def combine(variables: Sequence[Variable], order: Integers, *, lone_gaps: bool = False) -> Integers:
    """Number the combinations of values in the rows `order`, in order of first appearance.

    With `lone_gaps`, a row with a missing value gets a number of its own.
    """
    combined: Integers = np.zeros(len(order), np.int64)
    gaps = np.zeros(len(order), bool)
    for variable in variables:
        labels = as_labels(variable.column)
        codes = labels.codes[order].astype(np.int64)
        combined = renumber(combined * (len(labels.levels) + 1) + codes + 1)
        gaps |= codes < 0
    if lone_gaps and gaps.any():
        combined[gaps] = len(gaps) + np.flatnonzero(gaps)
        combined = renumber(combined)
    return combined


def renumber(values: Integers) -> Integers:
    """Number non-negative integers from 0 in order of first appearance."""
    rows = len(values)
    if values.max() > 2 * rows:
        values = np.unique(values, return_inverse=True)[1]
    first = first_of_each(values)
    return (np.cumsum(first[values] == np.arange(rows)) - 1)[first[values]]


def encode(frame: Table, settings: Settings, seed: int) -> Encoded:
    """Fit an encoder to the frame and apply it."""
    variables = read_variables(frame, settings)
    check_width(len(variables))
    summaries = {variable.key: summarize(variable.column) for variable in variables}
    encoder = fit(frame.names, summaries, frame.n_rows, settings)
    if not settings.lenient:
        for message in doubts(variables, summaries).values():
            warn(message)
    return arrange(frame, settings, variables, encoder, seed)


def arrange(
    frame: Table, settings: Settings, variables: list[Variable], encoder: Encoder, seed: int
) -> Encoded:
    """Apply a fitted encoder, and put the rows and coordinates in canonical order."""
    points, keys = encoder.apply(variables, frame.n_rows)
    titles = [f"{frame.names[position]}{path}" for position, path in keys]
    row_keys, salts = hash_cells([points.numbers.view(np.uint32), points.codes], titles)
    order, fresh = sort_keys(row_keys)

    def plain(positions: Sequence[int]) -> list[Variable]:
        return [] if fresh.all() else [each for at in positions for each in read_plain(frame, at)]

    # Rows with equal coordinates may still differ, in an id for one. The same ids must be chosen
    # however the table is ordered, so every column has its say in the end.
    telling = [at for at in settings.unbalanced if at not in settings.ignored]
    if not fresh.all():
        part_ties(order, fresh, variables + plain(telling))
        part_ties(order, fresh.copy(), plain(list(settings.ignored)))
    order, copies = shuffle(order, fresh, seed)

    split = points.numbers.shape[1]
    by_salt = np.r_[np.argsort(salts[:split]), np.argsort(salts[split:]) + split]
    keys = [keys[at] for at in by_salt]
    return Encoded(points.select(by_salt, order), order, copies, encoder, variables, keys)
