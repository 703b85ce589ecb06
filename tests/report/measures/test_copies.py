from itertools import permutations

import numpy as np
import pytest

import dfsplit
from tests import naive


def test_copies_by_chance_equal_the_mean_over_all_splits():
    x = np.array([1, 1, 1, 2, 2, 3, 4, 5.0])
    masks = list(naive.subsets(8, [3]))
    copies = [dfsplit.report(x[:, None], mask).to_dict()["copies"][0] for mask in masks]
    expected = [np.isin(x[mask], x[~mask]).sum() for mask in masks]
    assert [each["rows"] for each in copies] == expected
    assert copies[0]["rows_random"] == pytest.approx(np.mean(expected))


def test_copies_in_folds_are_counted_against_all_the_other_folds():
    x = np.array([1, 1, 1, 2, 2, 3.0])
    counted, expected = [], []
    for folds in map(np.array, set(permutations([0, 0, 0, 1, 1, 2]))):
        (copies,) = dfsplit.report(x[:, None], folds).to_dict()["copies"]
        counted.append(copies["rows"])
        expected.append(sum(x[row] in x[folds != folds[row]] for row in range(len(x))))
    assert counted == expected
    assert copies["part"] is None
    assert copies["rows_random"] == pytest.approx(np.mean(expected))


def test_the_finding_for_folds_gives_the_sum_over_them():
    x = np.array([1, 1, 2, 3, 3, 3.0])
    (finding,) = dfsplit.report(x[:, None], [0, 2, 0, 1, 1, 2]).to_dict()["findings"]
    assert finding.startswith("5 rows have an exact copy in another part")


def test_a_copy_between_valid_and_test_is_no_leak():
    x = np.array([1, 2, 1, 3, 3, 4.0])
    labels = ["train", "train", "valid", "valid", "test", "test"]
    copies = dfsplit.report(x[:, None], labels).to_dict()["copies"]
    assert {part["part"]: part["rows"] for part in copies} == {"valid": 1, "test": 0}
