"""Reads a split that was stored, or that another tool made, as a holdout or as folds."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from dfsplit._frames.base import Frame
from dfsplit._given_splits import read_distinct_labels, read_parts
from dfsplit._messages import brief, count, listing, suggest
from dfsplit._score.design import Design, Fits, Units, find_label, fits_of

#: What `train` is for folds.
OTHERS = "others"
#: A label with one of these in it names a part of a holdout, and no fold.
_PART = re.compile("train|test|valid|holdout", re.IGNORECASE)


def read_stored(
    frame: Frame, labels: object, train: object, part: object
) -> tuple[Frame, Design, list[int]]:
    """The whole table, its design, and the position of the labels if they are a column."""
    parts = [] if labels is None else read_parts(frame, [labels])
    if labels is None or parts:
        if train is not None or part != "test":
            raise ValueError("train and part choose among labels, and there are none. Drop them.")
        whole = _stacked(*parts) if parts else frame
        is_test = np.arange(whole.n_rows) >= (frame.n_rows if parts else 0)
        fits = Fits(1, lambda _: (~is_test, is_test))
        return whole, Design(fits, Units(), is_test_set=not parts), []

    assignment, distinct, positions = read_distinct_labels(frame, labels)
    unlabelled = int(np.count_nonzero(assignment == len(distinct)))
    rest = [f"without the {count(unlabelled, 'row')} in no part"] if unlabelled else []
    fitted = _find_train(distinct, train, are_complete=not unlabelled)
    if fitted is None:
        fits = fits_of(assignment, distinct, None, part)
        remarks = (f"over {count(len(distinct), 'fold')}", *rest)
        return frame, Design(fits, Units(), fold_labels=distinct, remarks=remarks), positions

    # Of two parts, one is tested whatever it is called, once the other is known to be train.
    if len(distinct) == 2 and part == "test" and (train is not None or _is_mask(distinct)):
        part = distinct[1 - fitted]
    fits = fits_of(assignment, distinct, fitted, part)
    which = f"on {brief(part)} after a fit on {brief(distinct[fitted])}"
    if _is_mask(distinct):
        which = f"on the rows marked {part}"
    return frame, Design(fits, Units(), remarks=(which, *rest)), positions


def _stacked(train: Frame, test: Frame) -> Frame:
    if type(train) is not type(test) or train.names != test.names:
        raise ValueError(
            "The test part must have train's columns, in the same order and library. Pass each "
            "part as one table, with X and y together."
        )
    return train.followed_by(test)


def _is_mask(labels: Sequence[Any]) -> bool:
    return all(isinstance(label, bool) for label in labels)


def _find_train(labels: Sequence[Any], train: object, *, are_complete: bool) -> int | None:
    """The position of the label to fit on, or None for folds."""
    if train == OTHERS:
        return None
    if train is not None:
        if (found := find_label(labels, train)) is None:
            advice = suggest(train, [*labels, OTHERS])
            raise ValueError(f"train={brief(train)} is not among the labels. {advice}")
        return found
    if (found := find_label(labels, False if _is_mask(labels) else "train")) is not None:
        return found
    names_a_part = any(_PART.search(str(label)) for label in labels)
    if len(labels) > 2 and are_complete and not names_a_part:
        return None
    in_time = (
        " Do neither if they are the labels of `time_folds`, which would train on the future: "
        "call `df.split.time_folds(...).score(...)`."
    )
    raise ValueError(
        f"The labels {listing(labels)} do not say which rows to fit on. Pass that part's label as "
        f"train=, or train={OTHERS!r} to test each part after a fit on the others."
        + ("" if are_complete or names_a_part else in_time)
    )
