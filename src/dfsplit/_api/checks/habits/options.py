"""Corrects options that are misspelt, or that go by another library's name."""

from dfsplit._api.checks.habits.call import FUNCTIONS, Call, is_flag, parameters_of, written
from dfsplit._messages.wording import listing, nearest

#: Our options, each with the names that other libraries have for it. These only lead to an error
#: that shows ours: an option has one name.
OTHER_NAMES = {
    "random_state": ("seed", "random_seed", "rng", "generator"),
    "stratify": ("strata", "stratify_by", "stratify_by_column", "stratified"),
    "groups": ("group", "group_by", "groupby"),
    "target": ("y", "label", "outcome", "response", "target_column"),
    "columns": ("cols", "features", "include"),
    "exclude": ("drop", "ignore"),
    "test_size": ("test", "test_frac", "test_fraction", "test_ratio", "assess"),
    "train_size": ("prop",),
    "valid_size": ("valid", "val", "validation", "val_size", "validation_size", "dev_size"),
    "n_splits": ("v", "k", "cv", "folds", "n_folds", "nfolds", "num_folds", "times"),
    "n_repeats": ("repeats",),
    "n": ("frac", "fraction", "prop", "size", "n_samples"),
    "window": ("max_train_size", "lookback"),
    "at": ("cutoff", "split_date"),
}

_NO_REPEATS = "No row is ever repeated."
_IN_ORDER = "Parts keep the table's row order and index."
_NO_FILES = "Nothing is written to disk."
#: Options of other libraries that have no counterpart, each with what happens here.
_NEEDLESS = {
    "shuffle": _IN_ORDER,
    "ignore_index": _IN_ORDER,
    "replace": _NO_REPEATS,
    "withReplacement": _NO_REPEATS,
    "with_replacement": _NO_REPEATS,
    "axis": "It is always the rows that are split.",
    "breaks": "A number is stratified by its deciles. For other bins, pass them to stratify.",
    "pool": "Rare levels are stratified as they are.",
    "keep_in_memory": _NO_FILES,
    "load_from_cache_file": _NO_FILES,
}


def meanings(name: str) -> list[str]:
    """Our options that another library calls `name`."""
    return [ours for ours, others in OTHER_NAMES.items() if name in others]


def correct_names(call: Call) -> None:
    """Put our name in the place of each option's other name or misspelling."""
    known = call.parameters
    for name in [name for name in call.options if name not in known]:
        ours = _our_name(name, known)
        if ours is not None and ours not in call.given():
            call.notes.append(f"There is no option {name!r}. Did you mean {ours!r}?")
            call.options = {
                ours if old == name else old: value for old, value in call.options.items()
            }


def _our_name(name: str, known: list[str]) -> str | None:
    if meant := meanings(name):
        return next((ours for ours in meant if ours in known), None)
    # A real option of a sibling is no misspelling, however near it is to one of these.
    return None if _takers(name) else nearest(name, known)


def correct_stratify(call: Call) -> None:
    """``stratify=True``, which elsewhere means the target."""
    if not is_flag(call.options.get("stratify"), True):
        return
    target = call.options.get("target")
    if call.takes_table and target is not None:
        call.notes.append("stratify takes the column to stratify by.")
        call.options["stratify"] = target
    elif call.name == "train_test_split":
        call.stop("stratify takes the classes to stratify by, as in stratify=y.")


def explain_unnamed(call: Call) -> None:
    """Options that were passed by position, as in ``df.split(0.2, 42)``."""
    # `report` and `train_test_split` take any number of tables.
    if call.name in ("report", "train_test_split") or len(call.args) <= len(call.positional):
        return
    extra = written(call.args[len(call.positional)])
    named = [name for name in call.parameters if name not in call.positional]
    call.stop(
        f"Only {' and '.join(call.positional) or 'the table'} can be passed by position, so "
        f"{extra} needs a name. Choose from {listing(named, most=len(named))}."
    )


def explain_unknown(call: Call) -> None:
    """Say what can be said of each option that is still unknown."""
    known = call.parameters
    for name in [name for name in call.options if name not in known]:
        note = f"There is no option {name!r}."
        if name in _NEEDLESS:
            note += f" {_NEEDLESS[name]}"
            del call.options[name]
        elif ours := _our_name(name, known):
            note += f" Here that is {ours!r}, which is given too."
        else:
            if takers := _takers(name):
                note += f" It belongs to {', '.join(takers)}."
            note += f" Choose from {listing(known, most=len(known))}."
        call.notes.append(note)


def _takers(option: str) -> list[str]:
    """The functions that have this option."""
    return [f"{name}()" for name in FUNCTIONS if option in parameters_of(FUNCTIONS[name])]
