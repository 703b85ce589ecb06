"""The quick models' row losses, as a row term of the objective.

They are worked out when rows are asked for, so a long table's are never all held.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dfsplit._numeric.arrays import Floats, Floats32, Integers, Mask, Reals
from dfsplit._numeric.counting import stable_order
from dfsplit._numeric.exact import product, round_by_length, sum_by_owner, whitener
from dfsplit._solver import tuning
from dfsplit._solver.objective.model_terms import ModelTerms
from dfsplit._solver.objective.models.dataset import SAMPLE, Dataset

#: A loss that varies less than this holds only rounding error, which must not be magnified.
LEAST_SPREAD = 1e-4


@dataclass(frozen=True)
class _Notes:
    """What one chunk of rows showed. Each array has an entry for each loss."""

    sums: Floats
    squares: Floats
    #: The highest value, and its row.
    highest: Floats32
    highest_rows: Integers


class RowLosses:
    """The features are the losses, standardized.

    A sample would miss the few wild rows that decide a loss's spread, so the first pass over
    the table takes note of every row.
    """

    def __init__(self, dataset: Dataset, models: Sequence[ModelTerms], known: Mask) -> None:
        """`known` marks the table's rows that the dataset holds. The others count as average."""
        self._dataset, self._models, self._table_rows = dataset, models, len(known)
        self.are_classes = dataset.are_classes
        self.width = sum(model.width for model in models)
        self._known = known
        #: For each row that is known, its row in the dataset.
        self._places = None if known.all() else np.maximum(np.cumsum(known) - 1, 0)
        self._notes_by_first_row: dict[int, _Notes] = {}
        #: None until the first pass has ended.
        self._scales: Floats32 | None = None
        self._whiten: Floats32 | None = None

    def _measure(self, rows: Integers) -> Floats32:
        """The raw losses, shaped (losses, rows)."""
        dataset = self._dataset
        places = rows if self._places is None else self._places[rows]
        coordinates, y = dataset.inputs.coordinates(places), dataset.responses.coordinates(places)
        losses = np.vstack([each.row_losses(places, coordinates, y) for each in self._models])
        if self._places is not None:
            losses[:, ~self._known[rows]] = 0
        return losses

    def sums(self, rows: Integers, owners: Integers | None, count: int) -> Floats32:
        if owners is None or self._scales is not None:
            return sum_by_owner(self._measure(rows).T, owners, count)
        # In order of owner, each one's sum is over a run of rows.
        by_owner = stable_order(owners)
        present, starts = np.unique(owners[by_owner], return_index=True)
        values = self._measure(rows[by_owner])
        sums = np.zeros((count, self.width), np.float32)
        sums[present] = np.add.reduceat(values, starts, axis=1).T

        places = values.argmax(axis=1)
        highest = values[np.arange(self.width), places]
        squares = np.square(values, out=values).sum(axis=1)
        self._notes_by_first_row[int(rows[0])] = _Notes(
            sums=sums.sum(axis=0, dtype=np.float64),
            squares=squares.astype(np.float64),
            highest=highest,
            highest_rows=rows[by_owner[places]],
        )
        return sums

    def _notes(self) -> list[_Notes]:
        """In the order of the rows, whichever thread ended first."""
        return [self._notes_by_first_row[row] for row in sorted(self._notes_by_first_row)]

    def wildest(self, count: int) -> Integers:
        """The rows that are furthest out in some loss: about `count` of them."""
        highest = np.array([notes.highest for notes in self._notes()])
        rows = np.array([notes.highest_rows for notes in self._notes()])
        chunks = np.argsort(-highest, axis=0, kind="stable")[: max(1, count // self.width)]
        return np.unique(np.take_along_axis(rows, chunks, axis=0))

    def _find_scales(self) -> Floats32:
        """Factors that give the losses variance 1 in all, shared out by their columns' weights."""
        moments = [(notes.sums, notes.squares) for notes in self._notes()]
        means, squares = np.sum(moments, axis=0) / self._table_rows
        spreads = np.sqrt(np.maximum(squares - means**2, 0)) + LEAST_SPREAD
        dataset = self._dataset
        weights = dataset.responses.weights[dataset.responses.variables[dataset.scores]]
        weights = np.resize(weights, self.width) * np.hstack([m.factors for m in self._models])
        return (weights / np.sqrt(np.square(weights).sum()) / spreads).astype(np.float32)

    def finish(self, raw: Reals) -> Reals:
        if self._scales is None:
            self._scales = self._find_scales()
            self._whiten = self._find_whitening(self._scales) if self._dataset.are_classes else None
        scaled = raw * self._scales
        return scaled if self._whiten is None else round_by_length(scaled) @ self._whiten

    def _find_whitening(self, scales: Floats32) -> Floats32:
        """The models' losses are much alike, and a comparison rests on what little differs.

        This matrix gives that more of the weight, and keeps the variance at 1 in all. The losses
        of numbers have wild rows, which it would magnify until they were never tested.
        """
        sample = self._measure(np.arange(min(SAMPLE, self._table_rows))) * scales[:, None]
        sample = round_by_length((sample - sample.mean(axis=1, keepdims=True)).astype(np.float64))
        covariance = sample @ sample.T / sample.shape[1]
        variance = covariance.trace() + 1e-12
        whiten = whitener(covariance, tuning.LOSS_RIDGE * variance / self.width)
        whitened = (product(whiten, covariance) * whiten).sum() + 1e-12
        return round_by_length((whiten * np.sqrt(variance / whitened)).astype(np.float32)).T
