"""What the package asks of a frame library."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from dfsplit._frames.columns import Column
from dfsplit._numeric.arrays import Array, Integers, Mask


class Table(ABC):
    """A table in memory. Rows and columns are reached by position, as names may repeat.

    `native` is the library's own object. Its type is left open here, as the library may be absent.
    """

    def __init__(self, native: Any, names: Sequence[Hashable]) -> None:
        self.native = native
        self.names = list(names)
        self.n_rows = len(native)

    @abstractmethod
    def column(self, position: int) -> Column:
        """Read one column, without a copy where the library allows."""

    def dtypes(self) -> list[str]:
        """As the library spells them."""
        return [str(dtype) for dtype in self.native.dtypes]

    def evaluate(self, argument: str, expression: Any) -> "Table":
        """The columns that a polars expression gives on this table."""
        raise TypeError(
            f"{argument} is a polars expression, which needs a polars frame. Pass column names."
        )

    def select(self, argument: str, selector: Any) -> list[Hashable]:
        """The names of the columns that a polars selector picks."""
        return self.evaluate(argument, selector).names

    def index_names(self) -> list[Hashable]:
        """The levels of a pandas index that can be named: those whose name no column has."""
        return []

    def index_level(self, name: Hashable) -> Column:
        """Read one of `index_names`."""
        raise KeyError(name)

    def unnamed_index(self, row: int) -> list[object]:
        """A row's text in an index that has no name, where a reader puts surplus cells."""
        return []

    def is_aligned(self, other: "Table") -> bool:
        """False if the two tables label their rows, and do so differently."""
        return True

    def check_aligned(self, argument: str, other: "Table") -> None:  # noqa: B027
        """Raise if matching `other` to this table by position would surprise the caller."""


class Frame(Table):
    """A table of one library, which can also make that library's objects."""

    @abstractmethod
    def snapshot(self) -> "Frame":
        """This table as it is now, out of reach of the caller's later edits."""

    @abstractmethod
    def filter(self, mask: Mask) -> Any:
        """The rows where `mask` is True, in their order."""

    @abstractmethod
    def with_only(self, positions: Sequence[int]) -> "Frame":
        """The table of these columns."""

    @abstractmethod
    def followed_by(self, other: "Frame") -> "Frame":
        """These rows, and below them those of a table of the same library and columns."""

    @abstractmethod
    def series(self, name: str, values: Array, levels: Sequence[str | None] | None = None) -> Any:
        """A value per row. With `levels`, the values are positions in it."""

    @abstractmethod
    def whole_numbers(self, name: str, values: Integers, missing: Mask) -> Any:
        """A whole number per row, in a dtype that can hold the `missing` ones."""

    @abstractmethod
    def with_series(self, name: str, series: Any) -> Any:
        """A new table with `series` in place of the column of that name, or else at the end."""

    @abstractmethod
    def cells(self, position: int, rows: Integers) -> Any:
        """Those of one column in these rows, in its own dtype, as `table` takes them."""

    @abstractmethod
    def table(self, columns: Mapping[str, Any]) -> Any:
        """A new table of this library, from lists, arrays or `cells`. NaN is a missing value."""
