"""Divides the tested rows by the values of some columns, and scores each subgroup."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from dfsplit._encoding.roles import RoleReader
from dfsplit._frames import adapt_values, is_expression
from dfsplit._frames.base import Frame, Table
from dfsplit._frames.columns import Categorical, Numbers, as_categorical, level_order
from dfsplit._frames.widened import with_index
from dfsplit._messages import brief
from dfsplit._numeric.arrays import Array, Integers
from dfsplit._numeric.counting import distinct, stable_order
from dfsplit._score.inference import Inference
from dfsplit._score.measuring import estimate_of
from dfsplit._score.metrics import Undefined
from dfsplit._score.record import Record
from dfsplit._score.replication import NotFinite
from dfsplit._score.tables import FOLD, Key, Line, Wanted


@dataclass(frozen=True)
class Subgroups:
    #: The entries of each, in the order of their values.
    entries: list[Integers]
    #: What they are divided by.
    keys: list[Key]


def read_subgroups(frame: Frame, record: Record, by: Any) -> Subgroups:
    """A missing value is one more value, and comes last."""
    is_list = isinstance(by, list) and len(by) != frame.n_rows
    found = [column for each in (by if is_list else [by]) for column in _find(frame, each)]
    if not found:
        raise ValueError(f"by={brief(by)} names no column. Leave it out to score all the rows.")

    subgroup: Integers = np.zeros(len(record.rows), np.int64)
    columns = []
    for name, table, position in found:
        if table is None:
            column = Categorical(record.fits, list(record.fold_labels))
        elif isinstance(read := table.column(position), Numbers | Categorical):
            column = as_categorical(read.take(record.rows))
        else:
            raise TypeError(
                f"by names {brief(name)}, which has no single value in each row. Convert it to "
                "text or numbers."
            )
        _, subgroup = distinct(subgroup * np.int64(len(column.levels) + 1) + _ranks(column))
        columns.append(column)

    entries = np.split(stable_order(subgroup), np.cumsum(np.bincount(subgroup))[:-1])
    firsts = np.array([each[0] for each in entries])
    keys = []
    for (name, table, position), column in zip(found, columns, strict=True):
        if isinstance(table, type(frame)):
            # The library's own cells keep their dtype.
            keys.append(Key(name, partial(_cells, table, position, record.rows[firsts])))
        else:
            levels = np.array([*column.levels, None], object)[column.codes[firsts]]
            keys.append(Key(name, partial(_listed, levels)))
    return Subgroups(entries, keys)


def _find(frame: Frame, given: Any) -> list[tuple[Hashable, Table | None, int]]:
    """Each column's name, a table that has it or None for the fold, and its position there."""
    if isinstance(given, str) and given == FOLD:
        return [(FOLD, None, 0)]
    table = with_index(frame)
    reader = RoleReader(table)
    positions = reader.read("by", given)
    if not reader.beside:
        return [
            (table.names[at], frame if at < len(frame.names) else table, at) for at in positions
        ]
    values = frame.evaluate("by", given) if is_expression(given) else adapt_values("by", given)
    names = [name if isinstance(name, str) and name else "by" for name in values.names]
    return [(name, values, at) for at, name in enumerate(names)]


def _cells(frame: Frame, position: int, rows: Integers, subgroups: list[int]) -> Any:
    return frame.cells(position, rows[subgroups])


def _listed(levels: Array, subgroups: list[int]) -> list[object]:
    return levels[subgroups].tolist()


def _ranks(column: Categorical) -> Integers:
    """Numbers and declared categories are in order already. Text is not."""
    ranks = np.arange(len(column.levels) + 1)
    if column.text:
        in_order = sorted(range(len(column.levels)), key=lambda at: level_order(column.levels[at]))
        ranks[in_order] = np.arange(len(in_order))
    return ranks[column.codes]


def score_subgroups(
    record: Record,
    subgroups: Subgroups,
    metrics: Sequence[Wanted],
    level: float,
) -> list[Line]:
    lines, over_folds = [], bool(record.fits[0] != record.fits[-1])
    # A block of time is a mean over many rows, and their small number widens an interval enough.
    widens = not record.units.in_time
    for number, entries in enumerate(subgroups.entries):
        units = record.units.of(record.rows[entries])
        y = record.truth.values[entries]
        for name, metric, models in metrics:
            inference = Inference(metric, level, over_folds, record.units.noun, (), widens)
            for model in models:
                try:
                    if metric.by_class and y.min() == y.max():
                        raise Undefined
                    found = estimate_of(record, metric, record.responses[model], entries, units)
                    score = inference.score(found, len(models))
                except (Undefined, NotFinite):
                    score = None
                lines.append(Line(number, model, name, len(entries), score))
    return lines
