"""Finds columns that look like the id of an entity, such as a patient, and cross the split."""

import re
from collections.abc import Collection

import numpy as np

from dfsplit._encoding.diagnostics.text_types import apparent_type
from dfsplit._encoding.ids import is_named_like_id
from dfsplit._encoding.strata import is_whole_valued
from dfsplit._encoding.texts import is_free_text
from dfsplit._encoding.variables import Variable, variables_at
from dfsplit._frames.columns import Categorical, Numbers, as_categorical
from dfsplit._messages import brief, count
from dfsplit._numeric.arrays import Floats, Integers
from dfsplit._numeric.counting import combine, distinct, renumber
from dfsplit._report.findings import pairs
from dfsplit._report.findings.evidence import Evidence, Finding, Findings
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
#: A column that is not named like an id is taken for one if this many of its values repeat, with no
#: more rows each on average. Looser limits would take ordinary categories for entities.
FEWEST_ENTITIES, MOST_ROWS_EACH = 20, 100
#: Fewer are an ordinary category, unless they are a panel: so many, with one row at each time.
FEWEST_IN_PANEL = 10
#: Its values must also explain this share of another column's variance. A lower share finds
#: weaker entities, and more columns that are merely good predictors.
ALIKE = 0.3
#: A measurement repeats by accident, and in few rows. Numbers need repeats in this share of them.
LEAST_REPEATING = 0.7
#: Half of all squares of a standard normal number lie below this.
MEDIAN_SQUARE = 0.455
#: The rows of one year are alike too, but the cure for that is a split by time.
_TIME = re.compile(r"(?<![a-z])(year|yr|month|week|day|date|time|period|wave|age)s?(?![a-z])", re.I)


def entities_on_both_sides(evidence: Evidence) -> Findings:
    """Entities in pairs of columns, in columns named like ids, or else in the likeliest column."""
    # In time, the entities that come again are those that the model will meet.
    if not evidence.can_show_patterns or evidence.roles.time:
        return None
    findings, paired = pairs.entities_across_columns(evidence)
    roles = evidence.roles
    # The caller has said already what these columns are.
    has_role = [*roles.groups, *roles.disjoint, *roles.stratify, *roles.target, *roles.cover]
    skipped = {*has_role, *paired}

    named = [
        position
        for position, name in enumerate(evidence.table.names)
        if is_named_like_id(name) and position not in skipped
    ]
    # These are read from the table, because ids are often left out of the balance.
    for variable in filter(_can_be_id, variables_at(evidence.table, named[:MOST_CANDIDATES])):
        findings += _crossing(variable, evidence, "")
    if findings:
        # More would bury the other findings.
        return findings[:3]
    return _unnamed_entity(evidence, skipped.union(named))


def _unnamed_entity(evidence: Evidence, skipped: Collection[int]) -> list[Finding]:
    """One finding at most, as several such columns are mostly attributes of the same entity."""
    ranks, candidates = evidence.ranks, []
    for variable in ranks.variables:
        if variable.position in skipped or not _can_be_id(variable) or _TIME.search(variable.title):
            continue
        if likeness := _likeness(variable, ranks):
            candidates.append((variable, *likeness))

    # The entity is what explains most. Its attributes explain less, or as much with fewer values.
    for variable, _, alike_in in sorted(candidates, key=lambda candidate: -candidate[1]):
        reason = f", as rows of one value are alike in {brief(alike_in)}"
        if findings := _crossing(variable, evidence, reason):
            return findings
    return []


def _can_be_id(variable: Variable) -> bool:
    """A plain column of unordered levels or of whole numbers can."""
    column = variable.column
    if variable.path or variable.categorical:
        return False
    if isinstance(column, Categorical):
        # Repeated texts are copies, which have a finding of their own.
        return not is_free_text(column)
    return column.kind == "number" and is_whole_valued(column)


def _crossing(variable: Variable, evidence: Evidence, reason: str) -> list[Finding]:
    """A finding if enough of the variable's values are on both sides."""
    # Missing values have the code -1, and are no entity.
    levels = as_categorical(variable.column)
    tested = levels.codes[evidence.tested]
    leaked = tested[(tested >= 0) & np.isin(tested, levels.codes[evidence.fitted])]
    n_crossing = len(np.unique(leaked))
    if n_crossing < FEWEST_CROSSING or len(leaked) < len(tested) / ONE_ROW_IN:
        return []
    n_values = len(levels.used_codes())
    name = brief(variable.title)
    fault = (
        f"Column {name} looks like the id of an entity{reason}. {n_crossing:,} of its "
        f"{count(n_values, 'value')} are on both sides of the split, and {len(leaked):,} of "
        f"{count(len(tested), 'held-out row')} have one of those."
    )
    cure = evidence.split_with(f"groups={variable.name!r}")
    return [Finding.of(fault, f"If the model is to work for new values of {name}, {cure}.")]


def _likeness(variable: Variable, ranks: Ranks) -> tuple[float, str] | None:
    """If rows of one value are alike: the variance that this explains, and where it shows best.

    The rows of one age are alike too, but so are those of the next age. An id says nothing of the
    next id. So the test is of the differences between the means of successive values (von Neumann,
    1941). It takes their median, which a few steps or one odd value do not move.
    """
    column = variable.column.take(ranks.rows)
    if isinstance(column, Categorical) and _holds_dates(column):
        return None
    codes = as_categorical(column).codes.astype(np.int64) + 1
    # Only the values that repeat can show anything. A heap, as of zeros, is no entity.
    rows = np.bincount(codes)[codes]
    repeats = (codes > 0) & (rows > 1) & (rows < max(len(codes) / 5, 3))
    _, entities = distinct(codes[repeats])
    sizes = np.bincount(entities)
    if len(sizes) < max(FEWEST_IN_PANEL, len(entities) / MOST_ROWS_EACH):
        return None
    if len(sizes) < FEWEST_ENTITIES and not _is_panel(codes, ranks):
        return None
    if isinstance(column, Numbers) and repeats.mean() < LEAST_REPEATING:
        return None
    if isinstance(column, Categorical):
        # Levels have no order, and take that of the shuffled rows.
        entities = renumber(entities)
        sizes = np.bincount(entities)

    scores = standardize(ranks.scores[:, repeats])
    others = [
        at
        for at, other in enumerate(ranks.variables)
        if not _says_the_same(other, scores[at], entities)
    ]
    if not others:
        return None
    # A chick's weights are alike only once its age is allowed for, so residuals count too.
    scores = scores[others]
    correlations = scores @ scores.T / len(entities) + 0.01 * np.eye(len(scores))
    scores = np.vstack([scores, standardize(np.linalg.inv(correlations) @ scores)])
    shares, error = variance_between(scores, entities)

    means = np.array([np.bincount(entities, each) for each in scores]) / sizes
    by_chance = np.outer(1 - shares, 1 / sizes[1:] + 1 / sizes[:-1])
    steps = np.median(np.diff(means) ** 2 / (2 * ALIKE + by_chance), axis=1)
    is_alike = (steps > MEDIAN_SQUARE) & (shares > max(ALIKE, STANDARD_ERRORS * error))
    if not is_alike.any():
        return None
    best = others[int(np.where(is_alike, shares.round(2), 0).argmax()) % len(others)]
    return round(float(shares[is_alike].sum()), 2), ranks.variables[best].title


def _is_panel(codes: Integers, ranks: Ranks) -> bool:
    """Whether each time has rows of several of these values, and of none twice."""
    for variable in ranks.variables:
        column = variable.column
        if _TIME.search(variable.title) or (isinstance(column, Numbers) and column.kind == "time"):
            times = as_categorical(column.take(ranks.rows)).codes
            are_shared = times.max() < len(times) / 2
            if are_shared and combine([codes, times], len(codes)).max() + 1 == len(codes):
                return True
    return False


def _holds_dates(column: Categorical) -> bool:
    """Such text has a finding of its own, and after the cast it is checked for drift."""
    return column.text and apparent_type(column) == "dates"


def _says_the_same(other: Variable, scores: Floats, entities: Integers) -> bool:
    """Whether `other`, with these `scores`, only spells out the entities, as a name does a code."""
    _, values = np.unique(scores, return_inverse=True)
    n_entities = entities.max() + 1
    is_one_to_one = values.max() + 1 == n_entities == len(np.unique(values * n_entities + entities))
    return bool(is_one_to_one and _can_be_id(other))
