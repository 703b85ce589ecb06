"""Finds columns that look like the id of an entity, such as a patient, and cross the split."""

import re

import numpy as np

from dfsplit._encoding.variables import Variable, read_plain
from dfsplit._frames.columns import Categorical, Numbers, as_categorical
from dfsplit._messages.wording import brief, count
from dfsplit._numeric.arrays import Integers
from dfsplit._report.findings.evidence import Evidence
from dfsplit._report.findings.ranks import (
    MOST_CANDIDATES,
    STANDARD_ERRORS,
    Ranks,
    standardize,
    variance_between,
)

#: A finding needs this many values on both sides, and one in every so many. Fewer leak too little
#: to matter.
FEWEST_CROSSING, ONE_CROSSING_IN = 5, 20
#: A column that is not named like an id is taken for one if it has this many values, with no more
#: rows each on average. Looser limits would take ordinary categories for entities.
FEWEST_ENTITIES, MOST_ROWS_EACH = 20, 100
#: Its values must also explain this share of another column's variance. A lower share finds
#: weaker entities, and more columns that are merely good predictors.
ALIKE = 0.3
#: A number's values are pooled this many at a time, and so many times what the pools explain is
#: taken off. A larger discount mistakes fewer measurements for ids, and misses more ids.
POOLED_VALUES, POOLED_DISCOUNT = 5, 1.5
#: The rows that are read to see whether a column holds whole numbers.
PEEKED_ROWS = 100

_NAMED_LIKE_ID = re.compile(
    r"""
    # The last word, in any case: "id", "Order ID", "source_user".
    (?i: (^|[\W_]) (id|uuid|guid|subject|patient|participant|user|customer|speaker|household) $ )
    # The first word: "id_shop".
    | (?i: ^id[\W_] )
    # Camel case: "shopId", "shopID".
    | [a-z](Id|ID)$
    """,
    re.VERBOSE,
)


def entities_on_both_sides(evidence: Evidence) -> list[str]:
    if not evidence.can_show_patterns:
        return []
    table, roles = evidence.table, evidence.roles
    named_like_ids = [
        position for position, name in enumerate(table.names) if _NAMED_LIKE_ID.search(str(name))
    ]
    # These are read from the table, because ids are often left out of the balance.
    candidates = [
        variable
        for position in named_like_ids[:MOST_CANDIDATES]
        for variable in read_plain(table, position)
    ]
    candidates += [
        variable for variable in evidence.ranks.variables if variable.key[0] not in named_like_ids
    ]
    # The caller has said already what these columns are.
    has_role = {*roles.groups, *roles.disjoint, *roles.stratify, *roles.time, *roles.per}

    findings = []
    for variable in candidates:
        position, _ = variable.key
        if position not in has_role and _can_be_id(variable):
            findings += _crossing_entities(variable, position in named_like_ids, evidence)
    return findings


def _can_be_id(variable: Variable) -> bool:
    """A plain column of unordered levels or of whole numbers can."""
    column, (_, path) = variable.column, variable.key
    if path or variable.categorical:
        return False
    if isinstance(column, Categorical):
        return True
    values = column.values[:PEEKED_ROWS][~column.is_missing()[:PEEKED_ROWS]]
    return column.kind == "number" and bool((values == np.floor(values)).all())


def _crossing_entities(variable: Variable, named_like_id: bool, evidence: Evidence) -> list[str]:
    # Missing values have the code -1, and are no entity.
    codes = as_categorical(variable.column).codes
    n_values = int(np.count_nonzero(np.bincount(codes + 1)[1:]))
    on_both_sides = np.intersect1d(codes[evidence.tested], codes[evidence.fitted])
    n_crossing = int(np.count_nonzero(on_both_sides >= 0))
    if n_crossing < max(FEWEST_CROSSING, n_values / ONE_CROSSING_IN):
        return []
    if not named_like_id:
        has_many_values = n_values >= max(FEWEST_ENTITIES, len(codes) / MOST_ROWS_EACH)
        if not (has_many_values and _rows_are_alike(variable, codes, evidence.ranks)):
            return []
    return [
        f"Column {brief(variable.title)} looks like the id of an entity, and {n_crossing:,} of its "
        f"{count(n_values, 'value')} are on both sides of the split. If the model is to work for "
        f"new ones, split with groups={variable.name!r}."
    ]


def _rows_are_alike(variable: Variable, codes: Integers, ranks: Ranks) -> bool:
    """Whether rows of one value are alike, and not just as those of nearby values are."""
    sampled = codes[ranks.rows]
    present = sampled >= 0
    _, entities = np.unique(sampled[present], return_inverse=True)
    n_entities = entities.max(initial=0) + 1
    if 2 * n_entities > len(entities) + 1:
        # With under two rows each, there is too little to compare.
        return False
    is_other = [other.key != variable.key for other in ranks.variables]
    scores = standardize(ranks.scores[is_other][:, present])
    shares, error = variance_between(scores, entities)
    if isinstance(variable.column, Numbers):
        # A measurement, such as an age, explains as much when neighbouring values are pooled.
        pooled_shares, _ = variance_between(scores, entities // POOLED_VALUES)
        shares = shares - POOLED_DISCOUNT * np.maximum(pooled_shares, 0)
    return bool((shares > max(ALIKE, STANDARD_ERRORS * error)).any())
