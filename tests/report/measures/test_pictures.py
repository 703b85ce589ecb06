import numpy as np
import pytest

from dfsplit._report.measures.pictures import time_edges


@pytest.mark.parametrize("days", [1, 7, 120, 121, 600])
def test_the_bins_of_a_timeline_hold_equally_many_days(days):
    counts, _ = np.histogram(np.arange(days), time_edges(0, days - 1, days))
    assert counts.sum() == days
    assert set(counts[:-1]) <= {counts[0]}
    assert 0 < counts[-1] <= counts[0]
    assert len(counts) <= 120
