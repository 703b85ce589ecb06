"""polars LazyFrames and expressions."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np
import polars as pl

from dfsplit._frames.base import Frame
from dfsplit._frames.polars import PolarsFrame, numpy_time_dtype
from dfsplit._frames.times import unit_length
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.workers import CHECK_INTERRUPT

Result = TypeVar("Result")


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
        self.plan = native

    def empty(self) -> Frame:
        """A table with the plan's columns and no rows."""
        return PolarsFrame(pl.DataFrame(schema=self.plan.collect_schema()))

    def collect(self) -> Frame:
        return PolarsFrame(self.plan.collect())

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

    def filter(self, mask: pl.Expr) -> pl.LazyFrame:
        """The rows where `mask` is True, which is shown real rows only.

        polars would also try a plain filter on a file's statistics, whose values may be missing.
        """
        names = self.plan.collect_schema().names()
        unused = "_" * (1 + max(map(len, names)))
        return self.plan.with_columns(mask.alias(unused)).filter(unused).drop(unused)

    def between(self, position: int, start: int | None, stop: int | None) -> "LazyFrame":
        """The rows whose key in a column is from `start` to before `stop`, or missing.

        polars can push this filter into a scan.
        """
        dtype = self.plan.collect_schema().dtypes()[position]
        unit = unit_length(numpy_time_dtype(dtype)) if dtype.is_temporal() else 1
        times, within = pl.nth(position), pl.lit(value=True)
        if start is not None:
            within &= times >= pl.lit(math.ceil(Fraction(start, unit)), pl.Int64).cast(dtype)
        if stop is not None:
            within &= times < pl.lit(math.ceil(Fraction(stop, unit)), pl.Int64).cast(dtype)
        return LazyFrame(self.plan.filter(within | times.is_null()))

    @staticmethod
    def unless_empty(result: pl.LazyFrame, faults: Mapping[str, pl.LazyFrame]) -> pl.LazyFrame:
        """The plan `result`, which first raises the text of any of the `faults` without a row."""
        schema = result.collect_schema()

        def check() -> pl.DataFrame:
            # A step that counted the rows of `result` would make polars hold them all.
            for fault, plan in faults.items():
                if plan.select(pl.nth(0)).head(1).collect(engine="streaming").is_empty():
                    raise ValueError(fault)
            return pl.DataFrame(schema=schema)

        return pl.concat([pl.defer(check, schema=schema), result])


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
