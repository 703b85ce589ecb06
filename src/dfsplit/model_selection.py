"""Balanced splits behind scikit-learn's interfaces.

All the arrays are balanced together, with the second as the target. What cannot be coded, such as
file names, is left out.
"""

from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, get_args

import numpy as np
from numpy.typing import NDArray

from dfsplit._api.options import Request, read_count, read_seed
from dfsplit._api.pipeline import split_table
from dfsplit._api.sizes import (
    EqualFolds,
    HeldOut,
    Sizes,
    check_rows,
    check_size,
    is_whole,
    resolve_sizes,
    rows_for,
)
from dfsplit._api.types import Duplicates, Method, Seed
from dfsplit._encoding.classes import unnamed_classes
from dfsplit._encoding.roles import RoleOptions
from dfsplit._encoding.settings import CodingOptions
from dfsplit._frames import is_dataset
from dfsplit._frames.joined import JoinedTable
from dfsplit._messages.wording import brief, count, read_choice
from dfsplit._numeric.arrays import Integers, Mask

try:
    from sklearn.model_selection import BaseCrossValidator
    from sklearn.utils import _safe_indexing, indexable
except ImportError as error:
    raise ImportError(
        "dfsplit.model_selection needs scikit-learn: pip install scikit-learn"
    ) from error

__all__ = ["SupportKFold", "SupportShuffleSplit", "train_test_split"]

#: Among few groups two seeds may give one split. A repeat is drawn again, up to this many times.
_DRAWS = 10
_Indices = NDArray[np.intp]


class _ArgumentError(ValueError, TypeError):
    """Code written for scikit-learn may catch either."""


def _join(**arrays: Any) -> JoinedTable:
    given = {name: values for name, values in arrays.items() if values is not None}
    table = JoinedTable(dict(zip(given, indexable(*given.values()), strict=True)))
    check_rows(table.n_rows)
    for name in table.names_of.get("y", []):
        at = table.names.index(name)
        if classes := unnamed_classes(table, at, stratified="stratify" in given):
            table.replaced[at] = classes
    return table


def _label(
    table: JoinedTable,
    sizes: Sizes,
    method: Method,
    seed: int,
    n_jobs: int | None = None,
    duplicates: Duplicates = "free",
) -> Integers:
    strata = table.names_of.get("stratify")
    request = Request(
        method=read_choice("method", method, get_args(Method)),
        sizes=sizes,
        roles=RoleOptions(
            target=table.names_of.get("y"), stratify=strata, groups=table.names_of.get("groups")
        ),
        # The strata are usually y again, which must not weigh double.
        coding=CodingOptions(exclude=strata),
        duplicates=duplicates,
        seed=seed,
        n_jobs=n_jobs,
        lenient=True,
    )
    return split_table(table, request).labels


def _shuffled(marks: Mask, rng: np.random.Generator) -> _Indices:
    """Callers such as `learning_curve` take the first few rows for a sample."""
    return rng.permutation(np.flatnonzero(marks))


def _sizes(rows: int, test_size: Any, train_size: Any, default: float) -> HeldOut:
    """Sizes are read as scikit-learn reads them: with both given, rows may be left over."""
    if isinstance(test_size, Mapping):
        if train_size is not None:
            raise ValueError("train_size cannot go with a test_size for each level. Drop it.")
        return HeldOut.read(test_size)
    trained = None
    if train_size is not None:
        trained = rows_for(check_size("train_size", train_size), rows, round_up=False)
        if not 0 < trained < rows:
            raise ValueError(
                f"train_size={train_size} of {count(rows, 'row')} would leave a part empty. "
                f"Ask for 1 to {rows - 1:,} rows."
            )
    if test_size is None:
        test_size = default if trained is None else rows - trained
    (tested,) = resolve_sizes(rows, test_size=check_size("test_size", test_size))
    spare = 0 if trained is None else rows - tested - trained
    shares = [size for size in (test_size, train_size) if not is_whole(size)]
    if spare < 0 or sum(filter(None, shares)) > 1:
        raise ValueError(
            f"train_size={train_size} and test_size={test_size} ask for more than the "
            f"{count(rows, 'row')}. Lower one, or give only one."
        )
    return HeldOut(tested, spare or None)


def _train_and_test(labels: Integers, rng: np.random.Generator) -> tuple[_Indices, _Indices]:
    return _shuffled(labels == 0, rng), _shuffled(labels == labels.max(), rng)


def train_test_split(
    *arrays: Any,
    test_size: float | Mapping[Any, float] | None = None,
    train_size: float | None = None,
    random_state: Seed = None,
    shuffle: bool = True,
    stratify: Any = None,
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
    stratify : array_like, optional
        Classes, a number or many labels, whose shares each part keeps. See `dfsplit.support`.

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
    if not isinstance(shuffle, bool | np.bool_):
        raise _ArgumentError(f"shuffle={brief(shuffle)} must be True or False.")
    if not shuffle and stratify is not None:
        raise ValueError("shuffle=False takes the last rows, which cannot be stratified. Drop one.")
    # Like scikit-learn, follow numpy's global seed when there is no other.
    seed = read_seed(np.random.randint(2**31) if random_state is None else random_state)  # noqa: NPY002
    arrays = tuple(indexable(*arrays))
    names = ["X", "y", *(f"arrays[{at}]" for at in range(2, len(arrays)))]
    table = _join(**dict(zip(names, arrays, strict=False)), stratify=stratify)
    try:
        sizes = _sizes(table.n_rows, test_size, train_size, 0.25)
    except TypeError as error:
        raise _ArgumentError(*error.args) from None
    if shuffle:
        parts = _train_and_test(_label(table, sizes, "balanced", seed), np.random.default_rng(seed))
    else:
        trained, *_, tested = sizes.rows(table.n_rows, table.n_rows)
        parts = np.arange(trained), np.arange(trained, trained + tested)
    return [_take(values, rows) for values in arrays for rows in parts]


def _take(values: Any, rows: _Indices) -> Any:
    if is_dataset(values):
        return values.select(rows)
    return None if values is None else _safe_indexing(values, rows)


class _Splitter(BaseCrossValidator):  # type: ignore[misc]
    __metadata_request__split: ClassVar[dict[str, bool]] = {"groups": True}

    n_splits: int
    stratify: bool

    def get_n_splits(self, X: Any = None, y: Any = None, groups: Any = None) -> int:
        """The number of splits."""
        return self.n_splits

    def _table(self, X: Any, y: Any, groups: Any) -> JoinedTable:
        if not isinstance(self.stratify, bool | np.bool_) or (self.stratify and y is None):
            raise ValueError(
                f"stratify={brief(self.stratify)} must be True or False, and True needs y: "
                "call split(X, y)."
            )
        return _join(X=X, y=y, groups=groups, stratify=y if self.stratify else None)


class SupportKFold(_Splitter):
    """K-fold cross-validation whose folds are balanced on X and y.

    Groups passed to `split`, directly or by metadata routing, stay within one fold.

    Parameters
    ----------
    n_splits : int
        The number of folds.
    stratify : bool
        Whether y is stratified: classes, quantiles of a number, or many labels one by one.
    duplicates, method, random_state, n_jobs
        As in `dfsplit.support`.

    Examples
    --------
    >>> from dfsplit.model_selection import SupportKFold
    >>> [len(test) for train, test in SupportKFold(3).split([[i] for i in range(10)])]
    [4, 3, 3]
    """

    def __init__(
        self,
        n_splits: int = 5,
        *,
        stratify: bool = False,
        duplicates: Duplicates = "free",
        method: Method = "balanced",
        random_state: Seed = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.n_splits = read_count("n_splits", n_splits, 2)
        self.stratify = stratify
        self.duplicates = duplicates
        self.method = method
        self.random_state = random_state
        self.n_jobs = n_jobs

    def split(
        self, X: Any, y: Any = None, groups: Any = None
    ) -> Iterator[tuple[_Indices, _Indices]]:
        """Yield the positions of the train rows and of the test rows, for each fold."""
        seed = read_seed(self.random_state)
        rng = np.random.default_rng(seed)
        sizes = EqualFolds(self.n_splits)
        labels = _label(
            self._table(X, y, groups), sizes, self.method, seed, self.n_jobs, self.duplicates
        )
        for fold in range(self.n_splits):
            yield _shuffled(labels != fold, rng), np.flatnonzero(labels == fold)


class SupportShuffleSplit(_Splitter):
    """Repeated splits balanced on X and y, each from another seed.

    Their test parts overlap more than random ones do. Groups passed to `split` stay on one side,
    and sizes count rows, not groups.

    Parameters
    ----------
    n_splits : int
        The number of splits.
    test_size, train_size : float or int, optional
        Shares or counts. With neither, a tenth goes to test.
    stratify, duplicates, method, random_state, n_jobs
        As in `SupportKFold`.

    Examples
    --------
    >>> from dfsplit.model_selection import SupportShuffleSplit
    >>> splitter = SupportShuffleSplit(2, test_size=0.25)
    >>> [len(test) for train, test in splitter.split([[i] for i in range(20)])]
    [5, 5]
    """

    def __init__(
        self,
        n_splits: int = 10,
        *,
        test_size: float | Mapping[Any, float] | None = None,
        train_size: float | None = None,
        stratify: bool = False,
        duplicates: Duplicates = "free",
        method: Method = "balanced",
        random_state: Seed = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.n_splits = read_count("n_splits", n_splits, 1)
        self.test_size = test_size
        self.train_size = train_size
        self.stratify = stratify
        self.duplicates = duplicates
        self.method = method
        self.random_state = random_state
        self.n_jobs = n_jobs

    def split(
        self, X: Any, y: Any = None, groups: Any = None
    ) -> Iterator[tuple[_Indices, _Indices]]:
        """Yield the positions of the train rows and of the test rows, for each split."""
        table = self._table(X, y, groups)
        rng = np.random.default_rng(read_seed(self.random_state))
        sizes = _sizes(table.n_rows, self.test_size, self.train_size, 0.1)
        seen = set()
        for _ in range(self.n_splits):
            for _ in range(_DRAWS):
                labels = _label(
                    table, sizes, self.method, read_seed(rng), self.n_jobs, self.duplicates
                )
                if (fingerprint := hash(labels.tobytes())) not in seen:
                    break
            seen.add(fingerprint)
            yield _train_and_test(labels, rng)
