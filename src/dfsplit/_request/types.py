"""The types of the public arguments and results.

No frame library need be installed, so their classes are described here by what they can do.
"""

import datetime as dt
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from decimal import Decimal
from typing import Any, Literal, Protocol, TypeVar

import numpy as np

#: The type of the caller's table, which the parts have too.
FrameT = TypeVar("FrameT")
SeriesT_co = TypeVar("SeriesT_co", covariant=True)


class Shaped(Protocol):
    """A frame, Table, Series or array in memory."""

    @property
    def shape(self) -> tuple[int, ...]: ...


class Lazy(Protocol):
    """A polars LazyFrame."""

    def collect_schema(self) -> object: ...


class Expression(Protocol):
    """A polars expression or selector."""

    def alias(self, name: str, /) -> object: ...


class PolarsLike(Protocol[SeriesT_co]):
    """A polars DataFrame, with the type of its Series."""

    def get_columns(self) -> Sequence[SeriesT_co]: ...


class PandasLike(Protocol[SeriesT_co]):
    """A pandas DataFrame, with the type of its Series."""

    def pop(self, item: str, /) -> SeriesT_co: ...


class Offset(Protocol):
    """A pandas offset, such as ``DateOffset(months=3)``."""

    @property
    def freqstr(self) -> str: ...


AnyTable = Shaped | Lazy
#: One column's name, several, or a polars selector.
Names = Hashable | Collection[Hashable] | Expression
#: Names of columns, or a Series, array, list, frame or polars expression with a value for each row.
Values = Names | AnyTable | Sequence[object]
#: For each column, its levels in order, or the score of each level.
Ordinal = Mapping[Any, Sequence[Any] | Mapping[Any, float]]
Weights = Mapping[Any, float]
#: A share or a count, or one for each level of the strata.
Size = float | int | Literal["auto"] | Mapping[Any, float]
GapLength = str | float | Decimal | dt.timedelta | np.timedelta64 | Offset
Seed = int | np.random.Generator | np.random.RandomState | None
Method = Literal["balanced", "energy", "ccp"]
Coding = Literal["helmert", "polynomial", "sum", "treatment"]
Spread = Literal["chance", "even"]
#: A rule, or for each of some columns the least similarity of copies.
Duplicates = Literal["auto", "free", "together", "near"] | Mapping[Any, float]
Crossing = Literal["error", "drop"]
#: A name, or a function of the true values and the predictions.
Metric = str | Callable[..., Any] | None
