import subprocess
import sys

import joblib
import pytest

from dfsplit._numeric.workers import available_cores, start_workers


@pytest.fixture
def six_cores(monkeypatch):
    monkeypatch.setattr(joblib, "cpu_count", lambda: 6)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)


@pytest.mark.usefixtures("six_cores")
@pytest.mark.parametrize(
    ("share", "expected"), [("1", 1), ("4", 4), ("4,2", 4), ("64", 6), ("0", 6), ("", 6), ("x", 6)]
)
def test_a_worker_takes_only_its_share_of_the_cores(monkeypatch, share, expected):
    monkeypatch.setenv("OMP_NUM_THREADS", share)
    assert available_cores() == expected


@pytest.mark.usefixtures("six_cores")
@pytest.mark.parametrize(
    ("n_jobs", "threads"), [(None, 6), (-1, 6), (-2, 5), (-99, 1), (3, 3), (99, 8)]
)
def test_negative_jobs_count_back_from_all_the_cores(n_jobs, threads):
    with start_workers(n_jobs) as workers:
        assert workers.threads == threads


@pytest.mark.slow
def test_a_call_that_names_its_threads_does_not_import_joblib():
    code = (
        "import sys, numpy, dfsplit; dfsplit.support(numpy.eye(5), n_jobs=2); "
        "print('joblib' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout == "False\n", done.stderr


def test_the_cores_are_not_counted_for_a_call_that_names_its_threads(monkeypatch):
    monkeypatch.setitem(sys.modules, "joblib", None)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    with start_workers(2) as workers:
        assert workers.threads == 2
