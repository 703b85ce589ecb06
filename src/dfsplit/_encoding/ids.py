"""Tells whole numbers that identify rows from measurements.

The values cannot tell: 1 to 100 may be row numbers, or days. So a column is taken for ids only if
its name says so, and nearly all its values are distinct whole numbers too. The columns of an array
have no names, and are always measurements.

Partitions of a table must agree with the whole on what is distinct. So the values are judged by a
sample: those with the lowest hashes. It holds every repeat of its values, and samples merge.
"""

import re
from collections.abc import Hashable, Sequence

import numpy as np

from dfsplit._encoding.row_hashes import hash_rows
from dfsplit._encoding.variables import Variable
from dfsplit._frames.columns import Numbers
from dfsplit._numeric.arrays import Keys

#: The rows in a sample. With fewer, the share of distinct values is rougher.
SAMPLED_ROWS = 1024

_ID = re.compile(
    r"""
    # The last word, in any case: "id", "Order ID", "shop_id", "id2".
    (?i: (^|[\W_]) (id|uuid|guid) \d? $ )
    # The first word: "id_shop".
    | (?i: ^id[\W_] )
    # Camel case: "PassengerId", "shopID".
    | [a-z](Id|ID)$
    # Someone who is numbered: "subject", "userid", "patient_no".
    | (?i: ^(subject|patient|participant|respondent|user|customer|speaker|household)
        [\W_]? (id|no|nr|num|number)? $ )
    """,
    re.VERBOSE,
)
_ROW_NUMBER = re.compile(
    r"""
    # What pandas and polars call a column without a header, and an index that became a column.
    | Unnamed:\ \d+(\.\d+)? | index | idx | level_0 | __index_level_0__
    # "rownames" as R saves them, "row_nr", "RowNumber".
    | row [\W_]? (names?|id|no|nr|num|number|index)
    """,
    re.VERBOSE | re.IGNORECASE,
)


def is_named_like_id(name: Hashable) -> bool:
    return isinstance(name, str) and bool(_ID.search(name.strip()))


def is_named_like_row_number(name: Hashable) -> bool:
    return isinstance(name, str) and bool(_ROW_NUMBER.fullmatch(name.strip()))


def sample_ids(variable: Variable) -> tuple[int, ...] | None:
    """The lowest hashes of its values; None unless they are whole numbers with the name of ids."""
    column = variable.column
    if variable.path or not isinstance(column, Numbers) or column.kind != "number":
        return None
    if not (is_named_like_id(variable.name) or is_named_like_row_number(variable.name)):
        return None
    present = ~column.is_missing()
    values = column.values[present]
    if values.dtype.kind == "f" and (values != np.floor(values)).any():
        return None
    return _lowest(hash_rows([variable], len(present))[present])


def merge_samples(samples: Sequence[tuple[int, ...] | None]) -> tuple[int, ...] | None:
    """The sample of a whole table, from those of its partitions."""
    hashes: list[int] = []
    for sample in samples:
        if sample is None:
            return None
        hashes += sample
    return _lowest(np.array(hashes, np.uint64))


def _lowest(hashes: Keys) -> tuple[int, ...]:
    if len(hashes) > SAMPLED_ROWS:
        hashes = np.partition(hashes, SAMPLED_ROWS)[:SAMPLED_ROWS]
    return tuple(np.sort(hashes).tolist())
