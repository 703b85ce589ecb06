"""Corrects sizes that are given in another library's way."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from dfsplit._api.checks.habits.call import Call, is_number
from dfsplit._api.checks.sizes import is_whole

#: Options that give the size of train: scikit-learn's, rsample's, and their usual variants.
_TRAIN_SIZES = ("train_size", "prop", "train", "train_frac", "train_fraction", "train_ratio")
#: Options that give the size of train in one library, and that of test in another.
_EITHER_SIZES = ("ratio", "split_ratio", "splitRatio", "frac", "fraction", "size", "n")
#: A list of more numbers than this is taken for a column, and not for sizes.
_MOST_PARTS = 20
#: Shares are written with this many digits, which hides that 1 - 0.8 is not 0.2 in floats.
_DIGITS = 10


def correct_size_among_arrays(call: Call) -> None:
    """``train_test_split(X, y, 0.2)``, whose size would be taken for an array."""
    if call.name != "train_test_split" or "test_size" in call.options:
        return
    if call.args and is_number(call.args[-1]):
        call.notes.append("Only arrays can be passed by position.")
        call.options = {"test_size": call.args.pop(), **call.options}


def correct_size_of_each_part(call: Call) -> None:
    """Spark's ``randomSplit([0.8, 0.2], 42)`` and the like, which give a size for each part."""
    if call.name == "parts":
        _correct_parts(call)
    if call.name not in ("support", "random"):
        return
    sizes = _take_sizes(call)
    if sizes is None:
        return

    shares = _as_shares(sizes, call.rows)
    if call.name == "random" and isinstance(shares, list) and len(shares) <= 3:
        # `parts` would balance the rows, which was not asked for.
        call.notes.append("Give the size of test alone: train is what remains.")
        call.turn_to("random", shares[-1], *call.args)
        if len(shares) == 3:
            call.options["valid_size"] = shares[1]
    else:
        call.notes.append("This takes the size of test, and parts() a size for each part.")
        if isinstance(sizes, Mapping) and "train" not in sizes:
            call.notes.append("A size for each level needs the column of the levels in stratify=.")
        call.turn_to("parts", shares, *call.args)
    _name_the_seed(call)


def _take_sizes(call: Call) -> Any:
    """Remove the sizes of all the parts from the call, and return them. None if it has none."""
    given = call.given()
    size = given.get("test_size")
    if _add_up_to_one(call.args):
        sizes, call.args = call.args, []
        return sizes
    if are_sizes(size, call.rows) or (_are_named_sizes(size) and given.get("stratify") is None):
        return call.args.pop(0) if call.args else call.options.pop("test_size")
    if "test_size" not in given and are_sizes(given.get("weights"), call.rows):
        return call.options.pop("weights")
    return None


def _correct_parts(call: Call) -> None:
    sizes = call.given().get("sizes")
    if sizes is None:
        by_keyword = {
            name: size
            for name, size in call.options.items()
            if name not in call.parameters and name != "seed" and is_number(size)
        }
        if are_sizes(call.options.get("weights"), call.rows):
            sizes = call.options.pop("weights")
        elif len(by_keyword) > 1:
            sizes = {name.removesuffix("_size"): call.options.pop(name) for name in by_keyword}
        else:
            return
        call.notes.append("parts() takes the sizes first, in one dict or list.")
        call.args = [_as_shares(sizes, call.rows)]
    elif len(call.args) > 1 and are_sizes(call.args, call.rows):
        call.notes.append("parts() takes the sizes in one dict or list.")
        call.args = [_as_shares(call.args, call.rows)]
    elif are_sizes(sizes, call.rows) and _are_weights(sizes):
        call.notes.append("parts() takes shares that add up to 1, or counts of rows.")
        call.set("sizes", _as_shares(sizes, call.rows))
    _name_the_seed(call)


def _name_the_seed(call: Call) -> None:
    """Spark takes the seed after the sizes."""
    if len(call.args) == 2 and is_whole(call.args[1]):
        call.notes.append("The seed goes by the name random_state.")
        call.options["random_state"] = call.args.pop()


def correct_size_of_train(call: Call) -> None:
    """``train_size=0.8`` and rsample's ``prop=0.8``. Here train is what the other parts leave."""
    for name in _foreign(call, _TRAIN_SIZES):
        note = f"There is no option {name!r}. Give test_size instead: train is what remains."
        call.notes.append(note)
        train, given = call.options.pop(name), call.given()
        if train is None:
            continue
        valid, test = given.get("valid_size"), given.get("test_size")
        if are_sizes(train, call.rows) and len(train) == 2:
            # rsample's `initial_validation_split` takes the shares of train and of valid.
            train, valid = train
            call.set("valid_size", valid)
        sizes = {"train": train, "valid": valid, "test": test}
        sizes = {part: size for part, size in sizes.items() if size is not None}
        rest = _rest(list(sizes.values()), call.rows)
        if rest is None or rest < 0 or (rest == 0 and test is None):
            call.stopped = True
        elif test is None:
            call.set("test_size", rest)
        elif rest > 0 and call.name == "support":
            call.notes.append("Every row goes to a part, so those left over need one too.")
            call.options.pop("test_size", None)
            call.options.pop("valid_size", None)
            call.turn_to("parts", sizes | {"unused": rest})
        elif rest > 0:
            call.stopped = True


def correct_size_of_either(call: Call) -> None:
    """``ratio=0.2`` or ``frac=0.8``. The smaller side is offered as test."""
    for name in _foreign(call, _EITHER_SIZES):
        size = call.options[name]
        if not is_number(size) or "test_size" in call.given():
            continue
        del call.options[name]
        call.notes.append(
            f"There is no option {name!r}, which could mean either part. Give test_size, or for "
            "one sample of the rows use subset()."
        )
        if 0 < size < 1:
            call.set("test_size", min(size, round(1 - size, _DIGITS)))
        elif name in ("n", "size") and is_whole(size):
            call.set("test_size", size)
        else:
            # Such as `frac=1`, which shuffles, or `ratio=4`. Neither is a count of rows.
            call.stopped = True


def _foreign(call: Call, names: tuple[str, ...]) -> list[str]:
    """Those of `names` that were passed to a function that takes `test_size` in their place."""
    known = call.parameters
    # In folds, train is not the rest of the table.
    if "test_size" not in known or (call.takes_table and "n_splits" in known):
        return []
    return [name for name in call.options if name in names and name not in known]


def _rest(sizes: list[Any], rows: int | None) -> float | None:
    """The share or the rows that `sizes` leave over. None if that cannot be told."""
    if not all(is_number(size) and 0 < size < math.inf for size in sizes):
        return None
    if not any(map(is_whole, sizes)):
        return round(1 - sum(sizes), _DIGITS)
    if rows is None:
        return None
    return rows - sum(size if is_whole(size) else round(size * rows) for size in sizes)


def are_sizes(given: Any, rows: int | None) -> bool:
    """Whether this is a short list of positive numbers, and not a value for each row."""
    is_vector = isinstance(given, np.ndarray) and given.ndim == 1
    if not (isinstance(given, list | tuple) or is_vector):
        return False
    if not 2 <= len(given) <= _MOST_PARTS or len(given) == rows:
        return False
    return all(is_number(size) and 0 < size < math.inf for size in given)


def _are_named_sizes(given: Any) -> bool:
    """Whether this dict looks like sizes of parts, rather than of test for each level."""
    if not isinstance(given, Mapping) or not all(isinstance(name, str) for name in given):
        return False
    sizes = list(given.values())
    return are_sizes(sizes, rows=None) and ("train" in given or _add_up_to_one(sizes))


def _add_up_to_one(sizes: list[Any]) -> bool:
    return are_sizes(sizes, rows=None) and math.isclose(sum(sizes), 1)


def _are_weights(sizes: Any) -> bool:
    """Whether some are neither shares nor counts, as in Spark's ``[3.0, 1.0]``."""
    return any(size >= 1 and not is_whole(size) for size in sizes)


def _as_shares(sizes: Any, rows: int | None) -> Any:
    """Sizes that `parts` takes. Like Spark, scale them to a sum of 1, unless they count rows."""
    numbers = list(sizes.values() if isinstance(sizes, Mapping) else sizes)
    if not are_sizes(numbers, rows=None):
        return sizes
    if _rest(numbers, rows) != 0:
        numbers = [round(size / sum(numbers), _DIGITS) for size in numbers]
    return dict(zip(sizes, numbers, strict=True)) if isinstance(sizes, Mapping) else numbers
