"""The share of the test rows that stay in test after an edit to the table."""

import warnings

import numpy as np

import dfsplit
from benchmarks import tables
from benchmarks.measures import heading, row

#: Each with its target. The last has missing values.
TABLES = {"AER/CPS1988": "wage", "Ecdat/HI": "whrswk", "carData/GSSvocab": "vocab"}


def edits(whole, rows):
    """For each edit, the table before and after it, and the options of both splits."""
    table = whole[:rows]
    edited = table.copy()
    edited.loc[edited.index[0], table.select_dtypes("number").columns[0]] += 1
    keyed = table.assign(id=table.index)
    wider = keyed.assign(new=np.random.default_rng(0).normal(size=rows))
    return {
        "a cell edited": (table, edited, {}),
        "1% more rows": (table, whole[: rows + rows // 100], {}),
        "1% fewer rows": (table, table.drop(table.index[::100]), {}),
        "a new column, with `key`": (keyed, wider, {"key": "id"}),
    }


def share_that_stays(before, after, **options):
    old, new = (dfsplit.support(table, **options).test.index for table in (before, after))
    return old.intersection(after.index).isin(new).mean()


def main():
    warnings.simplefilter("ignore")
    sizes = [1000] if tables.arguments(__doc__).quick else [1000, 4000, 20_000]
    lowest = {}
    for name, target in TABLES.items():
        whole = tables.r_table(*name.split("/")).sample(frac=1, random_state=0)
        for rows in sizes:
            for edit, (before, after, options) in edits(whole, rows).items():
                for given in (None, target):
                    share = share_that_stays(before, after, target=given, **options)
                    by_edit = lowest.setdefault(rows, {})
                    by_edit[edit] = min(share, by_edit.get(edit, 1))
    heading("rows", *lowest[sizes[0]])
    for rows, by_edit in lowest.items():
        row(f"{rows:,}", *(f"{share:.0%}" for share in by_edit.values()))


if __name__ == "__main__":
    main()
