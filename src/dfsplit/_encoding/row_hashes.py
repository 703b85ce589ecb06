"""A hash of each row's values, which is the same in every library and after edits to other rows."""

import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from dfsplit._encoding.variables import Variable, variables_at
from dfsplit._frames.base import Table
from dfsplit._frames.columns import Categorical, Flat, Numbers, is_blank, level_text
from dfsplit._frames.objects import without_categories
from dfsplit._numeric.arrays import Array, Integers, Keys
from dfsplit._numeric.hashing import mix, sort_hashes
from dfsplit._numeric.workers import ONE_THREAD, Workers, chunks

#: What a missing value is hashed as: the bits of a NaN.
MISSING = 0x7FC00000


def hash_rows(
    variables: Sequence[Variable], rows: int, workers: Workers = ONE_THREAD, *, named: bool = False
) -> Keys:
    """The sum of the cells' hashes. Unless `named`, it does not matter which column has which."""
    hashes = np.zeros(rows, np.uint64)
    readers = [_cell_reader(variable.column) for variable in variables]
    # The name goes in the upper 32 bits, as most cells fill only the lower ones.
    salts = [np.uint64(_hash_text(variable.title.strip()) << 32) for variable in variables]

    def hash_chunk(chunk: slice) -> None:
        for read_cells, salt in zip(readers, salts, strict=True):
            cells = read_cells(chunk)
            hashes[chunk] += mix(cells + salt if named else cells)

    workers.run(hash_chunk, chunks(rows))
    return hashes


def hash_groups(table: Table, positions: Sequence[int]) -> Keys:
    """Hashes that agree wherever these columns do, also in partitions that hold other dtypes."""
    hashes = np.zeros(table.n_rows, np.uint64)
    for variable in variables_at(table, positions):
        for column in _by_type(variable.column):
            # A missing value adds nothing, as another partition may lack that field or type.
            present = np.flatnonzero(~column.is_missing())
            hashes[present] += hash_rows(
                [replace(variable, column=column.take(present))], len(present)
            )
    return hashes


def _by_type(column: Flat) -> Iterator[Flat]:
    """A column for each type of level, as in a partition that holds only that type."""
    if isinstance(column, Numbers):
        yield _as_floats(column)
        return
    for kind in set(map(type, column.levels)):
        is_own = np.array([*(type(level) is kind for level in column.levels), False])
        codes = np.where(is_own, np.cumsum(is_own) - 1, -1)[column.codes]
        own = Categorical(codes, list(compress(column.levels, is_own)))
        plain = without_categories(own)
        yield _as_floats(plain) if isinstance(plain, Numbers) else own


def _as_floats(column: Numbers) -> Numbers:
    """A partition that has a float holds large integers rounded, so the others must round too."""
    return column if column.time_kind else replace(column, values=column.values.astype(np.float64))


def _hash_text(text: str) -> int:
    return zlib.crc32(text.encode("utf-8", "surrogatepass"))


def _hash_level(level: object) -> int:
    # One reader takes "NA" for a missing value where another keeps it as text.
    if is_blank(level):
        return MISSING
    return _hash_text(level_text(level).strip().lower())


def _cell_reader(column: Flat) -> Callable[[slice], Array]:
    """A function that gives an unsigned integer for each cell in a range of rows."""
    if isinstance(plain := without_categories(column), Numbers):
        return lambda rows: _cells_of_numbers(plain.take(rows))
    assert isinstance(column, Categorical)
    # Only the levels in use are hashed, as a few rows may carry all the levels of a table.
    used = column.used_codes()
    by_level = np.full(len(column.levels) + 1, MISSING, np.uint32)
    by_level[used] = [_hash_level(column.levels[code]) for code in used.tolist()]
    return lambda rows: by_level[column.codes[rows]]


def _cells_of_numbers(column: Numbers) -> Array:
    cells = column.microseconds().view(np.uint64) if column.time_kind else _numbers(column.values)
    cells[column.is_missing()] = MISSING
    return cells


def _numbers(values: Array) -> Array:
    """Small numbers go by their float32, which hides the last digits that readers differ in.

    Large ones go by the nearest whole number, so that ids stay apart.
    """
    with np.errstate(over="ignore", invalid="ignore"):
        # Adding zero turns -0.0 into 0.0.
        rounded = values.astype(np.float32) + np.float32(0)
    sizes = np.abs(rounded)
    # float32 holds every whole number up to 2**24. Those beyond int64 must go by it after all.
    large = (sizes >= 2**24) & (sizes < 2.0**63)
    if not large.any():
        return rounded.view(np.uint32)
    whole = np.rint(values[large]) if values.dtype.kind == "f" else values[large]
    cells = rounded.view(np.uint32).astype(np.uint64)
    cells[large] = whole.astype(np.int64).view(np.uint64)
    return cells


def tell_apart(
    hashes: Keys, order: Integers, copies: Integers, variables: Sequence[Variable]
) -> None:
    """Where rows share a hash without being copies, hash all their `variables` instead, in place.

    Such rows differ in an id, or hold the same values in other columns. Only then do the columns'
    names count. `hashes` and `copies` are for the table's rows in this `order`.
    """
    places: Integers = np.arange(len(hashes))
    for named in (False, True):
        # Keep the runs of equal hashes in which some row is no copy of the one before it.
        by_hash, differs = sort_hashes(hashes[places])
        places = places[by_hash]
        runs = np.cumsum(differs)
        clashes = ~differs[1:] & (np.diff(copies[places]) != 0)
        places = places[np.isin(runs, runs[1:][clashes])]
        if not len(places):
            return
        clashing = [variable.take(order[places]) for variable in variables]
        hashes[places] = hash_rows(clashing, len(places), named=named)


def draw_numbers(hashes: Keys, seed: int, workers: Workers, *, distinct: bool) -> Keys:
    """A random number for each row, from its hash and the seed.

    Rows with equal hashes get the same number, unless the numbers must be `distinct`. That takes a
    sort, and the first of those rows keeps the number that they would have shared.
    """
    mixed_seed = mix(np.array([seed % 2**64], np.uint64))
    # Rows with one hash get 0, 1, 2 and so on added to it, in their order.
    ranks = _ranks_among_equal(hashes) if distinct else np.broadcast_to(np.uint64(0), len(hashes))
    numbers = np.empty_like(hashes)

    def draw(rows: slice) -> None:
        numbers[rows] = mix(mix(hashes[rows] ^ mixed_seed) + ranks[rows])

    workers.run(draw, chunks(len(hashes)))
    return numbers


def _ranks_among_equal(hashes: Keys) -> Array:
    """For each hash, how many earlier ones equal it."""
    order, differs = sort_hashes(hashes)
    places = np.arange(len(order), dtype=np.uint32)
    run_starts = np.maximum.accumulate(np.where(differs, places, 0))
    ranks = np.empty_like(places)
    ranks[order] = places - run_starts
    return ranks
