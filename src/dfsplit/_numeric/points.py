"""The encoded matrix, with nominal columns held as codes until rows are asked for."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from dfsplit._numeric.arrays import Floats, Floats32, Integers, Reals

#: Cells made dense at a time by whatever walks over all the rows.
CHUNK = 1 << 20


@dataclass(frozen=True)
class Points:
    """Row i is ``numbers[i]`` followed by ``tables[c][codes[i, c]]`` for each c."""

    numbers: Floats32
    codes: NDArray[np.uint8]
    tables: tuple[Floats32, ...]
    #: The weight of each variable: each number, then each table.
    weights: Floats

    @classmethod
    def dense(cls, numbers: Reals) -> "Points":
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

    def take(self, rows: Integers | slice) -> Floats32:
        """The coordinates of `rows`, which may have any shape, as float32."""
        if isinstance(rows, slice):
            numbers, codes = self.numbers[rows], self.codes[rows]
        else:
            numbers, codes = self.numbers.take(rows, axis=0), self.codes.take(rows, axis=0)
        levels = [table.take(codes[..., at], axis=0) for at, table in enumerate(self.tables)]
        return np.concatenate([numbers, *levels], axis=-1) if levels else numbers

    def chunks(self, extra_width: int = 0) -> list[slice]:
        """Ranges of rows that are small enough to make dense, with room for more columns."""
        step = max(1, CHUNK // (self.width + extra_width + 1))
        return [slice(start, start + step) for start in range(0, len(self), step)]

    def subset(self, rows: Integers) -> "Points":
        numbers = self.numbers.take(rows, axis=0)
        return replace(self, numbers=numbers, codes=self.codes.take(rows, axis=0))

    def select(self, variables: Integers, rows: Integers | None = None) -> "Points":
        """A copy with the given variables, numbers first, and perhaps the given rows."""
        split = self.numbers.shape[1]
        columns, tables = variables[variables < split], variables[variables >= split] - split
        rows = np.arange(len(self)) if rows is None else rows
        numbers = np.empty((len(rows), len(columns)), np.float32)
        for chunk in self.chunks():
            numbers[chunk] = self.numbers.take(rows[chunk], axis=0).take(columns, axis=1)
        codes = self.codes.take(rows, axis=0).take(tables, axis=1)
        weights = self.weights[np.r_[columns, tables + split]]
        return Points(numbers, codes, tuple(self.tables[at] for at in tables), weights)
