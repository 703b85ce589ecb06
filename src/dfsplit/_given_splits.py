"""Reads a split that another tool made: as a column of labels, or as a table for each part."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dfsplit._encoding.roles import RoleReader
from dfsplit._encoding.settings import ColumnFinder
from dfsplit._frames import adapt, adapt_in_memory, is_dataset, is_table
from dfsplit._frames.base import Frame
from dfsplit._frames.columns import Categorical, Numbers, as_categorical, level_text
from dfsplit._frames.widened import with_index
from dfsplit._messages import brief, count
from dfsplit._numeric.arrays import Array

#: A column with more distinct values than this is taken for a mistake, and not for labels.
MOST_PARTS = 256
_REMEDY = "Give each row's part: a mask that is True for test, names, or fold numbers."


def part_names(parts: int) -> list[str]:
    """The names of parts that came as separate tables."""
    if parts == 3:
        return ["train", "valid", "test"]
    return ["train", *(f"valid {number}" for number in range(1, parts - 1)), "test"]


def read_parts(first: Frame, others: Sequence[Any]) -> list[Frame]:
    """All the parts, if the others are tables like the first; none if they are its labels."""
    if len(others) == 1 and not _is_part(first, others[0]):
        return []
    if len(others) == 3 and getattr(others[-1], "ndim", 2) == 1:
        raise TypeError(
            "These look like X_train, X_test, y_train, y_test. Pass each part as one table, as in "
            "`dfsplit.report(X_train.assign(y=y_train), X_test.assign(y=y_test))`."
        )
    parts = [first, *map(adapt_in_memory, others)]
    for name, part in zip(part_names(len(parts)), parts, strict=True):
        if not part.n_rows:
            raise ValueError(f"{name} has no rows. Check the steps that load and filter it.")
        if not set(part.names) & set(first.names):
            raise ValueError(
                f"{name} has none of train's columns. Pass each part as one table, with X and y "
                "together."
            )
    return parts


def _is_part(first: Frame, other: Any) -> bool:
    """Whether the second argument of ``report(first, other)`` is a part, and not labels."""
    if not (is_table(other) or is_dataset(other) or getattr(other, "ndim", 1) == 2):
        return False
    source = adapt(other)
    columns = source.names if isinstance(source, Frame) else source.empty().names
    if len(columns) != 1:
        return True
    # A table of one column holds labels, unless that is also the only column of the first.
    if len(first.names) != 1 or columns[0] not in ColumnFinder(first.names):
        return False
    if isinstance(columns[0], str):
        return True
    # The columns of arrays are only numbered. With as many rows, they are a table and its labels.
    return len(other) != first.n_rows


def read_labels(frame: Frame, labels: object) -> tuple[Array, list[str], list[int]]:
    """As `read_distinct_labels`, with a name for each part in place of its label."""
    assignment, distinct, positions = read_distinct_labels(frame, labels)
    return assignment, [_part_name(label, len(distinct)) for label in distinct], positions


def read_distinct_labels(frame: Frame, labels: object) -> tuple[Array, list[Any], list[int]]:
    """Each row's part, the parts' labels, and the position of the labels if they are a column.

    A row without a label is in no part, and gets the number that follows the last part's.
    """
    if _holds_positions(labels):
        raise TypeError(
            "labels is a splitter or its folds, which give positions of rows. Number each row's "
            "fold first: `folds = np.full(len(df), np.nan)`, and then "
            "`for number, (_, tested) in enumerate(cv.split(df)): folds[tested] = number`."
        )
    table = with_index(frame)
    reader = RoleReader(table)
    positions = reader.read("labels", labels)
    if len(positions) != 1:
        raise ValueError(f"labels={brief(labels)} must name exactly one column. {_REMEDY}")
    if reader.beside:
        # The labels came as values, and are no column of the table.
        _, column = reader.beside[0]
    else:
        column = table.column(positions[0])
    positions = [position for position in positions if position < len(frame.names)]
    if not isinstance(column, Numbers | Categorical):
        raise TypeError(f"labels holds values that are not labels. {_REMEDY}")

    distinct = as_categorical(column)
    used = distinct.used_codes().tolist()
    if not 2 <= len(used) <= MOST_PARTS:
        raise ValueError(
            f"labels holds {count(len(used), 'distinct value')}, and a split has 2 to "
            f"{MOST_PARTS} parts. {_REMEDY}"
        )
    names = {code: _part_name(distinct.levels[code], len(used)) for code in used}
    if isinstance(column, Categorical):
        used.sort(key=lambda code: _train_first_test_last(names[code]))
    # The last entry serves the code -1, of a missing label.
    part_of_code = np.full(len(distinct.levels) + 1, len(used))
    part_of_code[used] = np.arange(len(used))
    return part_of_code[distinct.codes], [distinct.levels[code] for code in used], positions


def _holds_positions(labels: object) -> bool:
    """Whether this is a splitter of scikit-learn's kind, or a list of what one yields."""
    if isinstance(labels, list) and labels:
        return isinstance(labels[0], tuple) and any(map(np.ndim, labels[0]))
    return hasattr(type(labels), "get_n_splits")


def _part_name(label: object, parts: int) -> str:
    if parts == 2 and label in (0, 1):
        return "test" if label else "train"
    if isinstance(label, int | float):
        return f"fold {level_text(label)}"
    return str(label)


def _train_first_test_last(name: str) -> tuple[int, str]:
    """A sort key. The other names lie between, in alphabetical order."""
    return {"train": -1, "test": 1}.get(name.lower(), 0), name
