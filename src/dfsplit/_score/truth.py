"""Reads the target, as numbers or as classes."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from dfsplit._frames.base import Table
from dfsplit._frames.columns import Categorical, Numbers, as_categorical
from dfsplit._messages import brief
from dfsplit._numeric.arrays import Array, Mask


@dataclass(frozen=True)
class Truth:
    name: Hashable
    #: For each row, a number or the position of its class. Where it is not `known`, anything.
    values: Array
    known: Mask
    #: In scikit-learn's order, which is sorted. None for numbers.
    classes: Array | None

    @property
    def n_classes(self) -> int:
        return 0 if self.classes is None else len(self.classes)


def read_truth(table: Table, position: int, *, as_classes: bool | None) -> Truth:
    """`as_classes` is what the metric or the models ask for, or None if they do not say."""
    name, column = table.names[position], table.column(position)
    if not isinstance(column, Numbers | Categorical) or getattr(column, "kind", "") == "time":
        raise TypeError(
            f"target={brief(name)} holds neither numbers nor classes. Convert it to one of those."
        )
    known = ~column.is_missing()
    if isinstance(column, Categorical) and as_classes is False:
        raise ValueError(
            f"target={brief(name)} holds classes, and this metric is for numbers. Use 'accuracy', "
            "'auc' or 'log_loss', or convert the column to numbers."
        )
    if isinstance(column, Numbers):
        present = column.values[known]
        are_whole = bool((present == np.round(present)).all() and np.isfinite(present).all())
        if as_classes is None:
            as_classes = are_whole and _has_two_values(present)
        if not as_classes:
            if not np.isfinite(present).all():
                raise ValueError(f"target={brief(name)} has infinite values. Make them missing.")
            return Truth(name, column.values.astype(np.float64), known, None)
        if not are_whole:
            raise ValueError(
                f"target={brief(name)} holds numbers that are not whole, and this metric or model "
                "is for classes. Use 'rmse', 'mae' or 'r2', or cut the numbers into classes."
            )

    levels = as_categorical(column)
    used = levels.used_codes()
    spelled = [levels.levels[code] for code in used]
    classes, positions = np.unique(spelled, return_inverse=True)
    if len(classes) < 2:
        raise ValueError(f"target={brief(name)} has under two classes, so nothing to predict.")
    position_of_code = np.zeros(len(levels.levels) + 1, np.intp)
    position_of_code[used] = positions
    return Truth(name, position_of_code[levels.codes], known, classes)


def _has_two_values(values: Array) -> bool:
    if not len(values):
        return False
    least, most = values.min(), values.max()
    return bool(least < most and ((values == least) | (values == most)).all())
