"""Each level gets its share of each part, or a warning."""

import numpy as np
import pandas as pd
import pytest

import dfsplit
from tests.api.small import SEEDS, counts, noise
from tests.tables import quiet


def test_rare_positives_are_halved(make):
    data = make({"x": noise(200), "y": [1] * 10 + [0] * 190})
    for seed in SEEDS:
        assert counts(dfsplit.support(data, 0.5, stratify="y", random_state=seed).test, "y")[1] == 5


def test_a_lone_class_goes_to_train(make):
    data = make({"x": noise(20), "y": ["a"] * 10 + ["b"] * 9 + ["c"]})
    with quiet():
        assert counts(dfsplit.support(data, stratify="y").test, "y") == {"a": 2, "b": 2}


def test_a_class_absent_from_test_is_named(make):
    data = make({"x": noise(100), "y": ["common"] * 98 + ["rare"] * 2})
    with pytest.warns(dfsplit.SplitWarning, match="test has no row of 'rare'"):
        assert counts(dfsplit.support(data, stratify="y").test, "y") == {"common": 20}


def test_three_parts_each_get_their_share_of_two_classes(make):
    parts = dfsplit.support(make({"x": noise(20), "y": [0, 1] * 10}), valid_size=0.2, stratify="y")
    assert [counts(part, "y") for part in parts] == [{0: 6, 1: 6}, {0: 2, 1: 2}, {0: 2, 1: 2}]


@pytest.mark.parametrize("seed", range(3))
def test_rare_tags_are_shared_out_in_a_table_that_is_far_longer_than_a_pool(seed):
    rng, rows = np.random.default_rng(seed), 30_000
    tags = pd.DataFrame(rng.random((rows, 50)) < np.geomspace(0.3, 0.001, 50)).add_prefix("tag ")
    for rare in range(12):
        tags[f"rare {rare}"] = np.isin(np.arange(rows), rng.choice(rows, 5, replace=False))
    table = tags.assign(x=rng.normal(size=rows), y=rng.normal(size=rows))
    held = tags.groupby(table.split.folds(5, stratify=list(tags)).labels).sum()
    assert (held.filter(like="rare") == 1).all(axis=None)
