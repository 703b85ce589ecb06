"""One score with its interval, and how it is written."""

import math
from dataclasses import dataclass, field
from typing import Any

from dfsplit._messages import percent

#: The estimate is printed if it lies this share of the interval's width from the value, which is
#: about one standard error.
FAR_APART = 0.25


@dataclass(frozen=True, repr=False)
class Score:
    """A score, and an interval for what the fitted model would score on new rows of the same kind.

    Get one from `Split.score` or `score`; the constructor is not public.

    Examples
    --------
    >>> import dfsplit, pandas as pd
    >>> df = pd.DataFrame({"x": range(200), "y": [0, 1, 5, 2] * 50})
    >>> score = dfsplit.folds(df, target="y").score([2] * 200)
    >>> score
    RMSE 1.87 (95% interval 1.74 to 2.02)
    >>> score.low < score.value < score.high
    True
    """

    value: float
    """The metric of the tested rows, as scikit-learn computes it."""
    low: float
    """The interval's lower limit. Where there is no interval, the limits are the metric's range."""
    high: float
    """The interval's upper limit."""
    estimate: float
    """The best guess of the true score, on which the interval is centred.

    On a holdout it is `value`, corrected for how much easier or harder the tested rows are than the
    whole table. Over folds, in time and for a test set alone, it is `value`.
    """
    _title: str = field(compare=False)
    _higher_is_better: bool | None = field(compare=False)
    _level: float = field(compare=False)
    #: Why there is no interval, if there is none.
    _lacking: str = field(compare=False)
    #: Why the interval is so wide, if it is.
    _caution: str = field(compare=False)
    _remarks: tuple[str, ...] = field(compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The figures as plain values, ready for `json.dumps`. An infinite limit is None."""
        low, high = (each if math.isfinite(each) else None for each in (self.low, self.high))
        return {
            "metric": self._title,
            "value": self.value,
            "estimate": self.estimate,
            "low": low,
            "high": high,
            "level": self._level,
        }

    def __float__(self) -> float:
        return self.value

    def __format__(self, spec: str) -> str:
        return format(self.value, spec) if spec else repr(self)

    def __repr__(self) -> str:
        width = self.high - self.low
        value, low, high, estimate = written(
            [self.value, self.low, self.high, self.estimate], width
        )
        interval = f"{percent(self._level)} interval {low} to {high}"
        if self._lacking:
            interval = f"no interval, as {self._lacking}"
        elif self._caution:
            interval += f"; {self._caution}"
        line = ", ".join([f"{self._title} {value} ({interval})", *self._remarks])
        if not abs(self.estimate - self.value) > FAR_APART * width:
            return line
        which = "unlike the rest"
        if self._higher_is_better is not None:
            which = "easy" if (self.value > self.estimate) == self._higher_is_better else "hard"
        return f"{line}. The test rows were {which}: the best estimate is {estimate}"


def written(numbers: list[float], width: float) -> list[str]:
    """The numbers, with the digits that an interval of this `width` calls for.

    >>> written([54.61, 51.04, 58.33], 7.29)
    ['54.6', '51.0', '58.3']
    """
    if not 1e-6 < width < 1e12:
        return [f"{number:.4g}" for number in numbers]
    decimals = max(0, 1 - math.floor(math.log10(width)))
    return [f"{number:z,.{decimals}f}" for number in numbers]
