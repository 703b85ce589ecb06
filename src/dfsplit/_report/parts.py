"""Which parts of a split a report looks at.

Parts are numbered by their place in `names`. `train` is the number of the part that models are
fitted on. It is None where there is no such part, as among folds: each part is then tested on a
model of all the others.
"""

from collections.abc import Sequence

from dfsplit._parts import NO_PART


def count_labelled_parts(names: Sequence[str]) -> int:
    """Rows without a label take the number that follows those of the labelled parts."""
    return len(names) - 1 if names[-1] == NO_PART else len(names)


def real_parts(names: Sequence[str]) -> list[int]:
    """All the parts but `NO_PART`."""
    return [part for part, name in enumerate(names) if name != NO_PART]


def held_out_parts(names: Sequence[str], train: int | None) -> list[int]:
    """The parts that a model is tested on."""
    return [part for part in real_parts(names) if part != train]


def fitted_parts(names: Sequence[str], train: int | None, tested: Sequence[int]) -> list[int]:
    """The parts that a model is fitted on, if it is tested on the parts `tested`."""
    if train is not None:
        return [train]
    return [part for part in real_parts(names) if part not in tested]


def judged_parts(names: Sequence[str], train: int | None) -> list[int]:
    """The parts whose columns are compared with those of all the other rows."""
    held_out = held_out_parts(names, train)
    if len(names) == 2:
        # Each of two folds differs from the other by the same amount, so one will do.
        return held_out[:1]
    return held_out
