"""What the quick models are given: a target to predict, or else each column in turn."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dfsplit._numeric.arrays import Floats, Floats32, Integers, Mask
from dfsplit._numeric.counting import count_keys, renumber
from dfsplit._numeric.exact import product
from dfsplit._numeric.points import Points
from dfsplit._solver.objective import budget
from dfsplit._solver.objective.budget import Budget
from dfsplit._solver.objective.models.levels import random_points

#: A model cannot be fitted on fewer rows.
FEWEST_ROWS = 8
#: An input of more levels than this has *many*, and is modelled as levels.py says.
FEW_LEVELS = 17
#: A target of more columns than this is scored on them all together, and not on each.
MOST_SCORED_APART = 3
#: Rows that tell which inputs bear on the target.
SAMPLE = 4096


@dataclass(frozen=True)
class Target:
    #: Marks the variables that are to be predicted.
    variables: Mask
    #: Marks the rows in which none of them is missing.
    known: Mask


@dataclass(frozen=True)
class Dataset:
    inputs: Points
    #: Each coordinate is one *response*: a standardized number, or 1 for a class and else 0.
    responses: Points
    #: Whether the responses are a target. If not, they are the inputs, variable for variable, and
    #: a model must not predict a variable from itself.
    has_target: bool
    #: Whether they are all classes of a target.
    are_classes: bool
    #: Each row's group, numbered from 0. A row is never predicted from its own group.
    groups: Integers | None
    #: The share of the rows that the user's model will not be fitted on.
    share: float
    budget: Budget

    @property
    def rows(self) -> int:
        return len(self.inputs)

    @cached_property
    def scores(self) -> Integers:
        """The first response of each score. A score sums a loss over the classes of a variable."""
        if self.has_target and len(self.responses.starts) > MOST_SCORED_APART:
            return np.zeros(1, np.intp)
        return self.responses.starts

    @property
    def many_levels(self) -> list[Integers]:
        """The codes of the inputs whose levels get an effect in a regression, the fewest first."""
        if not (self.has_target or self.budget.close_rows):
            # Every column's predictions would have to be held, for all the rows of a long table.
            return []
        levels = np.array([len(table) for table in self.inputs.tables], int)
        most = np.argsort(levels, kind="stable")[-budget.COLUMNS_OF_MANY_LEVELS :]
        return [self.inputs.codes[:, at].astype(np.intp) for at in most if levels[at] > FEW_LEVELS]

    def by_score(self, values: Floats32) -> Floats32:
        """From (..., responses, rows) to the sums of each score, shaped (..., scores, rows)."""
        if len(self.scores) == self.responses.width:
            return values
        by_score = np.split(values, self.scores[1:], axis=-2)
        return np.stack([each.sum(axis=-2) for each in by_score], axis=-2)

    def first(self, rows: int) -> "Dataset":
        """The same dataset of its first rows."""
        return replace(
            self,
            inputs=self.inputs.first(rows),
            responses=self.responses.first(rows),
            groups=None if self.groups is None else self.groups[:rows],
        )


def dataset_of_target(
    points: Points, target: Target, groups: Integers | None, share: float, folds: bool
) -> Dataset | None:
    """Of the rows whose target is known. None if there is nothing to predict, or nothing to use."""
    if not target.variables.any() or target.variables.all() or target.known.sum() < FEWEST_ROWS:
        return None
    rows = np.flatnonzero(target.known)
    responses, are_classes = _responses(points.select(np.flatnonzero(target.variables), rows))
    if not responses.width:
        return None
    inputs = points.select(np.flatnonzero(~target.variables), rows)
    groups = None if groups is None else groups[rows]
    return dataset_of(inputs, responses, are_classes, groups, share, folds)


def dataset_of(
    inputs: Points,
    responses: Points,
    are_classes: bool,
    groups: Integers | None,
    share: float,
    folds: bool,
) -> Dataset:
    """Of a target that has been made into responses."""
    inputs = _with_random_points(inputs)
    if inputs.width > budget.MOST_COORDINATES:
        by_variable = np.maximum.reduceat(bearing(inputs, responses), inputs.starts)
        inputs = inputs.select(_as_many_as_fit(inputs, np.argsort(-by_variable, kind="stable")))
    return Dataset(
        inputs=inputs,
        responses=responses,
        has_target=True,
        are_classes=are_classes,
        groups=None if groups is None else renumber(groups),
        share=share,
        budget=Budget.of(
            len(inputs),
            inputs.width,
            responses.width,
            has_target=True,
            folds=folds,
            are_classes=are_classes,
        ),
    )


def dataset_of_columns(
    points: Points, groups: Integers | None, share: float, folds: bool
) -> Dataset | None:
    """None if there are no other columns to predict a column from."""
    if len(points.widths) == 1 or len(points) < FEWEST_ROWS:
        return None
    inputs = _with_random_points(points)
    if inputs.width > budget.MOST_COORDINATES:
        # Variables of two or three levels go first, as they are the likelier targets.
        numbers = inputs.numbers.shape[1]
        has_few_levels = [False] * numbers + [len(table) <= 3 for table in inputs.tables]
        in_order = np.argsort(~np.array(has_few_levels), kind="stable")
        inputs = inputs.select(_as_many_as_fit(inputs, in_order))
    tables = [
        _marks_of_classes(codes[:SAMPLE], len(table), budget.CLASSES_OF_A_COLUMN)
        for codes, table in zip(inputs.codes.T, inputs.tables, strict=True)
    ]
    responses = replace(inputs, tables=tuple(tables))
    return Dataset(
        inputs=inputs,
        responses=responses,
        has_target=False,
        are_classes=False,
        groups=groups,
        share=share,
        budget=Budget.of(len(points), inputs.width, responses.width, has_target=False, folds=folds),
    )


def bearing(inputs: Points, responses: Points) -> Floats:
    """How strongly each coordinate, or its size, goes with a response. The strongest has 1."""
    x = inputs.coordinates(slice(SAMPLE)).astype(np.float64)
    y = responses.take(slice(SAMPLE)).astype(np.float64)
    y -= y.mean(axis=0)
    strengths = np.sqrt((np.square(product(x, y)) + np.square(product(np.abs(x), y))).sum(axis=1))
    return strengths / (strengths.max() + 1e-12)


def _as_many_as_fit(inputs: Points, variables: Integers) -> Integers:
    """The first of `variables` that together have few enough coordinates, sorted."""
    coordinates_so_far = np.cumsum(np.array(inputs.widths)[variables])
    return np.sort(variables[coordinates_so_far <= budget.MOST_COORDINATES])


def _with_random_points(points: Points) -> Points:
    """A variable of many levels gets a few coordinates in place of its table."""
    weights = points.weights[points.numbers.shape[1] :].astype(np.float32)
    tables = [
        random_points(len(table)) * weight if len(table) > FEW_LEVELS else table
        for table, weight in zip(points.tables, weights, strict=True)
    ]
    return replace(points, tables=tuple(tables))


def _marks_of_classes(codes: Integers, levels: int, most: int) -> Floats32:
    """A table that marks the commonest classes among `codes`, shaped (levels, classes)."""
    sizes = count_keys(codes, levels)
    commonest = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]
    # Of two classes, one says it all.
    classes = commonest[1:] if len(commonest) == 2 else commonest[:most]
    return (np.arange(levels)[:, None] == classes).astype(np.float32)


def _responses(target: Points) -> tuple[Points, bool]:
    """The target's variables that vary, as responses; and whether they are all classes."""
    most = budget.classes_of_target(len(target))
    varies = [np.ptp(column) > 0 for column in (*target.numbers.T, *target.codes.T)]
    target = target.select(np.flatnonzero(varies)[:most])

    are_classes = True
    for column in target.numbers.T:
        is_highest = column == column.max()
        if (is_highest | (column == column.min())).all():
            column[:] = is_highest
        else:
            column -= column.mean(dtype=np.float64).astype(np.float32)
            column /= np.sqrt(np.square(column).mean())
            are_classes = False

    classes = max(1, most // max(1, len(target.tables)))
    tables = [
        _marks_of_classes(codes, len(table), classes)
        for codes, table in zip(target.codes.T, target.tables, strict=True)
    ]
    return replace(target, tables=tuple(tables)), are_classes
