import numpy as np
import pytest

from dfsplit._numeric.counting import combine, tabulate


def test_combinations_stay_apart_when_there_are_more_than_int64_can_number():
    # Each column is a digit in base 4, so without care the first would be shifted out.
    first, same = np.array([0, 1, 2, -1, 1]), np.full(5, 2)
    assert combine([first, *[same] * 40], 5).tolist() == [0, 1, 2, 3, 1]


@pytest.mark.parametrize("shape", [(1, 1), (1, 128), (2, 64), (3, 43), (300, 500)])
def test_pairs_of_keys_are_counted_across_chunks_and_at_the_ends_of_small_dtypes(shape):
    rng = np.random.default_rng(0)
    first, second = (rng.integers(size, size=300_000, dtype=np.int16) for size in shape)
    expected = np.zeros(shape, int)
    np.add.at(expected, (first, second), 1)
    np.testing.assert_array_equal(tabulate(first, second, shape), expected)
