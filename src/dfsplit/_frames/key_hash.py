"""The random number that ``random(key=...)`` gives each row.

This is a stored format, defined in docs/rules.md: people rely on a key keeping its part in
every release. So it shares no code with the package's other hashes, which are free to change.
"""

import hashlib
import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import Any
from uuid import UUID

import numpy as np

from dfsplit._frames.base import Table
from dfsplit._frames.columns import Categorical, Column, Fields, Numbers, Unusable
from dfsplit._frames.objects import read_objects
from dfsplit._messages import brief
from dfsplit._numeric.arrays import Floats, Keys

#: The number of a row that has no key. It is above every share, so the row goes to train.
NO_KEY = 1.0
#: Whole numbers in this range fit in 64 bits, signed or unsigned.
_LEAST, _BEYOND = -(2**63), 2**64


class _NotCoveredError(Exception):
    """The format does not cover some values. Its argument says what they are."""


def key_numbers(table: Table, positions: Sequence[int], seed: int) -> Floats:
    """For each row a number in [0, 1), from the seed and the columns at `positions`, or NO_KEY."""
    salt = _splitmix64(np.array([seed], np.uint64))
    totals = np.zeros(table.n_rows, np.uint64)
    has_key = np.zeros(table.n_rows, bool)
    for position in positions:
        try:
            for column in _plain_columns(table.column(position)):
                present = ~column.is_missing()
                # A sum does not depend on the order of the columns.
                totals[present] += _splitmix64(_words(column.take(present)) ^ salt)
                has_key |= present
        except _NotCoveredError as error:
            raise _refusal(table.names[position], str(error)) from None

    # A float64 holds 53 bits exactly.
    top_bits = _splitmix64(totals) >> np.uint64(64 - 53)
    return np.where(has_key, top_bits / 2.0**53, NO_KEY)


def _refusal(name: Hashable, what: str) -> TypeError:
    return TypeError(
        f"key names column {brief(name)}, which holds {what}. Convert it to text, numbers or times."
    )


def _splitmix64(states: Keys) -> Keys:
    """The first output of the SplitMix64 generator (Steele, Lea and Flood, 2014) in each state."""
    mixed = states + np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return mixed ^ (mixed >> np.uint64(31))


def _plain_columns(column: Column) -> Iterator[Numbers | Categorical]:
    """The column itself, or the fields of a struct."""
    if isinstance(column, Numbers | Categorical):
        yield column
    elif isinstance(column, Fields):
        for _, field in column.fields:
            yield from _plain_columns(field)
    else:
        raise _NotCoveredError(column.what if isinstance(column, Unusable) else "lists")


def _words(column: Numbers | Categorical) -> Keys:
    """The 64 bits that stand for each value. No value may be missing."""
    if isinstance(column, Categorical):
        used = np.flatnonzero(np.bincount(column.codes))
        by_code = np.zeros(len(column.levels), np.uint64)
        by_code[used] = _level_words([column.levels[code] for code in used.tolist()])
        return by_code[column.codes]
    if column.kind == "time":
        return _time_words(column)
    if column.exact is not None:
        return np.array([_exact_word(number) for number in column.exact], np.uint64)
    if column.values.dtype.kind == "f":
        return _float_words(column.values.astype(np.float64))
    return column.values.astype(np.uint64)


def _level_words(levels: list[Any]) -> Keys:
    """Levels may be of several types. Each gets the word that it has in a column of its type."""
    positions_by_type = defaultdict(list)
    for position, level in enumerate(levels):
        positions_by_type[type(level)].append(position)

    words = np.empty(len(levels), np.uint64)
    for kind, positions in positions_by_type.items():
        cells = [levels[position] for position in positions]
        if issubclass(kind, str):
            words[positions] = _text_words(cells)
        elif issubclass(kind, UUID):
            words[positions] = _text_words([str(cell) for cell in cells])
        else:
            column = read_objects(np.fromiter(cells, object, len(cells)))
            if not isinstance(column, Numbers):
                raise _NotCoveredError(f"objects of type {kind.__name__}")
            words[positions] = _words(column)
    return words


def _text_words(texts: Sequence[str]) -> Keys:
    digests = (hashlib.sha256(text.encode("utf-8", "surrogatepass")).digest() for text in texts)
    first_bytes = b"".join(digest[:8] for digest in digests)
    return np.frombuffer(first_bytes, ">u8").astype(np.uint64)


def _float_words(floats: Floats) -> Keys:
    """A whole float gets the word of that integer, and any other its own bits."""
    words = floats.view(np.uint64).copy()
    whole = np.isfinite(floats) & (floats == np.floor(floats))
    fits = (floats >= float(_LEAST)) & (floats < float(_BEYOND))
    negative = whole & fits & (floats < 0)
    others = whole & fits & (floats >= 0)
    huge = whole & ~fits
    words[negative] = floats[negative].astype(np.int64).view(np.uint64)
    words[others] = floats[others].astype(np.uint64)
    words[huge] = _text_words([str(int(number)) for number in floats[huge]])
    return words


def _exact_word(number: Any) -> int:
    """The same for one int, Decimal or Fraction."""
    if number in (math.inf, -math.inf) or number != int(number):
        return int(_float_words(np.array([float(number)]))[0])
    if _LEAST <= number < _BEYOND:
        return int(number) % 2**64
    return int(_text_words([str(int(number))])[0])


def _time_words(times: Numbers) -> Keys:
    """Whole nanoseconds, modulo 2**64."""
    if times.time_kind is None:
        raise _NotCoveredError("periods")
    return (times.values if times.exact is None else times.keys % 2**64).astype(np.uint64)
