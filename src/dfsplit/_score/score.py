"""One score with its interval, and how it is written."""

import math
from dataclasses import dataclass, field

from dfsplit._messages import percent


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
    """The metric of the tested rows, as scikit-learn computes it. Over folds they are pooled."""
    low: float
    """The interval's lower end. Where none can be given, the ends are those of the metric."""
    high: float
    """The interval's upper end."""
    _title: str = field(compare=False)
    _level: float = field(compare=False)
    #: Why there is no interval, if there is none.
    _lacking: str = field(compare=False)
    _remarks: tuple[str, ...] = field(compare=False)

    def __float__(self) -> float:
        return self.value

    def __format__(self, spec: str) -> str:
        return format(self.value, spec) if spec else repr(self)

    def __repr__(self) -> str:
        value, low, high = written([self.value, self.low, self.high], self.high - self.low)
        interval = f"{percent(self._level)} interval {low} to {high}"
        if self._lacking:
            interval = f"no interval, as {self._lacking}"
        return ", ".join([f"{self._title} {value} ({interval})", *self._remarks])


def written(numbers: list[float], width: float) -> list[str]:
    """The numbers, with the digits that an interval of this `width` calls for.

    >>> written([54.61, 51.04, 58.33], 7.29)
    ['54.6', '51.0', '58.3']
    """
    if not 1e-6 < width < 1e12:
        return [f"{number:.4g}" for number in numbers]
    decimals = max(0, 1 - math.floor(math.log10(width)))
    return [f"{number:z,.{decimals}f}" for number in numbers]
