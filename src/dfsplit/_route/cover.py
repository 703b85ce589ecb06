"""Decides which columns must have their levels in train, and says so when they cannot."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from dfsplit._encoding.roles import Roles
from dfsplit._encoding.table import Encoded
from dfsplit._encoding.variables import Key, variables_at
from dfsplit._frames.base import Table
from dfsplit._frames.columns import Categorical, as_categorical
from dfsplit._messages import brief, count
from dfsplit._numeric.arrays import Integers, Mask
from dfsplit._numeric.counting import distinct, renumber, smallest_dtype
from dfsplit._request.balanced import BalancedRequest
from dfsplit._solver.problem import MOST_BARRED, TRAIN, Problem
from dfsplit._solver.start import coverage

#: Columns of up to this many levels are covered by default, as people one-hot encode them. More
#: would take in ids, whose unseen values an honest test part should have.
MOST_LEVELS = 50
#: The code of a row whose level need not be in train.
_NOT_COVERED = -1


def with_cover(
    problem: Problem,
    table: Table,
    encoded: Encoded,
    request: BalancedRequest,
    roles: Roles,
    only: Mapping[Key, set[Any]] | None = None,
) -> Problem:
    """Add the levels that train must hold, by `cover`, and those that it should, by default.

    A Dask job passes `only`: the levels of each variable that are its share of the default.
    """
    asked = [as_categorical(variable.column) for variable in variables_at(table, roles.cover)]
    # They are sorted by their values, so that the order of the columns does not matter.
    must_cover = [_codes(column, encoded.order) for column in asked]
    must_cover.sort(key=lambda codes: renumber(codes).tobytes())
    problem = replace(problem, must_cover=must_cover)
    if asked:
        _check_possible(problem, _names(table, roles))

    turned_off = request.roles.cover is not None and not roles.cover
    if turned_off or not (problem.folds or problem.favours_train):
        return problem
    return replace(problem, should_cover=_cheap_to_cover(problem, _few_levelled(encoded, only)))


def _codes(column: Categorical, order: Integers) -> Integers:
    """Each row's level, from 0. A missing value is a level, as it is for a one-hot encoder."""
    used, codes = distinct(column.codes[order].astype(np.intp) + 1)
    # The dtype is signed, and leaves the solver room to count one past the last level.
    return codes.astype(smallest_dtype(len(used) + 1))


def _few_levelled(encoded: Encoded, only: Mapping[Key, set[Any]] | None) -> list[Integers]:
    """The codes of the balanced variables that have few levels, those with the fewest first."""
    variables = {variable.key: variable for variable in encoded.variables}
    candidates = []
    for key in dict.fromkeys(encoded.keys):
        if key not in variables:
            # In a Dask job, a struct that is always missing has none of its fields.
            continue
        column = variables[key].categorical or variables[key].column
        if not isinstance(column, Categorical):
            continue
        codes = _codes(column, encoded.order)
        levels = int(codes.max()) + 1
        if column.is_missing().any():
            levels -= 1
        if levels > MOST_LEVELS:
            continue
        if only is not None:
            own_levels = only.get(key, set())
            # The last entry is for the code -1, of a missing value.
            is_own = np.array([*(level in own_levels for level in column.levels), False])
            codes[~is_own[column.codes[encoded.order]]] = _NOT_COVERED
        candidates.append((levels, codes))
    return [codes for _, codes in sorted(candidates, key=lambda candidate: candidate[0])]


def _cheap_to_cover(problem: Problem, candidates: list[Integers]) -> list[Integers]:
    """Take each candidate in turn, if together they keep only a few more rows from being tested."""
    chosen = []
    barred = coverage.sole_holders(problem, problem.must_cover)
    most_barred = problem.item_sizes[barred].sum() + MOST_BARRED
    for codes in candidates:
        barred_with_it = barred | coverage.sole_holders(problem, [codes])
        if problem.item_sizes[barred_with_it].sum() <= most_barred:
            chosen.append(codes)
            barred = barred_with_it
    return chosen


def _names(table: Table, roles: Roles) -> str:
    return brief([table.names[position] for position in roles.cover])


def _uncovered(problem: Problem, part_of_item: Integers) -> Mask:
    """Marks the rows that would be tested with a level that their train part lacks."""
    rows = [coverage.uncovered_rows(problem, codes, part_of_item) for codes in problem.must_cover]
    return np.logical_or.reduce(rows)


def _check_possible(problem: Problem, names: str) -> None:
    """Raise before the search if the sizes or `keep` rule the cover out."""
    unit = "row" if problem.groups is None else "group"
    if problem.folds:
        sole = coverage.sole_holders(problem, problem.must_cover)
        if barred := int(problem.item_sizes[sole].sum()):
            raise ValueError(
                f"cover={names}: folds test every row, but only {problem.rows - barred:,} of "
                f"{count(problem.rows, 'row')} could be tested, as some values are in one {unit} "
                "alone. Merge or drop those values, or use `support`, which keeps them in train."
            )
        return

    pinned = coverage.fewest_for_train(problem, problem.must_cover)
    if stranded := int(_uncovered(problem, pinned).sum()):
        raise ValueError(
            f"cover={names}: keep puts every row of some values outside train "
            f"({count(stranded, 'row')} in all). Clear the labels of those rows."
        )
    testable = problem.rows - int(problem.item_sizes[pinned == TRAIN].sum())
    asked = problem.rows - int(problem.sizes[TRAIN])
    if testable < asked:
        if testable:
            remedy = f"Ask for {count(testable, 'row')} at most, or cover fewer columns."
        else:
            remedy = f"Every {unit} holds a value of its own, so cover other columns."
        raise ValueError(
            f"cover={names}: with every value in train, only {testable:,} of "
            f"{count(problem.rows, 'row')} could be tested, and the sizes ask for {asked:,}. "
            + remedy
        )


def check_covered(assignment: Integers, problem: Problem, table: Table, roles: Roles) -> None:
    """Raise if the other options have left no way to honour `cover`."""
    if not problem.must_cover:
        return
    if unseen := int(_uncovered(problem, problem.of_items(assignment)).sum()):
        remedy = "Use more folds" if problem.folds else "Make train larger"
        raise ValueError(
            f"cover={_names(table, roles)}: no way was found to meet the sizes with every value in "
            f"train; {count(unseen, 'row')} would be tested unseen. {remedy}, or cover fewer "
            "columns."
        )
