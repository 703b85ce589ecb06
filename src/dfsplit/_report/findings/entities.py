"""Finds columns that look like the id of an entity, such as a patient, and cross the split."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from dfsplit._encoding.doubts.lookalikes import find_cast
from dfsplit._encoding.ids import is_named_like_id
from dfsplit._encoding.variables import Variable, variables_at
from dfsplit._frames.columns import Categorical, Numbers, as_categorical
from dfsplit._messages import brief, count
from dfsplit._numeric.arrays import Floats, Integers
from dfsplit._report.findings import pairs
from dfsplit._report.findings.evidence import Evidence
from dfsplit._report.findings.finding import Finding, split_with
from dfsplit._report.findings.ranks import (
    MOST_CANDIDATES,
    STANDARD_ERRORS,
    Ranks,
    standardize,
    variance_between,
)

#: A finding needs this many values on both sides, and one in every so many held-out rows to have
#: one of them. Fewer leak too little to matter.
FEWEST_CROSSING, ONE_ROW_IN = 5, 20
#: A column that is not named like an id is taken for one if this many of its values repeat, with
#: no more rows each on average. Looser limits would take ordinary categories for entities.
FEWEST_ENTITIES, MOST_ROWS_EACH = 20, 100
#: Its values must also explain this share of another column's variance. A lower share finds
#: weaker entities, and more columns that are merely good predictors.
ALIKE = 0.5
#: Whole numbers may be a measurement, such as an age, whose neighbouring values have rows that are
#: alike too. Those of an id may explain this part of what the single values do. A larger part
#: finds ids that were dealt out in some order, and takes more measurements for ids.
NEIGHBOURS_ALIKE = 0.5
#: Whole numbers must also have this many rows each, and lie no further apart on average. A
#: measurement repeats by accident, and spreads more widely than numbers that were dealt out.
FEWEST_ROWS_EACH, WIDEST_STEP = 3, 50
#: Nor may one value have over this many times the mean rows, as a measurement's 0 often does.
LARGEST_HEAP = 8
#: The most columns that are reported for their names. More would bury the other findings.
MOST_NAMED = 3
#: The rows that are read to see whether a column holds whole numbers.
PEEKED_ROWS = 100


class _Likeness(NamedTuple):
    """How alike the rows of one value are: the column that shows it best, and the evidence."""

    title: str
    #: The share of that column's variance that the values explain.
    share: float


def entities_on_both_sides(evidence: Evidence) -> list[Finding]:
    """Entities in pairs of columns, in columns named like ids, or else in the likeliest column."""
    if not evidence.can_show_patterns:
        return []
    findings, paired = pairs.entities_across_columns(evidence)
    roles = evidence.roles
    # The caller has said already what these columns are.
    has_role = [*roles.groups, *roles.disjoint, *roles.stratify, *roles.target, *roles.cover]
    skipped = {*has_role, *roles.time, *roles.per, *paired}

    named = [
        position
        for position, name in enumerate(evidence.table.names)
        if is_named_like_id(name) and position not in skipped
    ]
    # These are read from the table, because ids are often left out of the balance.
    for variable in filter(_can_be_id, variables_at(evidence.table, named[:MOST_CANDIDATES])):
        findings += _crossing(variable, evidence, "")
    if findings:
        return findings[:MOST_NAMED]
    return _unnamed_entity(evidence, skipped.union(named))


def _unnamed_entity(evidence: Evidence, skipped: Collection[int]) -> list[Finding]:
    """One finding at most, as several such columns are mostly attributes of the same entity."""
    candidates = []
    for variable in evidence.ranks.variables:
        if variable.position in skipped or not _can_be_id(variable):
            continue
        if likeness := _likeness(variable, evidence.ranks):
            candidates.append((variable, likeness))

    def likeliest_first(candidate: tuple[Variable, _Likeness]) -> tuple[bool, float]:
        variable, likeness = candidate
        # Text is never a measurement. Shares are rounded, so that of equals the first column wins.
        return isinstance(variable.column, Numbers), -round(likeness.share, 2)

    for variable, likeness in sorted(candidates, key=likeliest_first):
        reason = f", as rows of one value are alike in {brief(likeness.title)}"
        if findings := _crossing(variable, evidence, reason):
            return findings
    return []


def _can_be_id(variable: Variable) -> bool:
    """A plain column of unordered levels or of whole numbers can."""
    column = variable.column
    if variable.path or variable.categorical:
        return False
    if isinstance(column, Categorical):
        return True
    values = column.values[:PEEKED_ROWS][~column.is_missing()[:PEEKED_ROWS]]
    return column.kind == "number" and bool((values == np.floor(values)).all())


def _crossing(variable: Variable, evidence: Evidence, reason: str) -> list[Finding]:
    """A finding if enough of the variable's values are on both sides."""
    # Missing values have the code -1, and are no entity.
    codes = as_categorical(variable.column).codes
    tested = codes[evidence.tested]
    leaked = tested[(tested >= 0) & np.isin(tested, codes[evidence.fitted])]
    n_crossing = len(np.unique(leaked))
    if n_crossing < FEWEST_CROSSING or len(leaked) < len(tested) / ONE_ROW_IN:
        return []
    n_values = len(np.unique(codes[codes >= 0]))
    name = brief(variable.title)
    fault = (
        f"Column {name} looks like the id of an entity{reason}. {n_crossing:,} of its "
        f"{count(n_values, 'value')} are on both sides of the split, and {len(leaked):,} of "
        f"{count(len(tested), 'held-out row')} have one of those."
    )
    # A split by time takes groups too, and stays one in time.
    cure = split_with(f"groups={variable.name!r}", None if evidence.roles.time else evidence.method)
    return [Finding.of(fault, f"If the model is to work for new values of {name}, {cure}.")]


def _likeness(variable: Variable, ranks: Ranks) -> _Likeness | None:
    """None unless the variable has many values, whose rows are alike in some other column."""
    column = variable.column.take(ranks.rows)
    distinct = as_categorical(column)
    codes = distinct.codes.astype(np.int64)
    # Only the values that repeat can show anything.
    repeats = (codes >= 0) & (np.bincount(codes + 1)[codes + 1] > 1)
    values, entities = np.unique(codes[repeats], return_inverse=True)
    if len(values) < max(FEWEST_ENTITIES, len(entities) / MOST_ROWS_EACH):
        return None
    if isinstance(column, Categorical) and _holds_dates(column):
        return None
    if isinstance(column, Numbers) and not _could_be_dealt_out(distinct):
        return None

    scores = standardize(ranks.scores[:, repeats])
    shares, error = variance_between(scores, entities)
    is_alike = shares > max(ALIKE, STANDARD_ERRORS * error)
    alike = [
        index
        for index in np.flatnonzero(is_alike)
        if not _says_the_same(ranks.variables[index], scores[index], entities)
    ]
    if not alike:
        return None
    best = max(alike, key=lambda index: round(float(shares[index]), 2))
    if isinstance(column, Numbers) and _goes_by_size(scores[best], entities, shares[best]):
        return None
    return _Likeness(ranks.variables[best].title, float(shares[best]))


def _holds_dates(column: Categorical) -> bool:
    """Such text has a finding of its own, and after the cast it is checked for drift."""
    cast = find_cast(column) if column.text else None
    return cast is not None and cast.kind == "dates"


def _could_be_dealt_out(numbers: Categorical) -> bool:
    """The levels are whole numbers, in ascending order."""
    n_values = len(numbers.levels)
    sizes = np.bincount(numbers.codes[~numbers.is_missing()])
    step = (numbers.levels[-1] - numbers.levels[0]) / n_values
    are_even = sizes.max() <= LARGEST_HEAP * sizes.mean()
    return bool(sizes.mean() >= FEWEST_ROWS_EACH and step <= WIDEST_STEP and are_even)


def _says_the_same(other: Variable, scores: Floats, entities: Integers) -> bool:
    """Whether `other`, with these `scores`, only spells out the entities, and so shows nothing.

    The column itself does, as does a name beside its code, or the dummy of one value.
    """
    _, values = np.unique(scores, return_inverse=True)
    n_entities, n_values = entities.max() + 1, values.max() + 1
    combinations = np.unique(values * n_entities + entities)
    if len(combinations) > n_entities:
        return False
    is_dummy = n_values == 2 and np.bincount(combinations // n_entities).min() == 1
    return bool(is_dummy or (n_values == n_entities and _can_be_id(other)))


def _goes_by_size(scores: Floats, entities: Integers, share: float) -> bool:
    """Whether the rows of neighbouring values are alike too. `entities` are in order of value."""
    means = np.bincount(entities, scores) / np.bincount(entities)
    means -= means.mean()
    # The covariance of neighbouring means is the variance that they have in common.
    in_common = (means[1:] * means[:-1]).mean()
    return bool(in_common > NEIGHBOURS_ALIKE * min(share, means.var()))
