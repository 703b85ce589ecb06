"""Errors for calls that are typed from habit, or misspelt. Each says what to write instead."""

import functools
import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, ParamSpec, TypeVar

from dfsplit._api.foreign_names import FOREIGN_NAMES
from dfsplit._messages import brief, listing, nearest

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

#: The options of each function of a table, as `suggesting` meets them.
_OPTIONS_BY_FUNCTION: dict[str, list[str]] = {}


def instead_of(name: str, place: str, known: Sequence[str]) -> str:
    """What to write for a `name` that is not among the `known` ones of this `place`."""
    answers = [
        answer
        for answer, foreign in FOREIGN_NAMES.get(place, {}).items()
        if name.replace("_", "").lower() in foreign.replace("_", "").lower().split()
    ]
    for answer in answers:
        if answer in known:
            return f"Did you mean {answer!r}?"
        if not answer.isidentifier():
            return answer.replace("{}", name)

    choices = f"Choose from {listing(known, most=len(known))}."
    takers = [
        f"dfsplit.{function}()"
        for function, options in _OPTIONS_BY_FUNCTION.items()
        if place == "option" and {name, *answers} & {*options}
    ]
    # An option that exists elsewhere is no misspelling, however near it is to one of these.
    if takers:
        return f"It belongs to {', '.join(takers)}. {choices}"
    near = nearest(name, known)
    return f"Did you mean {near!r}?" if near else choices


def suggesting(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Decorate a public function, so that a mistaken call is told what to write instead."""
    parameters = inspect.signature(function).parameters.values()
    known = [each.name for each in parameters if each.kind is not each.VAR_POSITIONAL]
    positional = [each.name for each in parameters if each.kind is each.POSITIONAL_OR_KEYWORD]
    takes_any_number = len(known) < len(parameters)
    offered = [name for name in known if name not in ("data", "self")]
    if known[0] == "data":
        _OPTIONS_BY_FUNCTION[function.__name__] = offered

    @functools.wraps(function)
    def checked(*args: Arguments.args, **options: Arguments.kwargs) -> Result:
        given = dict(zip(positional, args, strict=False)) | options
        notes = [
            f"There is no option {option!r}. {instead_of(option, 'option', offered)}"
            for option in options
            if option not in known
        ]
        if misplaced := _misplaced(function.__name__, given, args):
            notes.append(misplaced)
        elif len(args) > len(positional) and not takes_any_number:
            extra, named = brief(args[len(positional)]), known[len(positional) :]
            notes.append(f"{extra} needs a name. Choose from {listing(named, most=len(named))}.")
        if notes:
            raise TypeError("\n".join(notes))
        return function(*args, **options)

    return checked


def _misplaced(function: str, given: Mapping[str, Any], args: Sequence[Any]) -> str | None:
    """A sentence for a value that stands where another library would take it."""
    stratify, weights = given.get("stratify"), given.get("weights")
    if function == "train_test_split":
        if args and isinstance(args[-1], Real):
            return "Only arrays go by position: `dfsplit.train_test_split(X, y, test_size=0.2)`."
        if stratify is True:
            return "stratify takes the classes: `dfsplit.train_test_split(X, y, stratify=y)`."
    if function == "report" and len(given) == 1:
        return "report() needs each row's part. To split first, call `df.split(0.2).report()`."
    if function not in _OPTIONS_BY_FUNCTION or "self" in given:
        return None

    size = given.get("test_size", given.get("n_splits"))
    if function in ("support", "random", "parts"):
        are_shares = _are_sizes(args[1:]) and all(share < 1 for share in args[1:])
        by_name = size if isinstance(size, Mapping) and stratify is None else given
        names_parts = "train" in by_name or (function == "parts" and "sizes" not in given)
        if are_shares or names_parts or _are_sizes(size) or _are_sizes(weights):
            return "For a size for each part, call `df.split.parts({'train': 0.8, 'test': 0.2})`."
    if "column" not in _OPTIONS_BY_FUNCTION[function]:
        if isinstance(size, list) or len(getattr(size, "shape", ())) > 0:
            return (
                "One table comes first, with y as a column that target= names. To split X and y "
                "apart, call `X_train, X_test, y_train, y_test = dfsplit.train_test_split(X, y)`."
            )
        # Other text is meant as a size, such as "auto", "20%" or "0.2".
        if isinstance(size, str) and size != "auto" and size[:1].isalpha():
            return (
                f"The size comes first. To give each part its share of a column's levels, call "
                f"`df.split(0.2, stratify={size!r})`. To keep each level in one part, call "
                f"`df.split(0.2, groups={size!r})`. To split at a time, use by_time()."
            )
    if stratify is True:
        return "stratify takes the column to stratify by, as in `df.split(0.2, stratify='label')`."
    if isinstance(weights, str) or getattr(weights, "ndim", None) == 1:
        return (
            "weights takes a factor for each column, such as {'price': 3}, and no weights of rows. "
            "For a weighted draw, use the frame's sample()."
        )
    return None


def _are_sizes(given: Any) -> bool:
    """Whether this is positive numbers, such as Spark's ``[0.8, 0.2]``, too few to be a column."""
    if not (isinstance(given, list | tuple) and 2 <= len(given) <= 20):
        return False
    return all(isinstance(size, Real) and float(size) > 0 for size in given)


def instead_of_attribute(result: object, name: str, parts: Iterable[str]) -> str:
    """What to write for an attribute that a result lacks. `parts` are the names of its parts."""
    kinds = [kind.__name__ for kind in type(result).__mro__]
    place = next((kind for kind in kinds if kind in FOREIGN_NAMES), "")
    if place == "Parts" and name in parts:
        return f"Use `parts[{name!r}]`."
    return instead_of(name, place, [known for known in dir(result) if not known.startswith("_")])


class MissingAttribute:
    """A ``__getattr__`` that only raises, with the message of the instance's `_advise(name)`.

    Without jedi, IPython completes nothing through an object whose class shows a ``__getattr__``,
    as that might run any code. This one has no effects, so it shows on instances only.
    """

    def __get__(self, instance: Any, owner: type) -> Callable[[str], Any]:
        if instance is None:
            raise AttributeError("__getattr__")

        def refuse(name: str) -> Any:
            # Probes for protocols such as `_repr_png_` need no advice. And if the name exists, it
            # was its property that failed. Either way, let the first error be raised again.
            if name.startswith("_") or hasattr(owner, name):
                return object.__getattribute__(instance, name)
            # With a name and no object, Python adds no guess of its own to the traceback.
            raise AttributeError(instance._advise(name), name=name)

        return refuse
