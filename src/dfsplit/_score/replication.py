"""Gives any metric its influences, by calling it on rows that are weighted anew.

The units are dealt into blocks. Each call sees half of the blocks twice and the others once, so no
call lacks a class. The halves are the rows of a Hadamard matrix, and so each block's contribution
can be read off the results. This is Fay's balanced repeated replication (Judkins, 1990). Unlike the
jackknife, it also works for a metric with jumps, such as a median.
"""

import math
import sys
import warnings
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
from scipy.linalg import hadamard

from dfsplit._messages import brief
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.counting import distinct
from dfsplit._score.metrics import Influences, Metric, Undefined
from dfsplit._score.responses import Responses

#: Each takes one call of the metric. More make the interval a little narrower.
BLOCKS = 31


@dataclass(frozen=True, kw_only=True)
class Replicated(Metric):
    most_units: int | None = BLOCKS

    @abstractmethod
    def call(self, responses: Responses, rows: Integers) -> object:
        """What the caller's function returns for these rows, which may repeat."""

    def influences(
        self, responses: Responses, rows: Integers, units: Integers, as_if: float
    ) -> Influences:
        value = self._value(responses, rows)
        _, blocks = distinct(units)
        sizes = np.bincount(blocks)
        # The matrix's first column is all ones, which would be no half.
        signs = hadamard(1 << len(sizes).bit_length())[:, 1 : len(sizes) + 1]
        # What the function has to say of these rows, it has said of the real ones.
        with warnings.catch_warnings(action="ignore"):
            calls = (np.concatenate([rows, rows[(each > 0)[blocks]]]) for each in signs)
            values = np.array([self.call(responses, each) for each in calls], np.float64)

        # The first call saw every row twice. That doubles a total, and leaves a mean as it is.
        growth = math.log2(np.clip(values[0] / value, 1, 2)) if value else 0
        values *= (as_if / (len(rows) + (signs > 0) @ sizes)) ** growth
        value *= (as_if / len(rows)) ** growth
        # Weights of 2 and 1 are a third above and below their mean.
        contributions = 3 * (values - value) @ signs / len(signs)
        return value, np.nan_to_num(contributions * len(rows) / sizes, posinf=0, neginf=0)[blocks]

    def _value(self, responses: Responses, rows: Integers) -> float:
        truth, values = responses.truth, len(np.unique(responses.truth.values[rows]))
        are_classes = truth.is_nominal or truth.n_classes == 2 or responses.says_classes
        if values >= (truth.n_classes if are_classes else 2):
            value = self.call(responses, rows)
        else:
            # These rows lack a class, or have one target, which is no fault of the model's.
            try:
                with warnings.catch_warnings(action="ignore"):
                    value = self.call(responses, rows)
            except ValueError as error:
                raise (Undefined(error) if are_classes else error) from None
            if isinstance(value, Real) and not math.isfinite(value):
                raise Undefined(f"It is {value}.")
        if not isinstance(value, Real):
            raise TypeError(f"metric returned {brief(value)}. It must return one number.")
        if not math.isfinite(value):
            raise NotFinite(
                f"{responses.who}: metric returned {value}. Use one that is defined for these "
                "values."
            )
        return float(value)


class NotFinite(ValueError):
    """The metric has no value for a model's predictions, though it might for another's."""


@dataclass(frozen=True, kw_only=True)
class Function(Replicated):
    """The caller's ``function(y_true, y_pred)``. It declares neither its input nor a direction."""

    function: Callable[[Any, Any], Any]

    def call(self, responses: Responses, rows: Integers) -> object:
        if responses.source == "classifier":
            raise self.refusal()
        truth, predicted = responses.truth, responses.first([responses.own], self.title)[rows]
        if responses.own == "classes":
            assert truth.classes is not None
            predicted = truth.classes[predicted]
        return self.function(truth.labels(rows), predicted)

    def refusal(self) -> TypeError:
        return TypeError(
            "metric is a function, which does not say whether it wants a classifier's classes or "
            "its probabilities. Declare that with scikit-learn's `make_scorer(function)`, or "
            "`make_scorer(function, response_method='predict_proba')`. Add "
            "`greater_is_better=False` for a loss."
        )


def unwrapped(function: Any) -> tuple[Any, dict[str, Any]]:
    """The function within a `partial`, and the keywords that it gets."""
    if isinstance(function, partial):
        return function.func, dict(function.keywords)
    return function, {}


def title_of(function: object) -> str:
    name = getattr(function, "__name__", "")
    return name if name.isidentifier() else "score"


def sklearn_name(function: object) -> str:
    """Empty unless this is a function of `sklearn.metrics` itself, and no namesake or wrapper."""
    module, name = getattr(function, "__module__", None) or "", title_of(function)
    is_original = getattr(sys.modules.get(module), name, None) is function
    return name if is_original and module.startswith("sklearn.metrics") else ""
