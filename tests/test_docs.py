"""Every Python example in the README, the docs and the examples folder runs as shown."""

import re
import runpy

import matplotlib.pyplot as plt
import nbformat
import pandas as pd
import polars as pl
import pytest
from nbclient import NotebookClient

from tests.pages import PAGES, ROOT, run_examples, same_output


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```python" in page.read_text("utf-8")], ids=lambda p: p.name
)
def test_a_pages_examples_print_what_it_shows(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = list(run_examples(page))
    plt.close("all")
    assert len(examples) == page.read_text("utf-8").count("```python")
    for example, printed in examples:
        assert same_output(example["output"] or "", printed), (
            f"{example[0]}\nprints this. `python -m tests.pages` updates the page.\n\n{printed}"
        )


@pytest.mark.parametrize(
    ("printed", "same"),
    [("a  0.51\n", True), ("a 0.52", False), ("b 0.50", False), ("a 0.50 1", False), ("", False)],
)
def test_outputs_may_differ_only_in_spaces_and_rounding(printed, same):
    assert same_output("a 0.50", printed) == same


@pytest.mark.parametrize("library", [pd, pl])
def test_the_readmes_one_liner(library):
    code = re.search(r"```py\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)[1]
    names = {"df": library.DataFrame({"x": range(50)})}
    exec(code, names)
    assert (len(names["train"]), len(names["test"])) == (40, 10)


def test_the_quickstart(capsys):
    runpy.run_path(str(ROOT / "examples" / "quickstart.py"))
    lines = capsys.readouterr().out.splitlines()
    assert lines[0] == "pandas: 275 train and 69 test rows"
    assert lines[2] == "polars: 275 train and 69 test rows"
    assert lines[1] == lines[3]


@pytest.mark.filterwarnings("ignore")  # Jupyter's own deprecations
def test_the_notebook_shows_each_result_once(monkeypatch):
    monkeypatch.delenv("MPLBACKEND")
    notebook = nbformat.read(ROOT / "examples" / "explore.ipynb", 4)
    NotebookClient(notebook, timeout=300).execute()
    for cell in notebook.cells:
        if cell.cell_type == "code":
            (shown,) = [output for output in cell.outputs if output.output_type != "stream"]
            assert ("image/png" if ".plot(" in cell.source else "text/html") in shown.data
