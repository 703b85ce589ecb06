"""The encoded matrix, with nominal columns held as codes until rows are asked for."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dfsplit._numeric.arrays import Floats, Floats32, Integers, Reals
from dfsplit._numeric.workers import ONE_THREAD, Workers, chunks

#: Cells made dense at a time by whatever walks over all the rows. More take more memory, and
#: fewer take more calls to numpy.
CHUNK = 1 << 20


@dataclass(frozen=True)
class Points:
    """Row i is ``numbers[i]`` followed by ``tables[c][codes[i, c]]`` for each c.

    A nominal variable of 50 levels so takes one byte in each row, and not 49 floats.
    """

    #: Shaped (rows, numeric coordinates).
    numbers: Floats32
    #: Shaped (rows, nominal variables).
    codes: Integers
    #: For each nominal variable, the coordinates of its levels, shaped (levels, coordinates).
    tables: tuple[Floats32, ...]
    #: The weight of each variable: each number, then each table.
    weights: Floats

    @classmethod
    def dense(cls, numbers: Reals) -> "Points":
        """Points with these coordinates, shaped (rows, width), and no nominal variable."""
        codes = np.empty((len(numbers), 0), np.uint8)
        return cls(numbers.astype(np.float32), codes, (), np.ones(numbers.shape[1]))

    def __len__(self) -> int:
        return len(self.numbers)

    @cached_property
    def widths(self) -> list[int]:
        """The coordinates that each number, then each table, takes up."""
        return [1] * self.numbers.shape[1] + [table.shape[1] for table in self.tables]

    @cached_property
    def width(self) -> int:
        return sum(self.widths)

    @cached_property
    def variables(self) -> Integers:
        """The variable behind each coordinate."""
        return np.repeat(np.arange(len(self.widths)), self.widths)

    @cached_property
    def starts(self) -> Integers:
        """The first coordinate of each variable."""
        return np.cumsum([0, *self.widths[:-1]])

    def take(self, rows: Integers | slice) -> Floats32:
        """The coordinates of `rows`, which may have any shape, as float32."""
        if isinstance(rows, slice):
            numbers, codes = self.numbers[rows], self.codes[rows]
        else:
            numbers, codes = self.numbers.take(rows, axis=0), self.codes.take(rows, axis=0)
        if not self.tables:
            return numbers
        nominal = [table.take(codes[..., c], axis=0) for c, table in enumerate(self.tables)]
        return np.concatenate([numbers, *nominal], axis=-1)

    def coordinates(self, rows: Integers | slice) -> Floats32:
        """The transpose of `take`, shaped (coordinates, rows), and contiguous in memory."""
        return np.ascontiguousarray(self.take(rows).T)

    def chunks(self, extra_width: int = 0) -> list[slice]:
        """Ranges of rows that are small enough to make dense, with room for more columns."""
        return chunks(len(self), CHUNK // (self.width + extra_width + 1))

    def first(self, rows: int) -> "Points":
        """The first so many rows, without a copy."""
        return replace(self, numbers=self.numbers[:rows], codes=self.codes[:rows])

    def scaled(self, factors: Floats32) -> "Points":
        """A copy with each coordinate multiplied by its factor."""
        numbers = self.numbers.shape[1]
        tables = [
            table * factors[start : start + table.shape[1]]
            for table, start in zip(self.tables, self.starts[numbers:], strict=True)
        ]
        return replace(self, numbers=self.numbers * factors[:numbers], tables=tuple(tables))

    def subset(self, rows: Integers) -> "Points":
        """A copy with only the given rows."""
        numbers = self.numbers.take(rows, axis=0)
        return replace(self, numbers=numbers, codes=self.codes.take(rows, axis=0))

    def select(
        self, variables: Integers, rows: Integers | None = None, workers: Workers = ONE_THREAD
    ) -> "Points":
        """A copy with the given variables, numbers first, and perhaps only the given rows."""
        first_nominal = self.numbers.shape[1]
        numeric = variables[variables < first_nominal]
        nominal = variables[variables >= first_nominal]
        if rows is None:
            rows = np.arange(len(self))

        # A chunk at a time, so that no second copy of the whole matrix is held.
        numbers = np.empty((len(rows), len(numeric)), np.float32)

        def copy(chunk: slice) -> None:
            numbers[chunk] = self.numbers.take(rows[chunk], axis=0).take(numeric, axis=1)

        workers.run(copy, self.chunks())
        codes = self.codes.take(rows, axis=0).take(nominal - first_nominal, axis=1)
        tables = tuple(self.tables[variable - first_nominal] for variable in nominal)
        return Points(numbers, codes, tables, self.weights[np.concatenate([numeric, nominal])])
