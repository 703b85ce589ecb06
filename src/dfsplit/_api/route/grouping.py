"""Works out which rows must stay together: by group, by any shared value, or as copies."""

from collections.abc import Sequence

import numpy as np

from dfsplit._api.checks.request import Request
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.table import Encoded, group_ids
from dfsplit._encoding.variables import levels_at, variables_at
from dfsplit._frames.base import Table
from dfsplit._messages.wording import brief, count
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.counting import linked, renumber
from dfsplit._numeric.workers import Workers

#: The values that an error names as those which link most rows.
_VALUES_NAMED = 4


def read_groups(
    table: Table,
    encoded: Encoded,
    request: Request,
    roles: Roles,
    sizes: Integers,
    workers: Workers,
) -> Integers | None:
    """Each row's group, in canonical order; None if every row stands alone."""
    # Each grouping numbers the rows, and rows that share a number in any of them stay together.
    groupings = [group_ids(table, [position], encoded.order) for position in roles.disjoint]
    if roles.groups:
        groupings.append(group_ids(table, roles.groups, encoded.order))
    if request.duplicates == "together":
        groupings.append(encoded.copies)
    elif request.duplicates == "near":
        groupings.append(encoded.near_copies(workers))
    if not groupings:
        return None

    groups = renumber(linked(groupings))
    if roles.disjoint and len(groupings) > 1:
        _check_linking(table, encoded.order, roles.disjoint, groupings, groups, sizes)
    _check_enough(int(groups.max()) + 1, request)
    return unless_all_alone(groups)


def unless_all_alone(groups: Integers) -> Integers | None:
    """None if each group has one row: the sizes and strata of plain rows can be met exactly."""
    return None if groups.max() + 1 == len(groups) else groups


def _check_enough(groups: int, request: Request) -> None:
    parts = len(request.sizes.names)
    if groups < parts:
        asked = f"n_splits={parts} needs" if request.sizes.are_folds else f"{parts} parts need"
        copies = "" if request.duplicates == "free" else ", with copies kept together"
        raise ValueError(
            f"{asked} at least {parts} groups, as none is divided, but the table has {groups}"
            f"{copies}. Ask for fewer, or group by a finer column."
        )


def _check_linking(
    table: Table,
    order: Integers,
    positions: Sequence[int],
    groupings: Sequence[Integers],
    groups: Integers,
    sizes: Integers,
) -> None:
    """Raise if one linked piece leaves the other parts under half of their rows.

    The first of the `groupings` are those of the disjoint columns, which are at `positions`.
    """
    in_piece = groups == np.bincount(groups).argmax()
    rows_of_other_parts = sizes.sum() - sizes.max()
    if (~in_piece).sum() >= rows_of_other_parts / 2:
        return

    hubs = []
    for position, ids in zip(positions, groupings, strict=False):
        others = [other[in_piece] for other in groupings if other is not ids]
        links = _count_links(ids[in_piece], others, len(ids))
        most_linked = np.argsort(-links, kind="stable")[:_VALUES_NAMED]
        for hub in most_linked[links[most_linked] > 0]:
            first_row = order[np.argmax(ids == hub)]
            (level,) = levels_at(variables_at(table, [position]), np.array([first_row]))
            value = f"{table.names[position]} {', '.join(map(brief, level))}"
            hubs.append((int(links[hub]), value))
    hubs.sort(key=lambda hub: -hub[0])

    named = ", ".join(f"{value} (with {count(n, 'other')})" for n, value in hubs[:_VALUES_NAMED])
    names = [table.names[position] for position in positions]
    raise ValueError(
        f"disjoint={brief(names)} links {in_piece.sum():,} of {count(len(in_piece), 'row')} into "
        "one piece, which cannot be divided. The values that share rows with most others are "
        f"{named}. Drop the rows of such values, or keep one column apart with "
        f"groups={brief(names[0])}."
    )


def _count_links(ids: Integers, others: Sequence[Integers], bound: int) -> Integers:
    """For each id, the ids of the `others` that share a row with it. All are below `bound`."""
    # Each pair of ids is packed into one integer, so that the distinct pairs are quick to find.
    pairs = [np.unique(ids * bound + other) for other in others]
    return np.bincount(np.concatenate(pairs) // bound)
