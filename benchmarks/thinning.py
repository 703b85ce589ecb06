"""The lowest energy that dfsplit reaches, beside Twinning and the thinning of goodpoints.

The peers get a ready matrix, and goodpoints the kernel whose discrepancy is the energy distance.
"""

import numpy as np
import twinning
from goodpoints import herding, kt
from scipy.spatial.distance import cdist

import dfsplit
from benchmarks import measures, tables
from benchmarks.measures import as_mask, heading, relative_energies, row, timed

#: goodpoints' kernel thinning holds a matrix of all pairs, so larger tables get herding alone.
MOST_PAIRED = 10_000
#: Herding's time is quadratic in the rows, and already minutes at this many.
MOST_HERDED = 100_000
#: Further passes of its refinement, which lower its energy.
REFINEMENTS = 5


def kernel(one, other):
    """|x| + |y| - |x - y|, row by row."""
    lengths = np.linalg.norm(one, axis=-1) + np.linalg.norm(other, axis=-1)
    return lengths - np.linalg.norm(one - other, axis=-1)


def by_thinning(z, halvings, seed):
    lengths = np.linalg.norm(z, axis=1)
    matrix = lengths[:, None] + lengths - cdist(z, z)
    rows = kt.thin_K(matrix, matrix, halvings, seed=seed, unique=True)
    for _ in range(REFINEMENTS):
        rows = kt.refine_K(matrix, rows, unique=True)
    return rows


def by_herding(z, halvings, seed):
    return herding.herding(z, halvings, kernel, unique=True)


def by_twinning(z, halvings, seed):
    return twinning.twin(z, 2**halvings, u1=seed)


def measured(z, choose, seeds):
    """The mean relative energy of the rows that `choose` gives, and its median seconds."""
    chosen, seconds = zip(*(timed(choose, seed) for seed in seeds), strict=True)
    masks = [as_mask(len(z), rows) for rows in chosen]
    return relative_energies(z, masks).mean(), float(np.median(seconds))


def compare(name, table, halvings, efforts, seeds):
    z = measures.published_coding(table)
    limits = {by_twinning: np.inf, by_thinning: MOST_PAIRED, by_herding: MOST_HERDED}
    peers = [peer if len(z) <= most else None for peer, most in limits.items()]
    found = [
        peer and measured(z, lambda seed, peer=peer: peer(z, halvings, seed), seeds)
        for peer in peers
    ]
    for effort in efforts:

        def ours(seed, effort=effort):
            return dfsplit.subset(table, len(z) >> halvings, effort=effort, random_state=seed).index

        found.append(measured(z, ours, seeds))
    cells = (f"{each[0]:.3f} in {each[1]:.2g} s" if each else "" for each in found)
    row(f"{len(z) >> halvings:,} of {name}", *cells)


def main():
    options = tables.arguments(__doc__, only={"choices": ["quarter", "few"]})
    efforts, seeds = (1, 4, 20, 50), range(1 if options.quick else 3)
    names = "rows", "Twinning", "kernel thinning", "herding", *(f"effort={e}" for e in efforts)
    if options.only != "few":
        heading(*names)
        for name, table in tables.complete(["concrete", "abalone", "wine_quality"], options.data):
            compare(name, table, 2, efforts, seeds)
        for rows in [] if options.quick else [20_000, 65_536]:
            compare(f"{rows:,} x 9", tables.synthetic(rows, 9), 2, efforts, seeds[:1])
    if options.only != "quarter" and not options.quick:
        heading(*names[:-2])
        # Thinning can only halve, which makes 500 rows of 128,000 the nearest to 500 of 100,000.
        compare("128,000 x 9", tables.synthetic(128_000, 9), 8, efforts[:2], seeds[:1])


if __name__ == "__main__":
    main()
