"""``frame.split`` and ``expression.split``, which forward to the plain functions."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, NoReturn

from dfsplit._api.balanced import folds, parts, subset, support
from dfsplit._api.classic import duplex, kennard_stone, spxy
from dfsplit._api.expressions import ExpressionRun
from dfsplit._api.mistakes import MissingAttribute, instead_of
from dfsplit._api.random import random
from dfsplit._api.report import report
from dfsplit._api.results import Split
from dfsplit._api.score import evaluate, score
from dfsplit._api.start import Source
from dfsplit._api.time import by_time, time_folds

#: The functions that an expression has too, as their results fit in one column.
SPLITTERS: tuple[Callable[..., Any], ...] = (support, folds, random, kennard_stone, duplex, spxy)


def _as_method(function: Callable[..., Any]) -> inspect.Signature:
    """The signature to show for a method. It has no types, which would bury the options' names."""
    signature = inspect.signature(function)
    parameters = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    parameters[0] = parameters[0].replace(name="self")
    return inspect.Signature(parameters)


class Accessor:
    """Has a method for each of `functions`, with its name, signature and docstring.

    Calling the accessor itself is short for `support`.
    """

    #: How errors write this accessor.
    _written = "df.split"

    def __init__(self, data: Any) -> None:
        self._data = data

    def __init_subclass__(cls, functions: tuple[Callable[..., Any], ...]) -> None:
        for function in functions:
            setattr(cls, function.__name__, _method(function))
        # `df.split?` shows the class's docstring, which should explain the options too.
        _, _, details = inspect.cleandoc(support.__doc__ or "").partition("\n")
        cls.__doc__ = f"{cls.__doc__}\n{details}"

    def _source(self) -> Any:
        """What the functions get as their table."""
        return self._data

    def _shown(self, result: Any) -> Any:
        """What the caller gets of a function's result."""
        return result

    def __call__(self, *args: Any, **options: Any) -> Any:
        if args and args[0] is self._data:
            # pandas calls whatever can be called, as in `df[df.split]`.
            self._not_a_column()
        return self._shown(support(self._source(), *args, **options))

    __call__.__signature__ = _as_method(support)  # type: ignore[attr-defined]

    def _advise(self, name: str) -> str:
        advice = instead_of(name, "function", self._methods())
        return f"{self._written} has no {name!r}. {advice}"

    if TYPE_CHECKING:
        # This is how jedi, which reads the source, learns that there are more methods.
        def __getattr__(self, name: str) -> Callable[..., Any]: ...
    else:
        __getattr__ = MissingAttribute()

    def _methods(self) -> list[str]:
        return [name for name in vars(type(self)) if not name.startswith("_")]

    def _not_a_column(self) -> NoReturn:
        # Left alone, `df[df.split != "train"]` would keep every row without a word.
        raise TypeError(
            "`.split` is dfsplit's accessor here, not a column. Add the column with "
            "`df.split.support().with_labels()`, and read it as `df['split']`."
        )

    def __eq__(self, other: object) -> bool:
        # `inspect.signature` compares what it is given with the classes `type` and `object`.
        if isinstance(other, type):
            return False
        self._not_a_column()

    def __repr__(self) -> str:
        return f"<dfsplit accessor: {', '.join(self._methods())}>"


def _method(function: Callable[..., Any]) -> Callable[..., Any]:
    """`function` as a method, with `self` in the place of its first parameter."""

    def method(self: Accessor, *args: Any, **options: Any) -> Any:
        return self._shown(function(self._source(), *args, **options))

    method.__name__ = method.__qualname__ = function.__name__
    method.__doc__ = function.__doc__
    method.__signature__ = _as_method(function)  # type: ignore[attr-defined]
    return method


class FrameAccessor(
    Accessor,
    functions=(*SPLITTERS, parts, subset, by_time, time_folds, report, score, evaluate),
):
    """Splits this table: ``train, test = df.split(0.2)``, which is short for `support`."""


class ExpressionAccessor(Accessor, functions=SPLITTERS):
    """Splits the rows of this column or struct: True for test rows, or each row's fold."""

    _written = "expr.split"

    def _source(self) -> Source:
        return Source(partial(ExpressionRun, self._data))

    def _shown(self, result: Any) -> Any:
        return result.mask if isinstance(result, Split) else result.labels
