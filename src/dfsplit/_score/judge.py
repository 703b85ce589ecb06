"""Gives the estimates of one call their intervals, within what the metric allows."""

import math
from dataclasses import dataclass

from dfsplit._score.intervals import REFITTING, Estimate, interval, unseen_share
from dfsplit._score.metrics import Metric
from dfsplit._score.score import Score


@dataclass(frozen=True)
class Judge:
    metric: Metric
    level: float
    #: The number of independent units that a score rests on.
    units: int
    over_folds: bool
    #: What the reader of any of these scores must know.
    remarks: tuple[str, ...]

    def score(self, estimate: Estimate) -> Score:
        low, high = self._ends(estimate, self.level)
        return self._result(self.metric.title, estimate.tested.value, low, high)

    def difference(self, first: Estimate, second: Estimate, comparisons: int = 1) -> Score:
        """The intervals of so many `comparisons` all hold at once (Bonferroni)."""
        level = 1 - (1 - self.level) / comparisons
        estimate = first - second
        value = estimate.tested.value
        # Either model may be the one with the rare large losses, so no side is favoured.
        widening = REFITTING if self.over_folds else 1
        ends = interval(estimate, level, self.units, skewed=False, widening=widening)
        if ends is None:
            # The two never differ on the tested rows, and so each keeps its own uncertainty.
            first_low, first_high = self._ends(first, level)
            second_low, second_high = self._ends(second, level)
            ends = first_low - second_high, first_high - second_low
        span = abs(self.metric.best - self.metric.worst)
        low, high = max(ends[0], -span), min(ends[1], span)
        return self._result(f"difference in {self.metric.title}", value, low, high)

    def _ends(self, estimate: Estimate, level: float) -> tuple[float, float]:
        value = estimate.tested.value
        least, most = sorted([self.metric.best, self.metric.worst])
        ends = interval(estimate, level, self.units, skewed=True)
        if math.isfinite(most - least) and self.units > 1:
            # Even a perfect score leaves room for a kind of row that the test has missed.
            room = unseen_share(self.units, level) * (most - least)
            low, high = ends or (value, value)
            ends = min(low, most - room), max(high, least + room)
        low, high = ends or (-math.inf, math.inf)
        # The range of the caller's own metric is a guess, which its value may prove wrong.
        return min(max(low, least), value), max(min(high, most), value)

    def _result(self, title: str, value: float, low: float, high: float) -> Score:
        lacking = ""
        if self.units < 2:
            which = " of some class" if self.metric.by_class else ""
            lacking = f"only one row, group or time{which} is tested"
        elif not math.isfinite(high - low):
            lacking = "the tested rows do not show how it would vary"
        return Score(value, low, high, title, self.level, lacking, self.remarks)
