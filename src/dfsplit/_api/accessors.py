"""``frame.split`` and ``expression.split``, which forward to the plain functions."""

import inspect
from collections.abc import Callable
from typing import Any, NoReturn

from dfsplit._api import functions, maximin_functions, measures
from dfsplit._api.options import Request
from dfsplit._api.results import Split
from dfsplit._api.runs import ExpressionRun, Run, Source

SPLITTERS: tuple[Callable[..., Any], ...] = (
    functions.support,
    functions.folds,
    functions.random,
    maximin_functions.kennard_stone,
    maximin_functions.duplex,
    maximin_functions.spxy,
)


class Accessor:
    """Has a method for each of `functions`, with its name, signature and docstring."""

    def __init__(self, data: Any) -> None:
        self._data = data

    def __init_subclass__(cls, functions: tuple[Callable[..., Any], ...]) -> None:
        for function in functions:
            setattr(cls, function.__name__, _method(function))

    def _call(self, function: Callable[..., Any], args: Any, options: Any) -> Any:
        return function(self._data, *args, **options)

    def __call__(self, *args: Any, **options: Any) -> Any:
        """Short for `support`."""
        if args and args[0] is self._data:
            # pandas calls whatever can be called, as in `df[df.split]`.
            self._not_a_column()
        return self._call(functions.support, args, options)

    def _not_a_column(self, *_: object) -> NoReturn:
        # Left alone, `df[df.split != "train"]` would keep every row without a word.
        raise TypeError(
            "`.split` is dfsplit's accessor here, not a column. Add the column with "
            "`df.split.support().with_labels()`, and read it as `df['split']`."
        )

    __eq__ = __ne__ = _not_a_column

    def __repr__(self) -> str:
        methods = ", ".join(name for name in vars(type(self)) if not name.startswith("_"))
        return f"<dfsplit accessor: {methods}>"


def _method(function: Callable[..., Any]) -> Callable[..., Any]:
    def method(self: Accessor, *args: Any, **options: Any) -> Any:
        return self._call(function, args, options)

    method.__name__ = method.__qualname__ = function.__name__
    method.__doc__ = function.__doc__
    method.__signature__ = inspect.signature(function)  # type: ignore[attr-defined]
    return method


class FrameAccessor(
    Accessor,
    functions=(*SPLITTERS, functions.parts, functions.subset, functions.by_time, measures.report),
):
    """Splits this table: ``train, test = df.split(0.2)``, which is short for `support`."""


class _Expression(Source):
    def __init__(self, expression: Any) -> None:
        self._expression = expression

    def start(self, request: Request) -> Run:
        return ExpressionRun(self._expression, request)


class ExpressionAccessor(Accessor, functions=SPLITTERS):
    """Splits the rows of this column or struct: True for test rows, or each row's fold."""

    def _call(self, function: Callable[..., Any], args: Any, options: Any) -> Any:
        result = function(_Expression(self._data), *args, **options)
        return result.mask if isinstance(result, Split) else result.labels
