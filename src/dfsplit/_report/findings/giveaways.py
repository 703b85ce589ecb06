"""Finds a column from which the target can be read off, as if one had been made from the other.

Sort the rows by the column. If it decides the target, neighbours then have about the same target
(Chatterjee, "A new coefficient of correlation", 2021). The *roughness* is the sum of their
differences: in rank for numbers, and 1 for another class. It is least when the rows are sorted by
the target itself, and a column gives the target away if it comes nearly as low.

Rows of one patient agree in age and in outcome, although age says little of the next patient's
outcome. So a step from one repeated value to the next counts for all the rows that it would
mispredict. A few such steps are free, as a recoding may put its levels in any order.
"""

import numpy as np

from dfsplit._encoding.ids import is_named_like_id, is_named_like_row_number
from dfsplit._encoding.strata import is_whole_valued
from dfsplit._encoding.variables import Variable, variables_at
from dfsplit._frames.columns import Categorical, Flat, as_categorical
from dfsplit._messages import brief, listing
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.counting import distinct, first_of_each, renumber
from dfsplit._report.findings.evidence import Evidence, Finding
from dfsplit._report.findings.ranks import MOST_CANDIDATES, MOST_ROWS, midranks

#: Where the roughness may lie, from the least (0) to that of a random order (1). A higher limit
#: finds noisier copies of the target, and also columns that are merely good predictors.
ROUGHEST = 0.01
#: The steps that are free, beside one for each class. More find recodings of more levels, and also
#: take what is constant within a few entities for one.
FREE_STEPS = 8
#: Whole numbers with up to so many values may be the codes of classes.
MOST_CODES = 100
#: So many rows must differ from the commonest target. Fewer may line up by chance.
FEWEST_OTHERS = 8
#: The cells that are sorted, unless that leaves fewer rows than so many. More see rarer classes.
MOST_CELLS, FEWEST_ROWS = 2_000_000, 100


def columns_that_give_the_target_away(evidence: Evidence) -> list[Finding]:
    roles, table, encoded = evidence.roles, evidence.table, evidence.encoded
    if not roles.target or not evidence.can_show_patterns:
        return []
    # A model is given the columns that are not balanced too, but not these.
    no_inputs = roles.no_inputs.union(roles.time)
    inputs = [
        position
        for position, name in enumerate(table.names[: len(table.names) - len(roles.beside)])
        if not (position in no_inputs or is_named_like_id(name) or is_named_like_row_number(name))
    ]
    variables = variables_at(table, inputs)
    targets = variables_at(table, roles.target)[:MOST_CANDIDATES]
    # The canonical order is a shuffle. Copies agree in every column, so one of each is taken.
    rows = encoded.order
    if evidence.has_copies:
        rows = rows[np.sort(first_of_each(encoded.copies))]
    most_rows = np.clip(MOST_CELLS // max(len(variables) * len(targets), 1), FEWEST_ROWS, MOST_ROWS)
    for target in targets:
        known = rows[~target.column.is_missing()[rows]][:most_rows]
        if found := _giveaways(variables, target.column.take(known), known):
            names = listing(dict.fromkeys(variable.title for variable in found), 3)
            which = f"Column {names}" if len(found) == 1 else f"Each of the columns {names}"
            fault = (
                f"{which} alone gives {brief(target.title)} away, so a model needs nothing else "
                "to score almost perfectly."
            )
            return [Finding.of(fault, f"Unless known before the target is, drop {names}.")]
    return []


def _giveaways(variables: list[Variable], target: Flat, rows: Integers) -> list[Variable]:
    """`target` has the values of these `rows`, none of them missing."""
    _, classes = distinct(as_categorical(target).codes)
    sizes = np.bincount(classes)
    if len(rows) - sizes.max(initial=0) < FEWEST_OTHERS:
        return []
    ranks = None if isinstance(target, Categorical) else midranks(classes)
    has_classes = isinstance(target, Categorical) or (
        is_whole_valued(target) and len(sizes) <= MOST_CODES
    )
    free_steps = FREE_STEPS + (len(sizes) if has_classes else 0)

    def roughness(values: Integers) -> float:
        order = np.argsort(values, kind="stable")
        steps = np.diff(classes[order]) != 0 if ranks is None else np.abs(np.diff(ranks[order]))
        sorted_values = values[order]
        repeats = np.bincount(values)[sorted_values]
        is_between = np.diff(sorted_values) != 0
        weights = np.where(is_between, np.minimum(repeats[1:], repeats[:-1]), 1)
        costs = steps * weights
        # Where most rows repeat a value, the rare values are levels too.
        between_levels = is_between if np.median(repeats) > 2 else weights > 1
        return float(costs.sum() - np.sort(costs[between_levels])[-free_steps:].sum())

    least, by_chance = roughness(classes), roughness(np.zeros_like(classes))
    limit = least + ROUGHEST * (by_chance - least)
    if by_chance < 2 * least:
        # Most classes have one row, so no order is much smoother than another.
        return []
    return [each for each in variables if roughness(_in_order(each.column.take(rows))) <= limit]


def _in_order(column: Flat) -> Integers:
    """A number for each value, and 0 for a missing one. Levels take the order of the rows."""
    codes = as_categorical(column).codes.astype(np.int64) + 1
    return renumber(codes) if isinstance(column, Categorical) else codes
