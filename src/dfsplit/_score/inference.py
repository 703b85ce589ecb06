"""Gives the estimates of one metric their intervals, within what the metric allows."""

import math
from dataclasses import dataclass
from numbers import Real

from dfsplit._messages import brief, count
from dfsplit._score.intervals import (
    Estimate,
    Sampling,
    binomial_interval,
    sampling_of,
    unseen_share,
)
from dfsplit._score.metrics import Metric
from dfsplit._score.score import Score

#: Over folds, a variance is this many times what the units show: for a score, and for a difference.
#: Each row also helps to fit the models of the other folds, which its own loss does not reveal.
REFITTING, REFITTING_OF_TWO = 1.15, 1.5
#: A subgroup of few rows or groups often lacks the large errors that decide its true score. So the
#: variance of an unbounded metric is multiplied by 1 + FEW_UNITS / units, and at most doubled.
FEW_UNITS = 10

Interval = tuple[float, float]


def read_level(level: object) -> float:
    if not (isinstance(level, Real) and 0 < float(level) < 1):
        raise ValueError(f"level={brief(level)} must lie between 0 and 1, as 0.95 does.")
    return float(level)


@dataclass(frozen=True)
class Inference:
    """With several `models`, intervals are widened so that all hold at once (Bonferroni)."""

    metric: Metric
    level: float
    over_folds: bool
    #: What a unit is called.
    noun: str
    #: What the reader of any of these scores must know.
    remarks: tuple[str, ...] = ()
    #: Whether to allow for `FEW_UNITS`.
    of_subgroup: bool = False

    def score(self, estimate: Estimate, models: int = 1) -> Score:
        sampling = sampling_of(estimate)
        _, interval = self._intervals(estimate, sampling, self._level_of_each(models))
        centre = min(max(sampling.centre, interval[0]), interval[1])
        return self._result(estimate, sampling, centre, interval, self.metric.higher_is_better)

    def difference(self, first: Estimate, second: Estimate, models: int = 1) -> Score:
        estimate = first - second
        sampling, value = sampling_of(estimate), estimate.tested.value
        low = high = value
        if sampling.error:
            # Either model may be the one with the rare large losses, so no side is favoured.
            level = self._level_of_each(max(1, math.comb(models, 2)))
            _, reach = sampling.reach(level, skewed=False)
            reach *= math.sqrt(REFITTING_OF_TWO if self.over_folds else 1)
            low = min(sampling.centre + min(estimate.pooling, 0) - reach, value)
            high = max(sampling.centre + max(estimate.pooling, 0) + reach, value)

        # Each model's own interval has room for a kind of row that the test has missed. The two
        # may differ on such rows, so that room is added here. If they do not differ on any tested
        # row, nothing shows how they would on others, and each one's whole interval is added.
        whole, room = [], []
        for each in first, second:
            shown, interval = self._intervals(each, sampling_of(each), self._level_of_each(models))
            if not (shown and sampling.error):
                shown = each.tested.value, each.tested.value
            whole.append(interval)
            room.append((max(shown[0] - interval[0], 0), max(interval[1] - shown[1], 0)))
        low = max(low - room[0][0] - room[1][1], whole[0][0] - whole[1][1])
        high = min(high + room[0][1] + room[1][0], whole[0][1] - whole[1][0])
        centre = min(max(sampling.centre, low), high)
        return self._result(estimate, sampling, centre, (low, high), None, "difference in ")

    def _level_of_each(self, intervals: int) -> float:
        return 1 - (1 - self.level) / intervals

    def _range(self, value: float) -> Interval:
        """An argument such as ``normalize=False`` takes a function out of its usual range."""
        least, most = self.metric.least, self.metric.most
        # Rounding takes a perfect score a little out of range.
        if least - 1e-9 <= value <= most + 1e-9:
            return min(least, value), max(most, value)
        return -math.inf, math.inf

    def _intervals(
        self, estimate: Estimate, sampling: Sampling, level: float
    ) -> tuple[Interval | None, Interval]:
        """What the tested rows show, if anything; and that with room for rows they have missed."""
        value = estimate.tested.value
        least, most = self._range(value)
        widening = REFITTING if self.over_folds else 1
        shown = None
        if sampling.error:
            if self.of_subgroup and math.isinf(most - least):
                widening *= 1 + min(FEW_UNITS / estimate.units, 1)
            down, up = (math.sqrt(widening) * each for each in sampling.reach(level, skewed=True))
            low = sampling.centre + min(estimate.pooling, 0)
            high = sampling.centre + max(estimate.pooling, 0)
            is_one_sided = math.isinf(least) != math.isinf(most)
            low = _step(low, down, least, value) if is_one_sided else low + down
            high = _step(high, up, most, value) if is_one_sided else high + up
            shown = min(low, value), max(high, value)

        low, high = shown or (-math.inf, math.inf)
        if math.isfinite(most - least) and estimate.units > 1:
            room = unseen_share(estimate.units, level) * (most - least)
            low, high = shown or (value, value)
            low, high = min(low, most - room), max(high, least + room)
        if self.metric.is_proportion and self.noun == "row" and estimate.units > 1:
            # One miss among hits looks like a heavy tail, but a proportion cannot have one.
            least, most = binomial_interval(value, estimate.units / widening, level)
        return shown, (max(low, least), min(high, most))

    def _result(
        self,
        estimate: Estimate,
        sampling: Sampling,
        centre: float,
        interval: Interval,
        higher_is_better: bool | None,
        prefix: str = "",
    ) -> Score:
        lacking = caution = ""
        if estimate.units < 2:
            which = " of some class" if self.metric.by_class else ""
            lacking = f"it rests on under two {self.noun}s{which}"
        elif not math.isfinite(interval[1] - interval[0]):
            lacking = "the tested rows do not show how it would vary"
        elif sampling.carried_by and not self.metric.most_units:
            caution = f"most of its variance comes from {count(sampling.carried_by, self.noun)}"
        return Score(
            value=float(estimate.tested.value),
            low=float(interval[0]),
            high=float(interval[1]),
            estimate=float(centre),
            _title=prefix + self.metric.title,
            _higher_is_better=higher_is_better,
            _level=self.level,
            _lacking=lacking,
            _caution=caution,
            _remarks=self.remarks,
        )


def _step(start: float, reach: float, bound: float, value: float) -> float:
    """A limit of an interval. Towards a finite `bound` it is on a log scale, so short of it.

    Away from the bound, a log scale would let one wild row multiply an error by forty.
    """
    if math.isinf(bound):
        return start + reach
    # The regression estimator can pass the bound, if the tested rows are far harder than the rest.
    distance = start - bound if (start - bound) * (value - bound) > 0 else value - bound
    return bound + distance * math.exp(min(reach / distance, 0)) if distance else bound
