"""A whole table, encoded and put in canonical order."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dfsplit._encoding.coders import PUBLISHED_LEVELS, LevelCoder
from dfsplit._encoding.encoder import Encoder, check_width, fit
from dfsplit._encoding.order import hash_cells, part_ties, shuffle, sort_keys
from dfsplit._encoding.settings import Settings
from dfsplit._encoding.summary import summarize
from dfsplit._encoding.variables import Key, Variable, read_plain, read_variables, variables_at
from dfsplit._frames.base import Table
from dfsplit._frames.columns import Labels, as_labels
from dfsplit._numeric.arrays import Integers, Mask
from dfsplit._numeric.counting import combine, components, first_of_each, renumber
from dfsplit._numeric.near_copies import near_copies
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers

#: Where levels of one row fill more of the table than this, a column is nearer to an id. Keeping
#: them all in train would leave test only the rows that are unlike most.
MOST_LONE = 0.5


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

    def levels(self, train_share: float) -> list[Integers]:
        """For each variable whose levels train should hold, the rows' levels; -1 for none.

        Pooled levels count only if train can have a row of each within its share of the pool.
        """
        found = []
        by_key = {variable.key: variable for variable in self.variables}
        for key in dict.fromkeys(self.keys):
            variable, coder = by_key.get(key), self.encoder.coders[key]
            labels = variable and (variable.labels or variable.column)
            if not isinstance(labels, Labels):
                continue
            codes = renumber(labels.codes[self.order].astype(np.int64) + 1)
            sizes = np.bincount(codes)
            if isinstance(coder, LevelCoder):
                own = (level in coder.own or level == coder.gap_mark for level in labels.levels)
                pooled = ~np.array([*own, True])[labels.codes[self.order]]
                crowded = np.count_nonzero(np.bincount(codes[pooled])) > train_share * pooled.sum()
                if crowded or (sizes == 1).sum() > MOST_LONE * len(codes):
                    codes = np.where(pooled, -1, codes)
            elif len(sizes) > PUBLISHED_LEVELS + 1:
                continue
            found.append(codes.astype(np.min_scalar_type(-len(sizes) - 2)))
        return found

    def near_copies(self, workers: Workers) -> Integers:
        """A number that a row shares with its copies and near copies."""
        copies = renumber(self.copies)
        distinct = self.points.subset(first_of_each(copies))
        first, second = near_copies(distinct, workers)
        return components(first, second, len(distinct))[copies]


def group_ids(table: Table, positions: Sequence[int], order: Integers) -> Integers:
    """Number the combinations of values in the rows `order`. A row with a gap stands alone."""
    columns = [as_labels(each.column).codes[order] for each in variables_at(table, positions)]
    ids = combine(columns, len(order))
    gaps = np.flatnonzero(np.any([codes < 0 for codes in columns], axis=0))
    ids[gaps] = len(ids) + gaps
    return renumber(ids) if len(gaps) else ids


def fit_encoder(frame: Table, settings: Settings) -> tuple[list[Variable], Encoder]:
    variables, unusable = read_variables(frame, settings)
    check_width(len(variables))
    summaries = {variable.key: summarize(variable.column) for variable in variables}
    return variables, fit(frame.names, summaries, frame.n_rows, settings, unusable)


def encode(frame: Table, settings: Settings, seed: int, encoder: Encoder | None = None) -> Encoded:
    """Apply an encoder that was fitted to this frame, or else fit one now."""
    if encoder is None:
        return arrange(frame, settings, *fit_encoder(frame, settings), seed)
    return arrange(frame, settings, read_variables(frame, settings)[0], encoder, seed)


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
