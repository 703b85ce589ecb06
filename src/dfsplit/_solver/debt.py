"""The error that a part has gathered over the blocks so far, which later blocks lean against.

Blocks that are solved alone all err the same way, and over a large table that adds up.
"""

import numpy as np

from dfsplit._numeric.arrays import Array
from dfsplit._numeric.exact import digit_product, to_integers
from dfsplit._solver.exchange import TAKEN
from dfsplit._solver.tiling import Batch

#: The share of the error so far that a batch makes up for. Above about 3 it oscillates.
DAMPING = 1.2


class Debt:
    """`share` is the share of the rows that the part should hold."""

    def __init__(self, share: float) -> None:
        self._share = share
        self._position = self._difficulty = self._shortfall = self._sum = np.zeros(1)

    def field(self, batch: Batch, owed: Array | float = 0.0) -> Array:
        """What to add to the gains. `owed` is each block's target for its summed features."""
        blocks, damping = batch.blocks, min(1.0, DAMPING / len(batch.real))
        lean = np.broadcast_to(owed - damping * self._difficulty, blocks.excess.shape)
        lean, unit = to_integers(lean, 8, axis=1)
        pressure = (blocks.features @ lean.astype(np.float32)[..., None])[..., 0]
        field = pressure * (unit * (blocks.strength * blocks.feature_unit)[:, None])
        if seen := batch.outlook:
            weights = seen.landmarks.field(damping * self._position)
            unit = seen.reach_unit[:, 0] / blocks.unit[:, None]
            field += digit_product(seen.reach, weights) * unit
            bonus = seen.margins.bonus(seen.bins, seen.counts, self._shortfall, self._share)
            field += bonus.reshape(field.shape) * blocks.isolation
        if seen and seen.wide and self._sum.any():
            # In many dimensions all distances are near one value r, and the kernel is x·y / r.
            (rows, row_unit), (lean, unit) = seen.wide, to_integers(damping * self._sum, 24)
            scale = (row_unit.item() * unit / blocks.unit**2 / (blocks.spacing + 1))[:, None]
            field -= rows.astype(np.float64) @ lean * scale
        field -= field.mean(axis=1, keepdims=True)
        return np.clip(field, -TAKEN / 8, TAKEN / 8)

    def add(self, batch: Batch, marks: Array, owed: Array | float = 0.0) -> None:
        """Record the batch's error: `marks`, in multiples of one half, less the fair share."""
        if not (seen := batch.outlook):
            return
        both = np.stack([marks, batch.real], axis=1).astype(np.float32)

        def error(integers: Array) -> Array:
            sums = (both @ integers).astype(np.float64)
            return sums[:, 0] - self._share * sums[:, 1]

        sums = (error(seen.reach) * seen.reach_unit[:, 0]).sum(axis=0, keepdims=True)
        weight = np.array([marks.sum() - self._share * batch.real.sum()])
        self._position = self._position + seen.landmarks.embed(sums, weight)[0]
        gaps = error(batch.blocks.features) * batch.blocks.feature_unit[:, None] - owed
        self._difficulty = self._difficulty + gaps.sum(axis=0)
        if seen.wide:
            self._sum = self._sum + error(seen.wide[0]).sum(axis=0) * seen.wide[1].item()
        rows = np.flatnonzero(marks)
        chosen = seen.margins.tally(seen.bins[:, rows], marks.take(rows))
        self._shortfall = self._shortfall + self._share * seen.counts - chosen
