"""What a split means for a score: the rows of each fit, and which rows vary together."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from dfsplit._frames.columns import Flat, as_categorical
from dfsplit._messages import brief, suggest
from dfsplit._numeric.arrays import Integers, Mask
from dfsplit._numeric.counting import distinct

#: The tested period is cut into at least so many blocks. More give a narrower interval, which is
#: too narrow if errors last long.
FEWEST_BLOCKS = 4


@dataclass(frozen=True)
class Fits:
    """The masks are made when asked for, as there may be a fold for each row."""

    count: int
    #: From the number of a fit, the rows that it is fitted on and those that it is tested on.
    masks: Callable[[int], tuple[Mask, Mask]]

    def __iter__(self) -> Iterator[tuple[Mask, Mask]]:
        return map(self.masks, range(self.count))


@dataclass(frozen=True)
class Design:
    fits: Fits
    #: Each row's group, if the split keeps rows together.
    groups: Integers | None = None
    #: Each row's time, in a split by time.
    times: Flat | None = None
    #: False where the tested rows were not meant to be like the rest.
    is_sample: bool = True
    #: The rows of another tool's split that have no label, which may be an oversight.
    unlabelled: int = 0

    def units(self, rows: Integers) -> Integers:
        """The unit of each of these rows, numbered from 0."""
        if self.times is not None:
            # Errors that are near in time are alike, so a unit is a long block of time.
            _, instants = distinct(as_categorical(self.times.take(rows)).codes)
            count = int(instants.max()) + 1
            blocks = min(count, max(FEWEST_BLOCKS, round(count ** (1 / 3))))
            return instants.astype(np.int64) * blocks // count
        if self.groups is not None:
            return distinct(self.groups[rows])[1]
        return np.arange(len(rows))


def fits_of(assignment: Integers, names: Sequence[str], train: int | None, part: str) -> Fits:
    """`assignment` has positions in `names`. `train` is one too, or None for folds."""
    if train is None:
        check_all_folds(part)
        in_a_fold = assignment < len(names)
        return Fits(len(names), lambda fold: (in_a_fold & (assignment != fold), assignment == fold))
    others = [name for position, name in enumerate(names) if position != train]
    # Another tool may have written "Test".
    matching = [name for name in others if str(part) in (name, name.lower())]
    if not matching:
        raise ValueError(
            f"part={brief(part)} is not a part to score. Models are fitted on "
            f"{names[train]!r}. {suggest(part, others)}"
        )
    tested = names.index(matching[0])
    return Fits(1, lambda _: (assignment == train, assignment == tested))


def check_all_folds(part: str) -> None:
    if part != "test":
        raise ValueError(
            f"part={brief(part)} has no meaning for folds, each of which is tested in turn. For "
            "one of them, use `folds[0].score(...)`."
        )
