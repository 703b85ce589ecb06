"""From quick models and losses to the two sums that make up a test score.

The score of a part is about the sum of its rows' own losses, plus a pair sum. The first becomes a
family of row features. The second is described in `pair_sums`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from dfsplit._numeric.arrays import Floats32, Integers, Reals
from dfsplit._numeric.exact import product, sum_by_owner, whitener
from dfsplit._solver import tuning
from dfsplit._solver.objective.features import wildest_rows
from dfsplit._solver.objective.fits import Fit, Hat, Partners
from dfsplit._solver.objective.losses import Loss, LossOfPredictions
from dfsplit._solver.objective.models.study import Study
from dfsplit._solver.objective.pair_sums import LowRankWeights, PairWeights, SparseWeights

#: A loss's slope is taken over this share of the typical residual, which smooths its corners.
SLOPE_STEP = 0.2
#: A loss that varies less than this holds only rounding error, which must not be magnified.
LEAST_SPREAD = 1e-4
#: Rows behind the correlations of the losses.
SAMPLE = 1 << 15


#: A term sums one loss over these responses. Most terms have one.
Term = list[tuple[int, LossOfPredictions]]


@dataclass
class Scores:
    """The terms of some models: one for each model, response and loss."""

    #: What each row adds to the score of its part, shaped (rows,) for each term.
    row_losses: list[Reals] = field(default_factory=list)
    _low_rank: list[LowRankWeights] = field(default_factory=list)
    _partners: list[Integers] = field(default_factory=list)
    _sparse: list[Floats32] = field(default_factory=list)

    def pair_weights(self) -> list[PairWeights]:
        if not self._sparse:
            return [*self._low_rank]
        return [*self._low_rank, SparseWeights(self._partners, self._sparse)]

    def add(self, fit: Fit, study: Study, losses: Sequence[Sequence[Loss]]) -> None:
        """Add one model's terms. `losses` has those of each response.

        A row that is held out adds its own loss. It also harms the held-out rows that lean on it,
        which are a share of all that do.
        """
        terms = _terms(fit, study, losses)
        if isinstance(fit.leans_on, list):
            partners = [_of_other_items(each, study.groups) for each in fit.leans_on]
            for term in terms:
                self._add_local(fit.predictions, partners, term, study.share)
            return

        own = np.zeros((len(terms), study.rows), np.float32)
        for total, term in zip(own, terms, strict=True):
            for response, loss in term:
                total += loss(fit.predictions[response])
        if fit.leans_on:
            weights = _low_rank_weights(fit, fit.leans_on, study, terms)
            harm_to_others = weights.harm() - weights.own(study.groups) / 2
            own += study.share * harm_to_others.T
            self._low_rank.append(weights)
        self.row_losses += list(own)

    def _add_local(
        self, predictions: Floats32, partners: Sequence[Partners], term: Term, share: float
    ) -> None:
        # The responses of one term have the same partners.
        rows = partners[term[0][0]].rows
        own, weights = np.zeros(rows.shape[1], np.float32), np.zeros(rows.shape, np.float32)
        for response, loss in term:
            # A prediction is a mean over splits, in a share of which the partner is held out.
            mean, changes = predictions[response], partners[response].changes
            held_out, in_train = loss(mean + (1 - share) * changes), loss(mean - share * changes)
            weights += held_out - in_train
            # The loss of the mean prediction lacks what the prediction's spread adds.
            at_the_mean = loss(mean)
            on_average = share * held_out + (1 - share) * in_train
            own += at_the_mean + (on_average - at_the_mean).sum(axis=0)
        harm = np.bincount(rows.ravel(), weights.ravel(), len(own))
        self.row_losses.append(own + share * harm)
        self._partners.append(rows)
        self._sparse.append(weights)


def _terms(fit: Fit, study: Study, losses: Sequence[Sequence[Loss]]) -> list[Term]:
    terms: dict[object, Term] = {}
    for response, y in enumerate(study.responses.values):
        for loss in losses[response]:
            name = loss if study.responses.scored_together else (loss, response)
            terms.setdefault(name, []).append((response, loss(y, fit.predictions[response])))
    return list(terms.values())


def _of_other_items(partners: Partners, groups: Integers | None) -> Partners:
    """Where a block has too few other groups, a row's partners include its own group."""
    if groups is None:
        apart = partners.rows != np.arange(partners.rows.shape[1])
    else:
        apart = groups[partners.rows] != groups
    return Partners(partners.rows, np.where(apart, partners.changes, 0))


def _low_rank_weights(fit: Fit, hat: Hat, study: Study, terms: Sequence[Term]) -> LowRankWeights:
    residuals = study.responses.values - fit.predictions
    steps = SLOPE_STEP * np.sqrt(np.square(residuals).mean(axis=1)) + np.float32(1e-6)
    pieces = [piece for term in terms for piece in term]
    slopes = []
    for response, loss in pieces:
        predicted, step = fit.predictions[response], steps[response]
        slopes.append((loss(predicted - step) - loss(predicted + step)) / (2 * step))
    responses = np.array([response for response, _ in pieces])
    starts = np.cumsum([0, *map(len, terms[:-1])])
    weighted_slopes = np.array(slopes) * fit.root_weights
    weighted_residuals = (residuals[responses] / fit.root_weights).astype(np.float32)
    return LowRankWeights(hat, responses, weighted_slopes, weighted_residuals, starts)


class RowLosses:
    """A family of features: the rows' losses, standardized and then partly whitened.

    The losses of different models are much alike. Whitening gives more weight to how they differ,
    which is what decides a comparison of two models.
    """

    def __init__(self, losses: Sequence[Reals], rows: Integers, table_rows: int) -> None:
        """Each of `losses` has values for these `rows`. The others count as average."""
        self.width = len(losses)
        self._values = np.zeros((table_rows, self.width), np.float32)
        for at, values in enumerate(losses):
            centred = values - values.mean()
            spread = np.sqrt(np.square(centred).sum() / table_rows)
            self._values[rows, at] = centred / (spread + LEAST_SPREAD)

        sample = self._values[:SAMPLE].astype(np.float64)
        correlations = product(sample.T, sample) / len(sample)
        whiten = whitener(correlations, tuning.LOSS_RIDGE * self.width)
        variance = (product(whiten, correlations) * whiten).sum()
        self._whiten = whiten.T / np.sqrt(variance + 1e-6)

    def wildest(self, count: int) -> Integers:
        return wildest_rows(self._values, count)

    def sums(self, rows: Integers, owners: Integers | None, count: int) -> Floats32:
        return sum_by_owner(self._values.take(rows, axis=0), owners, count)

    def finish(self, raw: Reals) -> Reals:
        return product(raw.astype(np.float64), self._whiten).astype(raw.dtype)
