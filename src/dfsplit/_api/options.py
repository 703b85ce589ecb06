"""A call's arguments, checked as far as is possible before any row is read."""

import functools
import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, ParamSpec, TypeVar, get_args

import numpy as np

from dfsplit._api.sizes import check_size, is_whole
from dfsplit._api.types import Duplicates, Method
from dfsplit._classic.ccp import Procedure
from dfsplit._encoding.settings import ColumnFinder, Settings, read_settings
from dfsplit._frames.base import Table
from dfsplit._frames.columns import Unusable, flatten
from dfsplit._messages.wording import brief, suggest

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

#: What people type from habit, which no spelling check would find.
_HABITS = {
    "seed": "Did you mean 'random_state'?",
    "train_size": "Give test_size instead: train is what remains.",
    "shuffle": "Parts keep the table's row order; shuffle them afterwards if you need to.",
}


def _reject_unknown(function: Callable[..., Any], options: Mapping[str, Any]) -> None:
    known = inspect.signature(function).parameters
    for name in options:
        if name not in known:
            remedy = _HABITS.get(name) or suggest(name, list(known)[1:])
            raise TypeError(f"{function.__name__}() has no option {name!r}. {remedy}")


def suggesting(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Make an unknown keyword's error offer the nearest known one."""

    @functools.wraps(function)
    def checked(*args: Arguments.args, **options: Arguments.kwargs) -> Result:
        _reject_unknown(function, options)
        return function(*args, **options)

    return checked


def bind(
    function: Callable[..., Any], args: Sequence[Any], options: Mapping[str, Any]
) -> dict[str, Any]:
    """The arguments that `function` would see, given all but the table."""
    _reject_unknown(function, options)
    bound = inspect.signature(function).bind(None, *args, **options)
    bound.apply_defaults()
    return bound.arguments


def read_seed(random_state: object) -> int:
    if random_state is None or isinstance(random_state, np.random.Generator):
        return int(np.random.default_rng(random_state).integers(2**63))
    if isinstance(random_state, np.random.RandomState):
        return int(random_state.randint(2**63, dtype=np.int64))
    error = ValueError if is_whole(random_state) else TypeError
    if error is TypeError or random_state < 0:  # type: ignore[operator]
        raise error(
            f"random_state={brief(random_state)} is not a seed. Use a whole number from 0, a "
            "numpy Generator or RandomState, or None for a fresh draw."
        )
    return int(random_state) % 2**64  # type: ignore[call-overload]


def read_count(argument: str, value: Any, least: int) -> int:
    if not is_whole(value) or value < least:
        error = ValueError if is_whole(value) else TypeError
        raise error(f"{argument}={brief(value)} must be a whole number, {least} or more.")
    return int(value)


def read_choice(argument: str, value: Any, known: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in known:
        raise ValueError(f"{argument}={brief(value)} is unknown. {suggest(value, known)}")
    return value


def read_procedure(options: Mapping[str, Any]) -> Procedure:
    given = {name: options.get(name) for name in ("max_iter", "tol", "subsample")}
    given = {name: value for name, value in given.items() if value is not None}
    for name, value in given.items():
        if options.get("method", "ccp") != "ccp":
            raise ValueError(f"{name}={brief(value)} only applies to method='ccp'. Add that.")
        if name != "tol":
            read_count(name, value, 1)
        elif not (isinstance(value, Real) and 0 <= float(value) < math.inf):
            raise ValueError(f"tol={brief(value)} must be a finite number, 0 or more.")
    return Procedure(**given)  # type: ignore[arg-type]


@dataclass(frozen=True)
class Request:
    """What is asked for, whatever the table."""

    #: A `Method`, or the name of a rival's function.
    method: str
    #: None for "auto", and for folds.
    test_size: float | None
    valid_size: float | None
    folds: int | None
    together: bool
    procedure: Procedure
    seed: int
    progress: bool | None
    n_jobs: int | None
    #: As given; those that name columns are read by `Roles`.
    options: Mapping[str, Any]

    @classmethod
    def read(cls, function: str, arguments: Mapping[str, Any]) -> "Request":
        options = {name: value for name, value in arguments.items() if name != "data"}
        get, method = options.get, function
        if function in ("support", "folds"):
            method = read_choice("method", get("method"), get_args(Method))
        together = read_choice("duplicates", get("duplicates", "free"), get_args(Duplicates))
        if method == "ccp":
            _check_ccp(options)
        if get("progress") not in (None, True, False):
            raise TypeError(f"progress={brief(get('progress'))} must be True, False or None.")
        if get("n_jobs") is not None and (not is_whole(get("n_jobs")) or not get("n_jobs")):
            raise ValueError(
                f"n_jobs={brief(get('n_jobs'))} must be a number of threads, or None or -1 for "
                "all the cores."
            )
        test, valid = get("test_size", "auto"), get("valid_size")
        test = None if isinstance(test, str) and test == "auto" else check_size("test_size", test)
        valid = None if valid is None else check_size("valid_size", valid)
        if isinstance(test, float) and isinstance(valid, float) and test + valid >= 1:
            raise ValueError(
                f"test_size={test} and valid_size={valid} leave train empty. Both are shares of "
                "the whole table, so their sum must be below 1."
            )
        return cls(
            method=method,
            test_size=test,
            valid_size=valid,
            folds=read_count("n_splits", get("n_splits"), 2) if function == "folds" else None,
            together=together == "together",
            procedure=read_procedure(options),
            seed=read_seed(get("random_state", 0)),
            progress=get("progress", False),
            n_jobs=get("n_jobs"),
            options=options,
        )


def _check_ccp(options: Mapping[str, Any]) -> None:
    asked = [name for name in ("stratify", "groups", "keep") if options.get(name) is not None]
    asked += ["duplicates='together'"] * (options.get("duplicates") == "together")
    asked += ["folds"] * ("n_splits" in options)
    if asked:
        raise ValueError(
            f"method='ccp' cannot honour {asked[0]}: the published algorithm has no such step. "
            "Use method='balanced' or 'energy'."
        )


@dataclass(frozen=True)
class Roles:
    """What each column is for, by position."""

    settings: Settings
    stratify: list[int]
    groups: list[int]
    keep: list[int]
    target: list[int]

    @classmethod
    def read(cls, frame: Table, options: Mapping[str, Any], *, lenient: bool = False) -> "Roles":
        finder, found = ColumnFinder(frame.names), {}
        for argument in ("stratify", "groups", "keep", "target"):
            found[argument] = finder.find(argument, options.get(argument))
        if len(found["keep"]) > 1:
            raise ValueError(f"keep={brief(options['keep'])} must name one column, of labels.")
        settings = read_settings(frame.names, options)
        if "target" in options and not found["target"]:
            raise ValueError(f"target={brief(options['target'])} must name the response column.")
        ignored = {at: why for at, why in settings.ignored.items() if at not in found["target"]}
        settings = replace(
            settings,
            ignored=ignored | dict.fromkeys(found["keep"], "earlier labels"),
            unbalanced={**settings.unbalanced, **dict.fromkeys(found["groups"], "group ids")},
            lenient=lenient,
        )
        return cls(settings, **found)

    def check_types(self, frame: Table) -> None:
        """Raise if a column that has a role holds values that cannot be compared."""
        for argument in ("stratify", "groups", "keep"):
            for at in getattr(self, argument):
                for _, column in flatten(frame.column(at)):
                    if isinstance(column, Unusable):
                        raise TypeError(
                            f"{argument} names column {brief(frame.names[at])}, which holds "
                            f"{column.what}. Convert it to text or numbers."
                        )
