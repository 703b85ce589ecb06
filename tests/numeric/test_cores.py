import os

import pytest

from dfsplit._numeric import cores


@pytest.fixture
def machine(monkeypatch, tmp_path):
    """Sixteen cores, and a folder that stands for the container's limits."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)
    monkeypatch.setattr(cores, "CGROUP", tmp_path)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    (tmp_path / "cpu").mkdir()
    return tmp_path


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, 16),
        ({"cpu.max": "max 100000\n"}, 16),
        ({"cpu.max": "250000 100000\n"}, 3),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 16),
        ({"cpu/cpu.cfs_quota_us": "50000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 1),
    ],
)
def test_a_container_limits_the_cores(machine, files, expected):
    for name, text in files.items():
        (machine / name).write_text(text)
    assert cores.available_cores() == expected


def test_a_joblib_worker_takes_only_its_share(machine, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "4")
    assert cores.available_cores() == 4
