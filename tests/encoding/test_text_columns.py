"""Text that holds numbers or dates is not parsed, and gets a warning."""

import pytest

import dfsplit
from tests.api.small import noise


@pytest.mark.parametrize(
    ("cells", "kind"),
    [
        ([f"{1.5 * at}" for at in range(17)] + [" "] * 3, "numbers"),
        ([f"2024-03-{day:02}" for day in range(1, 21)], "dates"),
    ],
)
def test_text_that_looks_like_something_else_is_named_in_a_warning(make, cells, kind):
    data = make({"amount": cells, "x": noise(20)})
    with pytest.warns(dfsplit.SplitWarning, match=f"'amount' holds text that looks like {kind}"):
        assert dfsplit.support(data).encoding["amount"].kind != "number"
    assert dfsplit.support(data, nominal="amount").encoding["amount"].kind == "nominal"
