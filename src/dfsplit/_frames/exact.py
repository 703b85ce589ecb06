"""Numbers that no numpy dtype holds exactly.

Such a column has two forms: the nearest values that numpy can hold, for balancing, and Python's
own numbers, for telling rows apart and putting them in order.
"""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Integral
from typing import Any

import numpy as np

from dfsplit._numeric.arrays import Array, Floats

#: Below this, float64 holds every whole number.
FLOAT_INTEGERS = 2**53
#: float64 tells apart all decimals of this many digits.
FLOAT_DIGITS = 15

#: A number that Python compares with the others of these types without rounding.
Exact = int | Decimal | Fraction
#: Values in a numpy dtype, and if that rounds any of them, also in an array of `Exact` objects.
TwoForms = tuple[Array, Array | None]


def exceeds_floats(values: Array) -> bool:
    """Whether some value is so large that a float may stand for several whole numbers."""
    return bool(((values >= FLOAT_INTEGERS) | (values <= -FLOAT_INTEGERS)).any())


def exact_number(number: Any) -> Exact:
    """As a number that Python compares exactly. A float stands for the decimal that it prints."""
    if isinstance(number, Decimal | Fraction):
        return number
    if isinstance(number, Integral | np.bool_) or float(number).is_integer():
        return int(number)
    return Decimal(repr(float(number)))


def plain_number(number: Exact) -> Exact | float:
    """An exact number as an int or a float, if one of those stands for it.

    A level then has one name, whether or not other values made its column need exact numbers.
    """
    if _is_whole(number):
        return int(number)
    nearest = _nearest_float(number)
    return nearest if exact_number(nearest) == number else number


def _is_whole(number: Exact) -> bool:
    return number not in (math.inf, -math.inf) and number == int(number)


def _nearest_float(number: Exact | float) -> float:
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf


def _as_64_bits(numbers: Sequence[Any]) -> Array | None:
    """Whole numbers in a dtype that holds them all, if there is one."""
    integers = list(map(int, numbers))
    least, most = min(integers, default=0), max(integers, default=0)
    for dtype in (np.int64, np.uint64):
        if np.iinfo(dtype).min <= least and most <= np.iinfo(dtype).max:
            return np.array(integers, dtype)
    return None


def hold_numbers(cells: Sequence[Any]) -> TwoForms:
    """Python or numpy numbers of any types, in the simplest form that keeps them all apart."""
    types = set(map(type, cells))
    only_integers = all(issubclass(kind, Integral | np.bool_) for kind in types)
    if only_integers and (integers := _as_64_bits(cells)) is not None:
        return integers, None

    try:
        floats = np.array(cells, float)
    except OverflowError:
        floats = np.array([_nearest_float(cell) for cell in cells])
    large = exceeds_floats(floats)
    if not any(_may_round(kind, cells, large) for kind in types):
        return floats, None

    already_exact = types <= {int, Decimal}
    exact = cells if already_exact else [exact_number(cell) for cell in cells]
    # Ids are often whole numbers held as decimals, and integers are far quicker than objects.
    if all(map(_is_whole, exact)) and (integers := _as_64_bits(exact)) is not None:
        return integers, None
    return floats, np.fromiter(exact, object, len(exact))


def _may_round(kind: type, cells: Sequence[Any], large: bool) -> bool:
    """Whether floats may round the cells of one type. `large` is from `exceeds_floats`."""
    if issubclass(kind, float | np.floating):
        return False
    if large or issubclass(kind, Fraction):
        return True
    if issubclass(kind, Decimal):
        return any(len(str(cell).rstrip("0")) > FLOAT_DIGITS for cell in cells)
    return False


def exact_elements(values: Floats, rows: Callable[[], list[Any]]) -> Array | None:
    """The elements of vectors as exact numbers, if their floats `values` may have rounded any.

    `rows` gives each vector as a list, or None where it is missing.
    """
    if not exceeds_floats(values):
        return None
    exact = np.zeros(values.shape, object)
    present = ~np.isnan(values)
    for row, vector in enumerate(rows()):
        for element in np.flatnonzero(present[row]).tolist():
            exact[row, element] = exact_number(vector[element])
    return exact


def join_exactly(arrays: Sequence[Array]) -> Array:
    """Concatenate numbers. numpy would round large integers beside floats or the other sign."""
    joined = np.concatenate(arrays)
    if len({array.dtype for array in arrays}) == 1 or joined.dtype.kind in "iu":
        return joined
    integers = [array for array in arrays if array.dtype.kind in "iu"]
    if joined.dtype.kind == "f" and not any(map(exceeds_floats, integers)):
        return joined
    return np.concatenate([as_exact(array) for array in arrays])


def as_exact(values: Array) -> Array:
    """As an array of `Exact` objects, with 0 for NaN."""
    if values.dtype.kind == "f":
        # The NaN of a missing value would break the order of the others.
        filled = np.where(np.isnan(values), 0, values)
        return np.frompyfunc(exact_number, 1, 1)(filled)
    return values.astype(object, copy=False)
