"""``duplicates="auto"``: copies stay together, unless chance explains them or something bars it."""

import numpy as np

from dfsplit._encoding.coincidences import has_copies
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.table import Encoded
from dfsplit._frames.base import Table
from dfsplit._messages import count, warn
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.counting import is_mixed, renumber
from dfsplit._numeric.workers import Workers
from dfsplit._request.request import Request
from dfsplit._route.grouping import pieces_of
from dfsplit._route.keep import divide_by_labels, read_kept


def ends_with_copies(
    ends: Integers | None,
    table: Table,
    encoded: Encoded,
    request: Request,
    roles: Roles,
    workers: Workers,
) -> Integers | None:
    """The `ends` of `read_ends`, and last each row's set of copies; None if that adds no tie."""
    if not (request.tests_for_copies and has_copies(encoded)):
        return None
    # This needs scipy, which is loaded on first use.
    from dfsplit._encoding.copies import copy_sets

    sets = renumber(copy_sets(table, encoded, "auto", workers))
    kept = read_kept(table, roles, request.sizes, encoded.order)
    sets = divide_by_labels(sets, kept)
    pieces = np.arange(len(sets)) if ends is None else pieces_of(ends)
    if not is_mixed(sets, pieces, len(sets)).any():
        return None
    return sets[:, None] if ends is None else np.column_stack([ends, sets + ends.max() + 1])


def warn_of_divided(error: ValueError) -> None:
    """Say why a table is split as with ``duplicates="free"``, although it has copies."""
    warn(
        "The table has copies, which flatter a score if they are in two parts, but they could not "
        f"be kept together. {error} To accept that, pass duplicates='free'."
    )


def describe_copies(rows: int) -> str:
    """A line of the printed split. So many `rows` are in sets of two or more."""
    return f"{count(rows, 'row')} kept with their copies (duplicates='auto')"
