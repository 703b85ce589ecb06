"""`keep`: rows that have a label from an earlier split stay in that part."""

import numpy as np

from dfsplit._encoding.roles import Roles
from dfsplit._encoding.strata import Strata
from dfsplit._encoding.variables import variables_at
from dfsplit._frames.base import Table
from dfsplit._frames.columns import as_categorical, level_text
from dfsplit._messages import brief, count, listing
from dfsplit._numeric.arrays import Integers, Mask
from dfsplit._numeric.counting import combine, tabulate
from dfsplit._request.sizes import HeldOut, Sizes
from dfsplit._solver.problem import FREE

#: Stands for a label that names no part.
_UNKNOWN = FREE - 1


def read_kept(table: Table, roles: Roles, sizes: Sizes, order: Integers) -> Integers:
    """For the table's rows in this `order`, the part that each must be in, or FREE."""
    if not roles.keep:
        return np.full(len(order), FREE, np.int32)
    name = brief(table.names[roles.keep[0]])
    variables = variables_at(table, roles.keep)
    if len(variables) != 1:
        raise TypeError(f"keep={name} holds several values in each row. Use a column of labels.")

    labels = as_categorical(variables[0].column)
    part_of_label, expected = sizes.spellings()
    parts = [part_of_label.get(level_text(level), _UNKNOWN) for level in labels.levels]
    # A missing label has the code -1, and so picks the last entry.
    kept = np.array([*parts, FREE], np.int32)[labels.codes]

    unknown = [labels.levels[code] for code in np.unique(labels.codes[kept == _UNKNOWN])]
    if unknown == ["valid"] and isinstance(sizes, HeldOut):
        raise ValueError(
            f"keep={name} holds 'valid' rows. Pass valid_size, above 0, to extend that part too."
        )
    if unknown:
        raise ValueError(
            f"keep={name} holds {listing(unknown)}. Use {expected}; leave new rows missing."
        )
    return kept[order]


def part_of_each(groups: Integers, kept: Integers) -> tuple[Integers, Mask]:
    """The part of one of each group's old rows, or FREE; and the old rows that are in another."""
    is_old = kept != FREE
    part_of_group = np.full(groups.max() + 1, FREE, kept.dtype)
    part_of_group[groups[is_old]] = kept[is_old]
    return part_of_group, is_old & (part_of_group[groups] != kept)


def divide_by_labels(sets: Integers, kept: Integers) -> Integers:
    """Cut each set of copies along its labels. New rows join those in the earliest part."""
    parts = int(kept.max()) + 1
    earliest = np.full(sets.max() + 1, parts)
    is_old = kept != FREE
    np.minimum.at(earliest, sets[is_old], kept[is_old])
    return combine([sets, np.where(is_old, kept, earliest[sets])], len(sets))


def follow_groups(kept: Integers, groups: Integers, order: Integers) -> Integers:
    """Give new rows the part of their group's old rows. `order` has each row's own position."""
    part_of_group, disagrees = part_of_each(groups, kept)
    if disagrees.any():
        raise ValueError(
            "keep has rows in different parts that groups or duplicates would hold together, such "
            f"as the row at position {order[disagrees].min():,}. Clear or correct the labels of "
            "its group, or drop one of the options."
        )
    return part_of_group[groups]


def check_room(kept: Integers, quotas: Integers, strata: Strata, sizes: Sizes) -> None:
    """Raise if a part holds more old rows of a stratum than its quota, shaped (parts, strata)."""
    is_old = kept != FREE
    held = tabulate(kept[is_old], strata.codes[is_old], (len(quotas), quotas.shape[1]))
    overfull = np.argwhere(held > quotas)
    if len(overfull):
        part, stratum = overfull[0]
        raise ValueError(
            f"keep has {count(held[part, stratum], 'row')} of {listing(strata.levels[stratum])} in "
            f"{sizes.names[part]}, where the sizes leave room for {quotas[part, stratum]:,}. "
            "Choose sizes that the labels allow."
        )
