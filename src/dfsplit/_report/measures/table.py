"""Compares all the variables of a table in memory."""

from collections.abc import Sequence

import numpy as np

from dfsplit._encoding.summary import NumberSummary
from dfsplit._encoding.table import Encoded
from dfsplit._encoding.variables import Variable
from dfsplit._frames.columns import Categorical
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.workers import Workers
from dfsplit._report.measures.columns import Comparison, compare
from dfsplit._report.measures.distributions import count_levels
from dfsplit._report.measures.tallies import describe, tally


def compare_variables(
    encoded: Encoded, assignment: Integers, judged: Sequence[int], workers: Workers
) -> list[tuple[Variable, Comparison]]:
    """Each coded variable with its comparison. `assignment` has each row's part."""
    sizes = np.bincount(assignment).tolist()

    def compare_variable(variable: Variable) -> Comparison:
        column, whole = variable.column, encoded.encoder.summaries[variable.key]
        if isinstance(column, Categorical):
            return compare(None, count_levels(column, assignment, len(sizes), None), sizes, judged)
        assert isinstance(whole, NumberSummary)
        numbers = describe(tally(column, whole, assignment, len(sizes)), whole, column.ticks)
        levels = None
        if variable.categorical:
            # An ordinal variable, whose column holds the scores of its levels.
            levels = count_levels(variable.categorical, assignment, len(sizes), column.values)
        return compare(numbers, levels, sizes, judged)

    variables = encoded.coded_variables
    comparisons = workers.for_columns(len(assignment)).run(compare_variable, variables)
    return list(zip(variables, comparisons, strict=True))
