"""Divides the tested rows by the values of some columns, and scores each subgroup."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from dfsplit._encoding.roles import RoleReader
from dfsplit._frames import adapt_values, is_expression
from dfsplit._frames.base import Frame, Table
from dfsplit._frames.columns import Categorical, Numbers, as_categorical, level_order
from dfsplit._frames.widened import with_index
from dfsplit._messages import brief
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.counting import distinct, stable_order
from dfsplit._score.inference import Inference
from dfsplit._score.measuring import estimate_of
from dfsplit._score.metrics import Undefined
from dfsplit._score.record import Record
from dfsplit._score.replication import NotFinite
from dfsplit._score.tables import FOLD, Line, Wanted, frame_of_lines


def table_by(frame: Frame, record: Record, by: Any, metrics: Sequence[Wanted], level: float) -> Any:
    """Subgroups come in the order of their values. A missing value is one more, and comes last."""
    is_list = isinstance(by, list) and len(by) != frame.n_rows
    found = [column for each in (by if is_list else [by]) for column in _find(frame, each)]
    if not found:
        raise ValueError(f"by={brief(by)} names no column. Leave it out to score all the rows.")
    columns = [_read(record, *each) for each in found]

    subgroup: Integers = np.zeros(len(record.rows), np.int64)
    for column in columns:
        _, subgroup = distinct(subgroup * np.int64(len(column.levels) + 1) + _ranks(column))
    subgroups = np.split(stable_order(subgroup), np.cumsum(np.bincount(subgroup))[:-1])
    lines = [line for entries in subgroups for line in _lines(record, entries, metrics, level)]

    firsts = np.repeat([entries[0] for entries in subgroups], len(lines) // len(subgroups))
    keys = []
    for (name, table, position), column in zip(found, columns, strict=True):
        if isinstance(table, type(frame)):
            # The library's own cells keep their dtype.
            values = table.cells(position, record.rows[firsts])
        else:
            values = np.array([*column.levels, None], object)[column.codes[firsts]].tolist()
        keys.append((name, values))
    return frame_of_lines(frame, lines, keys)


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


def _read(record: Record, name: Hashable, table: Table | None, position: int) -> Categorical:
    """Each entry's value of a column that `_find` gave."""
    if table is None:
        return Categorical(record.fits, list(record.fold_labels))
    column = table.column(position)
    if not isinstance(column, Numbers | Categorical):
        raise TypeError(
            f"by names {brief(name)}, which has no single value in each row. Convert it to text or "
            "numbers."
        )
    return as_categorical(column.take(record.rows))


def _ranks(column: Categorical) -> Integers:
    """Numbers and declared categories are in order already. Text is not."""
    ranks = np.arange(len(column.levels) + 1)
    if column.text:
        in_order = sorted(range(len(column.levels)), key=lambda at: level_order(column.levels[at]))
        ranks[in_order] = np.arange(len(in_order))
    return ranks[column.codes]


def _lines(
    record: Record, entries: Integers, metrics: Sequence[Wanted], level: float
) -> Iterator[Line]:
    """Those of one subgroup."""
    units, y = record.units.of(record.rows[entries]), record.truth.values[entries]
    over_folds = bool(record.fits[0] != record.fits[-1])
    # A block of time is a mean over many rows, and their small number widens an interval enough.
    widens = not record.units.in_time
    for name, metric, models in metrics:
        inference = Inference(metric, level, over_folds, record.units.noun, (), widens)
        for model in models:
            line = Line(model, name, len(entries), None)
            if not metric.by_class or y.min() < y.max():
                with suppress(Undefined, NotFinite):
                    found = estimate_of(record, metric, record.responses[model], entries, units)
                    score = inference.score(found, len(models))
                    line = Line(model, name, len(entries) - found.left_out, score)
            yield line
