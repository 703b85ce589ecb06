import numpy as np
import pandas as pd
import pytest

import dfsplit
from tests.report.tables import DATA, MASK

PLAIN = DATA[["x", "y", "count"]]


def opening(report):
    """The paragraph with which the text opens, up to what was checked, on one line."""
    return " ".join(repr(report).partition("Checked:")[0].split())


def test_the_verdict_comes_first_and_the_energy_is_explained_after_it():
    report = PLAIN.split(0.2).report()
    times = float(f"{1 / report.relative_energy:.2g}")
    assert opening(report) == (
        f"The test part is like the whole table: {times:g} times closer to it than in a typical "
        "random split. The report found nothing to change."
    )
    for text in (repr(report), report.to_html(), report.to_dict()["headline"]):
        places = [text.index(words) for words in ("The test part", "Relative energy", "perfect")]
        assert places == sorted(places)


def test_a_part_that_differs_is_named_with_its_worst_column_and_a_cure_that_works():
    said = opening(PLAIN.split.report(PLAIN["count"] > 4))
    assert said.startswith("The test part differs from the whole table")
    assert "The largest difference is in 'count'" in said
    assert eval(said.split("`")[1], {"df": PLAIN}).report().relative_energy < 1


def test_of_folds_the_worst_is_named():
    folds = np.where(PLAIN["x"] > 1, 2, np.arange(400) % 2)
    said = opening(PLAIN.split.report(folds))
    assert said.startswith("Fold 2 differs")
    assert "df.split.folds()" in said
    assert opening(PLAIN.split.folds(3).report()).startswith("Every part is like")


def test_the_one_thing_to_do_is_the_cure_of_the_first_finding():
    report = pd.concat([PLAIN, PLAIN]).split(0.2, duplicates="free").report()
    assert report.findings == report.to_dict()["findings"]
    assert opening(report).partition("To do: i")[2] in report.findings[0]
    assert opening(report).endswith('duplicates="together".')


def test_a_difference_that_was_asked_for_is_not_to_be_cured():
    data = PLAIN.assign(shop=PLAIN["x"].rank() // 81)
    by_time, by_shop = data.split.by_time("x").report(), data.split(0.2, groups="shop").report()
    assert "will drift too. The report found nothing" in opening(by_time)
    assert "of the same groups" in opening(by_shop)
    assert "To do" not in opening(by_shop)


def test_no_cure_is_the_method_that_made_the_split():
    labels = np.where(PLAIN.split.kennard_stone(0.2).mask, "test", "train")
    assert "default method" in repr(PLAIN.split.report(labels))
    assert "default method" not in repr(PLAIN.split(0.2, keep=labels).report())


@pytest.mark.parametrize(
    ("dropped", "words"),
    [
        (np.arange(400) % 10 == 0, "40 rows (10%) are in no part, with no clear difference"),
        (DATA["count"].rank(method="first") > 360, "They differ from the kept rows in 'count'."),
        (np.arange(400) == 0, "1 row (0.25%) is in no part, with no clear difference"),
    ],
)
def test_rows_in_no_part_are_counted_and_compared(make, dropped, words):
    labels = np.where(dropped, None, np.where(MASK, "test", "train")).tolist()
    report = dfsplit.report(make({name: PLAIN[name].to_numpy() for name in PLAIN}), labels)
    assert words in " ".join(repr(report).split())
    assert words in report.to_dict()["headline"]
    assert words.replace("'", "&#x27;") in report.to_html()


def test_another_tools_split_by_time_is_not_advised_away():
    dated = PLAIN.assign(date=pd.date_range("2025-01-01", periods=len(PLAIN)))
    text = opening(dfsplit.report(dated[:-60], dated[-60:]))
    assert text.endswith("That is usual for a split by time. The report found nothing to change.")
    by_number = dated.assign(date=np.arange(len(dated)) / 2)
    assert "To do" in opening(dfsplit.report(by_number[:-60], by_number[-60:]))


def test_a_test_part_that_comes_before_train_is_no_split_by_time():
    dated = PLAIN.assign(date=pd.date_range("2025-01-01", periods=len(PLAIN)))
    text = opening(dfsplit.report(dated[60:], dated[:60]))
    assert "usual for a split by time" not in text
    assert "The largest difference is in 'date'" in text
