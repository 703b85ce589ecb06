"""Parts and labels behave like the Dask frame that they came from."""

from decimal import Decimal

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import dfsplit.dask  # noqa: F401
from tests.tables import mixed

DATA = pd.DataFrame(mixed(3000))


def test_object_columns_come_through_untouched():
    data = pd.DataFrame(
        {
            "x": np.arange(40.0),
            "vector": list(np.arange(80.0).reshape(40, 2)),
            "record": [{"a": at} for at in range(40)],
            "amount": [Decimal(at) / 4 for at in range(40)],
            "blob": [bytes([200, at]) for at in range(40)],
        }
    )
    with dask.config.set({"dataframe.convert-string": False}):
        source = dd.from_pandas(data, 3)
    split = source.split.support(exclude="blob")
    for part in (split.test, split.with_labels().drop(columns="split")):
        assert part.dtypes.equals(data.dtypes)
        found = part.compute()
        pd.testing.assert_frame_equal(found, data.loc[found.index])


@pytest.mark.parametrize("keep", [lambda d: d["count"] >= 0, lambda d: d["count"] > 4])
def test_parts_of_a_reindexed_and_filtered_frame_join_on_the_index(keep):
    data = DATA.assign(key=np.random.default_rng(0).permutation(3000), at=range(3000))
    source = dd.from_pandas(data, 5).set_index("key")
    test = source[keep(source) & (source["at"] < 600)].split.support().test
    others = dd.from_pandas(pd.DataFrame({"other": range(3000)}), 7)
    assert len(test.join(others, how="inner").compute()) == len(test.compute()) > 0


def test_labels_of_several_csv_files_can_be_assigned_back(tmp_path):
    for start, stop in [(0, 700), (700, 2100), (2100, 3000)]:
        DATA[start:stop].to_csv(tmp_path / f"{start}.csv", index=False)
    source = dd.read_csv(tmp_path / "*.csv")
    split = source.split.support()
    expected = sorted(split.test["id"].compute())
    labelled = source.assign(part=split.labels, is_test=split.mask).compute()
    assert len(labelled) == 3000
    assert sorted(labelled["id"][labelled["part"].to_numpy() == "test"]) == expected
    assert sorted(labelled["id"][labelled["is_test"].to_numpy()]) == expected
    assert sorted(source[split.mask]["id"].compute()) == expected


#: Dask's optimizer moves a filter ahead of each of these steps if it can.
LAST_STEPS = {
    "reset_index": lambda d: d.reset_index(drop=True),
    "index as a column": lambda d: d.reset_index(),
    "unknown divisions": lambda d: d.clear_divisions().reset_index(drop=True),
    "sorted": lambda d: d.sort_values("x").reset_index(drop=True),
    "astype": lambda d: d.reset_index(drop=True).astype({"count": float}),
    "repartition": lambda d: d.reset_index(drop=True).repartition(npartitions=2),
}


# pandas says so where Dask matches the rows by an index that does not repeat.
@pytest.mark.filterwarnings("ignore:Boolean Series key will be reindexed")
@pytest.mark.parametrize("partitions", [1, 3])
@pytest.mark.parametrize("step", LAST_STEPS)
def test_the_mask_selects_the_test_rows_whatever_the_last_step_was(step, partitions):
    source = LAST_STEPS[step](dd.from_pandas(DATA[:200], partitions))
    split = source.split(0.2)
    expected = sorted(split.test["id"].compute())
    assert len(expected) == 40
    assert sorted(source[split.mask].compute()["id"]) == expected
    assert sorted(source[split.mask]["id"].compute()) == expected
    assert (
        sorted(source[(split.labels == "test") & (source["count"] >= 0)].compute()["id"])
        == expected
    )


def test_a_single_partition_is_not_shuffled_for_its_groups():
    source = dd.from_pandas(DATA[:200].assign(user=np.arange(200) // 2), 1)
    split = source.split(0.2, groups="user")
    assert source[split.mask]["id"].compute().tolist() == split.test["id"].compute().tolist()
