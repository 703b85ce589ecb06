"""Helpful errors for calls that are typed from habit, or misspelt."""

import functools
import inspect
from collections.abc import Callable, Iterable, Sequence
from typing import Any, ParamSpec, TypeVar

from dfsplit._messages.wording import suggest

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

#: Options of other libraries, which no spelling check would lead to ours.
_REMEDIES = {
    "train_size": "Give test_size instead: train is what remains.",
    "shuffle": "Parts keep the table's row order; shuffle them afterwards if you need to.",
}


def suggesting(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Decorate a public function, so that a mistaken call is told what to write instead."""

    @functools.wraps(function)
    def checked(*args: Arguments.args, **options: Arguments.kwargs) -> Result:
        _refuse_unknown(function, options)
        _refuse_y_as_size(function, args)
        return function(*args, **options)

    return checked


def _refuse_unknown(function: Callable[..., Any], options: Iterable[str]) -> None:
    known = list(inspect.signature(function).parameters)
    for name in options:
        if name in known:
            continue
        meant = "random_state" if name == "seed" else name
        # The first parameter is the table, which is no option.
        remedy = _REMEDIES.get(name) or suggest(meant, known[1:])
        raise TypeError(f"{function.__name__}() has no option {name!r}. {remedy}")


def _refuse_y_as_size(function: Callable[..., Any], args: Sequence[object]) -> None:
    """``support(X, y)`` would take y for a size."""
    if len(args) < 2 or not _is_array(args[1]):
        return
    second = list(inspect.signature(function).parameters)[1]
    if second in ("test_size", "n_splits"):
        raise TypeError(
            f"{function.__name__}() takes one table, and then {second}. Keep y as a column and "
            "name it in target=. To split X and y apart, call `X_train, X_test, y_train, y_test = "
            "dfsplit.model_selection.train_test_split(X, y)`."
        )


def _is_array(given: object) -> bool:
    # A numpy scalar has a shape too, but an empty one.
    return isinstance(given, list) or bool(getattr(given, "shape", ()))
