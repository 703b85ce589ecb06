"""A sample of the table as ranks, and how much of their variance a grouping of the rows explains.

Ranks let one threshold serve every column, whatever its scale and its outliers.
"""

from dataclasses import dataclass

import numpy as np

from dfsplit._encoding.table import Encoded
from dfsplit._encoding.variables import Variable
from dfsplit._frames.columns import Categorical, Flat
from dfsplit._numeric.arrays import Array, Floats, Integers
from dfsplit._numeric.counting import renumber

#: The most rows and variables that are ranked, and the most columns that are tried as times or as
#: ids. More find weaker dependence in larger tables, and make every report slower.
MOST_ROWS, MOST_VARIABLES, MOST_CANDIDATES = 20_000, 60, 20
#: Standard errors beyond which a dependence is no accident. Many pairs of columns are tried, so
#: the usual 2 or 3 would give false alarms.
STANDARD_ERRORS = 4.5


@dataclass(frozen=True)
class Ranks:
    #: The positions in the table of the sample's rows.
    rows: Integers
    #: Those that vary in the sample.
    variables: list[Variable]
    #: Shaped (variables, rows), each variable with mean 0 and variance 1.
    scores: Floats


def rank_variables(encoded: Encoded) -> Ranks:
    # The canonical order is a shuffle, so its first rows are a random sample.
    rows = encoded.order[:MOST_ROWS]
    coded = encoded.coded_variables
    step = len(coded) // MOST_VARIABLES + 1
    variables, scores = [], []
    for variable in coded[::step]:
        ranks = _rank(variable.column.take(rows))
        spread = ranks.std()
        if spread:
            variables.append(variable)
            scores.append((ranks - ranks.mean()) / spread)
    return Ranks(rows, variables, np.reshape(scores, (len(scores), len(rows))))


def standardize(scores: Floats) -> Floats:
    """Restore mean 0 and variance 1 after some rows were dropped. A constant becomes 0."""
    centred = scores - scores.mean(axis=1, keepdims=True)
    centred /= centred.std(axis=1, keepdims=True) + 1e-12
    return centred


def variance_between(scores: Floats, codes: Integers) -> tuple[Floats, float]:
    """The share of each variable's variance that lies between the groups, and its standard error.

    `scores` is standardized and shaped (variables, rows), and `codes` has each row's group. The
    share is the adjusted R squared of a one-way analysis of variance: 0 is what chance gives.
    """
    sizes = np.bincount(codes)
    n_groups, n_rows = np.count_nonzero(sizes), len(codes)
    sums = np.array([np.bincount(codes, variable) for variable in scores])
    # Without any variable, the list above has no second axis.
    sums = sums.reshape(len(scores), len(sizes))
    explained = (sums**2 / np.maximum(sizes, 1)).sum(axis=1) / n_rows
    by_chance = (n_groups - 1) / (n_rows - 1)
    # If every row is a group of its own, chance explains everything.
    left_to_explain = max(1 - by_chance, 1e-9)
    error = float(np.sqrt(2 * by_chance / n_rows / left_to_explain))
    return (explained - by_chance) / left_to_explain, error


def _rank(column: Flat) -> Floats:
    if isinstance(column, Categorical):
        # Levels have no order, so they stand by how common they are. The fraction keeps equally
        # common levels apart.
        codes = renumber(column.codes.astype(np.int64) + 1)
        return midranks(np.bincount(codes)[codes] + codes / len(codes))
    # A missing value takes the middle rank.
    present = ~column.is_missing()
    ranks = np.zeros(len(present))
    ranks[present] = midranks(column.values[present])
    return ranks


def midranks(values: Array) -> Floats:
    """Ranks centred on 0. Equal values share the mean of their ranks."""
    _, inverse, sizes = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(sizes) - (sizes + len(values)) / 2)[inverse]
