import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.tables import quiet


def table(levels):
    return pd.DataFrame({"x": np.random.default_rng(0).normal(size=len(levels)), "kind": [*levels]})


def findings(levels, labels, **options):
    return table(levels).split.report(labels, **options).findings


def untested(report):
    return [finding for finding in report.findings if "have no row in" in finding]


def test_a_level_is_unseen_if_one_fold_has_all_its_rows():
    (unseen,) = findings("aazzaaaa", [0, 0, 0, 0, 1, 1, 2, 2])
    assert "not fitted on, in 'kind' (2 rows: 'z')" in unseen
    assert unseen.endswith("split with cover=['kind'].")


def test_a_level_in_two_folds_is_seen_by_every_model():
    assert findings("aaazzaaa", [0, 0, 0, 0, 1, 1, 2, 2]) == []


def test_folds_cannot_cover_a_level_of_one_row():
    (unseen,) = findings("aaazaaaa", [0, 0, 0, 0, 1, 1, 2, 2])
    assert "merge the levels that have one row, and split with cover=['kind']" in unseen


def test_a_level_that_only_rows_in_no_part_have_is_not_unseen():
    assert findings("ababz", ["train", "train", "test", "test", None]) == []


def test_a_split_by_time_is_not_told_to_use_options_that_it_lacks():
    data = table("b" * 20 + "a" * 19 + "z").assign(day=range(40))
    (finding,) = data.split.by_time("day", 0.25).report().findings
    assert "'z'" in finding
    assert "cover" not in finding


def test_the_later_levels_of_the_time_itself_are_no_finding():
    data = table(np.repeat([*"abcd"], 10)).astype({"kind": pd.CategoricalDtype([*"abcd"], True)})
    assert data.split.by_time("kind", 0.25).report().findings == []


def test_nobody_expects_to_have_seen_every_name():
    names = [f"name {row * 2 // 3}" for row in range(45)]
    assert findings(names, np.arange(45) >= 36) == []


@pytest.mark.parametrize(
    ("rows", "options", "is_reported"),
    [
        (15, {}, True),
        (14, {}, False),
        (5, {"target": "kind"}, True),
        (4, {"target": "kind"}, False),
    ],
)
def test_a_level_is_untested_only_if_test_is_due_some_of_its_rows(rows, options, is_reported):
    data = table("z" * rows + "a" * (100 - rows))
    said = untested(data.split.report(data.index >= 80, **options))
    assert len(said) == is_reported
    assert all(f"'kind' ({rows} rows: 'z')" in finding for finding in said)


@given(st.lists(st.integers(1, 12), min_size=2, max_size=6), st.sampled_from([2, 3, 5]))
def test_stratify_tests_every_level_that_the_finding_names(sizes, parts):
    data = table(np.repeat([*"abcdef"][: len(sizes)], sizes).tolist() + ["z"] * 10)
    n_test = len(data) // parts
    for finding in untested(data.split.report(data.index >= len(data) - n_test, target="kind")):
        column = re.search(r"stratify='(\w+)'", finding)[1]
        with quiet():
            cured = data.split.random(n_test, stratify=column)
        assert set(re.findall(r"'([a-f])'", finding)) <= set(cured.test["kind"])
        assert untested(data.split.report(cured.mask, target="kind")) == []


@pytest.mark.parametrize(("rows_in_a_group", "is_reported"), [(2, True), (20, False)])
def test_a_level_of_one_group_cannot_be_in_both_parts(rows_in_a_group, is_reported):
    data = table("z" * 20 + "a" * 80).assign(shop=np.arange(100) // rows_in_a_group)
    roles = {"groups": "shop", "target": "kind"}
    assert len(untested(data.split.report(data.index >= 80, **roles))) == is_reported
    if is_reported:
        assert "z" in set(data.split(0.2, stratify="kind", **roles).test["kind"])
