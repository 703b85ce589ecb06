"""Hugging Face Datasets, which hold an Arrow table."""

from typing import Any

import numpy as np

from dfsplit._frames.arrow import ArrowFrame
from dfsplit._frames.columns import Column, Labels, Numbers
from dfsplit._numeric.arrays import Array


class DatasetFrame(ArrowFrame):
    def __init__(self, dataset: Any) -> None:
        super().__init__(dataset.with_format("arrow")[:])
        self._dataset = dataset

    def column(self, position: int) -> Column:
        column = super().column(position)
        classes = getattr(self._dataset.features[self.names[position]], "names", None)
        if classes is None or not isinstance(column, Numbers):
            return column
        return Labels(np.where(column.gaps(), -1, column.values), list(classes))

    def filter(self, mask: Array) -> Any:
        return self._dataset.select(np.flatnonzero(mask))

    def with_series(self, name: str, series: Any) -> Any:
        dataset = self._dataset.remove_columns([name] if name in self.names else [])
        return dataset.add_column(name, series.to_pylist())
