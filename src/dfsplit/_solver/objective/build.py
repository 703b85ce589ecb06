"""Puts together the objective of method="balanced".

A test score is about a sum over the tested rows, plus a sum over their pairs. The objective holds
both near their means over random splits, for several quick models and losses. It also balances the
table's distribution, through landmarks and marginals.
"""

from dataclasses import dataclass

import numpy as np

from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers
from dfsplit._solver import tuning
from dfsplit._solver.objective.features import Features
from dfsplit._solver.objective.landmarks import Landmarks
from dfsplit._solver.objective.marginals import Marginals
from dfsplit._solver.objective.model_terms import ModelTerms
from dfsplit._solver.objective.models.dataset import Target, dataset_of_columns, dataset_of_target
from dfsplit._solver.objective.models.quick_models import fit_quick_models
from dfsplit._solver.objective.pairs import Pairs
from dfsplit._solver.objective.row_losses import RowLosses
from dfsplit._solver.objective.terms import RowTerm
from dfsplit._solver.problem import Problem


@dataclass(frozen=True)
class Objective:
    features: Features
    #: The row term that the last of the features come from, if quick models could be fitted.
    losses: RowLosses | None = None
    pairs: Pairs | None = None
    #: The weight that keeps unusual items as likely to be tested as the others.
    fair_chance: float = 0


def build_objective(
    points: Points,
    unpooled: Points,
    problem: Problem,
    target: Target,
    rng: np.random.Generator,
    workers: Workers,
) -> Objective:
    """`unpooled` are the same points, with a code for every level."""
    # The test part must be the same with or without a valid part, so then only its size counts.
    smallest = int(problem.sizes[-1] if problem.nested else problem.sizes.min())
    smallest = max(1, min(smallest, problem.rows - smallest))
    tested_rows = problem.rows if problem.folds else smallest

    row_terms: list[tuple[RowTerm, float]] = []
    # Landmarks even out the folds' correlations, which hides a linear model's overfitting unless
    # the pair sums hold against it.
    if not problem.folds or problem.parts <= tuning.MOST_PARTS_FOR_PAIRS:
        count = _landmark_count(points, problem)
        row_terms.append((Landmarks(points, count, tuning.LARGEST_SHARE / smallest), 1.0))
    row_terms.append((Marginals(points, tuning.RARE_ROWS / smallest), tuning.MARGINAL_WEIGHT))

    losses = pairs = None
    if tested_rows >= tuning.FEWEST_FOR_LOSSES:
        losses, pairs = _terms_of_models(unpooled, problem, target, rng, workers.part(0.3))
    if losses:
        row_terms.append((losses, tuning.LOSS_WEIGHT))

    # With a size for each level, some rows are meant to be tested more often. And a part of a few
    # rows has no room for the unusual ones.
    fair_chance = 0.0
    if problem.mixture is None and smallest >= tuning.FEWEST_FOR_LOSSES:
        of_classes = losses and losses.are_classes
        fair_chance = (
            tuning.FAIR_CHANCE_WEIGHT_OF_CLASSES if of_classes else tuning.FAIR_CHANCE_WEIGHT
        )
    return Objective(Features(row_terms, points, workers.part(0.7)), losses, pairs, fair_chance)


def _landmark_count(points: Points, problem: Problem) -> int:
    most = min(tuning.LANDMARKS_PER_COORDINATE * points.width, tuning.MOST_LANDMARKS)
    count = min(int(tuning.LANDMARKS_PER_ROW * len(points)), most)
    # Each balanced part flatters a model a little, so many parts share the landmarks' allowance.
    return max(count // problem.balanced_parts, tuning.FEWEST_LANDMARKS)


def _terms_of_models(
    points: Points, problem: Problem, target: Target, rng: np.random.Generator, workers: Workers
) -> tuple[RowLosses | None, Pairs | None]:
    """Responses, models and losses give the row losses and the pair terms."""
    tested_alone = problem.folds or problem.nested
    held_out_share = float(problem.shares[-1] if tested_alone else 1 - problem.shares[0])
    known = target.known
    dataset = dataset_of_target(points, target, problem.groups, held_out_share, problem.folds)
    if dataset is None:
        known = np.ones(problem.rows, bool)
        dataset = dataset_of_columns(points, problem.groups, held_out_share, problem.folds)
    if dataset is None:
        return None, None

    models = [ModelTerms(fit, dataset) for fit in fit_quick_models(dataset, rng, workers)]
    losses = RowLosses(dataset, models, known)
    pair_terms = [model.pair_terms for model in models if model.pair_terms]
    # Parts that should differ from the table have no mean over random splits to be held at.
    if not pair_terms or problem.mixture is not None or problem.parts > tuning.MOST_PARTS_FOR_PAIRS:
        return losses, None
    return losses, Pairs(pair_terms, np.flatnonzero(known), problem, rng)
