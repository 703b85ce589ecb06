"""What a reader should know about a split, in words."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from dfsplit._encoding.variables import Variable
from dfsplit._frames.columns import Labels, label_order
from dfsplit._messages.wording import brief, count, listing
from dfsplit._numeric.arrays import Array
from dfsplit._report.pictures import tally


@dataclass(frozen=True)
class Copies:
    """Held-out rows that have an exact copy among the rows that their model is fitted on."""

    found: int
    by_chance: float


def absent_levels(
    variable: Variable, labels: Array, names: Sequence[str], train: int | None
) -> list[str]:
    column = variable.labels or variable.column
    if not isinstance(column, Labels):
        return []
    present = column.codes >= 0
    counts = tally(
        column.codes[present].astype(np.int64), labels[present], len(names), len(column.levels)
    )
    totals = counts.sum(axis=0)
    found = []
    absent = (counts == 0) & (totals > 0)
    lacking = dict(zip(names, absent, strict=True))
    if train is None and len(names) > 2:
        lacking = {"at least one fold": absent.any(axis=0)}
    for name, lacks in lacking.items():
        used = np.flatnonzero(lacks)
        order = sorted(used, key=lambda at: (-totals[at], label_order(column.levels[at])))
        if order:
            levels = listing((column.levels[at] for at in order), 3)
            effect = (
                "which a model will meet unseen"
                if train is not None and name == names[train]
                else ""
            )
            found.append(
                f"Column {brief(variable.title)}: {name} lacks {count(len(order), 'level')} "
                f"({levels}; {count(int(totals[lacks].sum()), 'row')} in all)"
                f"{effect and ', '}{effect}."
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
        if part != train:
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


def describe_copies(copies: dict[str, Copies]) -> list[str]:
    return [
        f"{count(each.found, f'{name} row'.strip())} {'has' if each.found == 1 else 'have'} an "
        f"exact copy in {'train' if name else 'another part'} (a random split: "
        f"{each.by_chance:,.1f}). If the copies are accidents they flatter the score: split with "
        'duplicates="together".'
        for name, each in copies.items()
        if each.found
    ]


def divided_groups(groups: Array, labels: Array, columns: Sequence[object]) -> list[str]:
    one_label = np.zeros(groups.max() + 1, labels.dtype)
    one_label[groups] = labels
    divided = len(np.unique(groups[one_label[groups] != labels]))
    if not divided:
        return []
    return [
        f"{divided:,} of the {count(len(one_label), 'group')} of {listing(columns)} "
        f"{'is' if divided == 1 else 'are'} on both sides of the split, which flatters the score. "
        "Split with groups= to keep each whole."
    ]
