"""Divides the tested rows by the values of some columns, and scores each subgroup."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from dfsplit._encoding.roles import RoleReader
from dfsplit._frames.base import Frame
from dfsplit._frames.columns import Categorical, Numbers, as_categorical, level_order
from dfsplit._frames.widened import with_columns, with_index
from dfsplit._messages import brief
from dfsplit._numeric.arrays import Integers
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
    columns: dict[Hashable, Key]


def read_subgroups(frame: Frame, record: Record, by: Any) -> Subgroups:
    """A missing value is one more value, and comes last."""
    table = with_index(frame)
    reader = RoleReader(table)
    is_list = isinstance(by, list) and len(by) != frame.n_rows
    positions: list[int | None] = []
    for each in by if is_list else [by]:
        is_fold = isinstance(each, str) and each == FOLD
        positions += [None] if is_fold else reader.read("by", each)
    if not positions:
        raise ValueError(f"by={brief(by)} names no column. Leave it out to score all the rows.")
    table = with_columns(table, reader.beside)
    names = [*with_index(frame).names, *reader.own_names]

    subgroup: Integers = np.zeros(len(record.rows), np.int64)
    columns = []
    for position in dict.fromkeys(positions):
        if position is None:
            column = Categorical(record.fits, list(record.fold_labels), ordered=True)
        elif isinstance(read := table.column(position), Numbers | Categorical):
            column = as_categorical(read.take(record.rows))
        else:
            raise TypeError(
                f"by names {brief(names[position])}, which has no single value in each row. "
                "Convert it to text or numbers."
            )
        _, subgroup = distinct(subgroup * np.int64(len(column.levels) + 1) + _ranks(column))
        columns.append((position, column))

    order = stable_order(subgroup)
    entries = np.split(order, np.cumsum(np.bincount(subgroup))[:-1])
    firsts = np.array([each[0] for each in entries])
    keys: dict[Hashable, Key] = {}
    for position, column in columns:
        name = FOLD if position is None else names[position]
        if position is not None and position < len(frame.names):
            keys[name] = Key(position=position, rows=record.rows[firsts])
        else:
            keys[name] = Key(values=[[*column.levels, None][code] for code in column.codes[firsts]])
    return Subgroups(entries, keys)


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
    lines = []
    for number, entries in enumerate(subgroups.entries):
        units = record.units.of(record.rows[entries])
        y, over_folds = record.truth.values[entries], record.fits[0] != record.fits[-1]
        for name, metric, models in metrics:
            inference = Inference(metric, level, bool(over_folds), record.units.noun)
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
