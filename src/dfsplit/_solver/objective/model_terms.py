"""From a quick model and its losses to the two sums that make up a test score.

The score of a part is about the sum of its rows' own losses, plus a pair sum. A row that is held
out also harms the held-out rows that lean on it, which are a share of all that do. That harm is
counted with the row's own loss, and the pair sum keeps what depends on both rows.
"""

import numpy as np

from dfsplit._numeric.arrays import Floats32, Integers
from dfsplit._solver.objective.losses import losses_of
from dfsplit._solver.objective.models.dataset import SAMPLE, Dataset
from dfsplit._solver.objective.models.fits import Fit, Hat, Partners
from dfsplit._solver.objective.pairs import LowRankWeights, SparseWeights
from dfsplit._solver.objective.terms import PairTerms

#: A loss's slope is taken over this share of the typical residual, which smooths its corners.
SLOPE_STEP = 0.2


class ModelTerms:
    """One model's terms: a row loss, and perhaps pair weights, for each loss and score."""

    def __init__(self, fit: Fit, dataset: Dataset) -> None:
        self._dataset, self._predict = dataset, fit.predict
        y = dataset.responses.coordinates(slice(fit.held_out.shape[1]))
        sample = slice(SAMPLE)
        sample_y, sample_predictions = y[:, sample], fit.held_out[:, sample]
        if fit.predict and y.shape[1] < min(SAMPLE, dataset.rows):
            sample_y = dataset.responses.coordinates(sample)
            sample_predictions = fit.predict(dataset.inputs.coordinates(sample))
        self._losses = losses_of(dataset, sample_y, sample_predictions)
        #: For each row loss, its factor in the objective.
        self.factors = np.repeat(list(self._losses.values()), len(dataset.scores))
        self.width = len(self.factors)

        #: The row losses of the first rows, shaped (terms, rows).
        self._first = self._own_losses(y, fit.held_out)
        self.pair_terms: PairTerms | None = None
        if isinstance(fit.leans_on, Hat):
            self.pair_terms = self._add_harm_by_hat(fit.leans_on, y, fit.held_out)
        elif isinstance(fit.leans_on, Partners):
            self.pair_terms = self._add_harm_by_partners(fit.leans_on, y, fit.held_out)

        # The losses are centred, so that a row without a prediction counts as average.
        usual = self._own_losses(sample_y, sample_predictions) if fit.predict else self._first
        self._means = usual.mean(axis=1, keepdims=True)
        self._first -= self._means

    def row_losses(self, rows: Integers, coordinates: Floats32, y: Floats32) -> Floats32:
        """Of these rows of the dataset, with their inputs and responses. Shaped (terms, rows)."""
        early = np.flatnonzero(rows < self._first.shape[1])
        if len(early) == len(rows):
            return self._first.take(rows, axis=1)
        if self._predict:
            found = self._own_losses(y, self._predict(coordinates))
            found -= self._means
        else:
            found = np.zeros((self.width, len(rows)), np.float32)
        found[:, early] = self._first[:, rows[early]]
        return found

    def _own_losses(self, y: Floats32, predicted: Floats32) -> Floats32:
        """From predictions shaped (..., responses, rows) to losses shaped (..., terms, rows)."""
        by_loss = [self._dataset.by_score(loss(y, predicted)) for loss in self._losses]
        return by_loss[0] if len(by_loss) == 1 else np.concatenate(by_loss, axis=-2)

    def _add_harm_by_hat(self, hat: Hat, y: Floats32, predictions: Floats32) -> PairTerms:
        dataset, losses, first = self._dataset, self._losses, slice(len(hat.terms))
        y, predictions = y[:, first], predictions[:, first]
        residuals = y - predictions
        step = SLOPE_STEP * np.sqrt(np.square(residuals).mean(axis=1, keepdims=True)) + 1e-6
        rises = [loss(y, predictions - step) - loss(y, predictions + step) for loss in losses]
        weights = LowRankWeights(
            hat,
            responses=np.tile(np.arange(len(y)), len(losses)),
            slopes=np.vstack([hat.gains * rise / (2 * step) for rise in rises]),
            residuals=np.tile(residuals, (len(losses), 1)),
            starts=np.concatenate([dataset.scores + at * len(y) for at in range(len(losses))]),
        )
        groups = None if dataset.groups is None else dataset.groups[: weights.rows]
        harm_to_others = weights.harm() - weights.own(groups) / 2
        self._first[:, first] += dataset.share * harm_to_others.T
        return weights

    def _add_harm_by_partners(
        self, partners: Partners, y: Floats32, predictions: Floats32
    ) -> PairTerms:
        dataset, share = self._dataset, np.float32(self._dataset.share)
        count = predictions.shape[1]
        # Where a block has too few other groups, a row's partners include its own group.
        items = np.arange(count) if dataset.groups is None else dataset.groups[:count]
        changes: Floats32 = np.where(items[partners.rows] != items, partners.changes, 0)

        # A prediction is a mean over splits, in a share of which the partner is held out.
        if_held_out = self._own_losses(y, predictions + (1 - share) * changes)
        if_in_train = self._own_losses(y, predictions - share * changes)
        weights = if_held_out - if_in_train
        # The loss of the mean prediction lacks what the prediction's spread adds.
        on_average = if_in_train + share * weights
        self._first += (on_average - self._first).sum(axis=0)

        # The responses of one score have the same partners.
        rows = partners.rows[:, np.tile(dataset.scores, len(self._losses))]
        for term, losses in enumerate(self._first):
            losses += share * np.bincount(rows[:, term].ravel(), weights[:, term].ravel(), count)
        return SparseWeights(rows, weights)
