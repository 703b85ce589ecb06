"""Says where a split falls short of what was asked for."""

from collections.abc import Hashable, Sequence

import numpy as np

from dfsplit._api.sizes import Sizes, Subset
from dfsplit._encoding.record import Encoding
from dfsplit._encoding.strata import Strata
from dfsplit._messages.warning import warn
from dfsplit._messages.wording import brief, count, listing
from dfsplit._numeric.arrays import Integers
from dfsplit._solver.problem import FREE, Problem

#: A part that misses its size by more than a row and this share has missed it by much.
TOLERANCE = 0.1


def warn_of_columns(doubts: Sequence[str], encoding: Encoding) -> None:
    for message in doubts:
        warn(message + " As it is, the split is random." * (not encoding.width))
    if not encoding.width and not doubts:
        reasons = "; ".join(f"{brief(c.name)}: {c.detail}" for c in encoding.columns[:4])
        warn(
            f"There is nothing to balance ({reasons or 'no columns'}), so the split is random. "
            "Add columns that vary, or call `random`."
        )


def check_sizes(labels: Integers, problem: Problem, names: Sequence[str]) -> None:
    """Warn of, or refuse, parts that groups or earlier labels have kept from their size."""
    grouped = problem.groups is not None
    causes = ["whole groups"] * grouped
    causes += ["strata"] * (grouped and (problem.labels is not None or bool(problem.strata.any())))
    causes += ["the labels in keep"] * bool((problem.fixed != FREE).any())
    check_counts(np.bincount(labels, minlength=problem.parts), problem.sizes, names, causes)


def check_counts(
    sizes: Integers, asked: Integers, names: Sequence[str], causes: Sequence[str]
) -> None:
    misses, grouped = np.abs(sizes - asked), "whole groups" in causes
    if not misses.any():
        return
    for part in np.lexsort((-misses / np.maximum(asked, 1), sizes > 0)):
        message = (
            f"With {' and '.join(causes)}, {names[part]} has {count(int(sizes[part]), 'row')} "
            f"where {asked[part]:,} were asked for. Choose sizes that they allow."
        )
        far = misses[part] > max(1, TOLERANCE * asked[part])
        if not sizes[part] or (far and not grouped):
            raise ValueError(message)
        if far or (misses[part] > 1 and not grouped):
            warn(message)
            return


def warn_of_absent(
    absent: Sequence[tuple[object, ...]], part: str, columns: Sequence[Hashable]
) -> None:
    if absent:
        levels = listing(level[0] if len(level) == 1 else level for level in absent)
        warn(
            f"stratify={brief(columns[0] if len(columns) == 1 else columns)}: {part} has no row of "
            f"{levels}. Such a level is too rare for every part to get one; merge rare levels if "
            "each must."
        )


def check_strata(
    labels: Integers, problem: Problem, strata: Strata, sizes: Sizes, columns: Sequence[Hashable]
) -> None:
    """Warn of the strata or labels that a part lacks, unless it was to have none."""
    if not columns:
        return
    levels = strata.levels or [(name,) for name in strata.names]
    for part in range(problem.parts)[::-1]:
        inside = labels == part
        if strata.labels is None:
            absent = np.bincount(strata.codes[inside], minlength=len(levels)) == 0
        else:
            absent = strata.labels.T @ inside.astype(np.int64) == 0
        if problem.quotas is not None:
            absent &= problem.quotas[part] > 0
        if absent.any() and (part or not isinstance(sizes, Subset)):
            warn_of_absent(
                [levels[at] for at in np.flatnonzero(absent)], sizes.names[part], columns
            )
            if problem.parts > 3:
                return
