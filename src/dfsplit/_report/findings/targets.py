"""Finds a test part whose target cannot give a sound score: it has too few cases, or is shifted."""

import numpy as np

from dfsplit._encoding.variables import variables_at
from dfsplit._frames.columns import Numbers, as_categorical, level_text
from dfsplit._messages import brief, count
from dfsplit._report.findings.evidence import Evidence, Finding, Findings

#: With fewer tested rows of a class, one row moves its recall by over a fifth.
FEWEST_TESTED = 5
#: Among more classes than this, a rare one has little say in a score.
MOST_CLASSES = 10
#: A target is shifted if its mean is off by this many standard deviations, and by this many times
#: what is typical of a random split.
SHIFT, TIMES_RANDOM = 0.25, 4


def rare_class(evidence: Evidence) -> Findings:
    """The classes are those of the target, or else of the strata."""
    roles = evidence.roles
    variables = variables_at(evidence.table, roles.target or roles.stratify)
    if len(variables) != 1 or not evidence.can_show_patterns:
        return [] if roles.target else None
    (variable,) = variables
    classes = as_categorical(variable.column)
    rows = classes.level_sizes()
    holds_levels = not isinstance(variable.column, Numbers) or variable.position in roles.stratify
    most_classes = MOST_CLASSES if holds_levels else 2
    if evidence.train is None or not 2 <= np.count_nonzero(rows) <= most_classes:
        return []

    rarest = int(np.where(rows > 0, rows, len(classes.codes)).argmin())
    in_last_part = evidence.assignment == evidence.assignment[evidence.tested].max()
    tested = int(np.count_nonzero(classes.codes[in_last_part] == rarest))
    if tested >= FEWEST_TESTED:
        return []
    call = f"df.split.folds(stratify={roles.as_typed(variable.name)})"
    if roles.time:
        call = "df.split.time_folds()"
    level = brief(level_text(classes.levels[rarest]))
    return [
        Finding.of(
            f"Class {level} of {brief(variable.title)} has {count(tested, 'row')} in the test "
            f"part, of {rows[rarest]:,} in the table: too few to score.",
            f"To test more rows of class {level}, score on `{call}`.",
        )
    ]


def shifted_target(evidence: Evidence) -> Findings:
    roles = evidence.roles
    # In time a shift is what is being tested, folds test every row, and strata may be given sizes.
    if roles.time or evidence.train is None or roles.stratify or not evidence.can_show_patterns:
        return []
    for variable, comparison in evidence.compared:
        shift = comparison.measures.get("mean_difference", 0)
        by_chance = comparison.measures.get("mean_difference_random", 0)
        is_shifted = abs(shift) >= max(SHIFT, TIMES_RANDOM * by_chance)
        if variable.position not in roles.target or not is_shifted:
            continue
        # Another tool does not take a target, so the cure must name the call.
        option = f"target={roles.as_typed(variable.name)}"
        cure = evidence.split_with(option, name_call=evidence.method is None)
        if evidence.groups is not None:
            cure = "score on `df.split.folds()` with the same groups"
        fault = (
            f"The mean of {brief(variable.title)} in {evidence.names[comparison.part]} is "
            f"{abs(shift):.2f} standard deviations {'above' if shift > 0 else 'below'} that of "
            "the other rows, so the score is of other rows than the table's."
        )
        return [Finding.of(fault, f"Unless that is intended, {cure}.")]
    return []
