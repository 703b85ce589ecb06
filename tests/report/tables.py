"""Tables that the tests of reports share."""

import numpy as np
import pandas as pd

from tests.tables import mixed, skewed

DATA = pd.DataFrame(mixed(400))
DATED = DATA.assign(when=pd.Timestamp("2020-01-01") + pd.to_timedelta(np.arange(400), "D"))
MASK = np.random.default_rng(0).permutation(400) < 100

MARKUP, MATHS = "<img src=x onerror=alert(1)>", "$a_b^$"
HOSTILE = pd.DataFrame({MARKUP: skewed(60, 1)[:, 0], "$\\k$": [MATHS] + ["_b"] * 59, "<b>": 1})


def rows(report):
    return {row["column"]: row for row in report.to_dict()["columns"]}
