"""`import dfsplit` loads little, and the rest is loaded when it is first used.

Each test runs in a new process. The time itself is measured by `benchmarks/imports.py`.
"""

import subprocess
import sys

import pytest

OTHER_LIBRARIES = ("joblib", "tqdm", "matplotlib", "sklearn", "dask", "geopandas", "datasets")
REPORT = ("dfsplit._report.report", "dfsplit._report.judging", "dfsplit._report.measures")
SOLVER = ("dfsplit._solver.objective", "dfsplit._solver.search", "dfsplit._solver.energy")
PLOTS = ("dfsplit._report.plots", "matplotlib")
TABLE = "df = pandas.DataFrame({'x': [at ** 2 for at in range(40)], 'g': list('abcd') * 10})"


def loaded_by(code):
    """The modules that `import dfsplit` and then `code` add to those of pandas and polars."""
    lines = ["import sys, pandas, polars", TABLE, "before = set(sys.modules)", "import dfsplit"]
    program = "\n".join([*lines, code, "print(*set(sys.modules) - before)"])
    # The limit turns a deadlock into a failure.
    command = [sys.executable, "-c", program]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return set(done.stdout.split())


def test_the_import_leaves_out_all_that_is_slow():
    loaded = loaded_by("")
    assert "dfsplit._api.accessors" in loaded
    slow = {"scipy", "dfsplit._classic.maximin", *OTHER_LIBRARIES, *SOLVER, *REPORT, *PLOTS}
    assert loaded & slow == set()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "needed", "not_needed"),
    [
        ("df.split(n_jobs=1).test", SOLVER, ("scipy.spatial", *OTHER_LIBRARIES, *REPORT)),
        ("df.split(method='ccp')", ("scipy.spatial",), REPORT),
        ("df.split.duplex()", ("dfsplit._classic.maximin",), REPORT),
        ("assert isinstance(df.split().report(), dfsplit.Report)", REPORT, PLOTS),
        ("df.split().plot()", PLOTS, ("sklearn",)),
        ("from dfsplit import *; Report", ("dfsplit._report.report",), ("sklearn",)),
        ("dfsplit.train_test_split(df)", ("sklearn",), REPORT),
    ],
)
def test_a_call_loads_what_it_needs(code, needed, not_needed):
    loaded = loaded_by(code)
    assert loaded >= set(needed)
    assert loaded & set(not_needed) == set()


@pytest.mark.slow
def test_the_first_use_may_be_on_several_threads_at_once():
    code = """
from concurrent.futures import ThreadPoolExecutor
calls = [
    lambda: df.split(method="ccp"),
    lambda: df.split(0.25, disjoint="g"),
    lambda: df.split.report(df["x"] > 900),
    lambda: dfsplit.energy_distance([0, 2], [1]),
    lambda: polars.from_pandas(df).select(polars.col("x").split(0.2).over("g")),
]
with ThreadPoolExecutor(len(calls)) as pool:
    list(pool.map(lambda call: call(), calls))
"""
    assert loaded_by(code) >= {*SOLVER, *REPORT, "scipy.spatial"}
