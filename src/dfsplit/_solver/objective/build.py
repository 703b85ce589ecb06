"""Puts together the objective of method="balanced".

A test score is about a sum over the tested rows, plus a sum over their pairs. The objective holds
both near their means over random splits, for several quick models and losses. It also balances the
table's distribution, through landmarks and marginals.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from dfsplit._numeric.arrays import Integers, Mask
from dfsplit._numeric.counting import renumber
from dfsplit._numeric.partition import partition
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers
from dfsplit._solver import tuning
from dfsplit._solver.objective import losses, responses
from dfsplit._solver.objective.column_errors import ColumnErrors
from dfsplit._solver.objective.cross_products import CrossProducts
from dfsplit._solver.objective.difficulty import Difficulty
from dfsplit._solver.objective.features import Family, Features
from dfsplit._solver.objective.landmarks import Landmarks
from dfsplit._solver.objective.losses import Loss
from dfsplit._solver.objective.marginals import Marginals
from dfsplit._solver.objective.models import quick_models
from dfsplit._solver.objective.models.quick_models import QuickModel
from dfsplit._solver.objective.models.ridge import MOST_TERMS
from dfsplit._solver.objective.models.study import MOST_COORDINATES, Study
from dfsplit._solver.objective.neighbourhoods import search_size
from dfsplit._solver.objective.pairs import Pairs
from dfsplit._solver.objective.row_losses import RowLosses, Scores
from dfsplit._solver.problem import Problem

#: A model cannot be fitted on fewer rows.
FEWEST_KNOWN = 8


@dataclass(frozen=True)
class Target:
    #: Marks the variables that are to be predicted.
    variables: Mask
    #: Marks the rows in which none of them is missing.
    known: Mask


def _no_rows(count: int) -> Integers:
    return np.zeros(0, np.intp)


@dataclass(frozen=True)
class Objective:
    features: Features
    pairs: Pairs | CrossProducts | None = None
    #: Gives about so many rows that are too far out to be left to the luck of the pool. Some
    #: families know them only after the first call of `features.imbalances`.
    wildest: Callable[[int], Integers] = _no_rows
    #: Whether unusual items must stay as likely to be tested as the others.
    fair_chance: bool = False


@dataclass(frozen=True)
class _Scoring:
    """The part of the objective that stands for test scores."""

    families: Sequence[tuple[Family, float]] = ()
    pairs: Pairs | None = None
    wildest: Callable[[int], Integers] = _no_rows


def build_objective(
    points: Points, problem: Problem, target: Target, rng: np.random.Generator, workers: Workers
) -> Objective:
    # The test part must be the same with or without a valid part, so then only its size counts.
    smallest = int(problem.sizes[-1] if problem.nested else problem.sizes.min())
    smallest = max(1, min(smallest, problem.rows - smallest))
    tested_rows = problem.rows if problem.folds else smallest

    scoring = _Scoring()
    if tested_rows >= tuning.FEWEST_FOR_LOSSES:
        study = _study_of_target(points, problem, target, rng, workers.part(0.25))
        if study:
            scoring = _scoring_of_target(study, np.flatnonzero(target.known), problem)
        else:
            scoring = _scoring_of_each_column(points, problem, rng, workers)

    pairs: Pairs | CrossProducts | None = scoring.pairs
    if problem.folds and not pairs and problem.rows > tuning.MOST_ROWS_FOR_COLUMNS:
        pairs = _cross_products(points, problem, target, workers)

    families: list[tuple[Family, float]] = []
    # Landmarks even out the folds' correlations, which hides a linear model's overfitting unless
    # the pair sums hold against it. A single variable has no correlations to even out.
    if pairs or not problem.folds or len(points.widths) == 1:
        count = _landmark_count(points, problem)
        families.append((Landmarks(points, count, tuning.LARGEST_SHARE / smallest), 1.0))
    families.append((Marginals(points, tuning.RARE_ROWS / smallest), tuning.MARGINAL_WEIGHT))
    features = Features([*families, *scoring.families], points, workers.part(0.7))
    # With a size for each level, some rows are meant to be tested more often. And a part of a few
    # rows has no room for the unusual ones.
    fair_chance = problem.mixture is None and smallest >= tuning.FEWEST_FOR_LOSSES
    return Objective(features, pairs, scoring.wildest, fair_chance)


def _landmark_count(points: Points, problem: Problem) -> int:
    most = min(tuning.LANDMARKS_PER_COORDINATE * points.width, tuning.MOST_LANDMARKS)
    count = min(int(tuning.LANDMARKS_PER_ROW * len(points)), most)
    # Each balanced part flatters a model a little, so many parts share the landmarks' allowance.
    return max(count // problem.balanced_parts, tuning.FEWEST_LANDMARKS)


def _held_out_share(problem: Problem) -> float:
    """The share of the rows that a model is not fitted on."""
    if problem.folds or problem.nested:
        return float(problem.shares[-1])
    return float(1 - problem.shares[0])


def _pairs_apply(problem: Problem) -> bool:
    # Parts that should differ from the table have no mean over random splits to be held at.
    return problem.mixture is None and problem.parts <= tuning.MOST_PARTS_FOR_PAIRS


def _study_of_target(
    points: Points, problem: Problem, target: Target, rng: np.random.Generator, workers: Workers
) -> Study | None:
    """None if there is no target, or nothing to predict it from."""
    rows = np.flatnonzero(target.known)
    if not target.variables.any() or target.variables.all() or len(rows) < FEWEST_KNOWN:
        return None
    predicted = responses.of_target(points.select(np.flatnonzero(target.variables), rows))
    if not len(predicted):
        return None
    inputs = points.select(np.flatnonzero(~target.variables), rows)
    groups = None if problem.groups is None else renumber(problem.groups[rows])
    affordable = len(rows) * len(predicted) <= tuning.MOST_ROWS_FOR_PAIRS
    with_pairs = affordable and _pairs_apply(problem)
    return Study(inputs, predicted, groups, _held_out_share(problem), with_pairs, rng, workers)


def _scoring_of_target(study: Study, rows: Integers, problem: Problem) -> _Scoring:
    """`rows` are the table's rows that the study holds."""
    values, is_class = study.responses.values, study.responses.is_class
    by_response = [losses.FOR_CLASSES if each else losses.FOR_NUMBERS for each in is_class]
    scores = _scores(study, quick_models.FOR_TARGET, by_response)
    # R² and its like also depend on the target's own mean and spread.
    own = [*values, *np.square(values[~is_class])]
    row_losses = RowLosses([*own, *scores.row_losses], rows, problem.rows)
    pairs = Pairs(scores.pair_weights(), rows, problem, study.rng) if study.with_pairs else None
    return _Scoring([(row_losses, tuning.LOSS_WEIGHT)], pairs, row_losses.wildest)


def _scoring_of_each_column(
    points: Points, problem: Problem, rng: np.random.Generator, workers: Workers
) -> _Scoring:
    """A small table gets difficulty and quick models. A large one gets regressions of a sample."""
    is_large = problem.rows > tuning.MOST_ROWS_FOR_COLUMNS
    both_weights = tuning.DIFFICULTY_WEIGHT + tuning.COLUMN_LOSS_WEIGHT
    if is_large and _can_regress(points, MOST_TERMS):
        errors = ColumnErrors(points, rng)
        return _Scoring([(errors, both_weights)], None, errors.wildest)

    blocks = partition(points, search_size(points), rng, workers)
    difficulty = Difficulty(points, points.weights, problem.groups, blocks, workers.part(0.3))
    possible = _can_regress(points, MOST_COORDINATES) and _pairs_apply(problem)
    if is_large or not possible:
        return _Scoring([(difficulty, both_weights)], None, difficulty.wildest)

    predicted, share = responses.of_each_column(points), _held_out_share(problem)
    study = Study(points, predicted, problem.groups, share, True, rng, workers.part(0.1))
    by_response = [losses.FOR_EACH_COLUMN] * len(predicted)
    scores = _scores(study, quick_models.FOR_EACH_COLUMN, by_response)
    rows = np.arange(problem.rows)
    families: list[tuple[Family, float]] = [
        (difficulty, tuning.DIFFICULTY_WEIGHT),
        (RowLosses(scores.row_losses, rows, len(rows)), tuning.COLUMN_LOSS_WEIGHT),
    ]
    return _Scoring(families, Pairs(scores.pair_weights(), rows, problem, rng), difficulty.wildest)


def _can_regress(points: Points, most_coordinates: int) -> bool:
    """Whether each variable can be regressed on the others."""
    has_others = len(points.widths) > 1
    return has_others and len(points) >= FEWEST_KNOWN and points.width <= most_coordinates


def _cross_products(
    points: Points, problem: Problem, target: Target, workers: Workers
) -> CrossProducts | None:
    """Pair sums for folds that are too large for those of the quick models."""
    if not (_can_regress(points, MOST_TERMS) and _pairs_apply(problem)):
        return None
    if target.variables.any():
        return CrossProducts(points, np.flatnonzero(target.variables), problem, workers)
    return CrossProducts(points, responses.likeliest_first(points), problem, workers)


def _scores(
    study: Study, models: Sequence[QuickModel], by_response: Sequence[Sequence[Loss]]
) -> Scores:
    scores = Scores()
    for model in models:
        if model.suits(study):
            scores.add(model.fit(study), study, by_response)
    return scores
