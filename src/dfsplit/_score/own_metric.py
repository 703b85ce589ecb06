"""Makes a `Metric` of the caller's function, by calling it on rows that are weighted anew.

The units are dealt into blocks. Each call sees half of the blocks twice and the others once, so no
call lacks a class. The halves are the rows of a Hadamard matrix, and so each block's contribution
can be read off the results. This is Fay's balanced repeated replication (Judkins, 1990). Unlike the
jackknife, it also works for a metric with jumps, such as a median.
"""

import inspect
import math
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from scipy.linalg import hadamard

from dfsplit._messages import brief
from dfsplit._numeric.arrays import Array, Integers
from dfsplit._score.intervals import Measured
from dfsplit._score.metrics import Metric, Takes
from dfsplit._score.truth import Truth

#: Calls of the function for each score, and one more than the blocks. More make the interval a
#: little narrower.
REPLICATES = 32
#: What scikit-learn calls the second argument of a metric that does not want classes.
_NAMES_OF_PROBABILITIES = {"y_score", "y_prob", "y_proba"}


@dataclass(frozen=True)
class _ByReplication:
    function: Callable[[Any, Any], Any]
    classes: Array | None

    def value(self, y: Array, predicted: Array) -> float:
        """Calls the function with classes as the table spells them."""
        if self.classes is not None:
            y = self.classes[y]
            if predicted.ndim == 1:
                predicted = self.classes[predicted]
            elif len(self.classes) == 2:
                predicted = predicted[:, 1]
        value = self.function(y, predicted)
        if not isinstance(value, Real):
            raise TypeError(f"metric returned {brief(value)}. It must return one number.")
        return float(value)

    def __call__(self, y: Array, predicted: Array, units: Integers) -> Measured:
        blocks = units % (REPLICATES - 1)
        # The matrix's first column is all ones, which would be no half.
        signs = hadamard(REPLICATES)[:, 1 : blocks.max() + 2]
        everything = np.arange(len(y))
        value, values = self.value(y.copy(), predicted.copy()), []
        for is_doubled in signs > 0:
            rows = np.concatenate([everything, everything[is_doubled[blocks]]])
            values.append(self.value(y[rows], predicted[rows]))
        if not np.isfinite([value, *values]).all():
            raise ValueError(
                f"metric returned {value} on the tested rows, or no finite number on some of "
                "them. Use one that is defined for these values."
            )
        # Weights of 2 and 1 are a third above and below their mean.
        return Measured(value, 3 * (np.array(values) - value) @ signs / REPLICATES)


def own_metric(function: Callable[[Any, Any], Any], truth: Truth, tested: Integers) -> Metric:
    """The function's direction and range are found by trying it on the `tested` rows."""
    takes: Takes = "numbers" if truth.classes is None else "anything"
    with suppress(ValueError, TypeError):
        if truth.classes is not None and _NAMES_OF_PROBABILITIES & set(
            inspect.signature(function).parameters
        ):
            takes = "probabilities"
    measure = _ByReplication(function, truth.classes)
    y = truth.values[tested]

    def score_of(predicted: Array) -> float:
        if takes == "probabilities":
            predicted = np.eye(truth.n_classes)[predicted]
        # These predictions are not the caller's, so what the function says of them is no news.
        with warnings.catch_warnings(action="ignore"), suppress(ValueError, ArithmeticError):
            return measure.value(y, predicted)
        return math.nan

    perfect = score_of(y)
    poor = [np.roll(y, len(y) // 2), np.full_like(y, y.min()), np.full_like(y, y.max())]
    changes = np.array([score_of(predicted) - perfect for predicted in poor])
    some_higher, some_lower = (changes > 0).any(), (changes < 0).any()
    if some_higher == some_lower:
        # Such as a mean error, which has a sign. It has no range, and lower is taken as better.
        best, worst = -math.inf, math.inf
    else:
        best, worst = perfect, math.inf if some_higher else -math.inf

    name = getattr(getattr(function, "func", function), "__name__", "<")
    title = "score" if name.startswith("<") else name
    return Metric(title, takes, measure, best, worst, by_class=truth.classes is not None)
