import os
import platform
import subprocess
import sys

import pytest

SCRIPT = """
import resource, numpy as np
from dfsplit._dask.allocator import reusing_memory

def faults():
    before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
    for _ in range(200):
        np.ones(1 << 17)
    print(resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before)

with reusing_memory():
    with reusing_memory():
        pass
    faults()
faults()
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="needs glibc")
def test_memory_is_reused_during_a_job_and_returned_after_it():
    as_on_a_worker = os.environ | {"MALLOC_TRIM_THRESHOLD_": "65536"}
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, env=as_on_a_worker)
    during, after = map(int, done.stdout.split())
    assert 20 * during < after
