"""polars LazyFrames and expressions."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any, TypeVar

import numpy as np
import polars as pl

from dfsplit._frames.base import Frame
from dfsplit._frames.polars import PolarsFrame
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.workers import CHECK_INTERRUPT

#: Before this release a source in Python fails on Enums or on reordered columns.
OLDEST = (1, 32)

Result = TypeVar("Result")


def _check_version() -> None:
    if tuple(int(part) for part in pl.__version__.split(".")[:2]) < OLDEST:
        raise TypeError(
            f"Lazy splits need polars {OLDEST[0]}.{OLDEST[1]} or later, not {pl.__version__}. "
            "Upgrade polars, or collect the frame first."
        )


def _as_frame(made: pl.DataFrame | pl.Series) -> pl.DataFrame:
    return made.to_frame() if isinstance(made, pl.Series) else made


def _as_table(series: pl.Series, name: str | None) -> Frame:
    """A table of a struct's fields, or else of the series as its one column.

    Under `.over`, polars passes a series without a name. The column is then called `name`.
    """
    if series.dtype == pl.Struct:
        return PolarsFrame(series.struct.unnest())
    return PolarsFrame(series.alias(series.name or name or "").to_frame())


def _check_interrupt() -> None:
    # Python raises for Ctrl-C only on the main thread, but after it any polars operation raises
    # on this one. So a trivial operation serves as the check.
    pl.Series([0]).sort()


def _interruptible(work: Callable[[], Result]) -> Result:
    """Do `work` on one of polars' threads, in such a way that Ctrl-C stops it."""
    token = CHECK_INTERRUPT.set(_check_interrupt)
    try:
        return work()
    finally:
        CHECK_INTERRUPT.reset(token)


class LazyFrame:
    """A plan for a table."""

    def __init__(self, native: Any) -> None:
        _check_version()
        self._plan = native

    def empty(self) -> Frame:
        """A table with the plan's columns and no rows."""
        return PolarsFrame(pl.DataFrame(schema=self._plan.collect_schema()))

    def collect(self) -> Frame:
        return PolarsFrame(self._plan.collect())

    def defer(self, make: Callable[[], Any], like: Any) -> pl.LazyFrame:
        """A plan that calls `make` for its rows and has the schema of `like`."""
        from polars.io.plugins import register_io_source

        def source(*_pushed_down: object) -> Iterator[pl.DataFrame]:
            # If a source raised for Ctrl-C, Python would raise again. So the next step does it.
            with suppress(KeyboardInterrupt):
                yield _as_frame(_interruptible(make))

        def unless_interrupted(frame: pl.DataFrame) -> pl.DataFrame:
            _check_interrupt()
            return frame

        # The result is a new source, and no filter or limit is pushed ahead of the split.
        return register_io_source(source, schema=_as_frame(like).schema).map_batches(
            unless_interrupted,
            predicate_pushdown=False,
            projection_pushdown=False,
            slice_pushdown=False,
            streamable=False,
        )

    def between(self, position: int, start: int | None, stop: int | None, part: str) -> Any:
        """A plan for the rows whose stored integer in a column is from `start` to before `stop`.

        It raises for a missing value there, and if the `part` that this makes has no row.
        """
        name, dtype = list(self._plan.collect_schema().items())[position]
        times, within = pl.nth(position), pl.lit(value=True)
        if start is not None:
            within &= times >= pl.lit(start, pl.Int64).cast(dtype)
        if stop is not None:
            within &= times < pl.lit(stop, pl.Int64).cast(dtype)

        def check(series: pl.Series) -> pl.Series:
            if series.null_count():
                raise ValueError(
                    f"Column {name!r} has no time for some rows. Fill in their times, or drop "
                    "those rows first."
                )
            if series.is_empty():
                raise ValueError(f"at leaves no row for {part}. Cut between times that have rows.")
            return series.is_not_null()

        # A row without a time must pass the filter, or it would be lost without a word.
        rows = self._plan.filter(within | times.is_null())
        return rows.filter(times.map_batches(check, return_dtype=pl.Boolean))


def map_rows(
    expression: pl.Expr,
    label: Callable[[Frame], Integers],
    make: Callable[[Frame, Integers], pl.Series],
    *,
    elementwise: bool,
) -> pl.Expr:
    """An expression that shows `label` all the rows at once, or all those of one group.

    `label` gives the part of each row as a number, and `make` turns those into the result. If the
    expression is `elementwise`, polars may show it any batch of the rows.
    """
    _check_version()
    no_rows = np.zeros(0, np.int32)
    name = expression.meta.output_name(raise_if_undetermined=False)

    def apply(series: pl.Series) -> pl.Series:
        frame = _as_table(series, name)
        assignment = _interruptible(lambda: label(frame)) if len(series) else no_rows
        return make(frame, assignment).alias(series.name)

    # polars must know the dtype before any row is seen, so it is taken from an empty result.
    dtype = make(PolarsFrame(pl.DataFrame()), no_rows).dtype
    return expression.map_batches(apply, return_dtype=dtype, is_elementwise=elementwise)


def struct_of(positions: Sequence[int]) -> pl.Expr:
    """The columns at `positions`. polars would read a name such as "^a.*$" as a pattern."""
    return pl.struct(pl.nth(list(positions)))
