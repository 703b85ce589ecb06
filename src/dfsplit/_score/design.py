"""What a split means for a score: the rows of each fit, and which rows vary together."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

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
class Units:
    """What varies independently of the rest: a block of time, or else a group, or else a row."""

    #: Each row's group, if the split keeps rows together.
    groups: Integers | None = None
    #: The rank of each row's time, in a split by time.
    instants: Integers | None = None

    def of(self, rows: Integers) -> Integers:
        """The unit of each of these rows, numbered from 0."""
        if self.instants is not None:
            # Errors that are near in time are alike, so a unit is a long block of time.
            _, instants = distinct(self.instants[rows])
            count = int(instants.max()) + 1
            blocks = min(count, max(FEWEST_BLOCKS, round(count ** (1 / 3))))
            return instants.astype(np.int64) * blocks // count
        if self.groups is not None:
            return distinct(self.groups[rows])[1]
        return np.arange(len(rows))

    @property
    def in_time(self) -> bool:
        return self.instants is not None

    @property
    def noun(self) -> str:
        if self.in_time:
            return "period"
        return "row" if self.groups is None else "group"


@dataclass(frozen=True)
class Design:
    fits: Fits
    units: Units
    #: False where the tested rows were not meant to be like the rest.
    is_sample: bool = True
    #: True if every row is tested, and none is fitted on.
    is_test_set: bool = False
    #: The labels of stored folds. Others are numbered from 0.
    fold_labels: Sequence[object] | None = None
    #: How stored labels were read, for the printed score.
    remarks: tuple[str, ...] = ()


def fits_of(assignment: Integers, labels: Sequence[Any], train: int | None, part: object) -> Fits:
    """`assignment` has positions in `labels`. `train` is one too, or None for folds."""
    if train is None:
        check_all_folds(part)
        in_fold = assignment < len(labels)
        return Fits(len(labels), lambda fold: (in_fold & (assignment != fold), assignment == fold))
    tested = find_label(labels, part)
    if tested is None or tested == train:
        others = [label for position, label in enumerate(labels) if position != train]
        raise ValueError(
            f"part={brief(part)} is not a part to score. Models are fitted on "
            f"{brief(labels[train])}. {suggest(part, others)}"
        )
    return Fits(1, lambda _: (assignment == train, assignment == tested))


def find_label(labels: Sequence[Any], wanted: object) -> int | None:
    if wanted in labels:
        return labels.index(wanted)
    # Another tool may have written "Test".
    return next((at for at, each in enumerate(labels) if str(each).lower() == wanted), None)


def check_all_folds(part: object) -> None:
    if part != "test":
        raise ValueError(
            f"part={brief(part)} has no meaning for folds, each of which is tested in turn. For "
            "one of them, use `folds[0].score(...)`."
        )
