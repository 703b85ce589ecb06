"""Rows that must stay together: disjoint columns, near copies, and groups in maximin methods."""

import numpy as np
import pandas as pd
import pytest

import dfsplit
from dfsplit.model_selection import SupportKFold
from tests.tables import skewed, values


def recordings(sessions=30):
    """In each session, three speakers read the same four sentences."""
    session, speaker, sentence = np.indices((sessions, 3, 4)).reshape(3, -1)
    return {
        "speaker": [f"s{at}" for at in 3 * session + speaker],
        "sentence": 4 * session + sentence,
        "x": skewed(len(session), 1)[:, 0],
    }


@pytest.mark.parametrize(
    "call",
    [
        dfsplit.support,
        dfsplit.random,
        dfsplit.folds,
        lambda data, **options: dfsplit.parts(data, [0.6, 0.2, 0.2], **options),
    ],
)
def test_no_value_of_a_disjoint_column_is_in_two_parts(make, call):
    columns = recordings()
    labels = pd.Series(values(call(make(columns), disjoint=["speaker", "sentence"]).labels))
    assert labels.value_counts().min() == 72
    for name in ("speaker", "sentence"):
        assert labels.groupby(columns[name]).nunique().max() == 1


def test_values_that_link_nearly_all_rows_are_named():
    data = pd.DataFrame(recordings())
    data.loc[data["sentence"] % 4 == 0, "sentence"] = 9999
    with pytest.raises(ValueError, match=r"360 of 360 rows.*are sentence 9999 \(with 90 others"):
        data.split.support(disjoint=["speaker", "sentence"])
    assert len(data[data["sentence"] != 9999].split.support(disjoint=["speaker", "sentence"]).test)


def with_copies(rows, width, copies=2, noise=0.003):
    data = np.tile(skewed(rows, width), (copies, 1))
    return data + np.random.default_rng(0).normal(scale=noise, size=data.shape)


@pytest.mark.parametrize(("rows", "width", "copies"), [(500, 4, 2), (200, 9, 6), (6000, 6, 2)])
def test_near_copies_stay_together(rows, width, copies):
    mask = dfsplit.support(with_copies(rows, width, copies), duplicates="near").mask
    assert mask.mean() == 0.2
    assert (np.ptp(mask.reshape(copies, -1).astype(int), axis=0) > 0).mean() < 0.004


def test_near_copies_in_frames_and_folds(make):
    data = with_copies(200, 4)
    labels = values(
        dfsplit.folds(make(dict(zip("abcd", data.T, strict=True))), duplicates="near").labels
    )
    assert (labels[:200] == labels[200:]).all()
    for _, test in SupportKFold(duplicates="near").split(data):
        assert len(set(test % 200)) == 40


@pytest.mark.parametrize("width", [1, 2, 5, 30])
def test_a_table_without_near_copies_has_next_to_none(width):
    from dfsplit._numeric.near_copies import near_copies
    from dfsplit._numeric.points import Points
    from dfsplit._numeric.workers import Workers

    pairs = near_copies(Points.dense(skewed(3000, width)), Workers())
    assert len(np.unique(pairs)) < 0.015 * 3000


@pytest.mark.parametrize(
    "call",
    [dfsplit.kennard_stone, dfsplit.duplex, lambda d, **o: dfsplit.spxy(d, target="a", **o)],
)
def test_the_maximin_methods_keep_the_scans_of_a_sample_together(make, call):
    # Noise this small cannot change which sample is furthest.
    scans = with_copies(40, 3, 3, noise=1e-4)
    data = make(dict(zip("abc", scans.T, strict=True)) | {"sample": np.arange(120) % 40})
    mask = values(call(data, groups="sample").mask).reshape(3, 40)
    assert (mask == mask[0]).all()
    means = dict(zip("abc", scans.reshape(3, 40, 3).mean(axis=0).T, strict=True))
    assert mask[0].tolist() == values(call(make(means)).mask).tolist()


@pytest.mark.parametrize("option", ["groups", "disjoint"])
def test_an_id_that_is_both_a_number_and_text_is_refused(option):
    table = pd.DataFrame({"x": range(40), "id": [*range(20), *map(str, range(20))]})
    with pytest.raises(TypeError, match=r"both 0 and the text '0'.*astype\(str\)"):
        dfsplit.support(table, **{option: "id"})
    train, test = dfsplit.support(table.astype({"id": str}), **{option: "id"})
    assert set(train["id"]).isdisjoint(test["id"])
