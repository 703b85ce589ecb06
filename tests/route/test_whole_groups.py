"""Groups and copies stay in one part."""

import numpy as np
import pytest

import dfsplit
from tests.api.small import counts, noise
from tests.tables import quiet, values


def test_rows_without_a_group_id_stand_alone(make):
    data = make({"x": noise(12), "g": [*"aabbccddee", None, None]})
    labels = values(dfsplit.support(data, 3, groups="g").labels)
    assert (labels[:10:2] == labels[1:10:2]).all()
    assert (labels == "test").sum() == 3
    assert labels[10] != labels[11]


def test_a_subject_is_tested_with_all_its_rows(make):
    data = make({"x": noise(30), "subject": np.arange(30) // 3})
    assert list(counts(dfsplit.support(data, groups="subject").test, "subject").values()) == [3, 3]


def test_as_many_folds_as_groups_and_no_more(make):
    data = make({"y": [*"aaaa", *"aabb", *"abbb", *"bbbb"], "g": np.arange(16) // 4})
    with quiet():
        folds = dfsplit.folds(data, 4, groups="g", stratify="y")
        assert sorted(values(fold.test, "g").tolist() for fold in folds) == [
            [g] * 4 for g in range(4)
        ]
    with pytest.raises(ValueError, match=r"n_splits=5 needs at least 5 groups.*has 4"):
        dfsplit.folds(data, 5, groups="g").encoding  # noqa: B018


def test_copies_stay_together_if_asked_and_are_reported_if_not(make):
    data = make({"x": np.tile(noise(10), 2), "n": [*range(10)] * 2})
    assert list(counts(dfsplit.support(data, duplicates="together").test, "n").values()) == [2, 2]
    free = dfsplit.support(data)
    copied = np.isin(values(free.test, "n"), values(free.train, "n")).sum()
    assert free.report().to_dict()["copies"][0]["rows"] == copied > 0
