"""The features of rows, and their imbalance.

Every row i has a vector of features f_i, centred over the table. The *imbalance* of a part P is the
sum of its rows' vectors, and the search lowers

    Σ_P |Σ_{i ∈ P} f_i|² / |P|

f_i strings together the features of several row terms. Each is scaled to a mean squared length
equal to its weight. A group's vector is the sum of its rows'.
"""

import math
from collections.abc import Sequence

import numpy as np

from dfsplit._numeric.arrays import Floats, Floats32, Integers, Reals
from dfsplit._numeric.counting import count_keys
from dfsplit._numeric.exact import round_by_length
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers, chunks
from dfsplit._solver.objective.terms import RowTerm

#: Raw features that one task holds: when it sums them, and when it finishes them row by row.
SUMMED_CELLS, FINISHED_CELLS = 1 << 21, 1 << 19
#: Threads wait for each other at every call to numpy, so a narrow table is summed in longer tasks.
#: Such a task holds at most so many coordinates, over all its rows, and at most so many rows.
LONG_TASK_COORDINATES, LONG_TASK_ROWS = 1 << 18, 1 << 15
#: Tasks are made longer only while this many remain, for the threads to share.
TASKS = 8
#: A task has at least so many rows, and its features count as at least so wide.
FEWEST_TASK_ROWS, LEAST_WIDTH = 16, 256


class Features:
    """Row terms with their weights, as one vector. Call `imbalances` before asking for vectors."""

    def __init__(
        self, weighted: Sequence[tuple[RowTerm, float]], points: Points, workers: Workers
    ) -> None:
        self._terms = [term for term, _ in weighted]
        self._scales = [weight**0.5 for _, weight in weighted]
        self._rows = len(points)
        self._longest_task = min(LONG_TASK_COORDINATES // points.width, LONG_TASK_ROWS)
        self._workers = workers
        self._centres: list[Floats] = []
        #: The number of features.
        self.width = sum(term.width for term in self._terms)
        #: The mean of |f_i|², which is also the objective of a random split in two.
        self.variance = sum(weight for _, weight in weighted)

    def imbalances(self, assignment: Integers, parts: int) -> Floats:
        """Shaped (parts, features), for an assignment of rows. The first call finds the centre."""
        raw = self._sums(None, assignment, parts)
        if not self._centres:
            self._centres = [sums.sum(axis=0) / self._rows for sums in raw]
        return self._finish(raw, count_keys(assignment, parts)).astype(np.float64)

    def vectors(self, rows: Integers, owners: Integers | None = None) -> Floats32:
        """f for each of `rows`, or its sum for each owner, rounded for exact dot products."""
        if owners is not None:
            sizes = np.bincount(owners)
            summed = self._finish(self._sums(rows, owners, len(sizes)), sizes)
            return round_by_length(summed.astype(np.float32))
        vectors = np.empty((len(rows), self.width), np.float32)

        def fill(chunk: slice) -> None:
            vectors[chunk] = self.row_vectors(rows[chunk])

        # A pool's rows are too few to count on the progress bar.
        self._workers.part(0).run(fill, chunks(len(rows), self._rows_in(FINISHED_CELLS)))
        return vectors

    def row_vectors(self, rows: Integers) -> Floats32:
        """The same for a few rows, on the calling thread."""
        raw = [term.sums(rows, None, len(rows)) for term in self._terms]
        return round_by_length(self._finish(raw, None)).astype(np.float32, copy=False)

    def _rows_in(self, cells: int) -> int:
        """The rows of a task that holds about so many raw features."""
        return max(FEWEST_TASK_ROWS, cells // max(self.width, LEAST_WIDTH))

    def _sums(self, rows: Integers | None, owners: Integers, count: int) -> list[Floats]:
        """Each term's raw features summed by owner, shaped (count, its width).

        `rows` is None for the whole table.
        """

        def sum_chunk(chunk: slice) -> tuple[slice, list[Floats32]]:
            some = np.arange(*chunk.indices(self._rows)) if rows is None else rows[chunk]
            # Groups come in order, so a chunk needs room for only a short span of owners.
            low, high = int(owners[chunk].min()), int(owners[chunk].max()) + 1
            local = owners[chunk] - low
            return slice(low, high), [term.sums(some, local, high - low) for term in self._terms]

        totals = [np.zeros((count, term.width)) for term in self._terms]
        long_task = min(math.ceil(len(owners) / TASKS), self._longest_task)
        tasks = chunks(len(owners), max(self._rows_in(SUMMED_CELLS), long_task))
        for span, sums in self._workers.map(sum_chunk, tasks):
            for total, of_chunk in zip(totals, sums, strict=True):
                total[span] += of_chunk
            self._workers.advance(len(owners) / self._rows / len(tasks))
        return totals

    def _finish(self, raw: Sequence[Reals], sizes: Integers | None) -> Reals:
        """Centre, finish and join the terms' sums of `sizes` rows each, or of single rows."""
        finished = []
        for term, sums, centre, scale in zip(
            self._terms, raw, self._centres, self._scales, strict=True
        ):
            if sizes is None:
                centred = sums - centre.astype(sums.dtype)
            else:
                centred = sums - np.outer(sizes, centre)
            finished.append(term.finish(centred) * scale)
        return np.hstack(finished)
