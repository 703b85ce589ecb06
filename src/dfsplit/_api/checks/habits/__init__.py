"""Errors for calls that are typed from habit, or misspelt. They give the call that was meant.

`call` holds a call as data. `sizes`, `options` and `tasks` correct it, and note each mistake that
they find. They read the function's signature, so a new function or option needs only `suggesting`.
`names` answers for methods and attributes that do not exist.
"""

import functools
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from dfsplit._api.checks.habits import options, sizes, tasks
from dfsplit._api.checks.habits.call import (
    FUNCTIONS,
    PLACEHOLDER,
    Call,
    first_parameter,
    takes_table,
)

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

#: Each leaves a right call as it is. Their order matters: those after `correct_names` see only our
#: names for the options, and the last two explain whatever could not be corrected.
_CORRECTIONS = (
    tasks.correct_arrays,
    sizes.correct_size_among_arrays,
    tasks.correct_options_of_a_table,
    tasks.correct_column_for_size,
    tasks.correct_report_without_split,
    sizes.correct_size_of_each_part,
    options.correct_names,
    tasks.correct_sample,
    sizes.correct_size_of_train,
    sizes.correct_size_of_either,
    tasks.correct_folds,
    tasks.correct_method,
    tasks.correct_no_shuffle,
    tasks.correct_groups,
    options.correct_stratify,
    options.explain_unnamed,
    options.explain_unknown,
)


def suggesting(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Decorate a public function, so that a mistaken call is told what to write instead."""
    if takes_table(function):
        FUNCTIONS[function.__name__] = function

    @functools.wraps(function)
    def checked(*args: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        others = dict(keywords)
        data = args[0] if args else others.pop(first_parameter(function), None)
        refuse_habits(Call(function, data, list(args[1:]), others))
        return function(*args, **keywords)

    return checked


def refuse_habits(call: Call) -> None:
    """Raise if the call is mistaken: a line for each mistake, and the right call if it is known."""
    for correct in _CORRECTIONS:
        correct(call)
        if call.stopped:
            break
    if not call.notes:
        return
    if not call.stopped and call.is_valid():
        own = ", with your own values for the dots" if PLACEHOLDER in str(call) else ""
        call.notes.append(f"Call `{call}`{own}.")
    raise call.error("\n".join(call.notes))
