"""Sizes that are given level by level, as in ``test_size={"cat": 30, "dog": 0.1}``."""

from collections.abc import Mapping, Sequence

import numpy as np

from dfsplit._encoding.strata import Level
from dfsplit._messages import brief, count, suggest
from dfsplit._numeric.arrays import Integers
from dfsplit._request.sizes import HeldOut, rows_for
from dfsplit._solver.problem import TRAIN
from dfsplit._solver.start.quotas import apportion


def quotas_by_level(sizes: HeldOut, levels: Sequence[Level], totals: Integers) -> Integers:
    """The rows that each stratum gives to each part, shaped (parts, strata).

    `levels` and `totals` have the values and the rows of each stratum.
    """
    if not any(levels):
        raise ValueError(
            "A size for each level needs strata that are levels, and these go tag by tag. "
            "Stratify by one column of classes, or give one size for the whole part."
        )
    # All rows start in train. Test takes its own first, so that it does not depend on valid.
    quotas = np.zeros((len(sizes.names), len(totals)), np.int64)
    quotas[TRAIN] = totals
    for name, size in (("test", sizes.test), ("valid", sizes.valid)):
        if size is None:
            continue
        room = quotas[TRAIN]
        if isinstance(size, Mapping):
            taken = _take_by_level(f"{name}_size", size, levels, totals, room)
        else:
            taken = _take_in_proportion(rows_for(size, int(totals.sum())), room)
        quotas[sizes.names.index(name)] = taken
        quotas[TRAIN] -= taken

    part_sizes = quotas.sum(axis=1)
    if not part_sizes.all():
        empty = sizes.names[part_sizes.argmin()]
        raise ValueError(f"The sizes for each level leave {empty} empty. Give it a row at least.")
    return quotas


def _take_in_proportion(rows: int, room: Integers) -> Integers:
    rows = min(rows, int(room.sum()))
    ideal = room * rows / max(room.sum(), 1)
    return apportion(ideal, rows, [(np.zeros_like(room), room)])


def _take_by_level(
    argument: str,
    sizes: Mapping[object, float],
    levels: Sequence[Level],
    totals: Integers,
    room: Integers,
) -> Integers:
    """A share is of the stratum's `totals`, but only its `room` is still there to take."""
    stratum_of = {as_written(level): stratum for stratum, level in enumerate(levels)}
    taken = np.zeros(len(totals), np.int64)
    for level, size in sizes.items():
        if level not in stratum_of:
            raise ValueError(
                f"{argument} names {brief(level)}, which is no level of stratify. "
                + suggest(level, sorted(stratum_of, key=str))
            )
        stratum = stratum_of[level]
        taken[stratum] = rows_for(size, int(totals[stratum]))
        if taken[stratum] > room[stratum]:
            raise ValueError(
                f"{argument} asks for {count(taken[stratum], 'row')} of {brief(level)}, which has "
                f"{room[stratum]:,} to give. Ask for that many at most."
            )
    return taken


def as_written(level: Level) -> object:
    """A stratum as a user writes it: the bare value for one column, and a tuple for several."""
    return level[0] if len(level) == 1 else level
