"""Splits by time as slow, obvious loops, and small random tables to compare them on.

Times are whole days. A size is a count, a share, or text such as "3d". A gap or a window is a
number of days.
"""

import math
from fractions import Fraction

import numpy as np
import pandas as pd


def random_table(rng):
    """A few series of unequal length, in no order, with ties and holes in time."""
    rows = rng.integers(4, 70)
    series = rng.geometric(0.45, rows)
    day = rng.integers(rng.choice([6, 30, 200]), size=rows) - 3 * series
    return pd.DataFrame({"series": series, "day": day, "date": as_date(day)})


def as_date(day):
    return np.datetime64("1970-01-09", "us") + np.asarray(day).astype("timedelta64[D]")


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def in_days(options):
    """The options as the library takes them."""
    lengths = {name: f"{options[name]}d" for name in ("gap", "window") if options.get(name)}
    return options | lengths


def _rows(size, rows):
    return size if isinstance(size, int) else math.ceil(Fraction(str(size)) * rows)


def _nearest_start(days, candidates, rows):
    """The day from which on there are nearest so many `rows`. Of two as near, the earlier."""
    return min(candidates, key=lambda start: abs(sum(day >= start for day in days) - rows))


def _holdout_of_series(days, test_size, valid_size, gap):
    """The part of each day that has one; None if a part would be empty."""
    sizes = [("test", test_size), ("valid", valid_size)][: 2 if valid_size else 1]
    if sum(_rows(size, len(days)) for _, size in sizes if not isinstance(size, str)) >= len(days):
        return None
    parts, left = {}, days
    for number, (name, size) in enumerate(sizes):
        earlier_parts = len(sizes) - number
        candidates = sorted(set(left))[earlier_parts:]
        if not candidates:
            return None
        if isinstance(size, str):
            start = min(day for day in left if day > max(left) - int(size[:-1]))
        else:
            start = _nearest_start(left, candidates, _rows(size, len(days)))
        parts |= {day: name for day in left if day >= start}
        left = [day for day in left if day < start - gap]
    return parts | dict.fromkeys(left, "train") if left else None


def _each_series(table, per):
    return [rows["day"] for _, rows in table.groupby(per)] if per else [table["day"]]


def holdout(table, test_size, valid_size, gap, per):
    """Each row's label, with "" for none; None if the call should fail."""
    labels = pd.Series("train", table.index)
    for days in _each_series(table, per):
        if parts := _holdout_of_series(days.tolist(), test_size, valid_size, gap):
            labels[days.index] = [parts.get(day, "") for day in days]
    return labels.tolist() if "test" in set(labels) else None


def _tested_days(days, n_splits, test_size):
    """The days that each fold tests."""
    if isinstance(test_size, str):
        length, last = int(test_size[:-1]), max(days)
        from_end = [{day for day in days if (last - day) // length == k} for k in range(n_splits)]
        return from_end[::-1]
    size = _rows(test_size, len(days)) if test_size else max(len(days) // (n_splits + 1), 1)
    possible = min((len(days) - 1) // size, n_splits)
    tested, left = [set() for _ in range(n_splits)], sorted(set(days))
    for k in range(1, possible + 1):
        # Train and each earlier fold need a day, but this fold comes first.
        candidates = left[1 + possible - k :] or left[-1:]
        if candidates:
            start = _nearest_start(days, candidates, k * size)
            tested[-k] = {day for day in left if day >= start}
            left = [day for day in left if day < start]
    return tested


def _folds_of_series(days, n_splits, test_size, window, gap):
    """The days that each fold trains on, and those that it tests."""
    tested, folds = _tested_days(days, n_splits, test_size), []
    for fold in range(n_splits):
        if not tested[fold] and not isinstance(test_size, str):
            # Counting back from its last row, the series has run out.
            folds.append((set(), set()))
            continue
        # Where a duration holds no row, the gap ends at the next row that the series has.
        end = min(set().union(*tested[fold:])) - gap
        train = {day for day in days if end - (window or math.inf) <= day < end}
        folds.append((train, tested[fold] if train else set()))
    if not any(test for _, test in folds):
        return [(set(days), set())] * n_splits
    return folds


def folds(table, n_splits, test_size, window, gap, per):
    """The train rows and the test rows of each fold; None if the call should fail."""
    found = [([], []) for _ in range(n_splits)]
    for days in _each_series(table, per):
        own = _folds_of_series(days.tolist(), n_splits, test_size, window, gap)
        for rows_of_parts, days_of_parts in zip(found, own, strict=True):
            for rows, chosen in zip(rows_of_parts, days_of_parts, strict=True):
                rows += [row for row, day in days.items() if day in chosen]
    if not all(test for _, test in found):
        return None
    return [(sorted(train), sorted(test)) for train, test in found]


def holdout_options(rng):
    return {
        "test_size": pick(rng, 1, 3, 0.2, 0.35, "2d", "9d"),
        "valid_size": pick(rng, None, None, 2, 0.2, "3d"),
        "gap": pick(rng, 0, 0, 1, 4),
        "per": pick(rng, None, "series"),
    }


def fold_options(rng):
    return {
        "n_splits": pick(rng, 1, 2, 3, 5),
        "test_size": pick(rng, None, None, 1, 3, 0.15, "2d", "9d"),
        "window": pick(rng, None, None, 3, 20),
        "gap": pick(rng, 0, 0, 1, 4),
        "per": pick(rng, None, "series"),
    }
