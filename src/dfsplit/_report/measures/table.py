"""Compares all the variables of a table in memory."""

from collections.abc import Sequence

import numpy as np

from dfsplit._encoding.summary import NumberSummary
from dfsplit._encoding.table import Encoded
from dfsplit._encoding.variables import Key, Variable
from dfsplit._frames.columns import Categorical, Numbers
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.workers import Workers
from dfsplit._report.measures.columns import Comparison, compare
from dfsplit._report.measures.distributions import (
    LevelParts,
    NumberParts,
    count_levels,
    describe_numbers,
)

#: Values that are described at a time. Larger batches save calls, and fall out of the cache.
BATCH_VALUES = 1 << 16


def coded_variables(encoded: Encoded) -> list[Variable]:
    """The variables that have coordinates, which leaves out ids and constants."""
    coders = encoded.encoder.coders
    return [variable for variable in encoded.variables if coders[variable.key].width]


def compare_variables(
    encoded: Encoded, assignment: Integers, judged: Sequence[int], workers: Workers
) -> list[tuple[Variable, Comparison]]:
    """Each coded variable with its comparison. `assignment` has each row's part."""
    sizes = np.bincount(assignment).tolist()
    numbers = _describe_all_numbers(encoded, assignment, len(sizes), workers)
    compared = []
    for variable in coded_variables(encoded):
        levels = _levels_of(variable, assignment, len(sizes))
        compared.append((variable, compare(numbers.get(variable.key), levels, sizes, judged)))
    return compared


def _describe_all_numbers(
    encoded: Encoded, assignment: Integers, parts: int, workers: Workers
) -> dict[Key, NumberParts]:
    keys, columns, wholes = [], [], []
    for variable in coded_variables(encoded):
        whole = encoded.encoder.summaries[variable.key]
        if isinstance(variable.column, Numbers) and isinstance(whole, NumberSummary):
            keys.append(variable.key)
            columns.append(variable.column)
            wholes.append(whole)
    per_batch = max(1, BATCH_VALUES // len(assignment))

    def describe_batch(start: int) -> list[NumberParts]:
        batch = slice(start, start + per_batch)
        return describe_numbers(columns[batch], wholes[batch], assignment, parts)

    described = []
    for batch in workers.map(describe_batch, range(0, len(keys), per_batch)):
        described += batch
        workers.advance(len(batch) / len(keys))
    return dict(zip(keys, described, strict=True))


def _levels_of(variable: Variable, assignment: Integers, parts: int) -> LevelParts | None:
    if isinstance(variable.column, Categorical):
        return count_levels(variable.column, assignment, parts, scores=None)
    if variable.categorical:
        # An ordinal variable, whose column holds the scores of its levels.
        return count_levels(variable.categorical, assignment, parts, variable.column.values)
    return None
