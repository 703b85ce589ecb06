"""The canonical order of rows and columns, which depends on the values and on nothing else.

Each row gets a random number, from a hash of the seed and its own values, and the rows are sorted
by it. So any first few rows are a random sample, a tie that goes to the earlier row goes by chance,
and an edit to one row leaves the others in their order. Columns go by a hash of their cells.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from dfsplit._encoding.row_hashes import draw_numbers, hash_rows, tell_apart
from dfsplit._encoding.variables import Variable
from dfsplit._frames.columns import Categorical, Flat, level_order
from dfsplit._numeric.arrays import Array, Integers, Keys, Mask
from dfsplit._numeric.hashing import hash_cells_by_row, hash_columns, mix, sort_hashes
from dfsplit._numeric.workers import ONE_THREAD, Workers, chunks


@dataclass(frozen=True)
class RowOrder:
    #: Row i in canonical order is the table's row ``order[i]``. The others follow that order.
    order: Integers
    #: Identical rows share a number. The numbers start from 0 and leave none out.
    copies: Integers
    #: A second random number for each row, which has no bearing on its place in the order.
    draws: Keys


@dataclass(frozen=True)
class Identity:
    """What tells rows apart, from the first resort to the last."""

    balanced: Sequence[Variable]
    #: These two are read only if some rows are equal in all the balanced variables. Rows that
    #: differ only in the ignored ones count as copies.
    unbalanced: Callable[[], Sequence[Variable]]
    ignored: Callable[[], Sequence[Variable]]
    #: If there are any, the random numbers come from these alone.
    key: Sequence[Variable]


def order_rows(identity: Identity, rows: int, seed: int, workers: Workers) -> RowOrder:
    """The canonical order of a table's rows for this seed."""
    hashes = hash_rows(identity.balanced, rows, workers.part(0.7))
    numbers = draw_numbers(hashes, seed, workers.part(0.1), distinct=False)
    order, differs = sort_hashes(numbers)

    # Rows that are tied must not be left in the order of the table.
    tied = _tied_places(differs)
    compared: list[Variable] = []
    if len(tied):
        compared = [*identity.balanced, *identity.unbalanced()]
        break_ties(order, differs, compared)
        # The ignored columns settle the order too, but they do not stop rows from being copies.
        break_ties(order, differs.copy(), identity.ignored())
    copies = np.cumsum(differs, dtype=np.int32)
    copies -= 1

    # Some rows now get another number: all if there is a key, and else those that shared one.
    if identity.key:
        renumbered, own_hashes = order, _hash_key(identity.key, order)
    else:
        renumbered, own_hashes = order[tied], hashes[order[tied]]
        tell_apart(own_hashes, renumbered, copies[tied], compared)
    own_numbers = draw_numbers(own_hashes, seed, ONE_THREAD, distinct=True)
    is_still_sorted = np.array_equal(own_numbers, numbers[renumbered])
    numbers[renumbered] = own_numbers
    if not is_still_sorted:
        by_number, _ = sort_hashes(numbers[order])
        order, copies = order[by_number], copies[by_number]

    # The draws overwrite the hashes, which are no longer needed. New memory is slower to write to.
    draws = hashes

    def draw(places: slice) -> None:
        draws[places] = mix(numbers[order[places]])

    workers.part(0.2).run(draw, chunks(rows))
    return RowOrder(order, copies, draws)


def _tied_places(differs: Mask) -> Integers:
    """The places in runs of two rows or more. `differs` marks the start of each run."""
    is_last = np.append(differs[1:], True)
    return np.flatnonzero(~(differs & is_last))


def _hash_key(key: Sequence[Variable], order: Integers) -> Keys:
    """A hash of each row's key, for the rows in this order."""
    hashes = hash_rows(key, len(order))[order]
    if len(key) > 1:
        # The keys (1, 2) and (2, 1) hash alike, until the names of their columns count.
        named = hash_rows(key, len(order), named=True)[order]
        tell_apart(hashes, order, named.view(np.int64), key)
    return hashes


def break_ties(order: Integers, differs: Mask, variables: Sequence[Variable]) -> None:
    """Order each run of tied rows by their exact values in `variables`.

    `differs` marks the places in `order` at which a run starts. Both are updated in place.
    """
    places = _tied_places(differs)
    rows = order[places]
    continues_run = ~differs[places]

    # Most ties are true copies. So first find the variables, and the runs, in which values change.
    varying = []
    any_change = np.zeros(len(places), bool)
    for variable in variables:
        within_runs = changes(variable.column.take(rows)) & continues_run
        if within_runs.any():
            varying.append(variable)
            any_change |= within_runs
    if not varying:
        return
    runs = np.cumsum(~continues_run)
    unsettled = np.bincount(runs, weights=any_change)[runs] > 0
    places, rows, runs = places[unsettled], rows[unsettled], runs[unsettled]

    # Sorting by a hash of the ranks, and not by one after another, favours no order of columns.
    ranks = np.empty((len(rows), len(varying)), np.uint32)
    for column, variable in enumerate(varying):
        ranks[:, column] = _ranks(variable.column.take(rows))
    column_hashes = hash_columns([ranks], [variable.title.strip() for variable in varying])
    hashes = hash_cells_by_row([ranks], column_hashes)
    by_hash = np.lexsort((hashes, runs))
    order[places] = rows[by_hash]
    differs[places[1:]] |= np.diff(hashes[by_hash]) != 0


def _comparable(column: Flat) -> Array:
    return column.codes if isinstance(column, Categorical) else column.keys


def changes(column: Flat) -> Mask:
    """Marks the rows that differ from the one before. Missing values are all equal."""
    values, missing = _comparable(column), column.is_missing()
    presence_changes = missing[1:] != missing[:-1]
    value_changes = (values[1:] != values[:-1]) & ~missing[1:]
    differs = np.zeros(len(missing), bool)
    differs[1:] = presence_changes | value_changes
    return differs


def _ranks(column: Flat) -> Integers:
    """Ranks from 1, and 0 for a missing value: the same whichever dtype or unit held the values."""
    present = ~column.is_missing()
    used, present_ranks = np.unique(_comparable(column)[present], return_inverse=True)
    if isinstance(column, Categorical):
        # Codes depend on the library, so the levels are ranked by their text.
        sort_keys = [level_order(column.levels[code]) for code in used.tolist()]
        in_order = sorted(range(len(used)), key=sort_keys.__getitem__)
        present_ranks = np.argsort(in_order)[present_ranks]
    ranks = np.zeros(len(present), np.uint32)
    ranks[present] = present_ranks + 1
    return ranks
