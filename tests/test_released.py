"""What was written against a release, or stored by it, keeps working.

The files in `released` were made by the release that their folder names, and are never edited.
"""

import re
from pathlib import Path

import pandas as pd
import polars as pl
import pytest

from tests.test_package import surface

RELEASES = sorted(Path(__file__).with_name("released").iterdir())
pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def parse(line):
    """The name, the positional parameters and the others; for a line of keys, the keys."""
    if line.startswith("to_dict"):
        name, _, keys = line.partition(": ")
        return name, [], set(keys.split())
    name, parameters = re.fullmatch(r"([\w.]+)(?:\((.*)\))?", line).groups("")
    positional, star, others = parameters.replace(",", "").partition("*")
    return name, positional.split(), set((star + others).split()) - {"*"}


def test_every_released_name_keeps_its_parameters_positions_and_defaults(release):
    today = {name: rest for name, *rest in map(parse, surface())}
    for name, positional, others in map(parse, (release / "surface.txt").read_text().splitlines()):
        now_positional, now_others = today[name]
        assert now_positional[: len(positional)] == positional, name
        assert others <= now_others, name
        added = [*now_positional[len(positional) :], *now_others - others]
        assert name.startswith("to_dict") or all("=" in each or "*" in each for each in added)


@pytest.mark.parametrize("library", [pd, pl], ids=["pandas", "polars"])
def test_stored_labels_are_kept_and_reported(release, library):
    stored = library.read_csv(release / "labels.csv")
    split = stored.split.support(0.2, valid_size=0.2, keep="split", exclude="fold")
    assert list(split.labels) == list(stored["split"])
    assert list(stored.split.folds(4, keep="fold", exclude="split").labels) == list(stored["fold"])

    def parts(column, other):
        report = stored.split.report(column, exclude=other)
        return {part["name"]: part["rows"] for part in report.to_dict()["parts"]}

    assert parts("split", "fold") == {"train": 24, "valid": 8, "test": 8}
    assert parts("fold", "split") == {f"fold {fold}": 10 for fold in range(4)}
