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
#: A sample shows lighter tails than its population has, and so too many degrees of freedom.
#: `OPTIMISM` of them are taken off, down to `LEAST_FREEDOM`.
OPTIMISM, LEAST_FREEDOM = 2, 1.5
#: A score says why its interval is wide if `MANY_UNITS` give under `LITTLE_FREEDOM` degrees of
#: freedom, which widens a 95% interval by two fifths.
MANY_UNITS, LITTLE_FREEDOM = 30, 4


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
    #: The number of independent units that the score rests on.
    units: int
    #: The stand-in's score on the tested rows, and on the whole table.
    stand_in: tuple[Measured, Measured] | None = None
    #: How far the score of all the folds' rows together lies above the mean of their own scores.
    #: A small fold's own R² is too low and its average precision too high, so the truth may lie
    #: anywhere between the two.
    pooling: float = 0
    #: The number of folds whose own scores are averaged, if they are.
    folds: int = 0
    #: The number of rows in the other folds, in which the metric is not defined.
    left_out: int = 0

    def __sub__(self, other: "Estimate") -> "Estimate":
        stand_in = None
        if self.stand_in and other.stand_in:
            stand_in = self.stand_in[0] - other.stand_in[0], self.stand_in[1] - other.stand_in[1]
        units, pooling = min(self.units, other.units), self.pooling - other.pooling
        return Estimate(self.tested - other.tested, units, stand_in, pooling, self.folds)


@dataclass(frozen=True)
class Sampling:
    """How the best guess of a score varies from sample to sample."""

    centre: float
    #: The standard error. It is 0 if the units do not show how the score would vary.
    error: float = 0
    freedom: float = 0
    skewness: float = 0
    #: How many units carry most of the variance, if so few do that the interval is far wider.
    carried_by: int = 0

    def reach(self, level: float, *, skewed: bool) -> tuple[float, float]:
        """From the centre to the lower and to the upper limit.

        With `skewed`, the interval reaches further on the side of the largest contributions.
        """
        reach = -special.stdtrit(self.freedom, (1 - level) / 2)
        # A sample that lacks the rare large losses has both too low a mean and too low a variance.
        # The first term of the Cornish-Fisher expansion corrects for it (Johnson, 1978).
        normal_reach = special.ndtri((1 - level) / 2)
        lean = self.skewness * (2 * normal_reach**2 + 1) / 6 if skewed else 0
        return float(self.error * (lean - reach)), float(self.error * (lean + reach))


def sampling_of(estimate: Estimate) -> Sampling:
    value = estimate.tested.value
    if estimate.units < 2:
        return Sampling(value)
    centre, contributions = _centre_and_contributions(estimate)
    largest = np.abs(contributions).max()
    if largest <= 1e-12 * abs(value):
        return Sampling(value)
    # This keeps the fourth powers within what a float can hold.
    scaled = contributions / largest
    squares = np.square(scaled)
    second, third, fourth = squares.sum(), squares @ scaled, squares @ squares

    # A variance that rests on a few large contributions is itself uncertain (Satterthwaite, 1946).
    freedom = max(2 * second**2 / fourth - OPTIMISM, LEAST_FREEDOM)
    carried_by = 0
    if freedom < LITTLE_FREEDOM and estimate.units >= MANY_UNITS:
        carried_by = int(np.searchsorted(np.cumsum(np.sort(squares)[::-1]), second / 2)) + 1
    error, freedom = largest * math.sqrt(second), min(freedom, estimate.units - 1)
    return Sampling(centre, error, freedom, third / second**1.5, carried_by)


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


def binomial_interval(share: float, trials: float, level: float) -> tuple[float, float]:
    """Clopper and Pearson's, for a share of hits among independent trials."""
    hits, misses, tail = share * trials, (1 - share) * trials, (1 - level) / 2
    low = special.betaincinv(hits, misses + 1, tail) if hits else 0
    high = special.betaincinv(hits + 1, misses, 1 - tail) if misses else 1
    return float(low), float(high)


def unseen_share(units: int, level: float) -> float:
    """The largest share of a population that so many units may all miss by chance.

    It is Clopper and Pearson's upper limit for no events, and about 3.7 / units at 95%.
    """
    return 1 - ((1 - level) / 2) ** (1 / units)
