import pytest

from dfsplit._frames.times import DAY, SECOND
from dfsplit._report.render.scale import Scale


@pytest.mark.parametrize(
    ("scale", "value", "text"),
    [
        (Scale(0.01), -0.001, "0.00"),
        (Scale(1), 2024, "2024"),
        (Scale(1), 20240, "20,240"),
        (Scale(1e-9), 2.5e-8, "2.5e-08"),
        (Scale(1, "duration"), 2 * DAY, "48 h"),
        (Scale(1, "duration"), 3 * DAY, "3 d"),
        (Scale(DAY, "moment"), DAY, "1970-01-02"),
        (Scale(60 * SECOND, "moment"), 3660 * SECOND, "1970-01-01 01:01"),
        (Scale(SECOND, "moment"), 3661 * SECOND, "1970-01-01 01:01:01"),
    ],
)
def test_values_are_written_as_finely_as_they_differ(scale, value, text):
    assert scale.value(value) == text


def test_an_end_drops_only_the_zeros_after_the_point():
    assert [Scale(0.01).extreme(100), Scale(1).extreme(100), Scale(1).extreme(1e20)] == [
        "100",
        "100",
        "1e+20",
    ]
