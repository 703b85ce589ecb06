"""A Dask split on two local worker processes, beside the split on one machine with two threads."""

import os
import tempfile
from contextlib import contextmanager
from pathlib import Path

import dask.dataframe as dd
import numpy as np
from distributed import Client, LocalCluster, wait

import dfsplit.dask  # noqa: F401
from benchmarks import measures, tables
from benchmarks.measures import heading, row, timed

PARTITION_ROWS = 200_000


@contextmanager
def two_workers(**options):
    where = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 40}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **where, **options) as cluster,
        Client(cluster) as client,
    ):
        yield client


def spread(client, table):
    starts = range(0, len(table), PARTITION_ROWS)
    pieces = client.scatter([table.iloc[at : at + PARTITION_ROWS] for at in starts])
    wait(pieces)
    return dd.from_delayed(pieces, meta=table.iloc[:0])


def in_memory(table, seed):
    return table.split(random_state=seed, n_jobs=2).mask


def beside_one_machine(rows, seeds):
    plain = tables.synthetic(rows, 9)
    cases = {
        f"{rows:,} x 9": plain,
        "the same, sorted": plain.sort_values("x0", ignore_index=True),
        f"{rows:,} x 2": tables.synthetic(rows, 2),
    }
    # Before the cluster, whose scheduler would compete with it, and which sets OMP_NUM_THREADS.
    alone = {name: [timed(in_memory, t, seed) for seed in seeds] for name, t in cases.items()}
    heading("", "energy: Dask", "one machine", "ratio", "seconds: Dask", "one machine", "ratio")
    with two_workers() as client:
        for name, table in cases.items():
            frame = spread(client, table)

            def apart(seed, frame=frame):
                split = frame.split(random_state=seed)
                wait(split.test.persist())
                return split

            splits, theirs = zip(*(timed(apart, seed) for seed in seeds), strict=True)
            masks = [split.with_labels()["split"].compute() == "test" for split in splits]
            runs = alone[name]
            masks += [mask for mask, _ in runs]
            energies = measures.relative_energies(measures.published_coding(table), masks, 40)
            energies = energies.reshape(2, -1).mean(axis=1)
            seconds = np.median(theirs), np.median([taken for _, taken in runs])
            row(name, *energies, energies[0] / energies[1], *seconds, seconds[0] / seconds[1])


def many_groups(groups):
    table = tables.synthetic(2 * groups, 2).assign(user=np.arange(2 * groups) % groups)
    with two_workers() as client:
        frame, received = spread(client, table), []
        del table
        gather = client.gather

        def counting(*args, **options):
            results = gather(*args, **options)
            received.append(len(repr(results)))
            return results

        client.gather = counting
        split, seconds = timed(lambda: frame.split(groups="user"))
        client.gather = gather
        shared = split.train[["user"]].merge(split.test[["user"]], on="user")
        heading(
            "groups", "seconds", "test rows", "groups in both", "kB sent to the client, as text"
        )
        row(f"{groups:,}", seconds, f"{len(split.test):,}", len(shared), sum(received) / 1000)


def beyond_memory(limit):
    """Parquet to parquet, with three times as many bytes as both workers may hold."""
    piece = tables.synthetic(PARTITION_ROWS, 9)
    files = -(-6 * limit // piece.memory_usage().sum())
    with tempfile.TemporaryDirectory() as name:
        (source := Path(name) / "source").mkdir()
        for at in range(files):
            (piece + at / files).to_parquet(source / f"{at}.parquet", use_dictionary=False)
        with two_workers(memory_limit=limit, local_directory=name) as client:
            before = client.run(os.getpid)

            def job():
                split = dd.read_parquet(source).split(0.2)
                for part, rows in zip(("train", "test"), split, strict=True):
                    rows.to_parquet(Path(name) / part, use_dictionary=False)

            seconds = timed(job)[1]
            lost = len(before.items() - client.run(os.getpid).items())
            written = [len(dd.read_parquet(Path(name) / part)) for part in ("train", "test")]
    heading("rows", "GB", "workers' limit, GB", "seconds", "train", "test", "workers lost")
    size = files * piece.memory_usage().sum() / 1e9
    row(
        f"{files * len(piece):,}",
        size,
        2 * limit / 1e9,
        seconds,
        *map("{:,}".format, written),
        lost,
    )


if __name__ == "__main__":
    options = tables.arguments(__doc__, only={"choices": ["speed", "groups", "memory"]})
    if options.only in (None, "speed"):
        beside_one_machine(*((400_000, [0]) if options.quick else (4_000_000, range(5))))
    if options.only in (None, "groups"):
        many_groups(100_000 if options.quick else 10_000_000)
    if options.only in (None, "memory") and not options.quick:
        beyond_memory(10**9)
