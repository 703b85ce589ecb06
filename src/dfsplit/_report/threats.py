"""What may make a test score wrong although the parts look alike. Each finding names its cure."""

import numpy as np

from dfsplit._encoding.table import Encoded
from dfsplit._frames.columns import Numbers
from dfsplit._messages.wording import brief, count, percent
from dfsplit._numeric.arrays import Floats, Integers, Mask
from dfsplit._numeric.neighbours import nearest
from dfsplit._numeric.partition import partition
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import Workers

#: Below this many rows, none of these can be told from chance.
FEWEST_ROWS = 50
#: The share and the number of held-out rows with a near copy that make a finding.
NEAR_SHARE, FEWEST_NEAR = 0.03, 3
#: Test rows are "much closer" if one is closer than a train row this often, and so many standard
#: errors more often than by chance.
CLOSER, CERTAIN = 0.57, 3
#: The rows of a block in which neighbours are sought, and of all the blocks that are searched.
BLOCK, SEARCHED = 2048, 16_384
#: A row is wild if it has this share of a column's squared error, and so many times the next row's.
WILD_SHARE, WILD_LEAD = 0.4, 3
#: The most numbers that are fitted on each other, and the fewest values that make a measurement.
MOST_FITTED, FEWEST_VALUES = 100, 20


def near_copies(encoded: Encoded, tested: Mask, fitted: Mask, workers: Workers) -> list[str]:
    """Masks are in canonical order. Exact copies have a finding of their own."""
    sets = encoded.near_copies(workers)
    near = np.isin(sets[tested], sets[fitted])
    found = int((near & ~np.isin(encoded.copies[tested], encoded.copies[fitted])).sum())
    if found < max(FEWEST_NEAR, NEAR_SHARE * len(near)):
        return []
    return [
        f"{count(found, 'held-out row')} ({percent(found / len(near))}) have a near copy among the "
        "rows that the model is fitted on. If they are one case measured twice, that flatters the "
        'score: split with duplicates="near".'
    ]


def closeness(points: Points, tested: Mask, fitted: Mask, workers: Workers) -> list[str]:
    """In a random split, a test row is as far from train as a train row is from the next."""
    blocks = np.arange(len(points))[None]
    if len(points) > 2 * BLOCK:
        rng = np.random.default_rng(0)
        blocks = np.sort(partition(points, BLOCK, rng, workers), axis=1)
        blocks = rng.permutation(blocks)[: SEARCHED // BLOCK]

    def to_train(padded: Integers) -> Floats:
        rows = padded % len(points)
        _, distances = nearest(points.take(rows)[None], (fitted[rows] & (padded == rows))[None])
        return distances[0].astype(np.float64)

    distances, rows = np.hstack(list(workers.map(to_train, blocks))), blocks.ravel()
    real = rows < len(points)
    ours, theirs = (distances[real][mask[rows[real]]] for mask in (tested, fitted))
    if min(len(ours), len(theirs)) < 2:
        return []
    theirs = np.sort(theirs)
    ranks = np.searchsorted(theirs, ours, "left") + np.searchsorted(theirs, ours, "right")
    closer = 1 - ranks.mean() / (2 * len(theirs))
    error = np.sqrt((1 / len(ours) + 1 / len(theirs)) / 12)
    if closer < max(CLOSER, 0.5 + CERTAIN * error):
        return []
    return [
        f"A held-out row's distance from the nearest train row is on average "
        f"{ours.mean() / theirs.mean():.0%} of a train row's from the next; new rows would be at "
        "about 100%. That flatters forests, boosting and nearest neighbours. To score a model, "
        "split with `df.split.support()` and its default method."
    ]


def wild_row(encoded: Encoded, labels: Integers, names: list[str], target: list[int]) -> list[str]:
    """One row with most of a column's squared error, about its mean or about a linear fit."""
    numbers = encoded.points.numbers
    # A number's first coordinate is its value, and a second marks its gaps.
    sampled = np.sort(numbers[:1000], axis=0)
    measured = np.flatnonzero((np.diff(sampled, axis=0) != 0).sum(axis=0) >= FEWEST_VALUES)
    if not len(measured):
        return []
    values = numbers.T[measured]
    errors = [values]
    if 1 < len(measured) <= min(MOST_FITTED, len(numbers) / 10):
        covariance = (values @ values.T).astype(np.float64) / len(numbers)
        ridge = 1e-3 * np.diag(covariance.diagonal())
        errors.append(np.linalg.inv(covariance + ridge).astype(np.float32) @ values)
    judged = [not target or encoded.keys[at][0] in target for at in measured]
    for each in errors:
        squares = np.square(each)
        second, first = np.partition(squares, -2, axis=1)[:, -2:].T
        shares = first / squares.sum(axis=1) * (first > WILD_LEAD * second) * judged
        # With many columns, one of them has such a row by chance.
        if shares.max() > WILD_SHARE and shares.max() * len(numbers) > 10 * np.log(len(measured)):
            row = int(squares[shares.argmax()].argmax())
            # A wild value also spoils the fit of the columns that go with it.
            at = int((np.abs(values[:, row]) * (shares > WILD_SHARE)).argmax())
            return [_wild(encoded, measured[at], row, shares[at], names[labels[row]])]
    return []


def _wild(encoded: Encoded, coordinate: int, row: int, share: float, part: str) -> str:
    variable = next(each for each in encoded.variables if each.key == encoded.keys[coordinate])
    position, column = int(encoded.order[row]), variable.column
    assert isinstance(column, Numbers)
    value = column.values[position]
    shown = value.astype(np.int64).astype(column.ticks) if column.ticks else f"{value:.6g}"
    return (
        f"Column {brief(variable.title)}: the row at position {position}, in {part}, holds {shown} "
        f"and has {share:.0%} of that column's squared error, so it will decide an RMSE. No split "
        "can share out one row. Correct it, or drop it: in pandas "
        f"`df = df.iloc[np.arange(len(df)) != {position}]`; in polars "
        f"`df = df.filter(pl.int_range(pl.len()) != {position})`."
    )
