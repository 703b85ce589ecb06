"""A regression of every column on the others that can bend, and is cheap to apply to many rows.

Its terms are hinges, max(a·x - knot, 0). In some, a picks one coordinate, which gives an additive
model. In the others it is a random mixture of a few variables, which lets them interact. See Rahimi
and Recht (2008), "Weighted Sums of Random Kitchen Sinks", Advances in Neural Information Processing
Systems 21.

Inputs and coefficients are whole numbers, so both matrix products are exact in float32.
"""

import numpy as np

from dfsplit._numeric.arrays import Floats, Floats32, Integers, Mask
from dfsplit._numeric.exact import product, round_by_length, round_in_place, whitener
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import chunks
from dfsplit._solver import tuning
from dfsplit._solver.objective.models.ridge import Basis

#: Rows behind the fit. They far outnumber the terms, so no row pulls the fit far towards itself.
SAMPLE = 8192
#: Inputs are clipped at so many standard deviations, and rounded to so many steps in each.
REACH, STEPS = 3, 64
#: The variables in a mixture, and the largest weight that a coordinate has in it.
MIXED_VARIABLES, LARGEST_WEIGHT = 3, 3
#: The penalty on the standardized terms. More is steadier, but follows close relations less well.
RIDGE = 1e-3
#: Rows whose terms are held at a time. Fewer stay in cache, and take more calls to numpy.
BLOCK_ROWS = 4096


class HingeRegressions:
    def __init__(self, points: Points, rng: np.random.Generator) -> None:
        sample = points.coordinates(slice(SAMPLE))
        variables = points.variables
        inputs = _on_grid(sample)
        #: Each row is one term's (a, -knot), to go with inputs that end in a 1.
        self._hinges = np.vstack(
            [_additive_hinges(inputs, points.numbers.shape[1]), _mixtures(inputs, variables, rng)]
        )
        terms = self._terms(inputs)
        term_means, means = terms.mean(axis=1), sample.mean(axis=1)
        terms -= term_means[:, None]

        # No fit of a variable may use a term that holds any of its coordinates.
        holds = np.logical_or.reduceat(self._hinges[:, :-1] != 0, points.starts, axis=1).T
        coefficients = _fit_without_own_terms(terms, sample - means[:, None], holds, variables)

        largest_terms = np.abs(self._hinges) @ np.r_[np.full(points.width, REACH * STEPS), 1]
        self._coefficients = _round_for_float32(coefficients, largest_terms)
        self._intercepts = (means - (self._coefficients * term_means).sum(axis=1))[:, None]

    def _terms(self, inputs: Floats32) -> Floats32:
        terms = self._hinges @ inputs
        # numpy compares with a row of zeros over twice as fast as with a single zero.
        return np.maximum(terms, np.zeros(terms.shape[1], np.float32), out=terms)

    def residuals(self, coordinates: Floats32) -> Floats32:
        """Both are shaped (coordinates, rows)."""
        inputs = _on_grid(coordinates)
        predictions = np.empty_like(coordinates)
        for rows in chunks(inputs.shape[1], BLOCK_ROWS):
            predictions[:, rows] = self._coefficients @ self._terms(inputs[:, rows])
        predictions += self._intercepts
        return coordinates - predictions


def _on_grid(coordinates: Floats32) -> Floats32:
    """From (coordinates, rows) to whole numbers, with a last row of ones."""
    inputs = np.ones((len(coordinates) + 1, coordinates.shape[1]), np.float32)
    steps = np.rint(coordinates * np.float32(STEPS))
    np.clip(steps, -REACH * STEPS, REACH * STEPS, out=inputs[:-1])
    return inputs


def _additive_hinges(inputs: Floats32, numbers: int) -> Floats32:
    """Each coordinate as it is, and then the first so many `numbers` bent at their quantiles."""
    width = len(inputs) - 1
    basis = Basis.fit(inputs[:-1], numbers, tuning.HINGES_IN_A_NUMBER)
    # A hinge whose knot is at the lowest input never bends.
    sources = np.r_[np.arange(width), basis.sources]
    knots = np.r_[np.full(width, -REACH * STEPS), basis.knots]
    return np.column_stack([np.eye(width)[sources], -knots]).astype(np.float32)


def _mixtures(inputs: Floats32, variables: Integers, rng: np.random.Generator) -> Floats32:
    """Hinges in random mixtures of variables. Each bends at a row of the sample."""
    variable_count = int(variables[-1]) + 1
    # A mixture of all the variables could predict none of them.
    mixed = min(MIXED_VARIABLES, variable_count - 1)
    if mixed < 2:
        return np.zeros((0, len(inputs)), np.float32)
    count = min(tuning.MIXTURES_PER_VARIABLE * variable_count, tuning.MOST_MIXTURES)

    places = rng.permuted(np.tile(np.arange(variable_count), (count, 1)), axis=1)
    is_mixed = (places < mixed)[:, variables]
    sizes = rng.integers(1, LARGEST_WEIGHT, is_mixed.shape, endpoint=True)
    weights = np.where(is_mixed, sizes * rng.choice([-1, 1], is_mixed.shape), 0)
    rows = np.arange(count) % inputs.shape[1]
    knots = (weights * inputs[:-1, rows].T).sum(axis=1)
    return np.column_stack([weights, -knots]).astype(np.float32)


def _fit_without_own_terms(
    terms: Floats32, responses: Floats32, holds: Mask, variables: Integers
) -> Floats:
    """Ridge coefficients, shaped (responses, terms), which are 0 for a response's own terms.

    `terms` and `responses` are centred, and have a column for each row of the sample. `terms` is
    rounded in place. `holds` marks the terms of each variable, and `variables` has the variable of
    each response.

    The fits start with all the terms and then lose their own, so one inverse serves them all.
    """
    round_in_place(terms)
    rows = terms.shape[1]
    covariance = (terms @ terms.T).astype(np.float64) / rows
    with_responses = (round_by_length(responses) @ terms.T).astype(np.float64) / rows

    # One step more keeps the spread of a constant term above 0.
    spreads = np.sqrt(covariance.diagonal()) + 1
    root = whitener(covariance / np.outer(spreads, spreads), RIDGE)
    precision = product(root.T, root)
    coefficients = product(with_responses / spreads, precision)

    for variable, own in enumerate(holds):
        fits = variables == variable
        coefficients[fits] = _take_out(np.flatnonzero(own), coefficients[fits], precision)
    return coefficients / spreads


def _take_out(terms: Integers, coefficients: Floats, precision: Floats) -> Floats:
    """The coefficients of the same fits without these `terms`.

    Taking term k out changes coefficients b by -P_k b_k / P_kk, and each row of the precision P in
    the same way. See Goodnight (1979), "A Tutorial on the SWEEP Operator", The American
    Statistician 33.
    """
    rows = np.vstack([precision[terms], coefficients])
    for step, term in enumerate(terms):
        pivot_row, later = rows[step], rows[step + 1 :]
        later -= later[:, term, None] * (pivot_row / pivot_row[term])
    return rows[len(terms) :]


def _round_for_float32(coefficients: Floats, largest_terms: Floats) -> Floats32:
    """Round each fit to a power of two in which no sum of its terms can pass 2**24."""
    # Half of that range is left for what rounding adds.
    largest_sums = (np.abs(coefficients) * largest_terms).sum(axis=1, keepdims=True)
    units = np.ldexp(1.0, np.frexp(largest_sums + 1e-12)[1] - 23)
    return (np.rint(coefficients / units) * units).astype(np.float32)
