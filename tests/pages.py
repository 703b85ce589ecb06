"""Runs the examples of the manual. `python -m tests.pages [PAGE...]` rewrites their outputs.

What a ```python block prints stands in the ```text block right after it.
"""

import contextlib
import io
import os
import re
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
#: The lines inside a fenced block.
INSIDE = r"(?:(?!```).*\n)*"
EXAMPLE = re.compile(
    rf"^```python\n(?P<code>{INSIDE})```\n(?:\n```text\n(?P<output>{INSIDE})```\n)?", re.MULTILINE
)
DECIMAL = re.compile(r"(\d+\.\d+)")


def run_examples(page):
    """For each example in turn: its match in the page, and what it prints."""
    names = {}
    for example in EXAMPLE.finditer(page.read_text("utf-8")):
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(compile(example["code"], str(page), "exec"), names)
        yield example, "".join(f"{line.rstrip()}\n" for line in printed.getvalue().splitlines())


def same_output(shown, printed):
    """Whether two outputs agree, but for spaces and for rounding in the last decimal place."""
    pieces = [DECIMAL.split("".join(f"{word} " for word in t.split())) for t in (shown, printed)]
    if pieces[0][::2] != pieces[1][::2]:
        return False
    return all(
        abs(float(one) - float(other)) < 1.5 * 10.0 ** -len(one.partition(".")[2])
        for one, other in zip(pieces[0][1::2], pieces[1][1::2], strict=True)
    )


def rewrite(page):
    text = page.read_text("utf-8")
    # Later examples go first, so that the positions of the earlier ones still hold.
    for example, printed in reversed(list(run_examples(page))):
        output = f"\n```text\n{printed}```\n" if printed else ""
        block = f"```python\n{example['code']}```\n{output}"
        text = text[: example.start()] + block + text[example.end() :]
    page.write_text(text, "utf-8")


if __name__ == "__main__":
    os.environ["MPLBACKEND"] = "Agg"
    for page in [Path(name).resolve() for name in sys.argv[1:]] or PAGES:
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            rewrite(page)
