"""Adapters between frame libraries and the rest of the package: columns in, rows out.

- `base` says what an adapter does, and `columns` what it returns.
- `pandas`, `polars`, `polars_lazy`, `arrow` and `numpy` are the adapters.
- `objects` reads columns of Python objects, and `exact` holds numbers that no dtype can.
- `times` brings every time to nanoseconds, so that nothing after the adapters knows of units.
- `joined`, `stacked` and `partitions` make one table of several, and `widened` adds columns to one.
- `periods` reads pandas periods, and `key_hash` is the stored hash of ``random(key=)``.
- `register` attaches the ``split`` accessor.

Nothing else imports pandas, polars or pyarrow. An adapter is imported when its library is first
met, so none of them has to be installed. Of dfsplit, this imports `_numeric` and `_messages`.
"""

import sys
from typing import TYPE_CHECKING

import numpy as np

from dfsplit._frames.base import Frame

if TYPE_CHECKING:
    from dfsplit._frames.polars_lazy import LazyFrame


def _is(data: object, module: str, name: str) -> bool:
    """`isinstance`, for a class of a library that may not be installed."""
    # A library that nobody has imported cannot have made `data`.
    kind = getattr(sys.modules.get(module), name, None)
    return kind is not None and isinstance(data, kind)


def adapt(data: object) -> "Frame | LazyFrame":
    """Wrap the caller's table in the adapter for its library."""
    if _is(data, "pandas", "DataFrame"):
        from dfsplit._frames.pandas import PandasFrame

        return PandasFrame(data)
    if _is(data, "polars", "DataFrame"):
        from dfsplit._frames.polars import PolarsFrame

        return PolarsFrame(data)
    if _is(data, "polars", "LazyFrame"):
        from dfsplit._frames.polars_lazy import LazyFrame

        return LazyFrame(data)
    if _is(data, "pyarrow", "Table"):
        from dfsplit._frames.arrow import ArrowFrame

        return ArrowFrame(data)
    if is_dataset(data):
        from dfsplit._frames.arrow import DatasetFrame

        return DatasetFrame(data)
    if isinstance(data, np.ndarray):
        from dfsplit._frames.numpy import ArrayFrame

        return ArrayFrame(data)
    remedy = "Convert it to one of these."
    if _is(data, "dask.dataframe", "DataFrame"):
        remedy = "For Dask, `import dfsplit.dask` and call `frame.split.support(...)`."
    elif hasattr(data, "to_frame"):
        remedy = "Call `.to_frame()` on it first."
    raise TypeError(
        f"Cannot split a {type(data).__name__}: the table must be a pandas or polars DataFrame, "
        f"a polars LazyFrame, a pyarrow Table or a 2-D numpy array. {remedy}"
    )


def adapt_in_memory(data: object) -> Frame:
    """Wrap the caller's table, collecting it first if it is lazy."""
    source = adapt(data)
    return source if isinstance(source, Frame) else source.collect()


def is_table(data: object) -> bool:
    """Whether this is a table with named columns, as opposed to an array or a single column."""
    return (
        _is(data, "pandas", "DataFrame")
        or _is(data, "polars", "DataFrame")
        or _is(data, "polars", "LazyFrame")
        or _is(data, "pyarrow", "Table")
    )


def is_dataset(data: object) -> bool:
    return _is(data, "datasets", "Dataset")


def is_expression(given: object) -> bool:
    return _is(given, "polars", "Expr")


def is_index(given: object) -> bool:
    return _is(given, "pandas", "Index")


def is_offset(given: object) -> bool:
    return _is(given, "pandas.tseries.offsets", "BaseOffset")


def adapt_column(values: object) -> Frame | None:
    """Wrap a Series, 1-D array or list as a one-column table; None for anything else."""
    if _is(values, "pandas", "Series") or _is(values, "polars", "Series"):
        values = values.to_frame()  # type: ignore[attr-defined]
    elif isinstance(values, list | tuple | range):
        values = np.fromiter(values, object, len(values))[:, None]
    elif hasattr(values, "__array__") and np.ndim(values) == 1:
        values = np.asanyarray(values)[:, None]
    else:
        return None
    return adapt_in_memory(values)


def adapt_values(argument: str, values: object) -> Frame:
    """Wrap one or more columns of values that stand beside a table."""
    if hasattr(values, "dask"):
        raise TypeError(
            f"{argument} holds Dask values. Add them to the table with `assign`, and pass the "
            "column's name."
        )
    return adapt_column(values) or adapt_in_memory(values)
