import os
import platform
import subprocess
import sys

import numpy as np
import pytest

ON_ANOTHER_PROCESSOR = """
import hashlib, numpy as np, dfsplit
x = np.random.default_rng(0).integers(1000, size=(12_000, 20)) ** 2
groups = np.c_[x[:, :3], np.arange(len(x)) % 700]
results = [dfsplit.support(x[:900]), dfsplit.support(x), dfsplit.folds(x[:6000, :3], 3)]
results += [dfsplit.support(x[:700], target=0), dfsplit.support(x, target=0)]
results += [dfsplit.support(x[:n, :4], method="energy") for n in (900, 6000)]
results += [dfsplit.support(np.c_[x[:999, :2], x[:999, 2:4] % 7], nominal=[2, 3])]
results += [dfsplit.folds(np.c_[x[:600, :5], x[:600, 5] % k], target=5, nominal=5) for k in (2, 9)]
results += [dfsplit.folds(groups[:2000], groups=3, target=0)]
for result in [*results, dfsplit.support(groups, groups=3)]:
    print(hashlib.md5(result.labels.tobytes()).hexdigest())
"""


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() != "x86_64", reason="names x86 kernels")
def test_older_blas_and_simd_kernels_choose_the_same_rows():
    def rows(**variables):
        command = [sys.executable, "-c", ON_ANOTHER_PROCESSOR]
        return subprocess.check_output(command, env=os.environ | variables, text=True).split()

    found = np.show_config("dicts")["SIMD Extensions"].get("found", [])
    older = rows(OPENBLAS_CORETYPE="Nehalem", NPY_DISABLE_CPU_FEATURES=" ".join(found))
    assert len(older) == 12
    assert older == rows()
