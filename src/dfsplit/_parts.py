"""What both a split and its report say of parts."""

from dfsplit._messages import percent
from dfsplit._numeric.arrays import Integers

#: Names the rows without a label, such as those in the gap of a split by time.
NO_PART = "in no part"
#: Rows that must stay together are worth a warning from so many rows, and this share of the table.
FEWEST_OVERSIZED, OVERSIZED_SHARE = 30, 0.1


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
