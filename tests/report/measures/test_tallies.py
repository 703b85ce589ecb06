"""One tally of a table, and the sum of its partitions' tallies, against plain numpy and scipy."""

import numpy as np
import pytest
from scipy import stats

from dfsplit._encoding.summary import summarize
from dfsplit._frames.columns import Numbers
from dfsplit._report.measures.tallies import EXTREMES, add, describe, tally

PARTS = 4


def split_column(seed):
    rng = np.random.default_rng(seed)
    rows = int(rng.integers(100, 3000))
    values = rng.lognormal(size=rows).round(seed % 3)
    values[rng.random(rows) < 0.1] = np.nan
    return Numbers(values), rng.choice(PARTS, rows, p=[0.6, 0.2, 0.1, 0.1]), rng


def in_partitions(column, assignment, cuts, rng):
    """The first partition has no value."""
    whole, pieces = summarize(column), rng.integers(1, 6, len(assignment))
    pieces[np.flatnonzero(column.is_missing())[:3]] = 0
    tallies = [
        add([tally(column.take(pieces == at), whole, assignment[pieces == at], PARTS)], cuts)
        for at in range(6)
    ]
    return add([add(tallies[:2], cuts), add(tallies[2:], cuts)], cuts)


@pytest.mark.parametrize("partitioned", [False, True])
@pytest.mark.parametrize("seed", range(9))
def test_each_part_is_described_as_numpy_would(seed, partitioned):
    column, assignment, rng = split_column(seed)
    whole, present = summarize(column), ~column.is_missing()
    values, parts = column.values[present], assignment[present]
    counted = tally(column, whole, assignment, PARTS)
    if partitioned:
        counted = in_partitions(column, assignment, np.unique(values), rng)
    found, span = describe(counted, whole, None), whole.high - whole.low

    assert found.distinct == len(np.unique(values))
    assert found.kurtosis == pytest.approx(stats.kurtosis(values, fisher=False))
    for part in range(PARTS):
        own, others = values[parts == part], values[parts != part]
        assert found.present[part] == len(own)
        assert found.ranges[part] == [own.min(), own.max()]
        assert whole.low + span * found.means[part] == pytest.approx(own.mean())
        assert span**2 * found.squares[part] == pytest.approx(len(own) * own.var())
        distance = stats.ks_2samp(own, others, method="asymp").statistic
        assert found.distances[part] == pytest.approx(distance)


@pytest.mark.parametrize("seed", range(6))
def test_coarse_cuts_keep_a_sum_short_and_its_ranges_exact(seed):
    column, assignment, rng = split_column(seed)
    whole = summarize(column)
    # This part's ends are far from the table's.
    assignment[(assignment == 3) & (np.abs(column.values - 1) > 0.2)] = 0
    summed = in_partitions(column, assignment, np.array([1, 2, whole.high]), rng)
    assert len(summed.entries.values) <= 3 * PARTS
    assert len(summed.extremes.values) <= 2 * (EXTREMES + PARTS)
    found = describe(summed, whole, None)
    exact = describe(tally(column, whole, assignment, PARTS), whole, None)
    assert (found.ranges, found.random_ranges) == (exact.ranges, exact.random_ranges)


def test_a_wild_value_in_one_part_leaves_the_spread_of_the_others():
    column, assignment, rng = split_column(1)
    column.values[-1], assignment[-1] = 1e13, 0
    whole = summarize(column)
    found = describe(in_partitions(column, assignment, np.array([1, 1e13]), rng), whole, None)
    spread = whole.high * np.sqrt(found.squares[1] / found.present[1])
    assert spread == pytest.approx(np.nanstd(column.values[assignment == 1]))
