"""Works out which rows must stay together: by group, by any shared value, or as copies."""

from collections.abc import Sequence

import numpy as np

from dfsplit._api.options import Request
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.table import Encoded, group_ids
from dfsplit._encoding.variables import levels_at, variables_at
from dfsplit._frames.base import Table
from dfsplit._messages.wording import brief, count
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.counting import linked, renumber
from dfsplit._numeric.workers import Workers

#: The values that an error names as those which link most rows.
NAMED = 4


def read_groups(
    table: Table,
    encoded: Encoded,
    request: Request,
    roles: Roles,
    sizes: Integers,
    workers: Workers,
) -> Integers | None:
    """Each row's group, in canonical order; None if every row stands alone."""
    keys = [group_ids(table, [at], encoded.order) for at in roles.disjoint]
    if roles.groups:
        keys.append(group_ids(table, roles.groups, encoded.order))
    if request.duplicates != "free":
        keys.append(
            encoded.near_copies(workers) if request.duplicates == "near" else encoded.copies
        )
    if not keys:
        return None
    groups = renumber(linked(keys))
    if roles.disjoint and len(keys) > 1:
        _check_linking(table, encoded.order, roles.disjoint, keys, groups, sizes)
    _check_enough(int(groups.max()) + 1, request)
    # Groups of one row are rows, whose sizes and strata can be met exactly.
    return None if groups.max() + 1 == len(groups) else groups


def _check_enough(groups: int, request: Request) -> None:
    parts = len(request.sizes.names)
    if groups < parts:
        asked = f"n_splits={parts} needs" if request.sizes.numbered else f"{parts} parts need"
        copies = "" if request.duplicates == "free" else ", with copies kept together"
        raise ValueError(
            f"{asked} at least {parts} groups, as none is divided, but the table has {groups}"
            f"{copies}. Ask for fewer, or group by a finer column."
        )


def _check_linking(
    table: Table,
    order: Integers,
    positions: Sequence[int],
    keys: Sequence[Integers],
    groups: Integers,
    sizes: Integers,
) -> None:
    """Raise if one piece leaves the other parts under half of their rows."""
    piece = groups == np.bincount(groups).argmax()
    if 2 * (~piece).sum() >= sizes.sum() - sizes.max():
        return
    hubs = []
    for at, own in zip(positions, keys, strict=False):
        # A value links as many others as it shares a row with.
        pairs = [np.unique(own[piece] * len(own) + key[piece]) for key in keys if key is not own]
        links = np.bincount(np.concatenate(pairs) // len(own))
        for key in np.argsort(-links, kind="stable")[: min(NAMED, np.count_nonzero(links))]:
            (level,) = levels_at(variables_at(table, [at]), order[[np.argmax(own == key)]])
            hubs.append((int(links[key]), f"{table.names[at]} {', '.join(map(brief, level))}"))
    hubs.sort(key=lambda hub: -hub[0])
    named = ", ".join(f"{value} (with {count(links, 'other')})" for links, value in hubs[:NAMED])
    names = [table.names[at] for at in positions]
    raise ValueError(
        f"disjoint={brief(names)} links {piece.sum():,} of {count(len(piece), 'row')} into one "
        f"piece, which cannot be divided. The values that share rows with most others are {named}. "
        f"Drop the rows of such values, or keep one column apart with groups={brief(names[0])}."
    )
