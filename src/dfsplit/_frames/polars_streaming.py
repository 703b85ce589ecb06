"""Steps on polars plans that look at one batch of rows at a time, and so need not collect."""

from collections.abc import Callable, Sequence
from typing import Any

import polars as pl

from dfsplit._frames.base import Frame
from dfsplit._frames.polars import PolarsFrame


def struct_of(positions: Sequence[int]) -> pl.Expr:
    """The columns at `positions`. polars would read a name such as "^a.*$" as a pattern."""
    return pl.struct(pl.nth(list(positions)))


def map_each_batch(expression: pl.Expr, compute: Callable[[Frame], Any], like: Any) -> pl.Expr:
    """An expression whose values `compute` gives, as a Series with the dtype of the Series `like`.

    It gets the column, or the fields of a struct, as a table. That may hold any of the rows, so a
    row's value must not depend on the others.
    """
    name = expression.meta.output_name(raise_if_undetermined=False) or ""

    def on_batch(series: pl.Series) -> pl.Series:
        if series.dtype == pl.Struct:
            batch = series.struct.unnest()
        else:
            # Under `.over` the series has lost its name.
            batch = series.alias(series.name or name).to_frame()
        return compute(PolarsFrame(batch)).alias(series.name)

    return expression.map_batches(on_batch, return_dtype=like.dtype, is_elementwise=True)


def no_rows() -> Frame:
    return PolarsFrame(pl.DataFrame())
