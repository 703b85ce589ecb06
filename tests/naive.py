"""Slow, obvious references. Nothing here imports the package."""

import itertools
import math

import numpy as np
from scipy.spatial.distance import cdist


def energy_distance(a, b):
    def mean(first, second):
        return sum(math.dist(x, y) for x in first for y in second) / len(first) / len(second)

    return 2 * mean(a, b) - mean(a, a) - mean(b, b)


def standardize(x):
    x = np.asarray(x, float)
    return (x - x.mean(axis=0)) / x.std(axis=0, ddof=1)


def helmert(labels):
    levels = sorted(set(labels))
    ranks = np.array([levels.index(label) for label in labels])
    return np.column_stack([k * (ranks == k) - 1.0 * (ranks < k) for k in range(1, len(levels))])


def relative_energy(z, mask):
    mask, rows = np.asarray(mask), len(z)
    between, weight = cdist(z, z), mask / mask.sum() - 1 / rows
    chance = (1 / mask.sum() - 1 / rows) * between.sum() / (rows * (rows - 1))
    return -weight @ between @ weight / chance


def herding(z, count):
    """Add, one at a time, the row that lowers the energy distance most."""
    means = np.concatenate([cdist(some, z).mean(axis=1) for some in np.array_split(z, 50)])
    mask, sums = np.zeros(len(z), bool), np.zeros(len(z))
    for size in range(1, count + 1):
        best = np.where(mask, np.inf, size * means - sums).argmin()
        mask[best] = True
        sums += cdist(z[[best]], z)[0]
    return mask


def subsets(count, sizes):
    for size in sizes:
        for chosen in itertools.combinations(range(count), size):
            yield np.isin(np.arange(count), chosen)


def furthest_pair(between, rows):
    return list(max(itertools.combinations(rows, 2), key=lambda pair: between[pair]))


def furthest_from(between, rows, part):
    return max(rows, key=lambda row: between[row, part].min())


def kennard_stone(between, trained):
    rows = set(range(len(between)))
    train = furthest_pair(between, sorted(rows))
    while len(train) < trained:
        train.append(furthest_from(between, rows - set(train), train))
    return sorted(rows - set(train))


def duplex(between, tested):
    rows = set(range(len(between)))
    train = furthest_pair(between, sorted(rows))
    test = furthest_pair(between, sorted(rows - set(train)))
    while len(test) < tested:
        for part in (train, test):
            part.append(furthest_from(between, rows - set(train) - set(test), part))
    return sorted(test)


def ccp_step(points, rows):
    moved = []
    for i, x in enumerate(points):
        push = sum((x - y) / math.dist(x, y) for j, y in enumerate(points) if j != i)
        pull = sum(y / math.dist(x, y) for y in rows)
        moved.append(
            (pull + len(rows) / len(points) * push) / sum(1 / math.dist(x, y) for y in rows)
        )
    return np.array(moved)


def nearest_in_turn(rows, targets):
    chosen = []
    for target in targets:
        left = [at for at in range(len(rows)) if at not in chosen]
        chosen.append(min(left, key=lambda at: math.dist(rows[at], target)))
    return chosen


def assignments(items, parts):
    return map(np.array, itertools.product(range(parts), repeat=items))
