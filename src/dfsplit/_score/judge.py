"""Gives the estimates of one call their intervals, within what the metric allows."""

import math
from dataclasses import dataclass

from dfsplit._score.intervals import Estimate, interval, unseen_share
from dfsplit._score.metrics import Metric
from dfsplit._score.score import Score

#: Over folds, a variance is this many times what the units show: for a score, and for a difference.
#: Each row also helps to fit the models of the other folds, which its own loss does not reveal.
REFITTING, REFITTING_OF_TWO = 1.15, 1.5

Ends = tuple[float, float]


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
        ends = self._ends(estimate, self.level)
        low, high = self._with_room(ends, estimate.tested.value, self.level)
        return self._result(self.metric.title, estimate.tested.value, low, high)

    def difference(self, first: Estimate, second: Estimate, comparisons: int = 1) -> Score:
        """The intervals of so many `comparisons` all hold at once (Bonferroni)."""
        level = 1 - (1 - self.level) / comparisons
        estimate = first - second
        value = estimate.tested.value
        # Either model may be the one with the rare large losses, so no side is favoured.
        widening = REFITTING_OF_TWO if self.over_folds else 1
        ends = interval(estimate, level, self.units, skewed=False, widening=widening)

        # The room that a score needs for unseen rows does not cancel, as the models may differ on
        # them. And if the two never differ on the tested rows, nothing of their intervals does.
        beyond = []
        for each in first, second:
            own = self._ends(each, level)
            cancelled = own if own and ends else (each.tested.value, each.tested.value)
            with_room = self._with_room(own, each.tested.value, level)
            beyond.append(
                (max(cancelled[0] - with_room[0], 0), max(with_room[1] - cancelled[1], 0))
            )
        (first_below, first_above), (second_below, second_above) = beyond
        low, high = ends or (value, value)
        span = abs(self.metric.best - self.metric.worst)
        low = max(low - first_below - second_above, -span)
        high = min(high + first_above + second_below, span)
        return self._result(f"difference in {self.metric.title}", value, low, high)

    def _ends(self, estimate: Estimate, level: float) -> Ends | None:
        widening = REFITTING if self.over_folds else 1
        return interval(estimate, level, self.units, skewed=True, widening=widening)

    def _with_room(self, ends: Ends | None, value: float, level: float) -> Ends:
        """Within the metric's range, and with room for a kind of row that the test has missed."""
        least, most = sorted([self.metric.best, self.metric.worst])
        if math.isfinite(most - least) and self.units > 1:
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
