"""Balanced splits behind scikit-learn's interfaces.

All the arrays are balanced together, with the second as the target. What cannot be coded, such as
file names, is left out.
"""

from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, get_args, overload

import numpy as np
from numpy.typing import NDArray

from dfsplit._api.arrays.callers import is_from_lightgbm, is_from_xgboost
from dfsplit._api.arrays.classes import mark_classes
from dfsplit._api.arrays.cover import Cover, read_cover
from dfsplit._api.arrays.errors import ArgumentError
from dfsplit._api.arrays.sizes import read_sizes
from dfsplit._api.checks.arguments import read_count, read_seed
from dfsplit._api.checks.habits import suggesting
from dfsplit._api.checks.request import Request
from dfsplit._api.checks.sizes import (
    EqualFolds,
    Sizes,
    check_rows,
)
from dfsplit._api.route.pipeline import split_table
from dfsplit._api.types import Duplicates, FrameT, Method, Seed, Values
from dfsplit._encoding.roles import RoleOptions
from dfsplit._encoding.settings import CodingOptions
from dfsplit._frames import adapt_in_memory, is_dataset, is_table
from dfsplit._frames.joined import JoinedTable
from dfsplit._messages.warning import warn
from dfsplit._messages.wording import brief, count, read_choice, suggest
from dfsplit._numeric.arrays import Integers, Mask
from dfsplit._solver.problem import TRAIN

try:
    from sklearn.model_selection import BaseCrossValidator
    from sklearn.utils import _safe_indexing, indexable
except ImportError as error:
    raise ImportError(
        "dfsplit.model_selection needs scikit-learn: pip install scikit-learn"
    ) from error

__all__ = ["SupportKFold", "SupportShuffleSplit", "train_test_split"]

#: Among few groups two seeds may give one split. A repeat is drawn again, up to this many times:
#: more would waste whole searches where no other split exists.
_DRAWS = 10
_Indices = NDArray[np.intp]


def _join(**arrays: Any) -> JoinedTable:
    given = {name: values for name, values in arrays.items() if values is not None}
    table = JoinedTable(dict(zip(given, indexable(*given.values()), strict=True)))
    check_rows(table.n_rows)
    return table


def _assign(
    table: JoinedTable,
    cover: Values,
    sizes: Sizes,
    method: Method,
    seed: int,
    n_jobs: int | None = None,
    duplicates: Duplicates = "free",
) -> Integers:
    """The part of each row."""
    strata = table.names_of.get("stratify")
    request = Request(
        method=read_choice("method", method, get_args(Method)),
        sizes=sizes,
        roles=RoleOptions(
            target=table.names_of.get("y"),
            stratify=strata,
            groups=table.names_of.get("groups"),
            cover=cover,
        ),
        # The strata are usually y again, which must not weigh double.
        coding=CodingOptions(exclude=strata),
        duplicates=duplicates,
        seed=seed,
        n_jobs=n_jobs,
        lenient=True,
    )
    return split_table(table, request).assignment


def _check_shuffle(shuffle: object) -> None:
    if not isinstance(shuffle, bool | np.bool_):
        raise ArgumentError(f"shuffle={brief(shuffle)} must be True or False.")


def _fingerprint(folds: Integers) -> int:
    """The same for two assignments that differ only in how their folds are numbered."""
    _, first_rows = np.unique(folds, return_index=True)
    return hash(first_rows[folds].tobytes())


def _shuffled(marks: Mask, rng: np.random.Generator) -> _Indices:
    """Callers such as `learning_curve` take the first few rows for a sample."""
    return rng.permutation(np.flatnonzero(marks))


def _train_and_test(assignment: Integers, rng: np.random.Generator) -> tuple[_Indices, _Indices]:
    """Test is the last part. Rows that the sizes leave over lie between the two."""
    return _shuffled(assignment == TRAIN, rng), _shuffled(assignment == assignment.max(), rng)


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
    _check_shuffle(shuffle)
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
    table = _join(**dict(zip(names, arrays, strict=False)), stratify=stratify)
    try:
        sizes = read_sizes(table.n_rows, test_size, train_size, default=0.25)
    except TypeError as error:
        raise ArgumentError(*error.args) from None
    covered = read_cover(cover, arrays[0], table)
    if not shuffle and covered is not None and len(covered):
        raise ValueError("shuffle=False takes the last rows, which cannot honour cover. Drop one.")
    if shuffle:
        mark_classes(table, sizes)
        assignment = _assign(table, covered, sizes, "balanced", seed)
        parts = _train_and_test(assignment, np.random.default_rng(seed))
    else:
        trained, *_, tested = sizes.rows(table.n_rows)
        parts = np.arange(trained), np.arange(trained, trained + tested)
    return [_take(values, rows) for values in arrays for rows in parts]


def _column(X: Any, name: str) -> Any:
    if not (is_table(X) or is_dataset(X)):
        raise ArgumentError(f"stratify={name!r} names a column, but X has no names. Pass values.")
    names = adapt_in_memory(X).names
    if name not in names:
        raise ValueError(f"stratify: X has no column {name!r}. {suggest(name, names)}")
    return X.select_columns(name) if is_dataset(X) else X[name]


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
        """`split` calls this before it returns, and not when its first split is asked for.

        FLAML calls ``split(X)``, and passes y only if that call raises a TypeError.
        """
        if not isinstance(self.stratify, bool | np.bool_):
            raise ValueError(
                "stratify must be True or False. With True, the classes are the y of split(X, y)."
            )
        if self.stratify and y is None:
            raise ArgumentError("stratify=True needs y: call split(X, y).")
        if is_from_lightgbm(X, y, groups):
            # Its X is memory that was never filled, and zeros stand for having no groups.
            X = None
            if not groups.any():
                groups = None
        elif is_from_xgboost(X, y):
            # A target must not predict itself.
            X = None
        return _join(X=X, y=y, groups=groups, stratify=y if self.stratify else None)


class SupportKFold(_Splitter):
    """K-fold cross-validation whose folds are balanced on X and y.

    Groups passed to `split`, directly or by metadata routing, stay within one fold.

    Parameters
    ----------
    n_splits : int
        The number of folds.
    n_repeats : int
        How many times the rows are divided into folds, each time differently. More repeats leave
        the earlier ones as they were. It is a warning if no other division can be found.
    shuffle : bool
        Only True, as balanced folds draw from the whole table. It is there so that a call of
        `KFold` works as it stands.
    stratify : bool
        Whether y is stratified: classes, quantiles of a number, or columns of tags one by one. What
        `StratifiedKFold` takes for classes is classes.
    cover : str, int or list, optional
        Names or positions of columns of X. Every value of theirs that a fold tests is in its train
        part too. ``cover=[]`` turns off the default rule of `dfsplit.support`.
    duplicates, method, random_state, n_jobs
        As in `dfsplit.support`.

    Examples
    --------
    >>> from dfsplit.model_selection import SupportKFold
    >>> [len(test) for train, test in SupportKFold(3).split([[i] for i in range(10)])]
    [4, 3, 3]
    >>> SupportKFold(5, n_repeats=3).get_n_splits()
    15
    """

    @suggesting
    def __init__(
        self,
        n_splits: int = 5,
        *,
        n_repeats: int = 1,
        shuffle: bool = True,
        stratify: bool = False,
        cover: Cover = None,
        duplicates: Duplicates = "free",
        method: Method = "balanced",
        random_state: Seed = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.n_splits = read_count("n_splits", n_splits, least=2)
        self.n_repeats = read_count("n_repeats", n_repeats, least=1)
        _check_shuffle(shuffle)
        if not shuffle:
            raise ValueError(
                "shuffle=False asks for folds of consecutive rows, which cannot be balanced. Drop "
                f"it, or call `sklearn.model_selection.KFold({self.n_splits})`."
            )
        self.shuffle = shuffle
        self.stratify = stratify
        self.cover = cover
        self.duplicates = duplicates
        self.method = method
        self.random_state = random_state
        self.n_jobs = n_jobs

    def get_n_splits(self, X: Any = None, y: Any = None, groups: Any = None) -> int:
        """The number of folds, over all the repeats."""
        return self.n_splits * self.n_repeats

    def split(
        self, X: Any, y: Any = None, groups: Any = None
    ) -> Iterator[tuple[_Indices, _Indices]]:
        """Yield the positions of the train rows and of the test rows, for each fold in turn."""
        table = self._table(X, y, groups)
        return self._folds(table, read_cover(self.cover, X, table))

    def _folds(self, table: JoinedTable, covered: Values) -> Iterator[tuple[_Indices, _Indices]]:
        seed = read_seed(self.random_state)
        rng = np.random.default_rng(seed)
        # The seeds have a stream of their own, so that shuffling does not change them.
        (seeds,) = rng.spawn(1)
        sizes = EqualFolds(self.n_splits)
        mark_classes(table, sizes)
        seen = set()
        for _ in range(self.n_repeats):
            for _ in range(_DRAWS):
                assignment = _assign(
                    table, covered, sizes, self.method, seed, self.n_jobs, self.duplicates
                )
                # The first draw has the caller's own seed, and so gives the folds of `folds`.
                seed = read_seed(seeds)
                if (fingerprint := _fingerprint(assignment)) not in seen:
                    break
            seen.add(fingerprint)
            for fold in range(self.n_splits):
                yield _shuffled(assignment != fold, rng), np.flatnonzero(assignment == fold)
        if len(seen) < self.n_repeats:
            warn(
                f"The {self.n_repeats} repeats hold only {count(len(seen), 'distinct set')} of "
                "folds, as there are too few rows or groups to balance in more ways. Use "
                f"n_repeats={len(seen)}."
            )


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
    stratify, cover, duplicates, method, random_state, n_jobs
        As in `SupportKFold`.

    Examples
    --------
    >>> from dfsplit.model_selection import SupportShuffleSplit
    >>> splitter = SupportShuffleSplit(2, test_size=0.25)
    >>> [len(test) for train, test in splitter.split([[i] for i in range(20)])]
    [5, 5]
    """

    @suggesting
    def __init__(
        self,
        n_splits: int = 10,
        *,
        test_size: float | Mapping[Any, float] | None = None,
        train_size: float | None = None,
        stratify: bool = False,
        cover: Cover = None,
        duplicates: Duplicates = "free",
        method: Method = "balanced",
        random_state: Seed = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.n_splits = read_count("n_splits", n_splits, least=1)
        self.test_size = test_size
        self.train_size = train_size
        self.stratify = stratify
        self.cover = cover
        self.duplicates = duplicates
        self.method = method
        self.random_state = random_state
        self.n_jobs = n_jobs

    def split(
        self, X: Any, y: Any = None, groups: Any = None
    ) -> Iterator[tuple[_Indices, _Indices]]:
        """Yield the positions of the train rows and of the test rows, for each split."""
        table = self._table(X, y, groups)
        return self._splits(table, read_cover(self.cover, X, table))

    def _splits(self, table: JoinedTable, covered: Values) -> Iterator[tuple[_Indices, _Indices]]:
        rng = np.random.default_rng(read_seed(self.random_state))
        sizes = read_sizes(table.n_rows, self.test_size, self.train_size, default=0.1)
        mark_classes(table, sizes)
        seen = set()
        for _ in range(self.n_splits):
            for _ in range(_DRAWS):
                assignment = _assign(
                    table, covered, sizes, self.method, read_seed(rng), self.n_jobs, self.duplicates
                )
                if (fingerprint := hash(assignment.tobytes())) not in seen:
                    break
            seen.add(fingerprint)
            yield _train_and_test(assignment, rng)
