"""A call's arguments, checked as far as is possible before any row is read."""

import functools
import inspect
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, ParamSpec, TypeVar, get_args

import numpy as np

from dfsplit._api.sizes import Sizes, is_whole
from dfsplit._api.timeline import Gap
from dfsplit._api.types import Duplicates
from dfsplit._classic.ccp import Procedure
from dfsplit._encoding.roles import RoleOptions
from dfsplit._encoding.settings import CodingOptions
from dfsplit._messages.wording import brief, read_choice, suggest

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

#: The call for those who hold X and y apart.
FOUR_PARTS = "X_train, X_test, y_train, y_test = dfsplit.model_selection.train_test_split(X, y)"
#: What people type from habit, which no spelling check would find.
_HABITS = {
    "train_size": "Give test_size instead: train is what remains.",
    "shuffle": "Parts keep the table's row order; shuffle them afterwards if you need to.",
}


def _reject_unknown(function: Callable[..., Any], options: Sequence[str]) -> None:
    known = inspect.signature(function).parameters
    for name in options:
        if name not in known:
            meant = "random_state" if name == "seed" else name
            remedy = _HABITS.get(name) or suggest(meant, list(known)[1:])
            raise TypeError(f"{function.__name__}() has no option {name!r}. {remedy}")


def _reject_arrays(function: Callable[..., Any], given: Sequence[object]) -> None:
    """Refuse ``support(X, y)``, which would take y for a size."""
    second = [*inspect.signature(function).parameters, ""][1]
    if second in ("test_size", "n_splits") and given and _is_array(given[0]):
        raise TypeError(
            f"{function.__name__}() takes one table, and then {second}. Keep y as a column and "
            f"name it in target=. To split X and y apart, call `{FOUR_PARTS}`."
        )


def _is_array(given: object) -> bool:
    return isinstance(given, list) or bool(getattr(given, "shape", ()))


def suggesting(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Make an unknown keyword's error offer the nearest known one."""

    @functools.wraps(function)
    def checked(*args: Arguments.args, **options: Arguments.kwargs) -> Result:
        _reject_unknown(function, list(options))
        _reject_arrays(function, args[1:])
        return function(*args, **options)

    return checked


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


def read_procedure(
    method: object, max_iter: int | None, tol: float | None, subsample: int | None
) -> Procedure:
    for name, value in {"max_iter": max_iter, "tol": tol, "subsample": subsample}.items():
        if value is not None and method != "ccp":
            raise ValueError(f"{name}={brief(value)} only applies to method='ccp'. Add that.")
    if tol is not None and not (isinstance(tol, Real) and 0 <= tol < math.inf):
        raise ValueError(f"tol={brief(tol)} must be a finite number, 0 or more.")
    return Procedure(
        max_iter=Procedure.max_iter if max_iter is None else read_count("max_iter", max_iter, 1),
        tol=Procedure.tol if tol is None else tol,
        subsample=None if subsample is None else read_count("subsample", subsample, 1),
    )


@dataclass(frozen=True)
class Request:
    """What is asked for, whatever the table."""

    #: A key of the table of methods.
    method: str
    sizes: Sizes
    roles: RoleOptions = field(default_factory=RoleOptions)
    coding: CodingOptions = field(default_factory=CodingOptions)
    duplicates: Duplicates = "free"
    procedure: Procedure = field(default_factory=Procedure)
    effort: float = 1
    #: For `subset`, the table to look like. For `by_time`, the gap before each cut.
    like: Any = None
    gap: Gap | None = None
    seed: int = 0
    progress: bool | None = False
    n_jobs: int | None = None
    #: Warn of nothing in the columns.
    lenient: bool = False

    def __post_init__(self) -> None:
        read_choice("duplicates", self.duplicates, get_args(Duplicates))
        if self.method == "ccp":
            self._check_ccp()
        if self.sizes.by_level and self.roles.stratify is None:
            raise ValueError(
                "A size for each level needs the column of those levels. Name it in stratify=, "
                "with `support` or `random`."
            )
        if self.like is not None and (named := self.roles.named()):
            raise ValueError(f"like cannot be combined with {named[0]}. Drop one of the two.")
        if not (isinstance(self.effort, Real) and 0 < self.effort < math.inf):
            raise ValueError(f"effort={brief(self.effort)} must be a finite number above 0.")
        if self.effort != 1 and self.method != "energy":
            raise ValueError(f"effort={self.effort} only applies to method='energy'. Add that.")
        if self.progress not in (None, True, False):
            raise TypeError(f"progress={brief(self.progress)} must be True, False or None.")
        if self.n_jobs is not None and (not is_whole(self.n_jobs) or not self.n_jobs):
            raise ValueError(
                f"n_jobs={brief(self.n_jobs)} must be a number of threads, or None or -1 for "
                "all the cores."
            )

    def _check_ccp(self) -> None:
        asked = [name for name in self.roles.named() if name != "target"]
        asked += [f"duplicates={self.duplicates!r}"] * (self.duplicates != "free")
        asked += ["folds"] * self.sizes.numbered
        if asked:
            raise ValueError(
                f"method='ccp' cannot honour {asked[0]}: the published algorithm has no such "
                "step. Use method='balanced' or 'energy'."
            )
