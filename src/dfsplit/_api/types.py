"""The types of the public arguments."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Literal, TypeVar

import numpy as np

FrameT = TypeVar("FrameT")

Names = Hashable | Sequence[Hashable]
#: Names of columns, or a Series, array, frame or polars expression with a value for each row.
Values = Any
Ordinal = Mapping[Any, Sequence[Any] | Mapping[Any, float]]
Weights = Mapping[Any, float]
Size = float | int | Literal["auto"] | Mapping[Any, float]
Seed = int | np.random.Generator | np.random.RandomState | None
Method = Literal["balanced", "energy", "ccp"]
Coding = Literal["helmert", "polynomial", "sum", "treatment"]
Duplicates = Literal["free", "together", "near"]
