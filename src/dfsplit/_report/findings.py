"""What a reader should know about a split, in words."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from dfsplit._encoding.coders import MOST_LEVELS
from dfsplit._frames.base import Table
from dfsplit._messages.wording import brief, count, listing
from dfsplit._numeric.arrays import Array
from dfsplit._report.distributions import LevelParts

#: Stands for the rows in the gaps of a split by time.
NO_PART = "in no part"


@dataclass(frozen=True)
class Copies:
    """Held-out rows that have an exact copy among the rows that their model is fitted on."""

    found: int
    by_chance: float


def absent_levels(
    title: str, levels: LevelParts, names: Sequence[str], train: int | None
) -> list[str]:
    totals, absent, found = levels.counts.sum(axis=0), levels.counts == 0, []
    lacking = dict(zip(names, absent, strict=True))
    if train is None and len(names) > 2:
        lacking = {"at least one fold": absent.any(axis=0)}
    for name, lacks in lacking.items():
        unseen = train is not None and name == names[train]
        # Of very many levels, every small part lacks some.
        if lacks.any() and name != NO_PART and (unseen or len(totals) <= MOST_LEVELS):
            named = listing((levels.levels[at] for at in np.flatnonzero(lacks)), 3)
            found.append(
                f"Column {brief(title)}: {name} lacks {count(int(lacks.sum()), 'level')} "
                f"({named}; {count(int(totals[lacks].sum()), 'row')} in all)"
                f"{', which a model will meet unseen' * unseen}."
            )
    return found


def _none_drawn(pool: int, marked: int, draws: Array) -> Array:
    """The chance that `draws` rows taken from `pool` all miss its `marked` ones."""
    left = np.maximum(pool - marked - draws, 0)
    ways = (
        gammaln(pool - marked + 1)
        - gammaln(left + 1)
        - gammaln(pool + 1)
        + gammaln(pool - draws + 1)
    )
    return np.where(draws <= pool - marked, np.exp(np.minimum(ways, 0)), 0)


def count_copies(
    sets: Array, labels: Array, names: Sequence[str], train: int | None
) -> dict[str, Copies]:
    """By part against train; or, where no part is train, over all parts against the others."""
    rows = len(labels)
    sizes = np.bincount(labels)
    alike = np.bincount(sets)
    shared = alike[sets] > 1
    sets, labels, alike = sets[shared], labels[shared], alike[alike > 1]
    found = {}
    for part, name in enumerate(names):
        if part != train and name != NO_PART:
            fitted = labels != part if train is None else labels == train
            size = rows - sizes[part] if train is None else sizes[train]
            chance = (
                (alike * (1 - _none_drawn(rows - 1, size, alike - 1))).sum() * sizes[part] / rows
            )
            found[name] = Copies(
                int(np.isin(sets[labels == part], sets[fitted]).sum()), float(chance)
            )
    if train is None:
        each = found.values()
        return {"": Copies(sum(c.found for c in each), sum(c.by_chance for c in each))}
    return found


def describe_copies(copies: dict[str, Copies], train: str) -> list[str]:
    return [
        f"{count(each.found, f'{name} row'.strip())} {'has' if each.found == 1 else 'have'} an "
        f"exact copy in {train if name else 'another part'} (a random split: "
        f"{each.by_chance:,.1f}). If the copies are accidents they flatter the score: split with "
        'duplicates="together".'
        for name, each in copies.items()
        if each.found
    ]


def divided_groups(groups: Array, labels: Array, columns: Sequence[object], cure: str) -> list[str]:
    one_label = np.zeros(groups.max() + 1, labels.dtype)
    one_label[groups] = labels
    divided = len(np.unique(groups[one_label[groups] != labels]))
    if not divided:
        return []
    return [
        f"{divided:,} of the {count(len(np.unique(groups)), 'group')} of {listing(columns)} "
        f"{'is' if divided == 1 else 'are'} on both sides of the split, which flatters the score. "
        f"Split with {cure} to keep each whole."
    ]


def differences(tables: Sequence[Table], names: Sequence[str]) -> list[str]:
    """The columns and dtypes in which parts that came as separate tables differ."""
    found = []
    dtypes = [dict(zip(table.names, table.dtypes(), strict=True)) for table in tables]
    for name, own in zip(names, dtypes, strict=True):
        if lacking := list({c: 0 for other in dtypes for c in other if c not in own}):
            found.append(f"{name} lacks {count(len(lacking), 'column')}: {listing(lacking)}.")
    # Libraries have other names for the same dtype.
    for column in dtypes[0] if len({type(table) for table in tables}) == 1 else []:
        held = {name: own[column] for name, own in zip(names, dtypes, strict=True) if column in own}
        if len(set(held.values())) > 1:
            each = ", ".join(f"{dtype} in {name}" for name, dtype in held.items())
            found.append(f"Column {brief(column)} has different dtypes: {each}. Cast it to one.")
    return found
