"""Reads the labels of a split that another tool made."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dfsplit._encoding.roles import RoleReader
from dfsplit._frames import adapt, adapt_in_memory, is_dataset, is_table
from dfsplit._frames.base import Frame
from dfsplit._frames.columns import Labels, Numbers, as_labels, label_text
from dfsplit._messages.wording import brief, count
from dfsplit._numeric.arrays import Array

MOST_PARTS = 256
_REMEDY = "Give each row's part: a mask that is True for test, names, or fold numbers."


def part_names(parts: int) -> list[str]:
    middle = ["valid"] if parts == 3 else [f"valid {at}" for at in range(1, parts - 1)]
    return ["train", *middle, "test"]


def read_parts(first: Frame, others: Sequence[Any]) -> list[Frame]:
    """All the parts, if the others are tables like the first; none if they are its labels."""
    if len(others) == 1 and not _is_part(first, others[0]):
        return []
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
    if not (is_table(other) or is_dataset(other) or getattr(other, "ndim", 1) == 2):
        return False
    source = adapt(other)
    names = (source if isinstance(source, Frame) else source.empty()).names
    if len(names) != 1 or names != first.names:
        return len(names) != 1
    # Two arrays of one column and as many rows are a table and its labels.
    return isinstance(names[0], str) or len(other) != first.n_rows


def read_labels(frame: Frame, labels: object) -> tuple[Array, list[str], list[int]]:
    """Each row's part, the parts' names, and the position of the labels if they are a column."""
    reader = RoleReader(frame)
    positions = reader.read("labels", labels)
    if len(positions) != 1:
        raise ValueError(f"labels={brief(labels)} must name exactly one column. {_REMEDY}")
    column = reader.beside[0][1] if reader.beside else frame.column(positions[0])
    if not isinstance(column, Numbers | Labels):
        raise TypeError(f"labels holds values that are not labels. {_REMEDY}")
    if gaps := int(column.gaps().sum()):
        raise ValueError(f"labels is missing for {count(gaps, 'row')}. Label or drop them first.")

    found = as_labels(column)
    used = np.unique(found.codes).tolist()
    if not 2 <= len(used) <= MOST_PARTS:
        raise ValueError(
            f"labels holds {count(len(used), 'distinct value')}, and a split has 2 to "
            f"{MOST_PARTS} parts. {_REMEDY}"
        )
    names = {code: _name(found.levels[code], len(used)) for code in used}
    if isinstance(column, Labels):
        known = {name: rank for rank, name in enumerate(("train", "valid", "test"))}
        used.sort(key=lambda code: (known.get(names[code].lower(), 1), names[code]))
    recode = np.zeros(len(found.levels), np.int64)
    recode[used] = np.arange(len(used))
    return recode[found.codes], [names[code] for code in used], [] if reader.beside else positions


def _name(level: object, parts: int) -> str:
    if parts == 2 and level in (0, 1):
        return "test" if level else "train"
    return f"fold {label_text(level)}" if isinstance(level, int | float) else str(level)
