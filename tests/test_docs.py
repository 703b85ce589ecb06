"""Every Python example in the README, the docs and the examples folder runs."""

import re
import runpy
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import pytest
from nbclient import NotebookClient

ROOT = Path(__file__).parent.parent
EXAMPLE = re.compile(r"^```python\n(.*?)^```", re.DOTALL | re.MULTILINE)
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```python" in page.read_text("utf-8")], ids=lambda p: p.name
)
def test_a_pages_examples_run_in_order(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples, names = EXAMPLE.findall(page.read_text("utf-8")), {}
    assert examples
    for example in examples:
        exec(compile(example, str(page), "exec"), names)
    plt.close("all")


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
