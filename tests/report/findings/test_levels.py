import pandas as pd


def findings(levels, labels):
    data = pd.DataFrame({"x": range(len(levels)), "kind": list(levels)})
    return data.split.report(labels).to_dict()["findings"]


def test_a_level_is_unseen_if_one_fold_has_all_its_rows():
    unseen, untested = findings("aazzaaaa", [0, 0, 0, 0, 1, 1, 2, 2])
    assert "not fitted on, in 'kind' (2 rows: 'z')" in unseen
    assert unseen.endswith("If your model cannot take them, split with cover=['kind'].")
    assert "at least one fold lacks 1 level ('z'; 2 rows in all)" in untested


def test_a_level_in_two_folds_is_seen_by_every_model():
    (untested,) = findings("aaazzaaa", [0, 0, 0, 0, 1, 1, 2, 2])
    assert "at least one fold lacks" in untested


def test_folds_cannot_cover_a_level_of_one_row():
    unseen, _ = findings("aaazaaaa", [0, 0, 0, 0, 1, 1, 2, 2])
    assert "merge the levels that have one row, and split with cover=['kind']" in unseen


def test_a_level_that_only_rows_in_no_part_have_is_not_unseen():
    said = findings("ababz", ["train", "train", "test", "test", None])
    assert not any("not fitted on" in finding for finding in said)
