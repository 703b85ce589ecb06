import pandas as pd

import dfsplit


def test_several_faults_are_reported_in_the_order_of_the_checklist():
    data = pd.DataFrame({"a": [*"xxxxyz"], "g": [1, 1, 2, 3, 3, 4], "n": [0, 0, 1, 2, 3, 4]})
    groups, copies, unseen = data.split.report([0, 1, 0, 1, 0, 1], groups="g").findings
    assert groups.startswith("2 of the 4 groups of 'g' are on both sides")
    assert copies.startswith("1 test row has an exact copy in train")
    assert 'duplicates="together"' in copies
    assert "not fitted on, in 'a' (1 row: 'z')" in unseen


def test_rows_without_a_fold_are_not_taken_for_a_fold(make):
    # The last row is a copy of the first, and alone it lacks the level "b".
    table = make({"x": [1, 2, 3, 4, 5, 6, 1], "kind": [*"abababa"]})
    found = dfsplit.report(table, [0, 0, 1, 1, 2, 2, None]).to_dict()
    assert found["copies"][0]["rows"] == 0
    assert found["findings"] == []
