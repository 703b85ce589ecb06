"""Tells rows that were copied from rows that are identical by coincidence.

In a table of a few coarse columns most rows have a copy, although each is a case of its own. Such a
table also has *near misses*: rows that differ in one column alone. Let a row have m near misses in
a column, in which any two rows agree with the chance a. If that column were shuffled, one of them
would become its copy with the chance 1 - (1 - a)^m. Copies count only if they far outnumber these
coincidences, for every column. The others stay unshuffled, as columns often depend on each other.

A large table is judged by two samples, each of which can only miss rows that are alike. A sample by
hash holds all such rows or none, so it sees small sets. A random sample sees the large ones.
"""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from dfsplit._encoding.encoder import Encoder
from dfsplit._encoding.ids import is_named_like_row_number
from dfsplit._encoding.row_hashes import hash_rows
from dfsplit._encoding.table import Encoded
from dfsplit._encoding.texts import is_free_text, is_length
from dfsplit._encoding.variables import Variable
from dfsplit._numeric.arrays import Array, Integers, Keys, Mask
from dfsplit._numeric.hashing import mix

#: The rows with a copy must be this many times the coincidences. A lower factor finds true copies
#: among more coincidences, and also takes columns that merely depend on each other for copies.
TIMES_CHANCE = 3
#: The coincidences vary from table to table, so this many of their standard errors are added first.
STANDARD_ERRORS = 2
#: More rows than so many and this share of the table are a *crowd*. They are alike by their nature,
#: as rows of zeros and filled-in forms are, and are no copies of one case.
FEWEST_IN_CROWD, CROWD_SHARE = 20, 0.05
#: In fewer rows than this, neither copies nor other patterns can be told from coincidences.
FEWEST_ROWS = 50
#: The rows and cells in a sample. More see rarer copies, and take longer.
SAMPLE_ROWS, SAMPLE_CELLS = 50_000, 2_000_000


def largest_set(rows: int) -> float:
    """The most rows of such a table that can be alike without being a crowd."""
    return max(FEWEST_IN_CROWD, CROWD_SHARE * rows)


def exceed_chance(copied: float, coincidences: float) -> bool:
    """Both count rows. Coincidences come in pairs, whose number has a Poisson distribution."""
    return copied > TIMES_CHANCE * (coincidences + STANDARD_ERRORS * math.sqrt(2 * coincidences))


def has_copies(encoded: Encoded) -> bool:
    """Whether a table in memory has far more identical rows than chance explains."""
    rows = len(encoded.order)
    if encoded.distinct_rows == rows:
        return False
    variables = compared(encoded.variables, encoded.encoder)
    if not variables:
        return False
    # The canonical order is a shuffle, so its first rows are a random sample.
    drawn = encoded.order[: sample_size(len(variables))]
    by_hash = samples_by_hash(variables, rows, len(drawn) / rows)
    return are_copies(by_hash, [variable.take(drawn) for variable in variables], rows)


def sample_size(variables: int) -> int:
    return min(SAMPLE_ROWS, SAMPLE_CELLS // variables)


def compared(variables: Sequence[Variable], encoder: Encoder) -> list[Variable]:
    """Those in which copies agree. A saved index has no say, nor has the length of a text."""
    return [
        variable
        for variable in variables
        if not is_length(variable)
        and (encoder.coders[variable.key].width or not is_named_like_row_number(variable.name))
    ]


def in_sample(hashes: Keys, rate: float) -> Mask:
    """Marks about this share of the distinct hashes."""
    return mix(hashes) >> np.uint64(32) < np.uint64(rate * 2**32)


def samples_by_hash(variables: Sequence[Variable], rows: int, rate: float) -> Iterator[Keys]:
    """This share of the rows by the hash of all the variables, and then of all but each in turn.

    A sample is shaped (2, rows): that hash, and the whole row's. Those of partitions join up.
    """
    whole = hash_rows(variables, rows, named=True)
    for left_out in [[], *([variable] for variable in variables)]:
        others = whole - hash_rows(left_out, rows, named=True)
        chosen = in_sample(others, rate)
        yield np.array([others[chosen], whole[chosen]])


def are_copies(by_hash: Iterable[Keys], sample: Sequence[Variable], rows: int) -> bool:
    """Whether a table of so many `rows` has far more identical ones than chance explains.

    `by_hash` is from `samples_by_hash`, and `sample` has the same variables for random rows.
    """
    sampled = len(sample[0].column.is_missing())
    if rows < FEWEST_ROWS:
        return False
    both = zip(by_hash, samples_by_hash(sample, sampled, 1), strict=True)
    (_, hashed), (_, drawn) = next(both)
    copied = max(_share_copied(hashed, rows), _share_copied(drawn, sampled))
    if not copied:
        return False
    for variable, (hashed, drawn) in zip(sample, both, strict=True):
        # Nobody writes the same text by chance.
        if is_free_text(variable.column):
            continue
        agreement = (_sizes(drawn[1] - drawn[0]) - 1).mean() / (sampled - 1)
        by_chance = max(
            _share_by_chance(hashed, agreement, 1),
            _share_by_chance(drawn, agreement, rows / sampled),
        )
        if not exceed_chance(copied * sampled, by_chance * sampled):
            return False
    return True


def _sizes(hashes: Array) -> Integers:
    """For each entry, how many have its value."""
    _, sets, sizes = np.unique(hashes, return_inverse=True, return_counts=True)
    return sizes[sets]


def _share_copied(hashes: Keys, rows: int) -> float:
    """0 if they form one set, as that is most often a placeholder, such as a row of zeros."""
    _, sizes = np.unique(hashes, return_counts=True)
    sets = sizes[(sizes > 1) & (sizes <= largest_set(rows))]
    return int(sets.sum()) / len(hashes) if len(sets) > 1 else 0.0


def _share_by_chance(sample: Keys, agreement: float, stands_for: float) -> float:
    """The share of rows that a shuffle gives a new copy, if each near miss `stands_for` so many."""
    near_misses = (_sizes(sample[0]) - _sizes(sample[1])) * stands_for
    return float((1 - (1 - agreement) ** near_misses).sum() / max(len(near_misses), 1))
