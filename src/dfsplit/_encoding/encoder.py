"""Fits a coder to every variable, and applies them to make the matrix."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from dfsplit._encoding.coders import (
    Coder,
    LeftOut,
    LevelCoder,
    NumberCoder,
    fit_levels,
    fit_numbers,
    to_grid,
)
from dfsplit._encoding.record import ColumnEncoding, Encoding
from dfsplit._encoding.settings import Settings
from dfsplit._encoding.summary import LevelSummary, Summary
from dfsplit._encoding.variables import Key, Variable
from dfsplit._frames.columns import Numbers
from dfsplit._messages.wording import count
from dfsplit._numeric.points import Points

#: A block of rows is held densely, so the width bounds the solver's working memory.
MOST_COORDINATES = 50_000


def check_width(width: int) -> None:
    if width > MOST_COORDINATES:
        raise ValueError(
            f"The table needs {width:,} coordinates or more, and the limit is "
            f"{MOST_COORDINATES:,}. Choose the columns that matter with columns= or exclude=, "
            "or split on a few principal components."
        )


@dataclass(frozen=True)
class Encoder:
    coders: Mapping[Key, Coder]
    weights: Mapping[int, float]
    record: Encoding
    summaries: Mapping[Key, Summary]

    def apply(self, variables: Sequence[Variable], rows: int) -> tuple[Points, list[Key]]:
        """The matrix, and the variable behind each of its numbers and then each of its tables."""
        columns = {variable.key: variable.column for variable in variables}
        numeric = {k: coder for k, coder in self.coders.items() if isinstance(coder, NumberCoder)}
        nominal = {k: coder for k, coder in self.coders.items() if isinstance(coder, LevelCoder)}
        # A partition in which a struct or vector is always missing has none of its pieces.
        absent = Numbers(np.broadcast_to(np.nan, rows))

        numbers = np.empty((rows, sum(coder.width for coder in numeric.values())), np.float32)
        keys: list[Key] = []
        for key, coder in numeric.items():
            for coordinate in coder.apply(columns.get(key, absent), self.weights[key[0]]):
                numbers[:, len(keys)] = coordinate
                keys.append(key)
        codes, tables = np.empty((rows, len(nominal)), np.uint8), []
        for at, (key, levels) in enumerate(nominal.items()):
            codes[:, at] = levels.codes(columns.get(key, absent))
            tables.append(to_grid(levels.table * self.weights[key[0]]))
        keys += nominal
        weights = np.array([self.weights[position] for position, _ in keys])
        return Points(numbers, codes, tuple(tables), weights), keys


def fit(
    names: Sequence[Hashable],
    summaries: Mapping[Key, Summary],
    rows: int,
    settings: Settings,
    unusable: Mapping[int, str],
) -> Encoder:
    coders: dict[Key, Coder] = {}
    by_column: dict[int, dict[Key, Coder]] = defaultdict(dict)
    for key, summary in summaries.items():
        position, path = key
        if isinstance(summary, LevelSummary):
            coder = fit_levels(
                summary, rows, settings.coding, declared=position in settings.nominal
            )
        else:
            mark_gaps = summary.kind != "vector" or path[-1] == 0
            coder = fit_numbers(summary, rows, mark_gaps=mark_gaps)
        coders[key] = by_column[position][key] = coder
    check_width(sum(coder.width for coder in coders.values()))

    # Only ratios of weights matter, and with the largest at 1 no square can overflow.
    weights = {at: float(settings.weights.get(at, 1)) for at, _ in coders}
    largest = max((weights[at] for (at, _), coder in coders.items() if coder.width), default=1)
    weights = {at: weight / largest for at, weight in weights.items()}
    for at, reason in unusable.items():
        by_column[at] = by_column[at] or {(at, ()): LeftOut(reason)}
    names = names[: settings.recorded]
    record = (_describe(name, by_column[at], at, settings) for at, name in enumerate(names))
    return Encoder(coders, weights, Encoding(tuple(record)), summaries)


def _describe(
    name: Hashable, coders: Mapping[Key, Coder], position: int, settings: Settings
) -> ColumnEncoding:
    width = sum(coder.width for coder in coders.values())
    (_, path), first = next(iter(coders.items()), ((0, ()), LeftOut("holds nothing to code")))
    kind, detail = first.kind, settings.reason(position) or first.detail
    if path and width:
        kind, piece = ("vector", "element") if isinstance(path[0], int) else ("struct", "field")
        detail = count(len({path[0] for _, path in coders}), piece)
    if width and position in settings.weights:
        detail += f", weight {float(settings.weights[position]):g}"
    return ColumnEncoding(name, kind, width, detail)
