"""Reads strata, groups and earlier labels from a table, and says when they cannot be met."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from dfsplit._api.options import Request
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.table import Encoded, combine, renumber
from dfsplit._encoding.variables import Variable, variables_at
from dfsplit._frames.base import Table
from dfsplit._frames.columns import as_labels, label_text
from dfsplit._messages.warning import warn
from dfsplit._messages.wording import brief, count, listing
from dfsplit._numeric.arrays import Array
from dfsplit._solver.constraints import FREE, TEST, TRAIN, VALID, Constraints

PART_NAMES = ("train", "valid", "test")
#: A part that misses its size by more than a row and this share has missed it by much.
TOLERANCE = 0.1


def levels_at(variables: Sequence[Variable], rows: Array) -> list[tuple[object, ...]]:
    """The values in `rows`, with None for gaps."""
    columns = [as_labels(variable.column.take(rows)) for variable in variables]
    values = [[None if at < 0 else c.levels[at] for at in c.codes.tolist()] for c in columns]
    return list(zip(*values, strict=True)) if values else [()] * len(rows)


def name_levels(levels: Sequence[tuple[object, ...]]) -> str:
    return listing(level[0] if len(level) == 1 else level for level in levels)


def read_constraints(frame: Table, encoded: Encoded, request: Request, roles: Roles) -> Constraints:
    roles.check_types(frame)
    strata = np.zeros(frame.n_rows, np.int32)
    if roles.stratify:
        strata = combine(variables_at(frame, roles.stratify), encoded.order).astype(np.int32)
    groups = None
    if roles.groups:
        groups = combine(variables_at(frame, roles.groups), encoded.order, lone_gaps=True)
    if request.duplicates == "together":
        copies = renumber(encoded.copies)
        groups = copies if groups is None else _joined(groups, copies)
    kept = np.full(frame.n_rows, FREE, np.int32 if request.sizes.numbered else np.int8)
    if roles.keep:
        kept[:] = _read_kept(frame, roles.keep[0], request)[encoded.order]
    if groups is not None:
        _check_enough(int(groups.max()) + 1, request)
        kept = _follow_groups(kept, groups, encoded.order)
    return Constraints(strata, groups, kept, [] if request.method == "random" else encoded.levels())


def _joined(groups: Array, copies: Array) -> Array:
    """Groups that hold copies of one row become one."""
    size, links = 2 * len(groups), (groups, copies + len(groups))
    graph = sparse.csr_matrix((np.ones(len(groups), bool), links), (size, size))
    return renumber(connected_components(graph, directed=False)[1][groups])


def _check_enough(groups: int, request: Request) -> None:
    parts = len(request.sizes.names)
    if groups < parts:
        asked = f"n_splits={parts} needs" if request.sizes.numbered else f"{parts} parts need"
        raise ValueError(
            f"{asked} at least {parts} groups, as none is divided, but the table has {groups}"
            f"{', with identical rows kept together' if request.duplicates != 'free' else ''}. "
            "Ask for fewer, or group by a finer column."
        )


def _read_kept(frame: Table, position: int, request: Request) -> Array:
    name, variables = brief(frame.names[position]), variables_at(frame, [position])
    if len(variables) != 1:
        raise TypeError(f"keep={name} holds several values in each row. Use a column of labels.")
    labels = as_labels(variables[0].column)
    known = {"train": TRAIN, "test": TEST, "false": TRAIN, "true": TEST, "valid": VALID}
    expected = "'train', 'valid' and 'test', or True for test and False for train"
    if request.sizes.numbered:
        known = {str(fold): fold for fold in range(len(request.sizes.names))}
        expected = f"fold numbers from 0 to {len(known) - 1}"
    codes = np.array([*(known.get(label_text(level), -2) for level in labels.levels), FREE])
    kept = codes[labels.codes]
    if (kept == -2).any():
        unknown = listing(labels.levels[at] for at in np.unique(labels.codes[kept == -2]))
        raise ValueError(f"keep={name} holds {unknown}. Use {expected}; leave new rows missing.")
    if not request.sizes.numbered and "valid" not in request.sizes.names and (kept == VALID).any():
        raise ValueError(
            f"keep={name} holds 'valid' rows. Pass valid_size to extend that part too."
        )
    return kept


def _follow_groups(kept: Array, groups: Array, order: Array) -> Array:
    """New rows take the label of their group's old rows."""
    old, by_group = kept != FREE, np.full(groups.max() + 1, FREE, kept.dtype)
    by_group[groups[old]] = kept[old]
    if (torn := old & (by_group[groups] != kept)).any():
        raise ValueError(
            "keep has rows in different parts that groups or duplicates would hold together, such "
            f"as the row at position {order[torn].min():,}. Clear or correct the labels of its "
            "group, or drop one of the options."
        )
    return by_group[groups]


def check_sizes(labels: Array, wanted: dict[int, float], rules: Constraints, folds: bool) -> None:
    """Warn of, or refuse, parts that groups or earlier labels have kept from their size."""
    sizes = np.bincount(labels, minlength=max(wanted) + 1)
    causes = ["whole groups"] * (rules.groups is not None)
    causes += ["the labels in keep"] * bool((rules.kept != FREE).any())
    for part, size in sorted(wanted.items(), key=lambda item: -abs(sizes[item[0]] / item[1] - 1)):
        miss, name = abs(sizes[part] - size), f"fold {part}" if folds else PART_NAMES[part]
        message = (
            f"With {' and '.join(causes)}, {name} has {count(int(sizes[part]), 'row')} where "
            f"{round(size):,} were asked for. Choose sizes that they allow."
        )
        far = miss > max(1, TOLERANCE * size)
        if not sizes[part] or (far and rules.groups is None):
            raise ValueError(message)
        if far or (miss > 1 and rules.groups is None):
            warn(message)
            return


def warn_of_absent(absent: Sequence[tuple[object, ...]], part: str, stratify: object) -> None:
    if absent:
        warn(
            f"stratify={brief(stratify)}: {part} has no row of {name_levels(absent)}. Such a level "
            "is too rare for every part to get one; merge rare levels if each must."
        )


def check_strata(
    frame: Table, encoded: Encoded, labels: Array, strata: Array, request: Request, roles: Roles
) -> None:
    """Warn of the strata that a part lacks."""
    first = np.unique(strata, return_index=True)[1]
    for part in np.unique(labels)[::-1]:
        absent = np.bincount(strata[labels == part], minlength=len(first)) == 0
        if absent.any():
            levels = levels_at(variables_at(frame, roles.stratify), encoded.order[first[absent]])
            name = f"fold {part}" if request.sizes.numbered else PART_NAMES[part]
            warn_of_absent(levels, name, [frame.names[at] for at in roles.stratify])
            if request.sizes.numbered:
                return
