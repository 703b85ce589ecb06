"""The lowest energy that dfsplit reaches, beside Twinning and the thinning of goodpoints.

The peers get a ready matrix, and goodpoints the kernel whose discrepancy is the energy distance.
"""

from functools import partial

import numpy as np
import twinning
from goodpoints import herding, kt
from scipy.spatial.distance import cdist

import dfsplit
from benchmarks import measures, tables
from benchmarks.measures import as_mask, heading, relative_energies, row, timed

#: Above this many rows kernel thinning computes its kernel as it goes, and holds no matrix.
MOST_PAIRED = 10_000
#: Further passes of its refinement, which lower its energy.
REFINEMENTS = 5
EFFORTS = 1, 4, 20


def with_lengths(z):
    return np.c_[z, np.linalg.norm(z, axis=1)]


def kernel(one, other):
    """|x| + |y| - |x - y|, row by row, for rows that end in their length."""
    one, other = sorted(np.atleast_2d(one, other), key=len)
    if len(one) > 1:
        gaps = np.linalg.norm(one[:, :-1] - other[:, :-1], axis=1)
    else:
        squares = one[0, -1] ** 2 + other[:, -1] ** 2 - other @ np.r_[2 * one[0, :-1], 0]
        gaps = np.sqrt(np.maximum(squares, 0))
    return one[:, -1] + other[:, -1] - gaps


def scalar_kernel(one, other):
    """The refinement stores one pair's value in a cell, for which numpy wants a scalar."""
    return kernel(one, other).squeeze()


def by_thinning(z, halvings, seed):
    z = with_lengths(z)
    if len(z) <= MOST_PAIRED:
        matrix = z[:, -1:] + z[:, -1] - cdist(z[:, :-1], z[:, :-1])
        rows = kt.thin_K(matrix, matrix, halvings, seed=seed, unique=True)
        refine = partial(kt.refine_K, matrix)
    else:
        z = np.asfortranarray(z)
        means = kt.kernel_matrix_row_mean(z, kernel)
        rows = kt.thin(z, halvings, kernel, scalar_kernel, seed=seed, meanK=means, unique=True)
        refine = partial(kt.refine_X, z, kernel=scalar_kernel, meanK=means)
    for _ in range(REFINEMENTS):
        rows = refine(rows, unique=True)
    return rows


def by_herding(z, halvings, seed):
    return herding.herding(np.asfortranarray(with_lengths(z)), halvings, kernel, unique=True)


def by_twinning(z, halvings, seed):
    return twinning.twin(z, 2**halvings, u1=seed)


def by_dfsplit(table, effort, halvings, seed):
    return dfsplit.subset(table, len(table) >> halvings, effort=effort, random_state=seed).index


def compare(name, table, halvings, seeds):
    """A row of each method's mean relative energy, which is exact, and its median seconds."""
    z = measures.published_coding(table)
    methods = [partial(peer, z) for peer in (by_twinning, by_thinning, by_herding)]
    methods += [partial(by_dfsplit, table, effort) for effort in EFFORTS]
    runs = [timed(method, halvings, seed) for method in methods for seed in seeds]
    energies = relative_energies(z, [as_mask(len(z), rows) for rows, _ in runs], most_exact=np.inf)
    energies = energies.reshape(len(methods), -1).mean(axis=1)
    times = np.median(np.reshape([seconds for _, seconds in runs], (len(methods), -1)), axis=1)
    cells = (f"{each:.3f} in {took:.3g} s" for each, took in zip(energies, times, strict=True))
    row(f"{len(z) >> halvings:,} of {name}", *cells)


def main():
    large = {"action": "store_true", "help": "add two tables on which the peers take half an hour"}
    options = tables.arguments(__doc__, large=large)
    seeds = range(1 if options.quick else 3)
    heading("rows", "Twinning", "kernel thinning", "herding", *(f"effort={e}" for e in EFFORTS))
    for name, table in tables.complete(["concrete", "abalone", "wine_quality"], options.data):
        compare(name, table, 2, seeds)
    if not options.quick:
        compare("20,000 x 9", tables.synthetic(20_000, 9), 2, seeds[:1])
    if options.large:
        compare("65,536 x 9", tables.synthetic(65_536, 9), 2, seeds[:1])
        # Thinning can only halve, which makes 500 rows of 128,000 the nearest to 500 of 100,000.
        compare("128,000 x 9", tables.synthetic(128_000, 9), 8, seeds[:1])


if __name__ == "__main__":
    main()
