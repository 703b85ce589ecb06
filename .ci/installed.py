"""Runs the main job on an installed dfsplit, where the named library is the only frame library."""

import importlib
import sys
from importlib.resources import files
from importlib.util import find_spec

import numpy as np

import dfsplit

library = sys.argv[1]
assert "site-packages" in dfsplit.__file__
assert files("dfsplit").joinpath("py.typed").is_file()
assert not [name for name in ("pandas", "polars", "pyarrow") if name != library and find_spec(name)]

x = np.random.default_rng(0).exponential(size=200)
x[::10] = np.nan
if library == "numpy":
    split = dfsplit.support(np.column_stack([x, np.arange(200) % 3]))
else:
    table = importlib.import_module(library).DataFrame({"x": x, "kind": ["a", "b", "c", None] * 50})
    split = table.split.support()
    assert len(split.with_labels()) == 200
report = split.report()
assert [len(part) for part in split] == [160, 40]
assert len(report.table) == 2
assert report.relative_energy < 0.3
print(f"{library}: relative energy {report.relative_energy:.2f}")
