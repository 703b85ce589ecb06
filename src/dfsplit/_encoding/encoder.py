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
    holds_numbered_ids,
    to_grid,
)
from dfsplit._encoding.record import ColumnEncoding, Encoding
from dfsplit._encoding.settings import Settings
from dfsplit._encoding.summary import LevelSummary, Summary
from dfsplit._encoding.texts import LENGTH
from dfsplit._encoding.variables import Key, Variable
from dfsplit._frames.columns import Numbers, Path
from dfsplit._messages import count
from dfsplit._numeric.arrays import Floats32
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import CHUNK, ONE_THREAD, Workers, chunks

#: A block of rows is held densely, so the width bounds the solver's working memory.
MOST_COORDINATES = 50_000
#: Numbers that one task codes. With fewer, a wide table takes more calls to numpy for each column.
MOST_CELLS_AT_ONCE = 1 << 23


def check_width(width: int) -> None:
    """Raise if the matrix would have too many coordinates."""
    if width > MOST_COORDINATES:
        raise ValueError(
            f"The table needs {width:,} coordinates or more, and the limit is "
            f"{MOST_COORDINATES:,}. Choose the columns that matter with columns= or exclude=, "
            "or split on a few principal components."
        )


@dataclass(frozen=True)
class Encoder:
    """The fitted coders of a table. They can be applied to it, or to any of its partitions."""

    coders: Mapping[Key, Coder]
    #: By the position of a column, what its coordinates are multiplied by.
    weights: Mapping[int, float]
    record: Encoding
    summaries: Mapping[Key, Summary]

    def apply(
        self, variables: Sequence[Variable], rows: int, workers: Workers = ONE_THREAD
    ) -> tuple[Points, list[Key]]:
        """The matrix, and the variable behind each of its numbers and then each of its tables."""
        columns = {variable.key: variable.column for variable in variables}
        # A partition in which a struct or vector is always missing has none of its pieces.
        all_missing = Numbers(np.broadcast_to(np.nan, rows))
        coders = self.coders.items()
        numeric = {key: coder for key, coder in coders if isinstance(coder, NumberCoder)}
        nominal = {key: coder for key, coder in coders if isinstance(coder, LevelCoder)}

        keys = [key for key, coder in numeric.items() for _ in range(coder.width)]
        numbers = np.empty((rows, len(keys)), np.float32)

        def code_numbers(chunk: slice) -> None:
            coordinates: list[Floats32] = []
            for key, coder in numeric.items():
                column = columns.get(key, all_missing).take(chunk)
                coordinates += coder.apply(column, self._weight(key))
            numbers[chunk] = np.array(coordinates).T

        if numeric:
            workers.run(code_numbers, chunks(rows, min(CHUNK, MOST_CELLS_AT_ONCE // len(keys))))

        tables: list[Floats32] = []
        codes = np.empty((rows, len(nominal)), np.uint8)
        for key, level_coder in nominal.items():
            codes[:, len(tables)] = level_coder.codes(columns.get(key, all_missing))
            tables.append(to_grid(level_coder.table * self._weight(key)))
            keys.append(key)

        weights = np.array([self._weight(key) for key in keys])
        return Points(numbers, codes, tuple(tables), weights), keys

    def _weight(self, key: Key) -> float:
        position, _ = key
        return self.weights[position]


def fit(
    names: Sequence[Hashable],
    summaries: Mapping[Key, Summary],
    rows: int,
    settings: Settings,
    unusable: Mapping[int, str],
) -> Encoder:
    """Fit a coder to each summary. `unusable` says what the columns hold that cannot be coded."""
    coders = {key: _fit_coder(key, summary, rows, settings) for key, summary in summaries.items()}
    check_width(sum(coder.width for coder in coders.values()))
    record = _record(names, coders, settings, unusable)
    return Encoder(coders, _relative_weights(coders, settings), record, summaries)


def _fit_coder(key: Key, summary: Summary, rows: int, settings: Settings) -> Coder:
    position, path = key
    if isinstance(summary, LevelSummary):
        return fit_levels(summary, rows, settings.coding, declared=position in settings.nominal)
    if holds_numbered_ids(summary) and position not in settings.required:
        return LeftOut("ids or row numbers; name it in columns= to balance it")
    # The elements of a vector are missing together, so only the first has a mark for that.
    is_later_element = summary.kind == "vector" and path[-1] != 0
    return fit_numbers(summary, rows, mark_missing=not is_later_element)


def _relative_weights(coders: Mapping[Key, Coder], settings: Settings) -> dict[int, float]:
    """Only ratios of weights matter, and with the largest at 1 no square can overflow."""
    weights = {position: float(settings.weights.get(position, 1)) for position, _ in coders}
    in_use = [weights[position] for (position, _), coder in coders.items() if coder.width]
    largest = max(in_use, default=1)
    return {position: weight / largest for position, weight in weights.items()}


def _record(
    names: Sequence[Hashable],
    coders: Mapping[Key, Coder],
    settings: Settings,
    unusable: Mapping[int, str],
) -> Encoding:
    by_column: dict[int, dict[Path, Coder]] = defaultdict(dict)
    for (position, path), coder in coders.items():
        by_column[position][path] = coder

    columns = []
    for position, name in enumerate(names[: settings.recorded]):
        if reason := settings.reason(position):
            columns.append(ColumnEncoding(name, LeftOut.kind, 0, reason))
        elif position in by_column:
            columns.append(_describe(name, by_column[position], settings.weights.get(position)))
        else:
            reason = unusable.get(position, "holds nothing to code")
            columns.append(ColumnEncoding(name, LeftOut.kind, 0, reason))
    return Encoding(tuple(columns))


def _describe(name: Hashable, coders: Mapping[Path, Coder], weight: float | None) -> ColumnEncoding:
    """The record of one column, from the coders of its variables."""
    width = sum(coder.width for coder in coders.values())
    first_path, first = next(iter(coders.items()))
    if not first_path and LENGTH in coders and coders[LENGTH].width:
        kind, detail = "text", "free text, balanced by its length"
    elif not width or not first_path:
        kind, detail = first.kind, first.detail
    else:
        pieces = len({path[0] for path in coders})
        if isinstance(first_path[0], int):
            kind, detail = "vector", count(pieces, "element")
        else:
            kind, detail = "struct", count(pieces, "field")
    if width and weight is not None:
        detail += f", weight {float(weight):g}"
    return ColumnEncoding(name, kind, width, detail)
