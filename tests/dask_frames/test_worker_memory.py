"""Under the allocator's setting on Dask's workers, a job reuses freed memory, and then frees it."""

import json
import os
import platform
import subprocess
import sys

import pytest

SCRIPT = """
import json, resource
from concurrent.futures import ThreadPoolExecutor
import dask, dask.dataframe as dd, numpy as np, pandas as pd
import dfsplit.dask
from dfsplit._dask import balanced

frame = dd.from_pandas(pd.DataFrame(np.random.default_rng(0).normal(size=(200_000, 4))), 1)

def resident():
    return int(open("/proc/self/statm").read().split()[1]) * resource.getpagesize() / 2**20

def probe(megabytes):
    balanced.JOB_MEGABYTES = megabytes
    before, held = resource.getrusage(resource.RUSAGE_SELF).ru_minflt, resident()
    frame.split()
    return resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before, resident() - held

with ThreadPoolExecutor(1) as thread, dask.config.set(scheduler="sync"):
    print(json.dumps(list(thread.map(probe, [0, 0, balanced.JOB_MEGABYTES]))[1:]))
"""


@pytest.mark.slow
@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="needs glibc")
def test_a_job_reuses_freed_memory_and_hands_it_back():
    environment = os.environ | {"MALLOC_TRIM_THRESHOLD_": "65536"}
    command = [sys.executable, "-c", SCRIPT]
    done = subprocess.run(command, capture_output=True, env=environment, check=True)
    (faults_without, _), (faults, megabytes_kept) = json.loads(done.stdout)
    assert 3 * faults < faults_without
    assert megabytes_kept < 20
