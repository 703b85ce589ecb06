"""Divides the rows into train, valid and test, under the constraints."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from dfsplit._numeric.arrays import Array
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers
from dfsplit._solver.constraints import FREE, TEST, TRAIN, VALID, Constraints
from dfsplit._solver.coverage import absent_levels, bring_home, last_of_a_level
from dfsplit._solver.groups import select_groups
from dfsplit._solver.quotas import first_of_each, stratum_quotas
from dfsplit._solver.selection import Choice, select

#: Marks the rows that it chooses.
Chooser = Callable[[Points, Choice, np.random.Generator, Workers], Array]

#: What a test row counts for while the valid rows are chosen. At 1 only the two parts together
#: would stand for the table, and at 0 they would ignore each other; a half asks for both.
SIBLING_CREDIT = 0.5
#: Fresh attempts to leave groups with a level that train lacks out of the choice.
RETRIES = 4


def by_exchange(*, balanced: bool) -> Chooser:
    return lambda points, choice, rng, workers: select(points, choice, balanced, rng, workers)


def at_random(points: Points, choice: Choice, rng: np.random.Generator, workers: Workers) -> Array:
    return first_of_each(choice.strata, choice.free, choice.quotas)


@dataclass(frozen=True)
class Divider:
    points: Points
    choose: Chooser
    rng: np.random.Generator
    #: Rows that each stratum must give to each part, where a caller has settled that already.
    quotas: dict[int, Array] | None = None
    table_rows: int = 0

    def divide(self, rules: Constraints, sizes: dict[int, int], workers: Workers) -> Array:
        """Labels for `sizes`, the rows wanted in TEST and perhaps VALID.

        Test is settled first, so it does not depend on whether valid is asked for.
        """
        labels = rules.kept.copy()
        for part in sorted(sizes, reverse=True):
            carve = self._carve_rows if rules.groups is None else self._carve_groups
            now = replace(rules, kept=labels.copy())
            labels[carve(now, part, sizes[part], workers.part(1 / len(sizes)))] = part
            bring_home(self.points, labels, part, labels <= TRAIN, now, self.rng)
        labels[labels == FREE] = TRAIN
        return labels

    def _carve_rows(self, rules: Constraints, part: int, size: int, workers: Workers) -> Array:
        free, strata = rules.kept == FREE, rules.strata
        pinned = free & last_of_a_level(rules.levels, rules.kept <= TRAIN)

        def count(rows: Array) -> Array:
            return np.bincount(strata[rows], minlength=strata.max() + 1)

        if self.quotas:
            quotas = self.quotas[part][: strata.max() + 1]
        else:
            held = {label: count(rules.kept == label) for label in (FREE, TRAIN, VALID, TEST)}
            quotas = stratum_quotas(held, part, size, count(pinned))
        # The sizes and strata come before a level's place in train.
        pinned &= ~first_of_each(strata, pinned, quotas - count(free & ~pinned))
        choice = Choice(free & ~pinned, strata, quotas, _credit(rules.kept, part), self.table_rows)
        return self.choose(self.points, choice, self.rng, workers)

    def _carve_groups(self, rules: Constraints, part: int, size: int, workers: Workers) -> Array:
        def miss(chosen: Array) -> int:
            return abs(int((chosen | (rules.kept == part)).sum()) - size)

        assert rules.groups is not None
        chosen = self._choose_groups(rules, part, size, workers)
        for _ in range(RETRIES):
            absent = absent_levels(rules.levels, (rules.kept <= TRAIN) & ~chosen)
            rows = [self.rng.choice(some[chosen[some]]) for some in absent if chosen[some].any()]
            if not rows:
                break
            pinned = np.isin(rules.groups, rules.groups[rows])
            stricter = replace(rules, kept=np.where(pinned, TRAIN, rules.kept))
            again = self._choose_groups(stricter, part, size, workers.part(0))
            if again.any() and miss(again) <= miss(chosen):
                chosen, rules = again, stricter
        return chosen

    def _choose_groups(self, rules: Constraints, part: int, size: int, workers: Workers) -> Array:
        points = None if self.choose is at_random else self.points
        rows = rules.company()
        if rows is None:
            credit = _credit(rules.kept, part)
            return select_groups(points, rules, credit, size, self.rng, workers, filled=True)
        # The few groups are settled among themselves, then single rows even out what they left.
        kept = rules.kept.copy()
        if len(rows):
            few, share = rules.subset(rows), size * len(rows) / len(kept)
            points, credit = points and points.subset(rows), _credit(few.kept, part)
            # With labels kept, the single rows that are left may be unable to make up the size.
            single = np.delete(kept, rows)
            most = size - int((single == part).sum())
            share = min(max(share, most - int((single == FREE).sum())), most)
            taken = select_groups(
                points, few, credit, share, self.rng, workers.part(0), filled=False
            )
            kept[rows] = np.where(taken, part, np.maximum(few.kept, TRAIN))
        chosen = self._carve_rows(replace(rules, kept=kept), part, size, workers)
        return chosen | ((kept == part) & (rules.kept == FREE))


def _credit(kept: Array, part: int) -> Array:
    credit = (kept == part).astype(np.float32)
    if part == VALID:
        credit[kept == TEST] = SIBLING_CREDIT
    return credit
