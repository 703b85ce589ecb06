"""Which parts of a split a report looks at.

Parts are numbered by their place in `names`. `train` is the number of the part that models are
fitted on. It is None where there is no such part, as among folds: each part is then tested on a
model of all the others.
"""

from collections.abc import Sequence

from dfsplit._messages import percent
from dfsplit._numeric.arrays import Integers

#: Names the rows without a label, such as those in the gap of a split by time.
NO_PART = "in no part"
#: Rows that must stay together are worth a warning from so many rows, and this share of the table.
FEWEST_OVERSIZED, OVERSIZED_SHARE = 30, 0.1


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


def oversized(sizes: Integers, tested_rows: int | None, of_copies: bool) -> tuple[str, str] | None:
    """The fault and its cure, if groups of these `sizes` keep the parts from being alike.

    `tested_rows` are those of the largest held-out part, or None if all the rows are tested.
    """
    rows, largest = int(sizes.sum()), int(sizes.max())
    if largest < FEWEST_OVERSIZED:
        return None
    if of_copies and largest >= OVERSIZED_SHARE * rows:
        return (
            f"One set of copies holds {percent(largest / rows)} of the rows and goes to one part, "
            "so the parts cannot all be like the table.",
            "If so many rows are alike by chance and are no accident, pass duplicates='free'.",
        )
    # A group that is only a little too large may still be tested, with another seed.
    barred = 0 if tested_rows is None else int(sizes[sizes > 1.25 * tested_rows].sum())
    if barred >= OVERSIZED_SHARE * rows:
        return (
            f"The largest group holds {percent(largest / rows)} of the rows, more than the test "
            f"part can. So the score says nothing of {percent(barred / rows)} of the table.",
            "To test every group, score on `df.split.folds()` with the same groups.",
        )
    return None
