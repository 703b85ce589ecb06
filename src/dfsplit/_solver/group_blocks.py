"""Blocks of groups. A group is one item, whose row of the kernel is the sum of its members'."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dfsplit._numeric.arrays import Array
from dfsplit._numeric.exact import distances, product
from dfsplit._numeric.partition import leading_coordinates, partition
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers
from dfsplit._solver.landmarks import Landmarks
from dfsplit._solver.subsets import Form

#: Up to this many rows a block's kernel is exact. Above, it is seen through the landmarks.
EXACT_ROWS = 4500
#: The groups in a block: about `BLOCK_ROWS` rows' worth, within these ends.
BLOCK_ROWS, FEWEST_GROUPS, MOST_GROUPS = 1200, 300, 1500
LANDMARKS = 256
#: More strata than this share counters, which bounds a block's memory.
MOST_STRATA = 2048


@dataclass(frozen=True)
class GroupBlock:
    groups: Array
    sizes: Array
    #: The kernel between the groups, and the same for their counts in each stratum.
    kernels: tuple[Array, Array]
    #: The groups' places among the landmarks, and their counts: what other blocks see of them.
    places: tuple[Array, Array]

    def forms(self, debts: tuple[Array, Array], items: Array, fixed: Array) -> list[Form]:
        """The energy and the strata's error over `items`, given those of earlier blocks."""
        return [
            Form(kernel, (places * debt).sum(axis=1)).among(items, fixed)
            for kernel, places, debt in zip(self.kernels, self.places, debts, strict=True)
        ]

    def errors(self, weights: Array) -> list[Array]:
        return [(places * weights[:, None]).sum(axis=0) for places in self.places]


def _centred(kernel: Array, sizes: Array) -> Array:
    """The kernel between groups less their share of the block, so that size costs nothing."""
    shares, sums = sizes / sizes.sum(), kernel.sum(axis=1)
    sums = sums - shares * sums.sum() / 2
    return kernel - np.outer(shares, sums) - np.outer(sums, shares)


class GroupTiling:
    """Without points, the energy is zero and only sizes and strata count."""

    def __init__(
        self,
        points: Points | None,
        groups: Array,
        strata: Array,
        rng: np.random.Generator,
        workers: Workers,
    ) -> None:
        self._points, self._workers = points if points and points.width else None, workers
        self._strata = strata % MOST_STRATA
        self._shares = np.bincount(self._strata) / len(strata)
        self.sizes = np.bincount(groups)
        self._rows = np.argsort(groups, kind="stable")
        self._starts = np.cumsum(self.sizes) - self.sizes
        self.first_rows = self._rows[self._starts]
        self.blocks = self._cut(groups, rng)
        self._landmarks, self._scale = None, 1.0
        if self._points:
            sample = self._points.take(slice(LANDMARKS))
            self._scale = 1 / (distances(sample, sample, np.float64).mean() or 1)
            if len(self.blocks) > 1 or len(groups) > EXACT_ROWS:
                self._landmarks = Landmarks(sample)

    def _cut(self, groups: Array, rng: np.random.Generator) -> list[Array]:
        count = len(self.sizes)
        size = max(FEWEST_GROUPS, BLOCK_ROWS * count // len(groups))
        if count <= MOST_GROUPS:
            return [np.arange(count)]
        if self._points:
            view = leading_coordinates(self._points, rng, self._workers)
            centres = np.column_stack([np.bincount(groups, line) / self.sizes for line in view.T])
            cut = partition(Points.dense(np.rint(centres)), size, rng, self._workers)
            blocks = [np.sort(block[block < count]) for block in cut if block.min() < count]
        else:
            blocks = np.array_split(rng.permutation(count), count // size)
        # Small groups come last, as they can best make up for what the others left.
        return sorted(blocks, key=lambda block: -self.sizes[block].max())

    def no_debts(self) -> tuple[Array, Array]:
        return np.zeros(len(self._landmarks.rows) if self._landmarks else 0), 0 * self._shares

    def __iter__(self) -> Iterator[GroupBlock]:
        for block in self._workers.map(self._build, self.blocks):
            yield block
            self._workers.advance(1 / len(self.blocks))

    def _build(self, groups: Array) -> GroupBlock:
        sizes = self.sizes[groups]
        starts, owner = np.cumsum(sizes) - sizes, np.repeat(np.arange(len(groups)), sizes)
        rows = self._rows[np.arange(len(owner)) + (self._starts[groups] - starts)[owner]]
        counts = np.zeros((len(groups), len(self._shares)))
        np.add.at(counts, (owner, self._strata[rows]), 1)

        places = np.zeros((len(groups), 0))
        if self._landmarks:
            places = self._landmarks.embed(self._reach(rows, owner), sizes) * np.sqrt(self._scale)
        if self._points and len(rows) <= EXACT_ROWS:
            dense = self._points.take(rows)
            summed = np.add.reduceat(distances(dense, dense), starts, axis=1).astype(np.float64)
            kernel = np.add.reduceat(summed, starts, axis=0) * -self._scale
        else:
            kernel = product(places, places.T)
        kernels = _centred(kernel, sizes), _centred(counts @ counts.T, sizes)
        return GroupBlock(groups, sizes, kernels, (places, counts - np.outer(sizes, self._shares)))

    def _reach(self, rows: Array, owner: Array) -> Array:
        """Each group's summed distances to the landmarks."""
        points, landmarks = self._points, self._landmarks
        assert points
        assert landmarks

        def sum_chunk(chunk: slice) -> tuple[Array, Array]:
            reach, unit = landmarks.reach(points.take(rows[chunk]))
            owners, starts = np.unique(owner[chunk], return_index=True)
            return owners, np.add.reduceat(reach, starts, axis=0) * unit

        sums = np.zeros((owner[-1] + 1, len(landmarks.rows)))
        chunks = [chunk for chunk in points.chunks(LANDMARKS) if chunk.start < len(rows)]
        workers = self._workers if len(self.blocks) == 1 else Workers()
        for owners, some in workers.map(sum_chunk, chunks):
            sums[owners] += some
        return sums
