"""Time, peak memory and relative energy beside Twinning and scikit-learn's random split.

dfsplit and scikit-learn are timed from frame to parts. Twinning is timed on a ready matrix.
"""

from functools import partial

from sklearn.model_selection import train_test_split

import dfsplit
from benchmarks import measures, tables
from benchmarks.measures import heading, in_fresh_process, row


def ours(table):
    split = dfsplit.support(table)
    _train, _test = split
    return split.mask.to_numpy()


def at_random(table):
    return len(train_test_split(table, test_size=0.2))


def coded(build):
    return measures.published_coding(build())


def twin(z):
    return measures.by_twinning(z, 0, z)


def main():
    options = tables.arguments(__doc__)
    cases = {"concrete": partial(tables.load, "concrete", options.data)}
    shapes = (
        [(20_000, 9)] if options.quick else [(100_000, 2), (100_000, 9), (50_000, 30), (10**6, 9)]
    )
    cases |= {
        f"{rows:,} x {width}": partial(tables.synthetic, rows, width) for rows, width in shapes
    }
    if not options.quick:
        cases["flights, numeric"] = partial(tables.numeric_flights, options.data)
    heading(
        *("table", "dfsplit, s", "Twinning, s", "random, s", "times faster than Twinning"),
        *(
            "energy: dfsplit",
            "Twinning",
            "MB: dfsplit",
            "Twinning",
            "random",
        ),
    )
    for name, build in cases.items():
        z = coded(build)
        runs = [(build, ours), (partial(coded, build), twin), (build, at_random)]
        masks, seconds, peaks = zip(*(in_fresh_process(*run, 7) for run in runs), strict=True)
        energies = measures.relative_energies(z, masks[:2])
        row(
            name,
            *seconds,
            seconds[1] / seconds[0],
            *energies,
            *map(round, peaks),
        )


if __name__ == "__main__":
    main()
