"""Errors for methods and attributes that do not exist, with the code that was meant."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NoReturn

from dfsplit._messages import listing, nearest

#: Our functions and their arguments, each with what other libraries call that task.
TASKS = {
    ("support", "0.2"): "train_test_split train_test initial_split holdout balanced split",
    ("support", "0.2, stratify='label'"): "stratify stratified stratified_split",
    ("support", "0.2, groups='id'"): "group groups grouped group_split group_initial_split",
    ("support", "0.2, valid_size=0.2"): "initial_validation_split train_val_test_split",
    ("parts", "[0.8, 0.2]"): "randomSplit",
    ("random", "0.2"): "shuffle",
    ("subset", "0.1"): "sample slice_sample sample_frac sample_n",
    ("folds", "5"): "KFold vfold_cv cv cross_validation",
    ("folds", "5, stratify='label'"): "StratifiedKFold",
    ("folds", "5, groups='id'"): "GroupKFold group_vfold_cv",
    ("folds", "5, stratify='label', groups='id'"): "StratifiedGroupKFold",
    ("by_time", "'date', 0.2"): "initial_time_split time time_split temporal by_date",
    ("time_folds", "'date', 5"): "TimeSeriesSplit rolling_origin sliding_window sliding_period",
}
#: Tasks that only the splitters for scikit-learn do.
SPLITTERS = {
    "SupportKFold(5)": "SupportKFold",
    "SupportKFold(5, n_repeats=3)": "RepeatedKFold",
    "SupportKFold(5, n_repeats=3, stratify=True)": "RepeatedStratifiedKFold",
    "SupportShuffleSplit(10)": "SupportShuffleSplit ShuffleSplit GroupShuffleSplit mc_cv",
    "SupportShuffleSplit(10, stratify=True)": "StratifiedShuffleSplit",
}
#: What is asked of the accessor, but belongs to the result of calling it.
_OF_A_RESULT = ("train", "test", "mask", "labels", "with_labels", "plot", "encoding")

_OF_A_TABLE = "shape columns head collect compute to_csv to_parquet write_csv write_parquet"
#: For each kind of result, code that works and the attributes that people try in its place.
ATTRIBUTES = {
    "Split": {
        "split.train": "training analysis train_set train_df train_data df_train",
        "split.test": "testing assessment holdout test_set test_df test_data df_test",
        "split.valid": "validation val dev valid_set val_set",
        "np.flatnonzero(split.mask)": "test_index test_indices test_idx indices out_id",
        "np.flatnonzero(split.labels == 'train')": "train_index train_indices train_idx in_id",
        "dfsplit.train_test_split(X, y)": "X_train X_test y_train y_test",
        "{'train': split.train, 'test': split.test}": "keys items values to_dict",
        "split.report()": "summary describe relative_energy findings",
        "split.train.{name}": _OF_A_TABLE,
    },
    "Folds": {
        "folds[0].{name}": "train test mask",
        "len(folds)": "n_splits n_folds",
        "list(folds)": "splits folds",
        "list(folds.split())": "indices",
        "folds.report()": "summary describe relative_energy findings",
        "folds[0].train.{name}": _OF_A_TABLE,
    },
    "Parts": {
        "parts.report()": "summary describe relative_energy findings",
        "list(parts)": "values",
        "parts[0].{name}": _OF_A_TABLE,
    },
}


def _look_up(name: str, table: Mapping[Any, str]) -> Any:
    """The key whose words hold `name`, in whatever case and with or without underscores."""

    def plain(word: str) -> str:
        return word.replace("_", "").lower()

    for key, words in table.items():
        if plain(name) in map(plain, words.split()):
            return key
    return None


def _offer(name: str, known: list[str]) -> str:
    if near := nearest(name, known):
        return f"Did you mean {near!r}?"
    return f"It has {listing(known, most=len(known))}."


def instead_of_function(name: str, known: list[str]) -> str:
    """What to write for a function that the package lacks."""
    function, arguments = _look_up(name, TASKS) or ("", "")
    if function in known:
        return f"Call `dfsplit.{'split' if function == 'support' else function}(df, {arguments})`."
    if code := _look_up(name, {"train": "training analysis", "test": "testing assessment"}):
        return f"Use `split.{code}`."
    return _splitter(name) or _offer(name, known)


def instead_of_method(name: str, accessor: str, methods: list[str]) -> str:
    """What to write for a method that an `accessor`, such as ``df.split``, lacks."""
    function, arguments = _look_up(name, TASKS) or ("", "")
    if function in methods:
        called = accessor if function == "support" else f"{accessor}.{function}"
        return f"Call `{called}({arguments})`."
    if accessor == "df.split" and name in _OF_A_RESULT:
        return f"Split the table first, as in `df.split(0.2).{name}`."
    return _splitter(name) or _offer(name, methods)


def _splitter(name: str) -> str | None:
    code = _look_up(name, SPLITTERS)
    return code and f"Call `dfsplit.model_selection.{code}`."


def instead_of_attribute(result: object, name: str, parts: Iterable[str]) -> str:
    """What to write for an attribute that a result lacks. `parts` are the names of its parts."""
    for kind in type(result).__mro__:
        if kind.__name__ == "Parts" and name in parts:
            return f"Use `parts[{name!r}]`."
        if code := _look_up(name, ATTRIBUTES.get(kind.__name__, {})):
            return f"Use `{code.replace('{name}', name)}`."
    return _offer(name, [known for known in dir(result) if not known.startswith("_")])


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
            raise_missing(instance._advise(name), name)

        return refuse


def raise_missing(message: str, name: str) -> NoReturn:
    # With a name and no object, Python adds no guess of its own to the traceback.
    raise AttributeError(message, name=name)
