import numpy as np

from dfsplit._numeric.counting import combine


def test_combinations_stay_apart_when_there_are_more_than_int64_can_number():
    # Each column is a digit in base 4, so without care the first would be shifted out.
    first, same = np.array([0, 1, 2, -1, 1]), np.full(5, 2)
    assert combine([first, *[same] * 40], 5).tolist() == [0, 1, 2, 3, 1]
