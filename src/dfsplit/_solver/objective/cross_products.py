"""The pair sums of linear models over the folds of a large table, with nothing kept for each row.

Let r_i be row i's residual and u_i its whitened inputs. Under squared error, w_ij is then in
proportion to a_i · a_j, with a_i = r_i u_i. So the pair sum of a set of folds is

    Σ_P |Σ_{i ∈ P} a_i|²

less its mean over random folds. Only the folds' sums of these *cross products* are needed.

Each response has its own inputs: all the variables but itself. Yet one whitening serves them all.
u_i holds the whitened coordinates, and then each variable's whitened residuals, which span what it
adds to the others. In a response's dot products, its own residuals count with a minus sign.
"""

import numpy as np
from scipy import sparse

from dfsplit._numeric.arrays import Floats, Floats32, Integers
from dfsplit._numeric.exact import product, round_by_length
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers, chunks
from dfsplit._solver.objective.models.ridge import MODEL_ROWS, Regressions
from dfsplit._solver.problem import Problem

#: The most responses, and the ridge of their regressions.
MOST_RESPONSES, RIDGE = 16, 1e-4
#: Rows that one task holds, and cells of the items' cross products.
TASK_ROWS, TASK_CELLS = 4096, 1 << 20
#: Items whose pairs show how far a pair sum varies over random folds.
PROBED_ITEMS = 256


class CrossProducts:
    def __init__(
        self, points: Points, responses: Integers, problem: Problem, workers: Workers
    ) -> None:
        """`responses` are variables. The first coordinate of each stands for all that it has."""
        self._points, self._problem, self._workers = points, problem, workers
        responses = responses[:MOST_RESPONSES]
        self.terms = len(responses)
        variables = points.variables
        sample = points.coordinates(slice(MODEL_ROWS))
        self._fits = Regressions(sample, variables, len(sample), RIDGE)

        # u is the intercept's 1, the whitened coordinates, and then the whitened residuals.
        first_residual = 1 + points.width
        self._own_residuals = first_residual + np.searchsorted(variables, responses)
        #: The factor of each entry of u in each response's dot products.
        self.signs = np.ones((self.terms, first_residual + points.width), np.float32)
        self.signs[:, first_residual:] = np.where(responses[:, None] == variables, -1, 0)

        everything = np.zeros(problem.rows, np.int8)
        self._mean = self._raw_sums(everything, 1)[0] / problem.rows
        #: For each response: Σ |a_i|² over the items, and Σ (a_i · a_j)² over their pairs.
        self.own_squares = self._own_squares()
        # The probed items may miss the few rows that have large residuals. But vectors of these
        # lengths, in so few dimensions, cannot all be at right angles: that is Welch's bound.
        at_least = np.square(self.own_squares) / (2 * first_residual)
        self.pair_squares = np.maximum(self._pair_squares(), at_least)

    def _factors(self, rows: Integers | slice) -> tuple[Floats32, Floats32]:
        """r, shaped (responses, rows), and u, shaped (entries, rows)."""
        whitened = self._fits.whiten(self._points.coordinates(rows))
        u = np.vstack([np.ones_like(whitened[:1]), whitened])
        return u[self._own_residuals], u

    def _raw_sums(self, part_of_row: Integers, parts: int) -> Floats:
        def sum_chunk(rows: slice) -> list[Floats]:
            r, u = (factor.astype(np.float64) for factor in self._factors(rows))
            masks = [part_of_row[rows] == part for part in range(parts)]
            return [product(r[:, mask], u[:, mask].T) for mask in masks]

        totals = np.zeros((parts, *self.signs.shape))
        for sums in self._workers.map(sum_chunk, chunks(len(part_of_row), TASK_ROWS)):
            totals += sums
        return totals

    def of_parts(self, assignment: Integers) -> Floats:
        """Each part's centred cross products, shaped (parts, responses, entries)."""
        part_of_row, parts = self._problem.of_rows(assignment), self._problem.parts
        sizes = np.bincount(part_of_row, minlength=parts)
        return self._raw_sums(part_of_row, parts) - sizes[:, None, None] * self._mean

    def of_items(self, items: Integers) -> Floats32:
        """Each item's, shaped (responses, items, entries), and rounded for exact dot products."""
        rows, owners = self._problem.members(items)
        if owners is None:
            owners = np.arange(len(items))
        sums = (-self._problem.item_sizes[items, None] * self._mean[:, None]).astype(np.float32)
        for chunk in chunks(len(rows), TASK_ROWS):
            residuals, u = self._factors(rows[chunk])
            by_row = np.ascontiguousarray(u.T)
            low, high = owners[chunk][0], owners[chunk][-1] + 1
            places = owners[chunk] - low, np.arange(len(by_row) + 1)
            for response, r in enumerate(residuals):
                # Column i of this matrix holds r_i, in the row of its item.
                sums[response, low:high] += sparse.csc_array((r, *places)) @ by_row
        return round_by_length(sums)

    def squares(self, vectors: Floats32) -> Floats:
        """|a|² for each of `vectors`, which are shaped (responses, items, entries)."""
        return (np.square(vectors) * self.signs[:, None]).sum(axis=2, dtype=np.float64)

    def _own_squares(self) -> Floats:
        problem = self._problem

        def of_groups(items: slice) -> Floats:
            some = np.arange(*items.indices(problem.items))
            return self.squares(self.of_items(some)).sum(axis=1)

        def of_rows(rows: slice) -> Floats:
            # For single rows, |a|² = r² |u|² needs no cross products.
            r, u = (np.square(factor, dtype=np.float64) for factor in self._factors(rows))
            return (product(r, u.T) * self.signs).sum(axis=1)

        if problem.groups is not None:
            tasks = chunks(problem.items, TASK_CELLS // self.signs.size)
            return np.sum(list(self._workers.map(of_groups, tasks)), axis=0)
        squares = np.sum(list(self._workers.map(of_rows, chunks(problem.rows, TASK_ROWS))), axis=0)
        return squares - problem.rows * (np.square(self._mean) * self.signs).sum(axis=1)

    def _pair_squares(self) -> Floats:
        items = self._problem.items
        probed = min(items, PROBED_ITEMS)
        vectors = self.of_items(np.arange(probed))
        dot_products = (vectors * self.signs[:, None]) @ vectors.swapaxes(1, 2)
        first, second = np.triu_indices(probed, 1)
        mean_squares = np.square(dot_products[:, first, second], dtype=np.float64).mean(axis=1)
        return mean_squares * items * (items - 1) / 2
