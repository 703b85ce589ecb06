import dfsplit
from tests.report.tables import DATED, MASK


def test_columns_and_dtypes_that_differ_between_parts_are_named():
    train = DATED[~MASK].drop(columns="flag")
    test = DATED[MASK].drop(columns="y").astype({"count": float, "x": str})
    report = dfsplit.report(train, test)
    said = "\n".join(report.to_dict()["findings"])
    assert "train lacks 1 column: 'flag'" in said
    assert "test lacks 1 column: 'y'" in said
    assert "Add 'y' to test" in said
    assert "'count' has different dtypes: int64 in train, float64 in test" in said
    kinds = dict(zip(report.table["column"], report.table["kind"], strict=True))
    assert (kinds["count"], kinds["x"], kinds["y"]) == ("number", "left out", "left out")
