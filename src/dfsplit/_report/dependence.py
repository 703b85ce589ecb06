"""Finds rows that depend on each other, along time or through an entity."""

import re
from collections.abc import Sequence

import numpy as np

from dfsplit._encoding.table import Encoded
from dfsplit._encoding.variables import Variable, read_plain
from dfsplit._frames.base import Table
from dfsplit._frames.columns import Labels, Numbers, as_labels
from dfsplit._messages.wording import brief, count
from dfsplit._numeric.arrays import Floats, Integers, Mask
from dfsplit._numeric.counting import renumber

#: The most rows and other variables that are looked at, and the most times or ids.
MOST_ROWS, MOST_VARIABLES, MOST_CANDIDATES = 20_000, 60, 20
#: Standard errors beyond which a dependence is no accident.
CERTAIN = 4.5
#: The share of a column's variance between so many periods that is drift, and the correlation
#: between rows next to each other in time that is following.
DRIFT, PERIODS, FOLLOWING = 0.04, 8, 0.2
#: A calendar field, such as the month, has this share of its variance between the values of one
#: field of the time. With few values less will do, as it may be of another time zone.
CALENDAR_SHARE, CALENDAR_VALUES, FEW_VALUES_SHARE = 0.95, 60, 0.7
#: A column that is not named like an id is taken for one if it has this many values, of no more
#: rows each on average, whose rows share this much of another column's variance.
FEWEST_ENTITIES, MOST_EACH, ALIKE = 20, 100, 0.3
_ID = re.compile(
    r"(?i:(^|[\W_])(id|uuid|guid|subject|patient|participant|user|customer|speaker|household)$)"
    r"|(?i:^id[\W_])|[a-z](Id|ID)$"
)


def _midranks(values: Integers | Floats) -> Floats:
    """Centred on 0."""
    _, inverse, sizes = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(sizes) - (sizes + len(values)) / 2)[inverse]


def _ranked(encoded: Encoded) -> tuple[Floats, list[Variable]]:
    """For the first rows in canonical order, standardized ranks shaped (variables, rows)."""
    rows, found, variables = encoded.order[:MOST_ROWS], [], []
    coded = [each for each in encoded.variables if encoded.encoder.coders[each.key].width]
    for variable in coded[:: len(coded) // MOST_VARIABLES + 1]:
        column = variable.column.take(rows)
        if isinstance(column, Labels):
            # Levels have no order, so they stand by how common they are.
            codes = renumber(column.codes.astype(np.int64) + 1)
            ranks = _midranks(np.bincount(codes)[codes] + codes / len(rows))
        else:
            there, ranks = ~column.gaps(), np.zeros(len(rows))
            ranks[there] = _midranks(column.values[there])
        if ranks.std():
            found.append((ranks - ranks.mean()) / ranks.std())
            variables.append(variable)
    return np.reshape(found, (len(found), len(rows))), variables


def _between(scores: Floats, codes: Integers) -> tuple[Floats, float]:
    """The share of each variable's variance between the codes beyond chance, and its error."""
    sizes = np.bincount(codes)
    sums = np.array([np.bincount(codes, each) for each in scores]).reshape(len(scores), len(sizes))
    levels, rows = np.count_nonzero(sizes), len(codes)
    explained = (sums**2 / np.maximum(sizes, 1)).sum(axis=1) / rows
    chance = (levels - 1) / (rows - 1)
    spare = max(1 - chance, 1e-9)
    return (explained - chance) / spare, float(np.sqrt(2 * chance / rows / spare))


class Dependence:
    def __init__(self, table: Table, encoded: Encoded, tested: Mask, fitted: Mask) -> None:
        """The masks are in the table's order."""
        self._table, self._encoded = table, encoded
        self._tested, self._fitted = tested, fitted
        self._rows = encoded.order[:MOST_ROWS]
        self._scores, self._variables = _ranked(encoded)

    def along_time(self) -> list[str]:
        times = [
            each
            for each in self._encoded.variables
            if isinstance(each.column, Numbers) and _is_moment(each.column) and not each.key[1]
        ]
        found = (self._along(variable) for variable in times[:MOST_CANDIDATES])
        return [*filter(None, found)][:1]

    def _along(self, time: Variable) -> str | None:
        assert isinstance(time.column, Numbers)
        there = ~time.column.gaps()
        tested, fitted = (time.column.values[there & m] for m in (self._tested, self._fitted))
        if not len(tested) or not len(fitted) or np.median(tested) >= np.quantile(fitted, 0.95):
            return None
        column = time.column.take(self._rows)
        order = np.flatnonzero(~column.gaps())
        order = order[np.argsort(column.values[order], kind="stable")]
        scores, values = self._scores[:, order], column.values[order]
        scores = scores - scores.mean(axis=1, keepdims=True)
        scores /= scores.std(axis=1, keepdims=True) + 1e-12
        periods = np.searchsorted(values, values) * PERIODS // max(len(values), 1)
        if not periods.any():
            return None
        drift, error = _between(scores, periods)
        following = (scores[:, 1:] * scores[:, :-1]).mean(axis=1)
        # Over so few periods, chance has a long tail.
        drifts = drift > max(DRIFT, 1.5 * CERTAIN * error)
        follows = following > max(FOLLOWING, CERTAIN / np.sqrt(len(values)))
        for at in np.argsort(-np.maximum(drift, following)):
            other = self._variables[at]
            if (drifts[at] or follows[at]) and not _tells_time(other, scores[at], values, column):
                how = "drifts" if drifts[at] else "follows itself from row to row"
                return (
                    f"Column {brief(other.title)} {how} along {brief(time.title)}, and the parts "
                    "are mixed in time, so the model sees what comes after its test rows. If it is "
                    f"to predict the future, split with `df.split.by_time({time.name!r})`."
                )
        return None

    def entities(self, named: Sequence[int]) -> list[str]:
        """Of the columns other than `named`, those that look like ids and cross the split."""
        names = self._table.names
        by_name = [at for at, name in enumerate(names) if _ID.search(str(name))]
        candidates = [
            each for at in by_name[:MOST_CANDIDATES] for each in read_plain(self._table, at)
        ]
        candidates += [each for each in self._variables if each.key[0] not in by_name]
        found = []
        for variable in candidates:
            column, (at, path) = variable.column, variable.key
            if path or at in named or variable.labels or not _can_be_id(column):
                continue
            codes = as_labels(column).codes
            crossing = np.intersect1d(codes[self._tested], codes[self._fitted])
            crossing, values = crossing[crossing >= 0], int((np.bincount(codes + 1)[1:] > 0).sum())
            if len(crossing) < max(5, values / 20):
                continue
            if at in by_name or (
                values >= max(FEWEST_ENTITIES, len(codes) / MOST_EACH)
                and self._alike(variable, codes)
            ):
                found.append(
                    f"Column {brief(variable.title)} looks like the id of an entity, and "
                    f"{len(crossing):,} of its {count(values, 'value')} are on both sides of the "
                    f"split. If the model is to work for new ones, split with "
                    f"groups={variable.name!r}."
                )
        return found

    def _alike(self, variable: Variable, codes: Integers) -> bool:
        """Whether rows of one value are alike, and not just as those of nearby values are."""
        there = codes[self._rows] >= 0
        codes = np.unique(codes[self._rows][there], return_inverse=True)[1]
        others = [each.key != variable.key for each in self._variables]
        scores = self._scores[others][:, there]
        scores = scores - scores.mean(axis=1, keepdims=True)
        scores /= scores.std(axis=1, keepdims=True) + 1e-12
        if 2 * (codes.max(initial=0) + 1) > len(codes) + 1:
            return False
        shares, error = _between(scores, codes)
        if isinstance(variable.column, Numbers):
            # A measurement explains as much when neighbouring values are taken together.
            shares = shares - 1.5 * np.maximum(_between(scores, codes // 5)[0], 0)
        return bool((shares > max(ALIKE, CERTAIN * error)).any())


def _is_moment(column: Numbers) -> bool:
    return column.kind == "time" and not (column.ticks or "").startswith("timedelta")


def _can_be_id(column: Labels | Numbers) -> bool:
    if isinstance(column, Labels):
        return True
    some = column.values[:100][~column.gaps()[:100]]
    return column.kind == "number" and bool((some == np.floor(some)).all())


def _tells_time(other: Variable, scores: Floats, times: Integers, column: Numbers) -> bool:
    """Whether a variable is only the time again: another date, a running number, or the month."""
    if isinstance(other.column, Numbers) and _is_moment(other.column):
        return True
    steps = np.diff(scores)[np.diff(times) > 0]
    if (steps >= 0).all() or (steps <= 0).all():
        return True
    if not column.ticks:
        return False
    share = FEW_VALUES_SHARE if len(np.unique(scores)) <= CALENDAR_VALUES else CALENDAR_SHARE
    moments = times.astype(np.int64).astype(column.ticks)
    year, month, day, hour = (moments.astype(f"M8[{unit}]") for unit in "YMDh")
    fields = [year, month - year, day - month, day.astype(np.int64) % 7, hour - day]
    codes = (np.unique(field, return_inverse=True)[1] for field in fields)
    return any(_between(scores[None], each)[0][0] > share for each in codes)
