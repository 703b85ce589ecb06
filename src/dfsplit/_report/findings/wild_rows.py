"""Finds a row that has most of a column's squared error."""

import numpy as np

from dfsplit._encoding.texts import LENGTH
from dfsplit._frames.columns import Numbers
from dfsplit._frames.times import as_numpy_time
from dfsplit._messages import brief
from dfsplit._numeric.arrays import Floats32, Integers, Mask
from dfsplit._report.findings.evidence import Evidence, Finding, Findings

#: A row is wild if it has this share of a column's squared error, and so many times the next
#: row's. Lower values would report the largest row of any long tail.
WILD_SHARE, WILD_LEAD = 0.4, 3
#: Without a target, the column may be one that no score depends on. The row then needs this lead,
#: at which it looks more like a mistake than like the end of a tail.
LEAD_WITHOUT_TARGET = 10
#: Among k normal columns, the largest squared error grows as 2 log(k) times the mean one. A wild
#: row needs this many times log(k). Less gives false alarms on short, wide tables.
BEYOND_CHANCE = 10
#: A coordinate is a measurement if its sorted values step up this often in the first so many rows.
#: With fewer steps, the one row of a rare level or missing value would count as wild.
FEWEST_STEPS, SAMPLED_ROWS = 20, 1000
#: The most columns that are fitted on each other, as the time grows with their square.
MOST_FITTED = 100
#: The rows that the fit needs for each column. With fewer it bends to the wild row.
ROWS_PER_FITTED = 10
#: Added to each variance, as a share of it. Less lets columns that are equal blow up the fit.
RIDGE = 1e-3


def wild_row(evidence: Evidence) -> Findings:
    """The error is taken about the column's mean, and then about a linear fit on the others."""
    if not evidence.can_show_patterns:
        return None
    encoded, target = evidence.encoded, evidence.roles.target
    coordinates = _measurements(encoded.points.numbers)
    coordinates = coordinates[[encoded.keys[each][1] != LENGTH for each in coordinates]]
    if not len(coordinates):
        return []
    # Shaped (coordinates, rows). They are centred, so they are their own errors about the mean.
    values = encoded.points.numbers.T[coordinates]
    if target:
        judged = encoded.variables_of(target)[coordinates]
        lead = WILD_LEAD
    else:
        judged = np.ones(len(coordinates), bool)
        lead = LEAD_WITHOUT_TARGET

    wild = _find(values, values, judged, lead)
    n_columns, n_rows = values.shape
    if wild is None and 1 < n_columns <= min(MOST_FITTED, n_rows / ROWS_PER_FITTED):
        wild = _find(values, _residuals(values), judged, lead)
    if wild is None:
        return []
    index, row, share = wild
    return [_describe(evidence, int(coordinates[index]), row, share)]


def _measurements(numbers: Floats32) -> Integers:
    """The coordinates that take many values. `numbers` is shaped (rows, coordinates)."""
    ordered = np.sort(numbers[:SAMPLED_ROWS], axis=0)
    steps = (np.diff(ordered, axis=0) != 0).sum(axis=0)
    return np.flatnonzero(steps >= FEWEST_STEPS)


def _residuals(values: Floats32) -> Floats32:
    """What is left of each coordinate after a linear fit on the others, each up to a factor.

    Row j of the inverse covariance matrix holds the coefficients of that fit for coordinate j.
    """
    covariance = (values @ values.T).astype(np.float64) / values.shape[1]
    ridge = RIDGE * np.diag(covariance.diagonal())
    return np.linalg.inv(covariance + ridge).astype(np.float32) @ values


def _find(
    values: Floats32, errors: Floats32, judged: Mask, lead: float
) -> tuple[int, int, float] | None:
    """The coordinate and the row of a wild value, and its share of the squared error.

    `values` and `errors` are shaped (coordinates, rows). Only `judged` coordinates count. The
    row's squared error must be `lead` times the next row's.
    """
    n_columns, n_rows = values.shape
    squares = np.square(errors)
    second, largest = np.partition(squares, -2, axis=1)[:, -2:].T
    stands_out = judged & (largest > lead * second)
    shares = np.where(stands_out, largest / squares.sum(axis=1), 0)
    worst = shares.max()
    if not (worst > WILD_SHARE and worst * n_rows > BEYOND_CHANCE * np.log(n_columns)):
        return None
    row = int(squares[shares.argmax()].argmax())
    # A wild value also spoils the fit of the columns that go with it. Blame the furthest out.
    culprit = int(np.where(shares > WILD_SHARE, np.abs(values[:, row]), 0).argmax())
    return culprit, row, float(shares[culprit])


def _describe(evidence: Evidence, coordinate: int, canonical_row: int, share: float) -> Finding:
    encoded = evidence.encoded
    key = encoded.keys[coordinate]
    variable = next(variable for variable in encoded.variables if variable.key == key)
    column = variable.column
    assert isinstance(column, Numbers)
    position = int(encoded.order[canonical_row])
    part, value = evidence.names[evidence.assignment[position]], column.values[position]
    shown = as_numpy_time(value, column.time_kind) if column.time_kind else f"{value:.6g}"
    name = brief(variable.title)
    when = "" if evidence.roles.target else " if that column is the target"
    text = (
        f"Column {name}: the row at position {position}, in {part}, holds {shown} and has "
        f"{share:.0%} of that column's squared error, so it will decide an RMSE{when}. No split "
        "can share out one row. Correct it, or drop it."
    )
    return Finding(
        text,
        f"Check the value of {name} in the row at position {position}.",
        bool(evidence.roles.target),
    )
