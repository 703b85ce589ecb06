"""The terms on which a regression is fitted: the coordinates as they are, or hinges in them.

A hinge is max(a·x - knot, 0). In some, a picks one coordinate, which gives an additive model. In
the others it is a random mixture of a few variables, which lets them interact. See Rahimi and Recht
(2008), "Weighted Sums of Random Kitchen Sinks", Advances in Neural Information Processing
Systems 21.

Coordinates are shaped (coordinates, rows), and terms (terms, rows).
"""

from collections.abc import Callable

import numpy as np

from dfsplit._numeric.arrays import Floats, Floats32, Integers, Mask
from dfsplit._numeric.exact import round_by_length
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import chunks

#: Hinges clip their inputs at so many standard deviations, and round them to so many steps in each.
REACH, STEPS = 3, 64
#: Knots are added only up to this many terms, as the time of a fit grows with their square.
MOST_TERMS = 256
#: The variables in a mixture, and the largest weight that a coordinate has in it.
MIXED_VARIABLES, LARGEST_WEIGHT = 3, 3
#: Rows behind the knots, and rows whose terms are held at a time. Fewer stay in cache.
BLOCK_ROWS = 4096


class Linear:
    """The coordinates as they are. Nothing is clipped, so a wild row gets a wild prediction."""

    def __init__(self, inputs: Points) -> None:
        #: Marks the terms that each variable has a part in, shaped (variables, terms).
        self.holds: Mask = np.arange(len(inputs.widths))[:, None] == inputs.variables

    def terms(self, coordinates: Floats32) -> Floats32:
        return coordinates

    def predictor(self, coefficients: Floats) -> Callable[[Floats32], Floats32]:
        """The function from coordinates to ``coefficients @ terms``."""
        rounded = round_by_length(coefficients.astype(np.float32))
        return lambda coordinates: rounded @ round_by_length(coordinates, axis=0)


class Hinges:
    """Inputs and coefficients are whole numbers, so both matrix products are exact in float32."""

    def __init__(self, inputs: Points, knots: int, mixtures: int, rng: np.random.Generator) -> None:
        """`knots` is for each number, and `mixtures` is in all."""
        # A coordinate's standard deviation is its variable's weight.
        self._steps = (STEPS / inputs.weights[inputs.variables, None]).astype(np.float32)
        sample = self._on_grid(inputs.coordinates(slice(BLOCK_ROWS)))
        additive = _additive_hinges(sample, inputs.numbers.shape[1], knots)
        #: Each row is one term's (a, -knot), to go with inputs that end in a 1.
        self._hinges = np.vstack([additive, _mixtures(sample, inputs.variables, mixtures, rng)])
        self.holds: Mask = np.logical_or.reduceat(self._hinges[:, :-1] != 0, inputs.starts, 1).T

    def _on_grid(self, coordinates: Floats32) -> Floats32:
        """Whole numbers, with a last row of ones."""
        grid = np.ones((len(coordinates) + 1, coordinates.shape[1]), np.float32)
        np.clip(np.rint(coordinates * self._steps), -REACH * STEPS, REACH * STEPS, out=grid[:-1])
        return grid

    def terms(self, coordinates: Floats32) -> Floats32:
        terms = self._hinges @ self._on_grid(coordinates)
        # numpy compares with a row of zeros over twice as fast as with a single zero.
        return np.maximum(terms, np.zeros(terms.shape[1], np.float32), out=terms)

    def predictor(self, coefficients: Floats) -> Callable[[Floats32], Floats32]:
        """The function from coordinates to ``coefficients @ terms``."""
        largest_inputs = np.append(np.full(len(self._steps), REACH * STEPS), 1)
        largest_terms = np.abs(self._hinges) @ largest_inputs
        largest_sums = (np.abs(coefficients) * largest_terms).sum(axis=1, keepdims=True)
        # In these units no sum can pass 2**24. Half of that range is left for what rounding adds.
        units = np.ldexp(1.0, np.frexp(largest_sums + 1e-12)[1] - 23)
        rounded = (np.rint(coefficients / units) * units).astype(np.float32)

        def predict(coordinates: Floats32) -> Floats32:
            predictions = np.empty((len(rounded), coordinates.shape[1]), np.float32)
            for rows in chunks(coordinates.shape[1], BLOCK_ROWS):
                predictions[:, rows] = rounded @ self.terms(coordinates[:, rows])
            return predictions

        return predict


def _additive_hinges(grid: Floats32, numbers: int, knots: int) -> Floats32:
    """Each coordinate as it is, and then the first so many `numbers` bent at their quantiles."""
    width = len(grid) - 1
    knots = max(1, min(knots, (MOST_TERMS - width) // max(numbers, 1)))
    ordered = np.sort(grid[:numbers])
    middles_of_bins = (2 * np.arange(knots) + 1) * grid.shape[1] // (2 * knots)
    quantiles = ordered[:, middles_of_bins]
    # A knot at either end, or on top of another, would add nothing.
    useful = (np.diff(quantiles, prepend=ordered[:, :1]) > 0) & (quantiles < ordered[:, -1:])

    # A hinge whose knot is at the lowest input never bends.
    sources = np.concatenate([np.arange(width), np.nonzero(useful)[0]])
    places = np.concatenate([np.full(width, -REACH * STEPS), quantiles[useful]])
    return np.column_stack([np.eye(width)[sources], -places]).astype(np.float32)


def _mixtures(
    grid: Floats32, variables: Integers, count: int, rng: np.random.Generator
) -> Floats32:
    """Hinges in random mixtures of variables. Each bends at a row of the `grid`."""
    variable_count = int(variables[-1]) + 1
    # A mixture of all the variables could predict none of them.
    mixed = min(MIXED_VARIABLES, variable_count - 1)
    if mixed < 2:
        return np.zeros((0, len(grid)), np.float32)

    places = rng.permuted(np.tile(np.arange(variable_count), (count, 1)), axis=1)
    is_mixed = (places < mixed)[:, variables]
    sizes = rng.integers(1, LARGEST_WEIGHT, is_mixed.shape, endpoint=True)
    weights = np.where(is_mixed, sizes * rng.choice([-1, 1], is_mixed.shape), 0)
    rows = np.arange(count) % grid.shape[1]
    knots = (weights * grid[:-1, rows].T).sum(axis=1)
    return np.column_stack([weights, -knots]).astype(np.float32)
