"""Hugging Face Datasets, which hold an Arrow table."""

from typing import Any

import numpy as np

from dfsplit._frames.arrow import ArrowFrame
from dfsplit._frames.columns import Categorical, Column, Numbers
from dfsplit._numeric.arrays import Mask


class DatasetFrame(ArrowFrame):
    def __init__(self, dataset: Any) -> None:
        super().__init__(dataset.with_format("arrow")[:])
        self._dataset = dataset

    def column(self, position: int) -> Column:
        column = super().column(position)
        # A ClassLabel column stores numbers, and the dataset has the names of its classes.
        classes = getattr(self._dataset.features[self.names[position]], "names", None)
        if classes is None or not isinstance(column, Numbers):
            return column
        return Categorical(np.where(column.is_missing(), -1, column.values), list(classes))

    def filter(self, mask: Mask) -> Any:
        return self._dataset.select(np.flatnonzero(mask))

    def with_series(self, name: str, series: Any) -> Any:
        replaced = [name] if name in self.names else []
        dataset = self._dataset.remove_columns(replaced)
        return dataset.add_column(name, series.to_pylist())
