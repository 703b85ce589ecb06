"""polars LazyFrames and expressions."""

from collections.abc import Callable
from typing import Any

import numpy as np
import polars as pl

from dfsplit._frames.base import Frame, LazyFrame
from dfsplit._frames.polars import PolarsFrame
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.workers import CHECK_INTERRUPT

#: Before this release `pl.defer` is missing, or fails on Enums or on reordered columns.
OLDEST = (1, 32)


def _check_version() -> None:
    if tuple(int(part) for part in pl.__version__.split(".")[:2]) < OLDEST:
        raise TypeError(
            f"Lazy splits need polars {OLDEST[0]}.{OLDEST[1]} or later, not {pl.__version__}. "
            "Upgrade polars, or collect the frame first."
        )


def _as_frame(made: pl.DataFrame | pl.Series) -> pl.DataFrame:
    return made.to_frame() if isinstance(made, pl.Series) else made


def _interruptible(work: Callable[[], Any]) -> Any:
    """Do `work` on one of polars' threads. After Ctrl-C, any polars operation raises there."""
    token = CHECK_INTERRUPT.set(pl.Series([0]).sort)
    try:
        return work()
    finally:
        CHECK_INTERRUPT.reset(token)


class PolarsLazyFrame(LazyFrame):
    def __init__(self, native: Any) -> None:
        _check_version()
        self._plan = native

    def empty(self) -> Frame:
        return PolarsFrame(pl.DataFrame(schema=self._plan.collect_schema()))

    def collect(self) -> Frame:
        return PolarsFrame(self._plan.collect())

    def defer(self, make: Callable[[], Any], like: Any) -> pl.LazyFrame:
        # The result is a new source, so no filter or limit can be pushed ahead of the split.
        return pl.defer(lambda: _as_frame(_interruptible(make)), schema=_as_frame(like).schema)


def map_rows(
    expression: Any, label: Callable[[Frame], Integers], make: Callable[[Frame, Integers], Any]
) -> pl.Expr:
    """An expression that shows `label` all the rows at once, or all those of one group."""
    _check_version()
    no_labels = np.zeros(0, np.int32)
    name = expression.meta.output_name(raise_if_undetermined=False)

    def apply(series: pl.Series) -> pl.Series:
        # Under `.over` the series has lost its name.
        column = series.alias(series.name or name or "")
        frame = PolarsFrame(
            series.struct.unnest() if series.dtype == pl.Struct else column.to_frame()
        )
        labels = _interruptible(lambda: label(frame)) if len(series) else no_labels
        return make(frame, labels).alias(series.name)

    dtype = make(PolarsFrame(pl.DataFrame()), no_labels).dtype
    return expression.map_batches(apply, return_dtype=dtype, is_elementwise=False)
