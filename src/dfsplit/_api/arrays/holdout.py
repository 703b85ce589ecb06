"""`dfsplit.model_selection.train_test_split`."""

from collections.abc import Mapping
from typing import Any, overload

import numpy as np
from sklearn import model_selection
from sklearn.utils import _safe_indexing, indexable

from dfsplit._api.arguments import read_seed
from dfsplit._api.arrays.arguments import ArgumentError, Cover, mark_classes, read_cover, read_sizes
from dfsplit._api.arrays.assign import Indices, check_shuffle, join, request_for, train_and_test
from dfsplit._api.mistakes import suggesting
from dfsplit._frames import adapt_in_memory, is_dataset, is_table
from dfsplit._messages import suggest
from dfsplit._request.types import Duplicates, FrameT, Seed
from dfsplit._route.balanced import split_balanced


@overload
def train_test_split(
    data: FrameT,
    /,
    *,
    test_size: float | Mapping[Any, float] | None = None,
    train_size: float | None = None,
    random_state: Seed = None,
    shuffle: bool = True,
    stratify: Any = None,
    cover: Cover = None,
    duplicates: Duplicates = "auto",
) -> list[FrameT]: ...
@overload
def train_test_split(
    *arrays: Any,
    test_size: float | Mapping[Any, float] | None = None,
    train_size: float | None = None,
    random_state: Seed = None,
    shuffle: bool = True,
    stratify: Any = None,
    cover: Cover = None,
    duplicates: Duplicates = "auto",
) -> list[Any]: ...
@suggesting
def train_test_split(
    *arrays: Any,
    test_size: float | Mapping[Any, float] | None = None,
    train_size: float | None = None,
    random_state: Seed = None,
    shuffle: bool = True,
    stratify: Any = None,
    cover: Cover = None,
    duplicates: Duplicates = "auto",
) -> list[Any]:
    """Split arrays into balanced train and test parts, in place of scikit-learn's function.

    Parameters
    ----------
    *arrays
        Lists, arrays, Series, frames or sparse matrices of one length.
    test_size, train_size : float or int, optional
        Shares or counts. With neither, a quarter goes to test. With `stratify`, `test_size` may be
        a dict with a size for each class.
    random_state : int, Generator, RandomState or None
        As in scikit-learn, the default draws afresh.
    shuffle : bool
        The rows of each part come in random order. With False, nothing is balanced: the test rows
        follow the train rows, as in scikit-learn.
    stratify : array_like or str, optional
        Classes, a number or columns of tags, whose shares each part keeps. What scikit-learn
        takes for classes is classes; for the rest, see `dfsplit.support`. Text names a column of
        the first array.
    cover : str, int or list, optional
        Names or positions of columns of the first array. Every value of theirs that is tested is
        in train too. ``cover=[]`` turns off the default rule of `dfsplit.support`.
    duplicates : {"auto", "free", "together", "near"} or dict
        As in `dfsplit.support`. Rows are copies if they agree in all the arrays.

    Returns
    -------
    list
        The train part and the test part of each array in turn.

    Examples
    --------
    >>> from dfsplit.model_selection import train_test_split
    >>> X, y = [[i] for i in range(12)], [0, 1] * 6
    >>> X_train, X_test, y_train, y_test = train_test_split(X, y, test_size=4, stratify=y)
    >>> sorted(y_test)
    [0, 0, 1, 1]
    """
    if not any(values is not None for values in arrays):
        raise ValueError("train_test_split() got no array. Pass at least one.")
    check_shuffle(shuffle)
    if not shuffle and stratify is not None:
        raise ValueError("shuffle=False takes the last rows, which cannot be stratified. Drop one.")
    if random_state is None:
        # Like scikit-learn, follow numpy's global seed when there is no other.
        random_state = np.random.randint(2**31)  # noqa: NPY002
    seed = read_seed(random_state)
    if any(hasattr(type(values), "collect") for values in arrays):
        raise TypeError(
            "train_test_split() takes tables in memory. Call `.collect()` first, or keep the parts "
            "lazy with `dfsplit.split(df, 0.25)`."
        )
    arrays = tuple(indexable(*arrays))
    if isinstance(stratify, str):
        stratify = _column(arrays[0], stratify)
    names = ["X", "y", *(f"arrays[{place}]" for place in range(2, len(arrays)))]
    table = join(**dict(zip(names, arrays, strict=False)), stratify=stratify)
    try:
        sizes = read_sizes(table.n_rows, test_size, train_size, default=0.25)
    except TypeError as error:
        raise ArgumentError(*error.args) from None
    covered = read_cover(cover, arrays[0], table)
    if not shuffle and covered is not None and len(covered):
        raise ValueError("shuffle=False takes the last rows, which cannot honour cover. Drop one.")
    if not shuffle and duplicates not in ("auto", "free"):
        raise ValueError("shuffle=False takes the last rows, and so divides duplicates. Drop one.")
    if shuffle:
        mark_classes(table, sizes)
        request = request_for(table, covered, sizes, seed, duplicates=duplicates)
        assignment = split_balanced(table, request).assignment
        parts = train_and_test(assignment, np.random.default_rng(seed))
    else:
        # scikit-learn does this itself, as it rounds some shares to other rows.
        asked = {"test_size": test_size, "train_size": train_size}
        parts = model_selection.train_test_split(np.arange(table.n_rows), shuffle=False, **asked)
    return [_take(values, rows) for values in arrays for rows in parts]


def _column(X: Any, name: str) -> Any:
    if not (is_table(X) or is_dataset(X)):
        raise ArgumentError(f"stratify={name!r} names a column, but X has no names. Pass values.")
    names = adapt_in_memory(X).names
    if name not in names:
        raise ValueError(f"stratify: X has no column {name!r}. {suggest(name, names)}")
    return X.select_columns(name) if is_dataset(X) else X[name]


def _take(values: Any, rows: Indices) -> Any:
    if is_dataset(values):
        return values.select(rows)
    return None if values is None else _safe_indexing(values, rows)
