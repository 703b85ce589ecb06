"""What a model says of the tested rows, in each form that a metric may ask for.

| kind | for each row |
|---|---|
| numbers | a number |
| classes | the position of a class |
| probabilities | one for each class, in the order of the truth's classes |
| decisions | the same, but they only rank the rows, as those of `decision_function` do |
"""

from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from dfsplit._frames import adapt_values
from dfsplit._frames.base import Table
from dfsplit._frames.columns import Categorical, Flat, Numbers
from dfsplit._messages import brief, count, listing
from dfsplit._numeric.arrays import Array, Floats, Integers, Mask
from dfsplit._score.truth import Truth, dtype_of

Kind = Literal["numbers", "classes", "probabilities", "decisions"]
#: "given" is for predictions, and for what a function returns.
Source = Literal["classifier", "regressor", "given"]
#: Probabilities that were rounded may miss a sum of 1 by this much.
ROUNDING = 0.02
#: Starts the name of a class's column in `Evaluation.predictions`.
PREFIX = "probability_"


@dataclass(frozen=True)
class FitOutput:
    """What one fit gave."""

    by_kind: dict[Kind, Array]
    source: Source = "given"
    #: The class that a lone column is named after.
    named: int | None = None


@dataclass(frozen=True)
class Responses:
    #: How errors name the model.
    who: str
    #: Of the same rows.
    truth: Truth
    source: Source
    #: The kind that the model gave itself. Others may be derived from it.
    own: Kind
    by_kind: dict[Kind, Array] = field(default_factory=dict)
    #: Whether a lone column was taken for the later class's, as nothing said whose it is.
    is_by_order: bool = False

    @property
    def kinds(self) -> Collection[Kind]:
        return self.by_kind

    @property
    def says_classes(self) -> bool:
        """Whether the model takes whole numbers for classes."""
        return self.source == "classifier" or self.own in ("probabilities", "decisions")

    def get(self, kind: Kind) -> Array:
        return self.by_kind[kind]

    def first(self, kinds: Sequence[Kind], title: str) -> Array:
        """The first of these kinds that the model has, for the metric of this title."""
        for kind in kinds:
            if kind in self.kinds:
                return self.get(kind)
        raise ValueError(f"{self.who}: {self._why_not(kinds, title)}")

    def _why_not(self, kinds: Sequence[Kind], title: str) -> str:
        if "numbers" in kinds:
            return f"{title} needs one number for each tested row. Pass metric='log_loss' or 'auc'."
        if set(self.kinds) == {"numbers"}:
            return _not_among_classes(self.truth)
        if self.source == "classifier" and "probabilities" in kinds:
            return (
                f"{title} needs probabilities, and the model has no `predict_proba`. Wrap it in "
                "CalibratedClassifierCV, or pass metric='accuracy'."
            )
        if "probabilities" in self.kinds:
            return f"{title} needs the values of `decision_function`. Pass metric='log_loss'."
        if "decisions" in self.kinds:
            return (
                f"{title} needs probabilities, which lie between 0 and 1 and sum to 1 over the "
                "classes. For scores that only rank the rows, pass metric='auc'."
            )
        return (
            f"{title} needs probabilities, and the predictions are classes. Give all the columns "
            "of `predict_proba`, or pass metric='accuracy'."
        )


def _not_among_classes(truth: Truth) -> str:
    classes = [] if truth.classes is None else truth.classes.tolist()
    return (
        f"the predictions are not among the classes of {brief(truth.name)}, which are "
        f"{listing(classes)}. Give a class or {len(classes)} probabilities for each tested row."
    )


def read_output(who: str, given: Any, tested: Table, known: Mask, truth: Truth) -> FitOutput:
    """The predictions for the `known` of the `tested` rows. Errors begin with `who`."""
    table = as_table(who, given)
    if table.n_rows != tested.n_rows:
        raise ValueError(
            f"{who}: {count(table.n_rows, 'prediction')} for {count(tested.n_rows, 'tested row')}. "
            "Give one for each tested row, in the table's order, also where the target is missing."
        )
    if not tested.is_aligned(table):
        raise ValueError(
            f"{who}: the predictions have another index than the tested rows. Call "
            "`.reindex(test.index)` on them to match rows by their labels, or over folds "
            "`.reindex(df.index)`. Only if they are in the table's order, call `.to_numpy()`."
        )
    columns = _read_columns(who, table, known)
    column = columns[0]
    if len(columns) == 1 and isinstance(column, Numbers):
        values = column.values.astype(dtype_of(column), copy=False)
        # A number is no name: pandas calls a column 0 if it has none.
        name = table.names[0]
        at = _classes_of_columns([name], truth)[0] if isinstance(name, str) else -1
        return FitOutput({"numbers": values}, named=None if at < 0 else int(at))
    numbers = [each.values for each in columns if isinstance(each, Numbers)]
    if truth.classes is None or (len(columns) > 1 and len(numbers) < len(columns)):
        raise ValueError(f"{who}: the predictions must be one number for each tested row.")
    if isinstance(column, Categorical):
        positions = truth.positions_of(column.levels)[column.codes]
        if (positions < 0).any():
            raise ValueError(f"{who}: {_not_among_classes(truth)}")
        return FitOutput({"classes": positions})
    return _read_matrix(who, np.column_stack(numbers), table.names, truth)


def as_table(who: str, given: Any) -> Table:
    if given is None or np.isscalar(given):
        raise TypeError(
            f"{who}: {brief(given)} is not a prediction for each tested row. For a constant one, "
            "return `[value] * len(test)`."
        )
    if isinstance(given, list | tuple) and given and np.ndim(given[0]):
        given = np.asarray(given)
    return adapt_values(who, given)


def _read_columns(who: str, table: Table, known: Mask) -> list[Flat]:
    columns = []
    for position in range(len(table.names)):
        column = table.column(position)
        if not isinstance(column, Numbers | Categorical):
            raise TypeError(f"{who}: the predictions must be numbers or classes.")
        columns.append(column.take(known))
    if missing := int(np.any([column.is_missing() for column in columns], axis=0).sum()):
        raise ValueError(
            f"{who}: the prediction is missing for {count(missing, 'tested row')}. Fill those in, "
            "as leaving out the rows that a model cannot predict would flatter it."
        )
    if any(isinstance(column, Numbers) and np.isinf(column.values).any() for column in columns):
        raise ValueError(f"{who}: some predictions are infinite. Clip them to a finite range.")
    return columns


def _classes_of_columns(names: Sequence[Hashable], truth: Truth) -> Integers:
    if truth.n_classes > max(2, len(names)) and len(names) == 1:
        return np.array([-1])
    plain = [name.removeprefix(PREFIX) if isinstance(name, str) else name for name in names]
    return truth.positions_of(plain)


def _read_matrix(who: str, matrix: Array, names: Sequence[Hashable], truth: Truth) -> FitOutput:
    assert truth.classes is not None
    matrix = matrix if matrix.dtype.kind == "f" else matrix.astype(np.float64)
    sum_to_one = matrix.min() >= 0 and np.abs(matrix.sum(axis=1) - 1).max() <= ROUNDING
    if list(names) == list(range(len(names))):
        # These columns are only numbered, so they are in scikit-learn's order.
        if len(names) != truth.n_classes:
            raise ValueError(
                f"{who}: the predictions have {len(names)} columns, and {brief(truth.name)} has "
                f"{truth.n_classes:,} values. Give one number for each tested row, or a frame of "
                "probabilities whose columns are named after their classes."
            )
        positions: Integers = np.arange(len(names))
    else:
        positions = _classes_of_columns(names, truth)
    lacks_some = len(set(positions.tolist())) < (len(names) if sum_to_one else truth.n_classes)
    if positions.min() < 0 or lacks_some:
        raise ValueError(
            f"{who}: the columns {listing(names)} are not the classes of {brief(truth.name)}, "
            f"which are {listing(truth.classes.tolist())}. Name each after its class, or call "
            "`.to_numpy()` if they are in that order."
        )
    kind: Kind = "probabilities" if sum_to_one else "decisions"
    return FitOutput({kind: by_class(matrix, positions, truth.n_classes, 0)})


def by_class(matrix: Floats, positions: Integers, n_classes: int, otherwise: float) -> Floats:
    """A column for every class, from those of the classes at `positions`."""
    whole = np.full((len(matrix), n_classes), otherwise, matrix.dtype)
    whole[:, positions] = matrix
    return whole


def gather(who: str, outputs: Sequence[FitOutput], truth: Truth) -> Responses:
    """The outputs of one fit after another, with the kinds that follow from them."""
    first = outputs[0]
    shared = [kind for kind in first.by_kind if all(kind in each.by_kind for each in outputs)]
    if not shared:
        raise ValueError(f"{who}: the folds' predictions are of different kinds. Return one kind.")
    found = {kind: np.concatenate([each.by_kind[kind] for each in outputs]) for kind in shared}

    is_by_order, numbers = False, found.get("numbers")
    if numbers is not None and truth.classes is not None:
        if (classes := _as_classes(numbers, truth)) is not None:
            found["classes"] = classes
        # Given floats that are all 0 or 1 may be classes, which would pass for poor probabilities.
        are_scores = first.source == "regressor" or (first.source == "given" and classes is None)
        if are_scores and truth.n_classes == 2 and numbers.dtype.kind == "f":
            # A regressor predicts more for the greater of two numbers.
            of_class = 1 if first.source == "regressor" else first.named
            if of_class is None and (of_class := truth.positive) is None:
                is_by_order, of_class = True, 1
            found = _of_two_classes(numbers, of_class) | found
    if "classes" in found and numbers is None and truth.is_numeric:
        assert truth.classes is not None
        found["numbers"] = truth.classes[found["classes"]]
    if "probabilities" in found and "classes" not in found:
        found["classes"] = found["probabilities"].argmax(axis=1)
    return Responses(who, truth, first.source, shared[0], found, is_by_order)


def _as_classes(numbers: Array, truth: Truth) -> Integers | None:
    """None unless all are among the classes."""
    assert truth.classes is not None
    if not truth.is_numeric or (numbers.dtype.kind == "f" and (numbers != numbers.round()).any()):
        return None
    positions = np.searchsorted(truth.classes, numbers).clip(max=truth.n_classes - 1)
    return positions if (truth.classes[positions] == numbers).all() else None


def _of_two_classes(scores: Floats, of_class: int) -> dict[Kind, Array]:
    """From a lone column, which is higher for the class at `of_class`."""
    order = slice(None, None, 1 if of_class else -1)
    if scores.min() < 0 or scores.max() > 1:
        return {"decisions": np.column_stack([-scores, scores])[:, order]}
    return {
        "probabilities": np.column_stack([1 - scores, scores])[:, order],
        "classes": np.where(scores > 0.5, of_class, 1 - of_class),
    }
