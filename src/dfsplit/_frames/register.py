"""Attaches the ``split`` accessor to frame classes."""

import importlib
import inspect
from collections.abc import Callable
from types import ModuleType
from typing import Any

from dfsplit._messages import warn

NAME = "split"


class _AccessorOrColumn:
    """``frame.split`` for libraries in which that may also be a column.

    A plain accessor would hide the column, and ``frame.split == "train"`` would be False. So
    where the column exists it is returned as itself, with the accessor's methods set on it.
    """

    def __init__(self, accessor: type) -> None:
        self.accessor = accessor

    def __get__(self, frame: Any, owner: type | None = None) -> Any:
        if frame is None:
            return self.accessor
        if NAME not in frame.columns:
            # What the user has assigned to the attribute wins, as it would without dfsplit.
            if NAME in vars(frame):
                return vars(frame)[NAME]
            return self.accessor(frame)
        column, accessor = frame[NAME], self.accessor(frame)
        for method in dir(accessor):
            if not method.startswith("_"):
                # This passes by pandas' own `__setattr__`, which may take the name for a row's.
                object.__setattr__(column, method, getattr(accessor, method))
        return column

    def __set__(self, frame: Any, value: Any) -> None:
        if NAME in frame.columns:
            frame[NAME] = value
            return
        if hasattr(value, "__len__") and not isinstance(value, str):
            warn("Assigning to `frame.split` makes no column. Use `frame['split'] = ...`.")
        vars(frame)[NAME] = value

    def __delete__(self, frame: Any) -> None:
        if NAME not in vars(frame):
            raise AttributeError(NAME)
        del vars(frame)[NAME]


def register_beside_column(owner: type, accessor: type) -> None:
    """Attach `accessor` to a frame class whose columns can be read as attributes."""
    existing = inspect.getattr_static(owner, NAME, None)
    # By module and not by class, so that ours is still known after the module is reloaded.
    is_ours = type(existing).__module__ == __name__
    if existing is not None and not is_ours:
        warn(
            f"{owner.__name__}.split was already defined, and dfsplit has replaced it. To keep "
            "the other one, import its package after dfsplit and call `dfsplit.support(frame)`."
        )
    setattr(owner, NAME, _AccessorOrColumn(accessor))


def register(frame_accessor: type, expression_accessor: type) -> None:
    """Attach the accessors to whichever of pandas and polars are installed."""
    if pandas := _installed("pandas"):
        register_beside_column(pandas.DataFrame, frame_accessor)
    if polars := _installed("polars"):
        namespaces: list[tuple[Callable[[str], Any], type]] = [
            (polars.api.register_dataframe_namespace, frame_accessor),
            (polars.api.register_lazyframe_namespace, frame_accessor),
            (polars.api.register_expr_namespace, expression_accessor),
        ]
        for namespace, accessor in namespaces:
            namespace(NAME)(accessor)
        # Without jedi, IPython completes through a polars frame only by its class's annotations.
        for owner in (polars.DataFrame, polars.LazyFrame):
            owner.__annotations__[NAME] = frame_accessor


def _installed(name: str) -> ModuleType | None:
    try:
        return importlib.import_module(name)
    except ImportError:
        return None
