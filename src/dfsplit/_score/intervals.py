"""From the influences on a score to its interval.

A *unit* is what varies independently of the rest: a row, a group, or a block of time. A score's
error is about the sum of its units' *contributions*, each of which is the sum of its rows' centred
influences, divided by the number of rows. So the score's variance is the sum of their squares.

On a holdout, a stand-in for the model is scored on the n tested rows and on all N rows. Only what
it misses of the model's influences is then left to the tested rows:

    variance = var(model - stand-in) / n + var(stand-in) / N

This is the regression estimator of survey sampling (Cochran, "Sampling Techniques", 1977), known as
prediction-powered inference in machine learning (Angelopoulos and others, Science, 2023).
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from dfsplit._numeric.arrays import Floats

#: A stand-in is not used if its two scores lie more standard errors apart than this. The tested
#: rows are then no sample of the table.
FURTHEST_BY_CHANCE = 3.5
#: The degrees of freedom that are lost in fitting a stand-in to the tested rows.
SPENT_ON_STAND_IN = 2
#: A sample shows lighter tails than its population has, and so too many degrees of freedom: by
#: about the first figure. The second is the fewest that are taken.
OPTIMISM, LEAST_FREEDOM = 2, 1.5


@dataclass(frozen=True)
class Measured:
    """A score of some rows."""

    value: float
    #: One for each unit. They sum to 0.
    contributions: Floats

    def __sub__(self, other: "Measured") -> "Measured":
        return Measured(self.value - other.value, self.contributions - other.contributions)


@dataclass(frozen=True)
class Estimate:
    """All that is known of one model's score, or of the difference between two."""

    tested: Measured
    #: The stand-in's score on the tested rows, and on the whole table.
    stand_in: tuple[Measured, Measured] | None = None

    def __sub__(self, other: "Estimate") -> "Estimate":
        if not (self.stand_in and other.stand_in):
            return Estimate(self.tested - other.tested)
        on_tested = self.stand_in[0] - other.stand_in[0]
        on_all = self.stand_in[1] - other.stand_in[1]
        return Estimate(self.tested - other.tested, (on_tested, on_all))


def interval(
    estimate: Estimate, level: float, units: int, *, skewed: bool, widening: float
) -> tuple[float, float] | None:
    """The two ends, which hold the score. None if the units do not show how it would vary.

    `units` is the number that the variance rests on. With `skewed`, the interval reaches further on
    the side of the largest contributions. `widening` multiplies the variance.
    """
    if units < 2:
        return None
    value = estimate.tested.value
    centre, contributions = _centre_and_contributions(estimate)
    largest = np.abs(contributions).max()
    if largest <= 1e-12 * abs(value):
        return None
    # This keeps the fourth powers within what a float can hold.
    scaled = contributions / largest
    squares = np.square(scaled)
    second, third, fourth = squares.sum(), squares @ scaled, squares @ squares

    # A variance that rests on a few large contributions is itself uncertain (Satterthwaite, 1946).
    freedom = min(max(2 * second**2 / fourth - OPTIMISM, LEAST_FREEDOM), units - 1)
    reach = -special.stdtrit(freedom, (1 - level) / 2)
    # A sample that lacks the rare large losses has both too low a mean and too low a variance. This
    # is the first term of the Cornish-Fisher expansion that corrects for it (Johnson, 1978).
    normal_reach = special.ndtri((1 - level) / 2)
    lean = third / second**1.5 * (2 * normal_reach**2 + 1) / 6 if skewed else 0

    error = largest * math.sqrt(widening * second)
    low, high = centre + error * (lean - reach), centre + error * (lean + reach)
    return float(min(low, value)), float(max(high, value))


def _centre_and_contributions(estimate: Estimate) -> tuple[float, Floats]:
    """The best guess of the true score, and the independent parts of that guess's error."""
    own = estimate.tested
    if estimate.stand_in:
        on_tested, on_all = estimate.stand_in
        shift = on_all.value - on_tested.value
        variance = on_tested.contributions @ on_tested.contributions
        variance_of_all = on_all.contributions @ on_all.contributions
        # The tested rows may lack the wild ones, so all the rows have a say in what chance does.
        rows_to_tested = len(on_all.contributions) / len(on_tested.contributions)
        by_chance = math.sqrt(max(variance, variance_of_all * rows_to_tested))
        if variance and abs(shift) <= FURTHEST_BY_CHANCE * by_chance:
            slope = float(np.clip(own.contributions @ on_tested.contributions / variance, 0, 1))
            remainder = _unbiased(
                own.contributions - slope * on_tested.contributions, 1 + SPENT_ON_STAND_IN
            )
            of_table = slope * _unbiased(on_all.contributions, 1)
            return own.value + slope * shift, np.concatenate([remainder, of_table])
    return own.value, _unbiased(own.contributions, 1)


def _unbiased(contributions: Floats, fitted: int) -> Floats:
    """Contributions are too small where so many numbers were `fitted` to them, such as a mean."""
    units = len(contributions)
    return contributions * math.sqrt(units / (units - fitted))


def unseen_share(units: int, level: float) -> float:
    """The largest share of a population that so many units may all miss by chance.

    It is the end of Clopper and Pearson's interval for no events, and about 3.7 / units at 95%.
    """
    return 1 - ((1 - level) / 2) ** (1 / units)
