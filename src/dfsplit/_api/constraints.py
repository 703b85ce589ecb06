"""States the solver's problem: reads strata, groups and earlier labels from a table."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from dfsplit._api.options import Request
from dfsplit._api.sizes import HeldOut, Sizes
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.table import Encoded, combine, renumber
from dfsplit._encoding.variables import variables_at
from dfsplit._frames.base import Table
from dfsplit._frames.columns import as_labels, label_text
from dfsplit._messages.wording import brief, listing
from dfsplit._numeric.arrays import Integers
from dfsplit._solver.problem import FREE, Problem


def state_problem(table: Table, encoded: Encoded, request: Request, roles: Roles) -> Problem:
    roles.check_types(table)
    strata = np.zeros(table.n_rows, np.int32)
    if roles.stratify:
        strata = combine(variables_at(table, roles.stratify), encoded.order).astype(np.int32)
    groups = None
    if roles.groups:
        groups = combine(variables_at(table, roles.groups), encoded.order, lone_gaps=True)
    if request.duplicates == "together":
        copies = renumber(encoded.copies)
        groups = copies if groups is None else _joined(groups, copies)
    fixed: Integers = np.full(table.n_rows, FREE, np.int32)
    if roles.keep:
        fixed[:] = _read_kept(table, roles.keep[0], request.sizes)[encoded.order]
    if groups is not None:
        _check_enough(int(groups.max()) + 1, request)
        fixed = _follow_groups(fixed, groups, encoded.order)
        # Groups of one row are rows, whose sizes and strata can be met exactly.
        groups = None if groups.max() + 1 == len(groups) else groups
    return Problem(
        sizes=np.array(request.sizes.rows(table.n_rows, encoded.distinct_rows)),
        strata=strata,
        fixed=fixed,
        groups=groups,
        levels=[] if request.method == "random" else encoded.levels(),
        folds=request.sizes.numbered,
        nested=isinstance(request.sizes, HeldOut),
    )


def _joined(groups: Integers, copies: Integers) -> Integers:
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


def _read_kept(table: Table, position: int, sizes: Sizes) -> Integers:
    name = brief(table.names[position])
    variables = variables_at(table, [position])
    if len(variables) != 1:
        raise TypeError(f"keep={name} holds several values in each row. Use a column of labels.")
    labels = as_labels(variables[0].column)
    known, expected = sizes.spellings()
    codes = np.array([*(known.get(label_text(level), -2) for level in labels.levels), FREE])
    kept = codes[labels.codes]
    unknown = [labels.levels[at] for at in np.unique(labels.codes[kept == -2])]
    if unknown == ["valid"] and isinstance(sizes, HeldOut):
        raise ValueError(
            f"keep={name} holds 'valid' rows. Pass valid_size to extend that part too."
        )
    if unknown:
        raise ValueError(
            f"keep={name} holds {listing(unknown)}. Use {expected}; leave new rows missing."
        )
    return kept


def _follow_groups(kept: Integers, groups: Integers, order: Integers) -> Integers:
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
