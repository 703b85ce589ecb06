"""Measures that share no code with dfsplit, and the peers that it is compared with."""

import ctypes
import multiprocessing
import re
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import twinning
from scipy.linalg import helmert
from scipy.spatial.distance import cdist
from sklearn.model_selection import train_test_split

import dfsplit


def published_coding(table):
    """Helmert contrasts over sorted levels, and every varying column standardized."""
    blocks = []
    for _, column in table.items():
        if pd.api.types.is_numeric_dtype(column):
            blocks.append(column.to_numpy(float)[:, None])
        else:
            levels, codes = np.unique(column.to_numpy(str), return_inverse=True)
            blocks.append(helmert(len(levels)).T[codes])
    matrix = np.hstack(blocks)
    matrix = matrix[:, np.ptp(matrix, axis=0) > 0]
    return np.ascontiguousarray((matrix - matrix.mean(axis=0)) / matrix.std(axis=0, ddof=1))


def relative_energies(z, masks, slices=200, most_exact=25_000):
    """Each mask's energy distance from `z`, over that of a random one of its size.

    Exact up to `most_exact` rows, and from random projections above.
    """
    rows, marks = len(z), np.array(masks, float)
    sizes = marks.sum(axis=1)
    weights, found, total = marks / sizes[:, None] - 1 / rows, 0.0, 0.0
    if rows <= most_exact:
        for some in np.array_split(np.arange(rows), -(-rows // 400)):
            between = cdist(z[some], z)
            found -= (weights[:, some] * (weights @ between.T)).sum(axis=1)
            total += between.sum()
    else:
        crossing = np.arange(1.0, rows) * np.arange(rows - 1, 0, -1)
        for direction in np.random.default_rng(0).normal(size=(slices, z.shape[1])):
            line = z @ direction / np.linalg.norm(direction)
            order = line.argsort()
            steps = np.diff(line[order])
            found += weights.take(order[:-1], axis=1).cumsum(axis=1) ** 2 @ steps
            total += crossing @ steps
    return found / ((1 / sizes - 1 / rows) * total / rows / (rows - 1))


def as_mask(rows, chosen):
    mask = np.zeros(rows, bool)
    mask[chosen] = True
    return mask


def by_random(table, seed):
    tested = train_test_split(np.arange(len(table)), test_size=0.2, random_state=seed)[1]
    return as_mask(len(table), tested)


def by_twinning(table, seed, coded=None):
    coded = published_coding(table) if coded is None else coded
    first = int(np.random.default_rng(seed).integers(len(table)))
    return as_mask(len(table), twinning.twin(coded, 5, u1=first))


def by_dfsplit(method):
    return lambda table, seed: dfsplit.support(
        table, method=method, duplicates="free", random_state=seed
    ).mask.to_numpy()


def timed(call, *args):
    start = time.perf_counter()
    result = call(*args)
    return result, time.perf_counter() - start


def least_seconds(calls, repeats):
    """The calls take turns, so that a slow spell of the machine falls on them all."""
    least = [float("inf")] * len(calls)
    for _ in range(repeats):
        for at, call in enumerate(calls):
            start = time.process_time()
            call()
            least[at] = min(least[at], time.process_time() - start)
    return least


def _resident(field):
    return int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


def _measure(build, run, repeats):
    table, results = build(), []
    # Memory that building the table left free would otherwise be reused unseen.
    ctypes.CDLL("libc.so.6").malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    before = _resident("VmRSS")
    while len(results) < repeats and sum(seconds for _, seconds in results) < 20:
        results.append(timed(run, table))
        if len(results) == 1:
            peak = _resident("VmHWM") - before
    return results[0][0], float(np.median([seconds for _, seconds in results])), peak


def in_fresh_process(build, run, repeats=5):
    """``run(build())``'s result, median seconds, and peak megabytes above the input. Linux only."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, build, run, repeats).result()


def heading(*names):
    print(f"\n| {' | '.join(names)} |\n|{'---|' * len(names)}", flush=True)


def row(*cells):
    texts = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells)
    print(f"| {' | '.join(texts)} |", flush=True)
