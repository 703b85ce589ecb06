"""Names for the arrays that the package passes around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Mask = NDArray[np.bool_]
#: Positions, assignments, codes and counts. Their width is whatever is small enough.
Integers = NDArray[np.integer[Any]]
#: Hashes and random numbers.
Keys = NDArray[np.uint64]
Floats32 = NDArray[np.float32]
Floats = NDArray[np.float64]
#: Either of the two above.
Reals = NDArray[np.floating[Any]]
#: Values in the dtype that the caller's table has them in.
Array = NDArray[Any]
