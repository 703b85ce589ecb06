"""A Dask split on two local worker processes, beside the split on one machine."""

import dask.dataframe as dd
from distributed import Client, LocalCluster, wait

import dfsplit.dask
from benchmarks import tables
from benchmarks.measures import heading, row, timed


def main():
    options = tables.arguments(__doc__)
    rows = 40_000 if options.quick else 4_000_000
    plain = tables.synthetic(rows, 9)
    cases = {
        f"{rows:,} x 9": plain,
        "the same, sorted": plain.sort_values("x0", ignore_index=True),
        f"{rows:,} x 2": tables.synthetic(rows, 2),
    }
    heading("20 partitions", "energy: Dask", "one machine", "ratio", "seconds: Dask", "one machine")
    where = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **where) as cluster,
        Client(cluster) as client,
    ):
        for name, table in cases.items():
            pieces = client.scatter(
                [table.iloc[at : at + rows // 20] for at in range(0, rows, rows // 20)]
            )
            wait(pieces)
            spread = dd.from_delayed(pieces, meta=table.iloc[:0])
            theirs, apart = timed(lambda frame: frame.split.support().mask.compute(), spread)
            ours, together = timed(lambda frame: frame.split.support().mask, table)
            found = [dfsplit.report(table, mask).relative_energy for mask in (theirs, ours)]
            row(name, *found, found[0] / found[1], apart, together)


if __name__ == "__main__":
    main()
