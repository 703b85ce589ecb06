"""How pandas stores a column has no bearing on the split."""

import numpy as np
import pandas as pd
import pytest

from tests.api.small import noise


@pytest.mark.parametrize("backend", ["numpy_nullable", "pyarrow"])
def test_storage_does_not_change_the_rows(backend):
    plain = pd.DataFrame(
        {"x": noise(12), "n": range(12), "b": [True, False] * 6, "s": [*"abc"] * 4}
    )
    plain.loc[3, "x"] = np.nan
    other = plain.convert_dtypes(dtype_backend=backend)
    test = other.split.support(0.25).test
    assert test.index.equals(plain.split.support(0.25).test.index)
    assert test.dtypes.equals(other.dtypes)
