"""A call as data, which can be corrected step by step and then written out."""

import inspect
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import cache
from numbers import Integral, Real
from typing import Any, NamedTuple, TypeGuard

import numpy as np

#: The functions of a table, by name, as `suggesting` meets them. A correction may lead to any.
FUNCTIONS: dict[str, Callable[..., Any]] = {}

#: Is written for a value that has no short literal, such as a Series.
PLACEHOLDER = "..."
#: The most characters of a literal, so that the call fits a line or two.
_LONGEST_VALUE = 100

#: Reading a signature takes longer than all the checks that need it.
signature_of = cache(inspect.signature)


class Namespace(NamedTuple):
    """An accessor, as errors need to know it."""

    #: How it is written, such as ``df.split``.
    code: str
    methods: Collection[str]

    def code_of(self, method: str) -> str:
        return self.code if method == "support" else f"{self.code}.{method}"


@dataclass
class Call:
    """What the user typed, and after each correction what they should type."""

    function: Callable[..., Any]
    #: The first argument: the table, or a splitter's ``self``.
    data: Any
    #: The other positional arguments.
    args: list[Any]
    options: dict[str, Any]
    #: None for a plain function.
    accessor: Namespace | None = None
    #: A sentence or two for each mistake that was found.
    notes: list[str] = field(default_factory=list)
    #: ValueError if a mistake lies in a value alone.
    error: type[Exception] = TypeError
    #: Set by `stop`.
    stopped: bool = False

    @property
    def name(self) -> str:
        """The name of the function, or for a constructor that of its class."""
        return self.function.__qualname__.removesuffix(".__init__")

    @property
    def takes_table(self) -> bool:
        """False for what follows scikit-learn's interfaces."""
        return takes_table(self.function)

    @property
    def parameters(self) -> list[str]:
        return parameters_of(self.function)

    @property
    def positional(self) -> list[str]:
        """The parameters after the table that need not be named."""
        _, *others = signature_of(self.function).parameters.values()
        return [each.name for each in others if each.kind is each.POSITIONAL_OR_KEYWORD]

    @property
    def leading(self) -> str | None:
        """The parameter that follows the table, which is usually a size."""
        return next(iter(self.positional), None)

    @property
    def rows(self) -> int | None:
        """The table's number of rows, if that is known without running a query."""
        if self.table != "df":
            return None
        shape = getattr(self.data, "shape", None)
        return shape[0] if shape and isinstance(shape, tuple) else None

    @property
    def table(self) -> str:
        """Code for the table in memory."""
        for method in ("collect", "compute"):
            if hasattr(type(self.data), method):
                return f"df.{method}()"
        return "df"

    def given(self) -> dict[str, Any]:
        """The arguments by name, whether or not they were passed so."""
        return dict(zip(self.positional, self.args, strict=False)) | self.options

    def set(self, name: str, value: Any) -> None:
        """Give an argument this value, in the place where it was if it was there."""
        passed = self.positional[: len(self.args)]
        if name in passed:
            self.args[passed.index(name)] = value
        else:
            self.options[name] = value

    def turn_to(self, name: str, *args: Any) -> None:
        """Make this a call of another function, with these positional arguments."""
        self.function, self.args = FUNCTIONS[name], list(args)

    def stop(self, note: str) -> None:
        """End with this note, as no call of `FUNCTIONS` does what was asked."""
        self.notes.append(note)
        self.stopped = True

    def is_valid(self) -> bool:
        """Whether the function's signature admits these arguments."""
        try:
            signature_of(self.function).bind(self.data, *self.args, **self.options)
        except TypeError:
            return False
        return True

    def __str__(self) -> str:
        """The call as code, with the table named ``df``."""
        first = first_parameter(self.function)
        args = [written(value) for value in self.args]
        if self.accessor is not None and self.name in self.accessor.methods:
            called = self.accessor.code_of(self.name)
        elif self.accessor is not None:
            # Dask frames and polars expressions lack some methods.
            called = f"{self.table}.split.{self.name}"
        elif first == "self":
            called = self.name
        elif first == "arrays":
            called = f"dfsplit.{self.name}"
            args = ["X", "y", *args[1:]] if args else ["df"]
        else:
            called = "dfsplit.split" if self.name == "support" else f"dfsplit.{self.name}"
            args.insert(0, "df" if self.takes_table else first)
        options = [f"{name}={written(value)}" for name, value in self.options.items()]
        return f"{called}({', '.join([*args, *options])})"


def first_parameter(function: Callable[..., Any]) -> str:
    return next(iter(signature_of(function).parameters))


def takes_table(function: Callable[..., Any]) -> bool:
    return first_parameter(function) == "data"


def parameters_of(function: Callable[..., Any]) -> list[str]:
    """The names that can be passed by keyword. The first parameter is the table, and no option."""
    _, *others = signature_of(function).parameters.values()
    return [each.name for each in others if each.kind is not each.VAR_POSITIONAL]


def is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, Real) and not isinstance(value, bool)


def is_flag(value: object, flag: bool) -> bool:
    """Whether the value is this True or False. An array, which has no truth, is neither."""
    return isinstance(value, bool | np.bool_) and bool(value) is flag


def written(value: object) -> str:
    """A value as code, or `PLACEHOLDER`."""
    if value is None or isinstance(value, bool):
        text = repr(value)
    elif isinstance(value, str):
        text = repr(str(value))
    elif is_number(value):
        # numpy's scalars would print with their type.
        text = str(value) if isinstance(value, Integral) else repr(float(value))
    elif isinstance(value, list) and len(value) < _LONGEST_VALUE:
        text = f"[{', '.join(map(written, value))}]"
    elif isinstance(value, tuple) and 1 < len(value) < _LONGEST_VALUE:
        # It must stay a tuple, which may be the name of one column.
        text = f"({', '.join(map(written, value))})"
    elif isinstance(value, Mapping) and len(value) < _LONGEST_VALUE:
        pairs = (f"{written(key)}: {written(each)}" for key, each in value.items())
        text = f"{{{', '.join(pairs)}}}"
    else:
        return PLACEHOLDER
    return text if len(text) <= _LONGEST_VALUE else PLACEHOLDER
