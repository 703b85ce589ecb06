"""Balanced splits behind scikit-learn's interfaces.

All the arrays are balanced together, with the second as the target. What cannot be coded, such as
file names, is left out.
"""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar

import numpy as np

from dfsplit._api.arguments import read_count, read_seed
from dfsplit._api.arrays.arguments import (
    ArgumentError,
    Cover,
    is_from_lightgbm,
    is_from_xgboost,
    mark_classes,
    read_cover,
    read_sizes,
)
from dfsplit._api.mistakes import suggesting
from dfsplit._frames.joined import JoinedTable
from dfsplit._messages import count, warn
from dfsplit._numeric.arrays import Integers
from dfsplit._request.sizes import EqualFolds, Sizes
from dfsplit._request.types import Duplicates, Method, Seed, Spread, Values
from dfsplit._route.balanced import fingerprint

try:
    from sklearn.model_selection import BaseCrossValidator
except ImportError as error:
    raise ImportError(
        "dfsplit.model_selection needs scikit-learn: pip install scikit-learn"
    ) from error

# These need scikit-learn, so they come after the check for it.
from dfsplit._api.arrays.assign import (
    Indices,
    assign_once,
    check_shuffle,
    join,
    request_for,
    shuffled,
    train_and_test,
)
from dfsplit._api.arrays.holdout import train_test_split

__all__ = ["SupportGroupKFold", "SupportKFold", "SupportShuffleSplit", "train_test_split"]


class _Splitter(BaseCrossValidator):  # type: ignore[misc]
    __metadata_request__split: ClassVar[dict[str, bool]] = {"groups": True}

    n_splits: int
    stratify: bool
    duplicates: Duplicates
    method: Method
    spread: Spread
    n_jobs: int | None

    def get_n_splits(self, X: Any = None, y: Any = None, groups: Any = None) -> int:
        """The number of splits."""
        return self.n_splits

    def split(self, X: Any, y: Any = None, groups: Any = None) -> Iterator[tuple[Indices, Indices]]:
        """Yield the positions of the train rows and of the test rows, for each split in turn."""
        table = self._table(X, y, groups)
        return self._splits(table, read_cover(self.cover, X, table))

    @abstractmethod
    def _splits(self, table: JoinedTable, covered: Values) -> Iterator[tuple[Indices, Indices]]: ...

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
        return join(X=X, y=y, groups=groups, stratify=y if self.stratify else None)

    def _assign(
        self, table: JoinedTable, covered: Values, sizes: Sizes, seed: int, repeats: int
    ) -> list[Integers]:
        spread = self.spread
        if self.n_splits == 1 and spread == "chance":
            # One split has no spread to show, so it may as well be precise.
            spread = "even"
        mark_classes(table, sizes)
        request = request_for(
            table, covered, sizes, seed, self.method, self.n_jobs, self.duplicates, spread
        )
        return assign_once(table, request, repeats)


class SupportKFold(_Splitter):
    """K-fold cross-validation whose folds are balanced on X and y.

    Groups passed to `split`, directly or by metadata routing, stay within one fold. The folds of
    the same data and seed are remembered, so a tuning loop pays for them once.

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
    spread : {"chance", "even"}
        As in `dfsplit.folds`.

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
        duplicates: Duplicates = "auto",
        method: Method = "balanced",
        spread: Spread = "chance",
        random_state: Seed = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.n_splits = read_count("n_splits", n_splits, least=2)
        self.n_repeats = read_count("n_repeats", n_repeats, least=1)
        check_shuffle(shuffle)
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
        self.spread = spread
        self.random_state = random_state
        self.n_jobs = n_jobs

    def get_n_splits(self, X: Any = None, y: Any = None, groups: Any = None) -> int:
        """The number of folds, over all the repeats."""
        return self.n_splits * self.n_repeats

    def _splits(self, table: JoinedTable, covered: Values) -> Iterator[tuple[Indices, Indices]]:
        seed = read_seed(self.random_state)
        rng = np.random.default_rng(seed)
        repeats = self._assign(table, covered, EqualFolds(self.n_splits), seed, self.n_repeats)
        for assignment in repeats:
            for fold in range(self.n_splits):
                yield shuffled(assignment != fold, rng), np.flatnonzero(assignment == fold)
        seen = {fingerprint(assignment, are_folds=True) for assignment in repeats}
        if len(seen) < self.n_repeats:
            warn(
                f"The {self.n_repeats} repeats hold only {count(len(seen), 'distinct set')} of "
                "folds, as there are too few rows or groups to balance in more ways. Use "
                f"n_repeats={len(seen)}."
            )


class SupportGroupKFold(SupportKFold):
    """`SupportKFold` that refuses to run without groups, as scikit-learn's ``GroupKFold`` does.

    Use it wherever groups must stay whole. An inner search is not handed the groups unless metadata
    routing is on, and `SupportKFold` would then divide them without a word.

    Examples
    --------
    >>> from dfsplit.model_selection import SupportGroupKFold
    >>> folds = SupportGroupKFold(2).split([[1], [2], [3], [4]], groups=["a", "a", "b", "b"])
    >>> sorted(test.tolist() for train, test in folds)
    [[0, 1], [2, 3]]
    """

    def _table(self, X: Any, y: Any, groups: Any) -> JoinedTable:
        table = super()._table(X, y, groups)
        if "groups" not in table.names_of:
            raise ArgumentError(
                "SupportGroupKFold got no groups. Pass groups= to the function or to `fit`. To "
                "reach a search inside a cross-validation, call "
                "`sklearn.set_config(enable_metadata_routing=True)`, and pass "
                "params={'groups': groups} in place of groups=."
            )
        return table


class SupportShuffleSplit(_Splitter):
    """Repeated splits balanced on X and y, each from another random start.

    Groups passed to `split` stay on one side, and sizes count rows, not groups.

    Parameters
    ----------
    n_splits : int
        The number of splits.
    test_size, train_size : float or int, optional
        Shares or counts. With neither, a tenth goes to test.
    stratify, cover, duplicates, method, random_state, n_jobs
        As in `SupportKFold`.
    spread : {"chance", "even"}
        With ``"chance"``, several splits' scores differ as much as those of random splits. With
        ``"even"``, each is as near to the mean as it can be, and their spread is no error bar.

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
        duplicates: Duplicates = "auto",
        method: Method = "balanced",
        spread: Spread = "chance",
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
        self.spread = spread
        self.random_state = random_state
        self.n_jobs = n_jobs

    def _splits(self, table: JoinedTable, covered: Values) -> Iterator[tuple[Indices, Indices]]:
        rng = np.random.default_rng(read_seed(self.random_state))
        sizes = read_sizes(table.n_rows, self.test_size, self.train_size, default=0.1)
        for assignment in self._assign(table, covered, sizes, read_seed(rng), self.n_splits):
            yield train_and_test(assignment, rng)
