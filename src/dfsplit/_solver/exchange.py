"""The exchange algorithm, stepping through several blocks at once.

With K the dissimilarities in a block and w the chosen rows' marks less their fair share, the
aim is to minimize -wᵀKw. `gain` holds Kw. Putting row i back and taking the best row is then

    gain -= K[i];  j = argmax(gain);  gain += K[j]

All of it is in int32, so nothing drifts. K's diagonal holds -TAKEN, by which taking a row bars
it from the argmax and putting it back frees it.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

from dfsplit._numeric.arrays import Array

#: Larger than any gain, and small enough to be subtracted three times without overflow.
TAKEN = 1 << 29


class Exchange:
    """Moves the `slots` of each block among its rows. A slot never leaves its stratum.

    `matrix` has a row for each row of each block, then a row of zeros. `gain`, `slots` and
    `strata` are shaped (blocks, rows), and `gain` is updated in place.
    """

    def __init__(self, matrix: Array, gain: Array, slots: Array, strata: Array | None) -> None:
        blocks, self._size = gain.shape
        counts = slots.sum(axis=1)
        # Blocks with fewer slots than others idle on the row of zeros.
        self._idle, self._shared = len(matrix) - 1, counts.min()
        self._live = np.arange(counts.max())[:, None] < counts
        self._chosen = np.full(self._live.shape, self._idle)
        self._chosen.T[self._live.T] = np.flatnonzero(slots)
        self._gain, self._strata = gain, strata
        self._first: Any = np.arange(blocks) * self._size
        self._slots = self._chosen
        if strata is not None:
            self._slot_strata = strata.take(self._chosen, mode="clip")[..., None]
        self._row: Callable[[Any], Array] = partial(matrix.take, axis=0)
        if blocks == 1:
            # With plain indices every row is a view, which makes a step three times quicker.
            self._gain, self._slots, self._first = gain[0], self._chosen[:, 0], 0
            self._row = matrix.__getitem__

    def _take_best(self, slot: int, score: Array) -> None:
        if self._strata is not None:
            barred = (self._strata != self._slot_strata[slot]) * np.int32(TAKEN)
            score = score - barred.reshape(score.shape)
        best = score.argmax(-1) + self._first
        if slot >= self._shared:
            best = np.where(self._live[slot], best, self._idle)
        self._gain += self._row(best)
        self._slots[slot] = best

    def fill(self, pull: Array) -> None:
        """Choose each slot's row greedily. `pull` is the share of Kw that all the slots offset."""
        counts = self._live.sum(axis=0)[:, None]
        step = (pull // np.maximum(counts, 1)).astype(np.int32)
        shaped = step.reshape(self._gain.shape)
        for slot in range(len(self._slots)):
            self._gain -= shaped if slot < self._shared else shaped * self._live[slot, :, None]
            self._take_best(slot, self._gain)
        self._gain -= (pull - step * counts).astype(np.int32).reshape(self._gain.shape)

    def sweep(self, heats: Iterable[float], rng: np.random.Generator) -> None:
        """Offer every slot a better row, once for each heat.

        Gumbel noise times the heat makes the argmax a draw from the Boltzmann distribution.
        """
        size, gumbel = self._size, None
        gain, row, take_best = self._gain, self._row, self._take_best
        for heat in heats:
            if heat:
                gumbel = np.rint(64 * rng.gumbel(size=8 * size)) if gumbel is None else gumbel
                noise = (gumbel * (heat / 64)).astype(np.int32)
                starts = rng.integers(7 * size, size=len(self._slots)).tolist()
            for slot, held in enumerate(self._slots.tolist() if gain.ndim == 1 else self._slots):
                gain -= row(held)
                take_best(slot, gain + noise[starts[slot] : starts[slot] + size] if heat else gain)

    def marks(self) -> Array:
        """The chosen rows, shaped (blocks, rows)."""
        marks = np.zeros(self._idle + 1, bool)
        marks[self._chosen] = True
        return marks[:-1].reshape(-1, self._size)
