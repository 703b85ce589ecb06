"""Errors for calls that are typed from habit, or misspelt. Each says what to write instead.

They go by the function's signature, so a new function or option needs only `suggesting`.
"""

import functools
import inspect
from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from typing import Any, ParamSpec, TypeVar

from dfsplit._messages import brief, listing, nearest
from dfsplit._request.sizes import is_whole

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

#: Our options, each with the names that other libraries have for it.
OTHER_NAMES = {
    "random_state": "seed random_seed rng generator",
    "stratify": "strata stratify_by stratify_by_column stratified",
    "groups": "group group_by groupby",
    "target": "y label outcome response target_column",
    "columns": "cols features include",
    "exclude": "drop ignore",
    "test_size": "test test_frac test_fraction test_ratio assess horizon",
    "train_size": "prop",
    "valid_size": "valid val validation val_size validation_size dev_size",
    "n_splits": "v k cv folds n_folds nfolds num_folds times",
    "n_repeats": "repeats",
    "n": "frac fraction prop size n_samples",
    "window": "max_train_size lookback",
    "at": "cutoff cutoffs split_date",
    "step": "step_size stride",
    "metric": "scoring",
}
#: Options that a function of ours may lack, with what to do in their place.
FOREIGN_OPTIONS = {
    "train_size prop train train_frac train_fraction train_ratio": (
        "Give test_size instead, as in `df.split(0.2)`: train is what remains."
    ),
    "ratio split_ratio splitRatio frac fraction size n": (
        "It could mean either part. Give test_size, as in `df.split(0.2)`, or for one sample of "
        "the rows call `df.split.subset(0.1)`."
    ),
    "n_splits v k cv folds n_folds nfolds num_folds times": (
        "For folds, call `df.split.folds(5)`. For repeated splits, call "
        "`dfsplit.SupportShuffleSplit(10, test_size=0.2)`."
    ),
    "n_repeats repeats": "For repeated folds, call `dfsplit.SupportKFold(5, n_repeats=3)`.",
    "shuffle": (
        "The rows are drawn from the whole table, and keep its order. If they have a time, call "
        "`df.split.by_time('date', 0.2)`. To test the last rows, call "
        "`dfsplit.train_test_split(df, test_size=0.2, shuffle=False)`."
    ),
    "groups group": (
        "Name them on a table, as in `df.split(0.2, groups='id')`. A splitter gets them with the "
        "rows, as in `dfsplit.SupportGroupKFold(5).split(X, y, groups)`."
    ),
    "replace withReplacement with_replacement": (
        "No row is ever repeated. To draw with replacement, use the frame's sample()."
    ),
    "ignore_index axis": "It is the rows that are split, and they keep their order and index.",
    "breaks": "A number is stratified by its deciles. For other bins, pass them to stratify.",
    "pool": "Rare levels are stratified as they are.",
    "keep_in_memory load_from_cache_file": "Nothing is written to disk.",
}
_FOR_EACH_PART = "For a size for each part, call `df.split.parts([0.7, 0.1, 0.2])`."
#: The options of each function of a table, as `suggesting` meets them.
_OPTIONS_BY_FUNCTION: dict[str, list[str]] = {}


def suggesting(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Decorate a public function, so that a mistaken call is told what to write instead."""
    name = function.__qualname__.removesuffix(".__init__")
    parameters = inspect.signature(function).parameters.values()
    known = [each.name for each in parameters if each.kind is not each.VAR_POSITIONAL]
    positional = [each.name for each in parameters if each.kind is each.POSITIONAL_OR_KEYWORD]
    takes_any_number = len(known) < len(parameters)
    if known[0] == "data":
        _OPTIONS_BY_FUNCTION[name] = known[1:]

    @functools.wraps(function)
    def checked(*args: Arguments.args, **options: Arguments.kwargs) -> Result:
        given = dict(zip(positional, args, strict=False)) | options
        notes = [_of_unknown(option, known, given) for option in options if option not in known]
        if misplaced := _of_misplaced(name, given, args):
            notes.append(misplaced)
        elif len(args) > len(positional) and not takes_any_number:
            extra, named = brief(args[len(positional)]), known[len(positional) :]
            notes.append(f"{extra} needs a name. Choose from {listing(named, most=len(named))}.")
        if notes:
            raise TypeError("\n".join(notes))
        return function(*args, **options)

    return checked


def _of_unknown(option: str, known: list[str], given: Mapping[str, Any]) -> str:
    offered = [name for name in known if name not in ("data", "self")]
    meant = [ours for ours, others in OTHER_NAMES.items() if option in others.split()]
    foreign = [advice for names, advice in FOREIGN_OPTIONS.items() if option in names.split()]
    takers = [
        f"{name}()"
        for name, options in _OPTIONS_BY_FUNCTION.items()
        if {option, *meant} & {*options}
    ]
    ours = next((name for name in meant if name in known), None)
    if not (meant or foreign or takers):
        # An option that exists elsewhere is no misspelling, however near it is to one of these.
        ours = nearest(option, offered)

    if ours:
        advice = (
            f"Here that is {ours!r}, which is given too."
            if ours in given
            else f"Did you mean {ours!r}?"
        )
    elif "sizes" in known and isinstance(given[option], Real):
        advice = "Give the sizes in one dict, as in `df.split.parts({'fit': 0.8, 'test': 0.2})`."
    elif foreign:
        advice = foreign[0]
    else:
        advice = f"It belongs to {', '.join(takers)}. " if takers else ""
        advice += f"Choose from {listing(offered, most=len(offered))}."
    return f"There is no option {option!r}. {advice}"


def _of_misplaced(function: str, given: Mapping[str, Any], args: Sequence[Any]) -> str | None:
    """A sentence for a value that stands where another library would take it."""
    if function == "train_test_split":
        if args and isinstance(args[-1], Real):
            return "Only arrays go by position: `dfsplit.train_test_split(X, y, test_size=0.2)`."
        if given.get("stratify") is True:
            return "stratify takes the classes: `dfsplit.train_test_split(X, y, stratify=y)`."
    if function == "report" and len(given) == 1:
        return (
            "report() needs each row's part. "
            "To make a split and judge it, call `df.split(0.2).report()`."
        )
    if function not in _OPTIONS_BY_FUNCTION:
        return None

    size, weights = given.get("test_size", given.get("n_splits")), given.get("weights")
    is_by_level = given.get("stratify") is not None
    if function in ("support", "random", "parts"):
        if (
            (_are_sizes(args[1:]) and not any(map(is_whole, args[1:])))
            or _are_sizes(size)
            or _are_sizes(weights)
        ):
            return _FOR_EACH_PART
        if isinstance(size, Mapping) and "train" in size and not is_by_level:
            return _FOR_EACH_PART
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
    if given.get("stratify") is True:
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
