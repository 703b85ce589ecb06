"""How boldly a search moves, and when it has done enough."""

from dataclasses import dataclass
from typing import NamedTuple

from dfsplit._solver import tuning
from dfsplit._solver.problem import Problem


class Unmet(NamedTuple):
    """What is left of the imbalance, and of the error in the counts."""

    imbalance: float
    count_error: float


@dataclass(frozen=True)
class Pace:
    #: The share of its trend that a part keeps from one of its rounds to the next.
    momentum: float
    #: An objective at which to stop.
    enough: float
    #: Another pool follows if the last one took this share off the imbalance, and left this much.
    least_share: float
    least_left: float

    @classmethod
    def of(cls, problem: Problem, at_random: float) -> "Pace":
        """`at_random` is the objective of a random split."""
        # A pool takes the same time however long the table is. So the longer the table, the less
        # another pool adds to the call, and the less it need gain.
        least_share = 0.5 * min(1, tuning.ROWS_FOR_HALVING / problem.rows)
        if problem.items <= tuning.LONG_TABLE:
            enough = tuning.ENOUGH * at_random
            return cls(0, enough, least_share, least_left=enough)
        enough = tuning.ENOUGH_IF_LONG * at_random
        least_left = max(enough, at_random * tuning.ROWS_WORTH_A_POOL / problem.rows)
        # Momentum moves more rows. Where several parts share the landmarks, each has too few of
        # them to see what those moves upset, and the energy distance rises.
        momentum = tuning.MOMENTUM if problem.balanced_parts == 1 else 0
        return cls(momentum, enough, least_share, least_left)

    def is_worth_another_pool(self, before: Unmet, after: Unmet) -> bool:
        """Whether the last pool took a large enough share off something that still matters."""
        most_kept = 1 - self.least_share
        for_balance = self.least_left < after.imbalance < most_kept * before.imbalance
        for_counts = self.enough < after.count_error < most_kept * before.count_error
        return for_balance or for_counts
