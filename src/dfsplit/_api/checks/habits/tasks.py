"""Corrects calls that ask one function for what another one does."""

from dataclasses import replace

from dfsplit._api.checks.habits.call import FUNCTIONS, Call, is_flag, parameters_of, written
from dfsplit._api.checks.habits.options import meanings
from dfsplit._api.checks.habits.sizes import are_sizes


def correct_arrays(call: Call) -> None:
    """scikit-learn's ``(X, y)``, whose y would be taken for a size."""
    if call.leading not in ("test_size", "n_splits") or not call.args or not call.takes_table:
        return
    second = call.args[0]
    # A numpy scalar has a shape too, but an empty one.
    is_array = isinstance(second, list) or bool(getattr(second, "shape", ()))
    if not is_array or are_sizes(second, call.rows) or call.rows not in (None, len(second)):
        return
    call.notes.append(
        f"One table comes first, and then {call.leading}. Keep y as a column and name it in "
        "target=."
    )
    shared = [name for name in ("test_size", "train_size", "random_state") if name in call.options]
    options = "".join(f", {name}={written(call.options[name])}" for name in shared)
    if call.options.get("stratify") is second:
        options += ", stratify=y"
    call.stop(
        "To split X and y apart, call "
        f"`X_train, X_test, y_train, y_test = dfsplit.train_test_split(X, y{options})`."
    )


def correct_options_of_a_table(call: Call) -> None:
    """``train_test_split(X, y, groups=...)``, with an option that only a table's split has."""
    if call.name != "train_test_split":
        return
    only_for_tables = set(parameters_of(FUNCTIONS["support"])) - set(call.parameters)
    asked = [name for name in call.options if only_for_tables & {name, *meanings(name)}]
    # `y=` is an array that was passed by name, and no wish for `target`.
    if not asked or "y" in asked:
        return
    call.notes.append(
        f"train_test_split() has no option {asked[0]!r}. To use it, split one table that has y as "
        "a column."
    )
    if "train_size" not in call.options:
        # The two functions have different defaults.
        call.options = {"test_size": 0.25, **call.options}
    call.turn_to("support")


def correct_column_for_size(call: Call) -> None:
    """``df.split("species")``, which does not say what the column is for."""
    if call.name not in ("support", "random", "folds") or not call.args:
        return
    column = call.args[0]
    # Other text is meant as a size, such as "auto", "20%" or "0.2".
    if not isinstance(column, str) or column == "auto" or not column[:1].isalpha():
        return
    call.args = call.args[1:2]
    stratified = replace(call, options={"stratify": column})
    grouped = replace(call, options={"groups": column})
    call.stop(
        f"{call.leading} comes first, and {column!r} is no number. To give each part its share of "
        f"a column's levels, call `{stratified}`. To keep each level in one part, call "
        f"`{grouped}`. To split at a time, use by_time()."
    )


def correct_report_without_split(call: Call) -> None:
    """``df.split.report()``, which judges a split that was made before."""
    if call.name == "report" and call.accessor and not call.args and not call.options:
        call.stop(
            "report() needs each row's part, such as a column of labels. To make a split and judge "
            "it, call `df.split(0.2).report()`."
        )


def correct_sample(call: Call) -> None:
    """What `DataFrame.sample` does besides choosing a part: repeated rows, and weighted draws."""
    if call.name not in ("support", "random", "subset"):
        return
    names = ("replace", "with_replacement", "withReplacement")
    weights = call.options.get("weights")
    if any(is_flag(call.options.get(name), True) for name in names):
        call.stop(
            "No row is ever repeated here. To draw with replacement, use the frame's sample()."
        )
    elif isinstance(weights, str) or getattr(weights, "ndim", None) == 1:
        call.stop(
            "weights takes a factor for each column, such as {'price': 3}, and no weights of rows. "
            "For a weighted draw, use the frame's sample()."
        )


def correct_method(call: Call) -> None:
    """``method="random"``, where that is a function of its own."""
    method = call.options.get("method")
    if call.name != "support" or not isinstance(method, str) or method not in FUNCTIONS:
        return
    if method != "support" and parameters_of(FUNCTIONS[method])[0] == "test_size":
        call.notes.append(f"method={method!r} is unknown, but {method}() is a function.")
        call.error = ValueError
        del call.options["method"]
        call.turn_to(method, *call.args)
        if method == "spxy":
            # It cannot do without one.
            call.options.setdefault("target", ...)


def correct_folds(call: Call) -> None:
    """``df.split(n_splits=5)``, and repeated folds or splits."""
    typed = {ours: name for name in call.options for ours in [name, *meanings(name)]}
    if call.name == "support" and "n_splits" in typed:
        call.notes.append(f"There is no option {typed['n_splits']!r}: this makes one split.")
        n_splits = call.options.pop(typed["n_splits"])
        if "test_size" in call.given():
            size = written(call.given()["test_size"])
            _to_splitter(call, "SupportShuffleSplit", n_splits, f"test_size={size}")
        else:
            call.turn_to("folds", n_splits)
    if call.name == "folds" and "n_repeats" in typed:
        call.notes.append(f"There is no option {typed['n_repeats']!r}: a row has one fold.")
        repeats = written(call.options.pop(typed["n_repeats"]))
        _to_splitter(call, "SupportKFold", call.given().get("n_splits", 5), f"n_repeats={repeats}")


def _to_splitter(call: Call, splitter: str, n_splits: object, option: str) -> None:
    """Offer a splitter of `dfsplit.model_selection`, which is given columns only later."""
    arguments, notes = [written(n_splits), option], []
    if call.options.get("stratify") is not None:
        arguments.append("stratify=True")
        notes.append("It stratifies by y.")
    if call.options.get("groups") is not None:
        notes.append("Pass the groups to its split().")
    if "random_state" in call.options:
        arguments.append(f"random_state={written(call.options['random_state'])}")
    code = f"dfsplit.model_selection.{splitter}({', '.join(arguments)})"
    call.stop(" ".join([f"For repeats, call `{code}`.", *notes]))


def correct_no_shuffle(call: Call) -> None:
    """``shuffle=False``, which asks for the last rows, or for folds of consecutive rows."""
    if call.name not in ("support", "random", "folds"):
        return
    if not is_flag(call.options.get("shuffle"), False):
        return
    call.notes.append("There is no option 'shuffle': the rows are drawn from the whole table.")
    if call.name == "folds":
        folds = written(call.given().get("n_splits", 5))
        call.stop(
            "If the rows have a time, use time_folds(). For folds of consecutive rows, call "
            f"`sklearn.model_selection.KFold({folds})`."
        )
    else:
        size = written(call.given().get("test_size", 0.2))
        call.stop(
            "If the rows have a time, use by_time(). To test the last rows, call "
            f"`dfsplit.train_test_split({call.table}, test_size={size}, shuffle=False)`."
        )


def correct_groups(call: Call) -> None:
    """Groups that are given to a splitter when it is made, and not when it splits."""
    if call.name in ("SupportKFold", "SupportShuffleSplit") and "groups" in call.options:
        del call.options["groups"]
        call.stop(
            "There is no option 'groups': they come with the rows, as in cross_validate(..., "
            f"groups=groups). Call `{call}.split(X, y, groups)`."
        )
