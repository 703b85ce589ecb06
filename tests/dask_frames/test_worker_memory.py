"""The setting that docs/dask.md gives for the workers' allocator takes effect."""

import json
import os
import platform
import re
import subprocess
import sys
from pathlib import Path

import pytest

MANUAL = (Path(__file__).parents[2] / "docs/dask.md").read_text("utf-8")
SETTING = re.search(r"^dask\.config\.set\(.*MALLOC.*\)$", MANUAL, re.MULTILINE)[0]
SCRIPT = """
import json, os, resource
import dask, numpy as np
from distributed import Client, LocalCluster

def probe():
    before = resource.getrusage(resource.RUSAGE_THREAD).ru_minflt
    for _ in range(200):
        np.ones(1 << 17)
    faults = resource.getrusage(resource.RUSAGE_THREAD).ru_minflt - before
    return os.environ.get("MALLOC_TRIM_THRESHOLD_"), faults

if __name__ == "__main__":
    {setting}
    where = dict(host="127.0.0.1", dashboard_address="127.0.0.1:0")
    with LocalCluster(n_workers=1, threads_per_worker=1, **where) as local, Client(local) as client:
        print(json.dumps(client.submit(probe).result()))
"""


def on_a_worker(setting, folder):
    """The worker's threshold, and its page faults over 200 temporary arrays."""
    script = folder / "probe.py"
    script.write_text(SCRIPT.format(setting=setting))
    # A cluster that another test has started leaves its variables in this process.
    fresh = {name: value for name, value in os.environ.items() if not name.startswith("MALLOC_")}
    done = subprocess.run([sys.executable, script], capture_output=True, env=fresh, check=True)
    return json.loads(done.stdout)


@pytest.mark.slow
@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="needs glibc")
def test_with_the_manuals_setting_a_worker_reuses_freed_memory(tmp_path):
    default_threshold, default_faults = on_a_worker("pass", tmp_path)
    threshold, faults = on_a_worker(SETTING, tmp_path)
    assert (default_threshold, threshold) == ("65536", None)
    assert 10 * faults < default_faults
