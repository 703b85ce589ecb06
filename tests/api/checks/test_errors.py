"""Bad input gets a quick error that names the cause and the remedy."""

import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pytest

import dfsplit
from tests.tables import mixed, values

AT_THE_CALL = [
    ({"test_size": 0}, ValueError, "test_size=0 would leave a part empty"),
    ({"test_size": 1.0}, ValueError, "test_size=1.0"),
    ({"test_size": float("nan")}, ValueError, "test_size=nan"),
    ({"test_size": True}, TypeError, "test_size=True"),
    ({"test_size": "20%"}, TypeError, "test_size='20%'"),
    ({"test_size": 0.6, "valid_size": 0.4}, ValueError, "sum must be below 1"),
    ({"stratfy": "kind"}, TypeError, "Did you mean 'stratify'"),
    ({"seed": 1}, TypeError, "random_state"),
    ({"method": "enrgy"}, ValueError, "Did you mean 'energy'"),
    ({"coding": "onehot"}, ValueError, "Choose from 'helmert'"),
    ({"duplicates": True}, ValueError, "duplicates=True"),
    ({"stratify": "knid"}, ValueError, "no column 'knid'. Did you mean 'kind'"),
    ({"exclude": [True, False] * 3}, TypeError, "takes column names"),
    ({"columns": ["x", "Y"]}, ValueError, "Did you mean 'y'"),
    ({"keep": ["x", "y"]}, ValueError, "must name one column"),
    ({"ordinal": ["kind"]}, TypeError, "must be a dict"),
    ({"ordinal": {"kind": ["a", "a"]}}, ValueError, "each once"),
    ({"ordinal": {"kind": [*"abc"]}, "nominal": "kind"}, ValueError, "both"),
    ({"weights": {"x": -1}}, ValueError, "-1 for column 'x'"),
    ({"random_state": -1}, ValueError, "random_state=-1"),
    ({"random_state": 0.5}, TypeError, "random_state=0.5"),
    ({"n_jobs": 0}, ValueError, "n_jobs=0"),
    ({"progress": "yes"}, TypeError, "progress='yes'"),
    ({"max_iter": 5}, ValueError, "only applies to method='ccp'"),
    ({"method": "ccp", "tol": -1}, ValueError, "tol=-1"),
    ({"method": "ccp", "groups": "kind"}, ValueError, "cannot honour groups"),
    ({"method": "ccp", "duplicates": "together"}, ValueError, "cannot honour duplicates"),
]

FROM_THE_ROWS = [
    ({"test_size": 120}, "leave train empty. Ask for 119 rows at most"),
    ({"test_size": 0.999}, "leave train empty"),
    ({"ordinal": {"kind": ["a", "b"]}}, "'kind' holds 'c'"),
    ({"stratify": np.zeros(119)}, "119 values for 120 rows"),
    ({"groups": pd.Series(range(120))[::-1]}, "another index than the table"),
    ({"keep": "kind"}, "keep='kind' holds"),
    ({"keep": "flag"}, "labels in keep, test has .* where 24 were asked"),
    ({"keep": "flag", "groups": "kind"}, "rows in different parts"),
    ({"groups": "flag", "valid_size": 0.1}, "3 parts need at least 3 groups"),
]


@pytest.mark.parametrize(("options", "error", "message"), AT_THE_CALL)
def test_arguments_fail_at_the_call(make, options, error, message):
    with pytest.raises(error, match=message):
        dfsplit.support(make(mixed()), **options)


@pytest.mark.parametrize(("options", "message"), FROM_THE_ROWS)
def test_requests_that_the_rows_cannot_meet(options, message):
    with pytest.raises(ValueError, match=message):
        dfsplit.support(pd.DataFrame(mixed()), **options)


@pytest.mark.parametrize(("rows", "message"), [(0, "is empty"), (1, "has one row")])
def test_too_few_rows(make, rows, message):
    with pytest.raises(Exception, match=message):
        values(dfsplit.support(make({"x": np.zeros(rows)})).mask)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: dfsplit.support([[1], [2]]), "Cannot split a list"),
        (lambda: dfsplit.support(pd.Series([1, 2])), "to_frame"),
        (lambda: dfsplit.support(np.zeros(5)), "reshape"),
        (lambda: dfsplit.support(np.eye(5)).with_labels(), "Use `.labels`"),
        (lambda: dfsplit.support(pd.DataFrame(mixed())).with_labels("x"), "already has a column"),
        (lambda: dfsplit.folds(np.eye(3), 4), "Use 3 folds at most"),
        (lambda: dfsplit.folds(np.eye(3), 1), "n_splits=1"),
        (lambda: dfsplit.folds(np.eye(3), 2, method="ccp"), "cannot honour folds"),
        (lambda: dfsplit.spxy(np.eye(3)[:, :1], target=0), "some other column"),
        (lambda: dfsplit.optimal_test_size(16), "n_parameters="),
        (lambda: dfsplit.energy_distance(np.eye(2), np.eye(3)), "same columns"),
        (lambda: dfsplit.energy_distance([1, np.nan], [1]), "a holds missing"),
        (lambda: dfsplit.support_points(["a"], 1), "x is not an array of numbers"),
    ],
)
def test_other_mistakes(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


@pytest.mark.parametrize(
    "data",
    [
        pd.DataFrame({"odd": [1j, 2j, 3j]}),
        pd.DataFrame({"odd": [[1], [1, 2], []]}),
        pd.DataFrame({"odd": [{1}, {2}, {3}]}),
        pl.DataFrame({"odd": [b"a", b"b", b"c"]}),
        pl.DataFrame({"odd": [[1], [1, 2], []]}),
        pl.DataFrame({"odd": [["a"], ["b"], ["c"]]}).to_arrow(),
    ],
)
def test_an_unusable_column_is_left_out_unless_it_is_asked_for(data):
    with pytest.raises(TypeError, match=r"Column 'odd' holds .*exclude=\['odd'\]"):
        dfsplit.support(data, columns="odd")
    with pytest.warns(dfsplit.SplitWarning, match=r"nothing to balance \('odd': holds"):
        assert len(dfsplit.support(data).test) == 1
    assert len(dfsplit.random(data).test) == 1


def test_nothing_to_balance_is_a_seeded_random_split():
    data = pd.DataFrame({"id": [f"r{at}" for at in range(50)], "same": 1})
    with pytest.warns(dfsplit.SplitWarning, match="'id': nearly all distinct") as caught:
        tests = [data.split.support(random_state=seed).test.index.tolist() for seed in (0, 0, 1)]
    assert tests[0] == tests[1] != tests[2]
    assert caught[0].filename == __file__


UNDER_A_CAP = """
import resource, numpy as np, dfsplit
tall, wide = np.broadcast_to(0.0, (10**9, 2)), np.broadcast_to(0.0, (10**5, 10**5))
table = np.random.default_rng(0).normal(size=(50_000, 2))
dfsplit.kennard_stone(table[:2000], n_jobs=1)
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 400 * 2**20,) * 2)
for call in (
    lambda: dfsplit.support(wide),
    lambda: dfsplit.duplex(tall),
    lambda: dfsplit.support(tall, method="ccp"),
):
    try:
        call()
    except ValueError as error:
        print(error)
print(dfsplit.kennard_stone(table, n_jobs=1).mask.sum())
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs an address-space limit")
@pytest.mark.slow
def test_under_a_memory_cap_limits_refuse_and_kennard_stone_runs():
    done = subprocess.run([sys.executable, "-c", UNDER_A_CAP], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    wide, duplex, ccp, tested = done.stdout.splitlines()
    assert "the limit is 50,000. Choose the columns" in wide
    assert "Use `support`" in duplex
    assert "Use the default method" in ccp
    assert tested == "10000"
