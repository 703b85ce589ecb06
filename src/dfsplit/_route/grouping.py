"""Works out which rows must stay together: by group, by any shared value, or as copies.

A row's *link ids* number the things that tie it to other rows: each of its disjoint values, its
group, and its set of copies. A *piece* is all the rows that a chain of shared ids links.
"""

from itertools import combinations, permutations

import numpy as np

from dfsplit._encoding.groups import group_ids, texts_in, value_ids
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.table import Encoded
from dfsplit._encoding.variables import levels_at, variables_at
from dfsplit._frames.base import Table
from dfsplit._messages import brief, count, warn
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.counting import components, renumber
from dfsplit._numeric.workers import Workers
from dfsplit._request.balanced import BalancedRequest

#: Two columns look like the same kind of thing if they share this many texts, and this share of
#: those of the column with fewer. Lower limits would warn of a stray "other" or "unknown".
FEWEST_SHARED, LEAST_SHARE = 3, 0.1


def read_link_ids(
    table: Table, encoded: Encoded, request: BalancedRequest, roles: Roles, workers: Workers
) -> Integers | None:
    """The ids that tie each row to others, from 0 and in canonical order. Shaped (rows, ids).

    The first are those of the disjoint columns, in the order of `_disjoint_sets`. None if no option
    ties rows together.
    """
    asks_for_copies = request.duplicates not in ("auto", "free")
    if not (roles.disjoint or roles.groups or asks_for_copies):
        return None
    roles.check_types(table)
    blocks = [value_ids(table, columns, encoded.order) for columns in _disjoint_sets(table, roles)]
    if roles.groups:
        blocks.append(group_ids(table, roles.groups, encoded.order)[:, None])
    if asks_for_copies:
        # This needs scipy, which is loaded on first use.
        from dfsplit._encoding.copies import copy_sets

        blocks.append(copy_sets(table, encoded, request.duplicates, workers)[:, None])

    # Each block counts from 0, so it is shifted past those before it.
    starts = np.cumsum([0, *(block.max() + 1 for block in blocks[:-1])])
    return np.hstack([block + start for block, start in zip(blocks, starts, strict=True)])


def _disjoint_sets(table: Table, roles: Roles) -> list[list[int]]:
    """Sorted by name, so that the split does not depend on the order of the columns."""

    def name_of(position: int) -> str:
        return str(table.names[position])

    sets = [sorted(columns, key=name_of) for columns in roles.disjoint_sets]
    return sorted(sets, key=lambda columns: name_of(columns[0]))


def pieces_of(link_ids: Integers) -> Integers:
    """Each row's piece, numbered from 0 in order of first appearance."""
    first, others = link_ids[:, 0], link_ids[:, 1:]
    if not others.size:
        return renumber(first)
    piece_of_id = components(np.repeat(first, others.shape[1]), others.ravel(), link_ids.max() + 1)
    return renumber(piece_of_id[first])


def read_groups(
    table: Table,
    order: Integers,
    request: BalancedRequest,
    roles: Roles,
    sizes: Integers,
    link_ids: Integers,
) -> Integers | None:
    """Each row's piece, in canonical order; None if every row stands alone."""
    groups = pieces_of(link_ids)
    if roles.disjoint and link_ids.shape[1] > 1 and not request.leaves_rows_out:
        _check_linking(table, order, roles, link_ids, groups, sizes)
    _check_enough(int(groups.max()) + 1, request)
    return unless_all_alone(groups)


def unless_all_alone(groups: Integers) -> Integers | None:
    """None if each group has one row: the sizes and strata of plain rows can be met exactly."""
    return None if groups.max() + 1 == len(groups) else groups


def _check_enough(groups: int, request: BalancedRequest) -> None:
    parts = len(request.sizes.names)
    if groups < parts:
        asked = f"n_splits={parts} needs" if request.sizes.are_folds else f"{parts} parts need"
        copies = ", with copies kept together"
        if request.duplicates in ("auto", "free"):
            copies = ""
        raise ValueError(
            f"{asked} at least {parts} groups, as none is divided, but the table has {groups}"
            f"{copies}. Ask for fewer, or group by a finer column."
        )


def warn_of_shared_texts(table: Table, roles: Roles) -> None:
    """Warn of two disjoint columns that were named apart, but look like the same kind of thing."""
    in_inner_list = {position for columns in roles.inner_lists for position in columns}
    alone = [position for position in roles.disjoint if position not in in_inner_list]
    if len(alone) < 2:
        return
    texts = {position: texts_in(table.column(position)) for position in alone}
    for one, other in combinations(alone, 2):
        shared = texts[one] & texts[other]
        fewer = min(len(texts[one]), len(texts[other]))
        if len(shared) >= max(FEWEST_SHARED, LEAST_SHARE * fewer):
            a, b = brief(table.names[one]), brief(table.names[other])
            warn(
                f"Columns {a} and {b} share {count(len(shared), 'value')}, such as "
                f"{brief(min(shared))}. Each column is kept apart on its own, so such a value may "
                f"be in train as {a} and in test as {b}. If they hold the same kind of thing, pass "
                f"disjoint=[[{a}, {b}]]. If not, disjoint=[[{a}], [{b}]] says so."
            )
            return


def disjoint_argument(table: Table, roles: Roles) -> str:
    """The `disjoint` argument, for a message."""
    sets = [[table.names[position] for position in columns] for columns in roles.disjoint_sets]
    return f"disjoint={brief([names if len(names) > 1 else names[0] for names in sets])}"


def _check_linking(
    table: Table,
    order: Integers,
    roles: Roles,
    link_ids: Integers,
    groups: Integers,
    sizes: Integers,
) -> None:
    """Raise if one piece leaves the other parts under half of their rows."""
    in_piece = groups == np.bincount(groups).argmax()
    rows_of_other_parts = sizes.sum() - sizes.max()
    if (~in_piece).sum() >= rows_of_other_parts / 2:
        return

    positions = [position for columns in _disjoint_sets(table, roles) for position in columns]
    values = link_ids[:, : len(positions)]
    links = _count_links(link_ids[in_piece])[: values.max() + 1]
    most_linked = np.argsort(-links, kind="stable")[:4]
    hubs = []
    for hub in most_linked[links[most_linked] > 0]:
        row, column = np.argwhere(values == hub)[0]
        position = positions[column]
        (level,) = levels_at(variables_at(table, [position]), order[[row]])
        value = f"{table.names[position]} {', '.join(map(brief, level))}"
        hubs.append(f"{value} (with {count(int(links[hub]), 'other')})")

    raise ValueError(
        f"{disjoint_argument(table, roles)} links {in_piece.sum():,} of "
        f"{count(len(in_piece), 'row')} into one piece, which cannot be divided. "
        f"The values that share rows with most others are {', '.join(hubs)}. "
        "Pass crossing='drop' to leave out the rows that link the parts, or "
        f"keep one column apart with groups={roles.as_typed(table.names[roles.disjoint[0]])}."
    )


def _count_links(link_ids: Integers) -> Integers:
    """For each id, how many others share a row with it."""
    bound = int(link_ids.max()) + 1
    # Each pair of ids is packed into one integer, so that the distinct pairs are quick to find.
    pairs = [(one * bound + other)[one != other] for one, other in permutations(link_ids.T, 2)]
    return np.bincount(np.unique(np.concatenate(pairs)) // bound, minlength=bound)
