"""What was written against a release, or stored by it, keeps working.

The files in `released` were made by the release that their folder names, and are never edited.
"""

import runpy
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
import polars as pl
import pytest

import dfsplit

RELEASES = sorted(Path(__file__).with_name("released").iterdir())
EXAMPLES = sorted((RELEASES[-1] / "examples").iterdir())
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
each_library = pytest.mark.parametrize("library", [pd, pl], ids=["pandas", "polars"])


def each_stored(name):
    """The files of this name, from the releases that could make one."""
    paths = [release / name for release in RELEASES if (release / name).exists()]
    assert paths
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.parent.name)


def reported_rows(stored, column, **options):
    report = dfsplit.report(stored, column, **options)
    return {part["name"]: part["rows"] for part in report.to_dict()["parts"]}


@each_release
@each_library
def test_stored_labels_are_kept_and_reported(release, library):
    stored = library.read_csv(release / "labels.csv")
    split = stored.split.support(0.2, valid_size=0.2, keep="split", exclude="fold")
    assert list(split.labels) == list(stored["split"])
    assert list(stored.split.folds(4, keep="fold", exclude="split").labels) == list(stored["fold"])

    assert reported_rows(stored, "split", exclude="fold") == {"train": 24, "valid": 8, "test": 8}
    assert reported_rows(stored, "fold", exclude="split") == {f"fold {at}": 10 for at in range(4)}


@each_stored("parts.csv")
@each_library
def test_stored_named_parts_are_kept_and_reported(path, library):
    stored, sizes = library.read_csv(path), {"fit": 20, "tune": 6, "calibrate": 4, "test": 10}
    assert list(stored.split.parts(sizes, keep="split").labels) == list(stored["split"])
    assert reported_rows(stored, "split") == sizes


@each_stored("by_time.csv")
@each_library
def test_a_stored_split_by_time_is_reported_with_the_rows_of_its_gaps(path, library):
    expected = {"train": 18, "valid": 8, "test": 8, "in no part": 6}
    assert reported_rows(library.read_csv(path), "split") == expected


@each_stored("by_time.csv")
@each_library
def test_a_stored_split_by_time_is_kept(path, library):
    stored = library.read_csv(path)
    labels = stored.split.support(8, valid_size=8, keep="split").labels
    # To `keep` the rows of the gaps are new rows, and only train has room for them.
    assert list(labels) == ["train" if pd.isna(old) else old for old in stored["split"]]

    labelled = stored.dropna(subset="split") if library is pd else stored.drop_nulls("split")
    labels = labelled.split.support(8, valid_size=8, keep="split").labels
    assert list(labels) == list(labelled["split"])


@each_stored("time_folds.csv")
@each_library
def test_stored_folds_in_time_are_reported_with_the_rows_that_none_tests(path, library):
    expected = {"fold 0": 8, "fold 1": 8, "fold 2": 8, "in no part": 16}
    assert reported_rows(library.read_csv(path), "fold") == expected


@each_stored("keys.csv")
@each_library
def test_a_key_keeps_its_part(path, library):
    options = {"parse_dates": ["time"]} if library is pd else {"try_parse_dates": True}
    stored = library.read_csv(path, **options)
    keys = {name: name for name in ("whole", "number", "text", "time")} | {
        "both": ["whole", "text"]
    }
    for name, key in keys.items():
        labels = stored.split.random(0.3, valid_size=0.2, key=key, random_state=7).labels
        assert list(labels) == list(stored[f"by_{name}"])


@pytest.mark.slow
@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_the_examples_of_the_last_releases_manual_still_run(path, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(path), run_name="__main__")
    plt.close("all")
    assert capsys.readouterr().out
