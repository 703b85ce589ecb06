"""The time of `import dfsplit`, over that of `import sklearn.model_selection`.

Each is timed in a new process that has already imported pandas and polars.
"""

import os
import statistics
import subprocess
import sys
import tempfile

from benchmarks import tables
from benchmarks.measures import heading, row

OURS, THEIRS = "dfsplit", "sklearn.model_selection"
TIMER = """
import time, pandas, polars
start = time.perf_counter()
import {module}
print(time.perf_counter() - start)
"""


def import_seconds(module, bytecode_folder):
    # An installed package comes with its bytecode, so compiling must not be timed.
    environment = {**os.environ, "PYTHONPYCACHEPREFIX": bytecode_folder}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    command = [sys.executable, "-c", TIMER.format(module=module)]
    return float(subprocess.check_output(command, env=environment, text=True))


def main():
    repeats = 3 if tables.arguments(__doc__).quick else 15
    seconds = {OURS: [], THEIRS: []}
    with tempfile.TemporaryDirectory() as bytecode_folder:
        for module in seconds:
            # The first import writes the bytecode.
            import_seconds(module, bytecode_folder)
        for _ in range(repeats):
            for module, times in seconds.items():
                times.append(import_seconds(module, bytecode_folder))
    ours, theirs = statistics.median(seconds[OURS]), statistics.median(seconds[THEIRS])
    heading(f"`import {OURS}`", f"`import {THEIRS}`", "ratio")
    row(f"{ours:.3f} s", f"{theirs:.3f} s", f"{ours / theirs:.2f}")


if __name__ == "__main__":
    main()
