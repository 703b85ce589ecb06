"""The encoded matrix, with nominal columns held as codes until rows are asked for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dfsplit._numeric.arrays import Array

#: Cells made dense at a time by whatever walks over all the rows.
CHUNK = 1 << 20


@dataclass(frozen=True)
class Points:
    """Row i is ``numbers[i]`` followed by ``tables[c][codes[i, c]]`` for each c."""

    numbers: Array
    codes: Array
    tables: tuple[Array, ...]

    @classmethod
    def dense(cls, numbers: Array) -> "Points":
        return cls(numbers.astype(np.float32), np.empty((len(numbers), 0), np.uint8), ())

    def __len__(self) -> int:
        return len(self.numbers)

    @cached_property
    def widths(self) -> list[int]:
        """The coordinates that each number, then each table, takes up."""
        return [1] * self.numbers.shape[1] + [table.shape[1] for table in self.tables]

    @cached_property
    def width(self) -> int:
        return sum(self.widths)

    def take(self, rows: Array | slice) -> Array:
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

    def subset(self, rows: Array) -> "Points":
        return Points(self.numbers.take(rows, axis=0), self.codes.take(rows, axis=0), self.tables)

    def reorder(self, rows: Array, numbers: Array, tables: Array) -> "Points":
        """A copy with the rows, the numbers and the tables each in the given order."""
        moved = np.empty_like(self.numbers)
        for chunk in self.chunks():
            moved[chunk] = self.numbers.take(rows[chunk], axis=0).take(numbers, axis=1)
        codes = self.codes.take(rows, axis=0).take(tables, axis=1)
        return Points(moved, codes, tuple(self.tables[at] for at in tables))
