"""Finds a column that depends on time, in a split that mixes the past with the future."""

import numpy as np

from dfsplit._encoding.variables import Variable, variables_at
from dfsplit._frames.columns import Flat, Numbers
from dfsplit._frames.times import SECOND, TimeKind
from dfsplit._frames.widened import with_index
from dfsplit._messages import brief
from dfsplit._numeric.arrays import Array, Floats
from dfsplit._report.findings.evidence import Evidence, Finding, Findings
from dfsplit._report.findings.ranks import (
    MOST_CANDIDATES,
    STANDARD_ERRORS,
    standardize,
    variance_between,
)

#: The test rows are the future already if their median time is past this quantile of train's. A
#: lower one forgives more overlap.
FUTURE = 0.95
#: Time is cut into this many periods. More see quicker changes, and need more rows.
PERIODS = 8
#: A column drifts if this share of its variance lies between the periods. It follows itself if
#: rows next to each other in time have this correlation. Lower values would report dependence
#: that is real, but too weak to change a score.
DRIFT, FOLLOWING = 0.04, 0.2
#: Over so few periods chance has a long tail, so drift needs this many times the standard errors.
LONG_TAIL = 1.5
#: A calendar field, such as the month, has this share of its variance between the values of one
#: field of the time. A lower share would take a seasonal measurement for one.
CALENDAR_SHARE = 0.95
#: With no more values than an hour has minutes, less will do: it may be of another time zone.
FEW_VALUES, FEW_VALUES_SHARE = 60, 0.7


def dependence_in_time(evidence: Evidence) -> Findings:
    """At most one finding, for the first column of moments along which another column moves."""
    if evidence.roles.time:
        # The verdict of a split by time tells of its drift.
        return []
    table = with_index(evidence.table)
    in_index = variables_at(table, range(len(evidence.table.names), len(table.names)))
    # `by_time` takes a whole column, and no field of a struct.
    times = [
        variable
        for variable in [*evidence.encoded.variables, *in_index]
        if _holds_moments(variable.column) and not variable.key[1]
    ]
    if not times or not evidence.can_show_patterns:
        return None
    for time in times[:MOST_CANDIDATES]:
        finding = _dependence_along(time, evidence)
        if finding:
            return [finding]
    return []


def clock_columns(evidence: Evidence) -> set[int]:
    """In a split by time, the positions of the columns that only tell the time."""
    if not evidence.roles.time:
        return set()
    ranks, clocks = evidence.ranks, {*evidence.roles.time, *evidence.roles.known_at}
    time = evidence.table.column(evidence.roles.time[0])
    if isinstance(time, Numbers):
        by_time = np.argsort(time.values[ranks.rows], kind="stable")
        times = time.values[ranks.rows][by_time]
        for variable, scores in zip(ranks.variables, ranks.scores, strict=True):
            if not variable.path and _only_tells_time(
                variable, scores[by_time], times, time.time_kind
            ):
                clocks.add(variable.position)
    return clocks - set(evidence.roles.target)


def _holds_moments(column: Flat) -> bool:
    if not isinstance(column, Numbers) or column.kind != "time":
        return False
    return column.time_kind != "duration"


def _parts_are_mixed(time: Numbers, evidence: Evidence) -> bool:
    present = ~time.is_missing()
    tested, fitted = time.values[present & evidence.tested], time.values[present & evidence.fitted]
    if not len(tested) or not len(fitted):
        return False
    in_future = np.median(tested) >= np.quantile(fitted, FUTURE)
    return not in_future


def _dependence_along(time: Variable, evidence: Evidence) -> Finding | None:
    assert isinstance(time.column, Numbers)
    if not _parts_are_mixed(time.column, evidence):
        return None
    ranks = evidence.ranks
    sampled = time.column.take(ranks.rows)
    dated = np.flatnonzero(~sampled.is_missing())
    by_time = dated[np.argsort(sampled.values[dated], kind="stable")]
    times, scores = sampled.values[by_time], standardize(ranks.scores[:, by_time])

    # The periods have equally many rows, except that rows of one time stay together.
    earlier_rows = np.searchsorted(times, times)
    periods = earlier_rows * PERIODS // max(len(times), 1)
    if not periods.any():
        return None
    drift, drift_error = variance_between(scores, periods)
    drifts = drift > max(DRIFT, LONG_TAIL * STANDARD_ERRORS * drift_error)
    autocorrelation = (scores[:, 1:] * scores[:, :-1]).mean(axis=1)
    follows = autocorrelation > max(FOLLOWING, STANDARD_ERRORS / np.sqrt(len(times)))

    strongest_first = np.argsort(-np.maximum(drift, autocorrelation))
    for index in strongest_first:
        variable = ranks.variables[index]
        if not (drifts[index] or follows[index]):
            continue
        if _only_tells_time(variable, scores[index], times, sampled.time_kind):
            continue
        how = "drifts" if drifts[index] else "follows itself from row to row"
        return Finding.of(
            f"Column {brief(variable.title)} {how} along {brief(time.title)}, and the parts are "
            "mixed in time, so the model sees what comes after its test rows.",
            f"If the model is to predict the future, split with `df.split.by_time({time.name!r})`.",
        )
    return None


def _only_tells_time(
    variable: Variable, scores: Floats, times: Array, time_kind: TimeKind | None
) -> bool:
    """Whether a variable is only the time again: another date, a running number, or the month.

    `scores` are its ranks at the sorted `times`.
    """
    if _holds_moments(variable.column):
        return True
    steps = np.diff(scores)[times[1:] > times[:-1]]
    if (steps >= 0).all() or (steps <= 0).all():
        return True
    if time_kind != "moment":
        return False
    needed = FEW_VALUES_SHARE if len(np.unique(scores)) <= FEW_VALUES else CALENDAR_SHARE
    for field in _calendar_fields((times // SECOND).astype(np.int64).astype("datetime64[s]")):
        _, codes = np.unique(field, return_inverse=True)
        (share,), _ = variance_between(scores[None], codes)
        if share > needed:
            return True
    return False


def _calendar_fields(moments: Array) -> list[Array]:
    """The year, the month, the day of the month, the weekday and the hour of each moment."""
    year, month, day, hour = (moments.astype(f"datetime64[{unit}]") for unit in "YMDh")
    return [year, month - year, day - month, day.astype(np.int64) % 7, hour - day]
