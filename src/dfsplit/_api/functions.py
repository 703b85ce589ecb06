"""The functions that split a table. Each is also a method of the ``split`` accessor."""

from typing import get_args

from dfsplit._api.options import Request, read_count, read_procedure, read_seed, suggesting
from dfsplit._api.results import Folds, Split
from dfsplit._api.runs import start
from dfsplit._api.sizes import EqualFolds, HeldOut
from dfsplit._api.types import (
    Coding,
    Duplicates,
    FrameT,
    Method,
    Names,
    Ordinal,
    Seed,
    Size,
    Values,
    Weights,
)
from dfsplit._encoding.roles import RoleOptions
from dfsplit._encoding.settings import CodingOptions
from dfsplit._messages.wording import read_choice


@suggesting
def support(
    data: FrameT,
    test_size: Size = 0.2,
    *,
    valid_size: float | None = None,
    target: Values = None,
    method: Method = "balanced",
    effort: float = 1,
    stratify: Values = None,
    groups: Values = None,
    duplicates: Duplicates = "free",
    keep: Values = None,
    columns: Names = None,
    exclude: Names = None,
    nominal: Names = None,
    ordinal: Ordinal | None = None,
    coding: Coding = "helmert",
    weights: Weights | None = None,
    random_state: Seed = 0,
    progress: bool | None = None,
    n_jobs: int | None = None,
    max_iter: int | None = None,
    tol: float | None = None,
    subsample: int | None = None,
) -> Split[FrameT]:
    """Split a table into parts that each look like the whole.

    The columns are coded by dtype and standardized. From a random split, rows are then swapped
    until the parts match the table in their energy distance (Joseph and Vakayil, "SPlit",
    Technometrics, 2021), in each column, and in how hard their rows are to predict.

    Parameters
    ----------
    data : DataFrame, LazyFrame, Table or ndarray
        A pandas or polars frame, a pyarrow Table or a 2-D array. It is never modified.
    test_size : float, int or "auto"
        A share of the table, rounded up, or a count of rows. ``"auto"`` takes
        `optimal_test_size`.
    valid_size : float or int, optional
        The same, for a third part. The test part does not depend on it.
    target : column name or list, optional
        The columns to be predicted, numbers or classes. Their errors under a few quick models are
        balanced too, which brings a test score nearer still to its mean over random splits.
    method : {"balanced", "energy", "ccp"}
        ``"balanced"`` is for scoring a model. ``"energy"`` minimizes the energy distance alone,
        which gives the closest likeness but flatters test scores. ``"ccp"`` is the published
        algorithm; it takes no `stratify`, `groups`, `duplicates` or `keep`.
    effort : float
        Multiplies the work that ``method="energy"`` spends on a lower energy.
    stratify : column name or list, optional
        Each level, or combination of levels, gets its share of each part to within one row.
    groups : column name or list, optional
        Rows with the same id stay in one part. A row without an id is a group of its own. Sizes
        still count rows, and come before strata.
    duplicates : {"free", "together"}
        Whether identical rows stay in one part. Columns that `columns` or `exclude` take out are
        not compared.
    keep : column name, optional
        Earlier labels, missing for new rows. Labelled rows stay where they are.
    columns, exclude : column name or list, optional
        Which columns are balanced: by default all. The parts always carry every column.
    nominal : column name or list, optional
        Columns to treat as unordered labels, whatever their dtype.
    ordinal : dict, optional
        For each column, its levels in order, or a dict from level to score.
    coding : {"helmert", "polynomial", "sum", "treatment"}
        The contrasts for nominal columns.
    weights : dict, optional
        For each column, a factor on its standardized coordinates.
    random_state : int, Generator, RandomState or None
        The default gives the same rows on every run. None draws afresh.
    progress : bool, optional
        By default a bar appears after two seconds, in a terminal or notebook.
    n_jobs : int, optional
        Threads to use: by default all the cores. The rows chosen do not depend on it.
    max_iter, tol, subsample : optional
        For ``method="ccp"`` only. See `support_points`.

    Returns
    -------
    Split

    Notes
    -----
    Where an option gives columns a role, it also takes values: a Series, an array, a frame or a
    polars expression. `columns`, `exclude` and `nominal` also take polars selectors.

    Examples
    --------
    >>> import dfsplit, pandas as pd
    >>> df = pd.DataFrame({"x": range(1, 16)})
    >>> train, test = dfsplit.support(df, 0.2)
    >>> test["x"].tolist()
    [3, 8, 13]
    """
    request = Request(
        method=read_choice("method", method, get_args(Method)),
        sizes=HeldOut.read(test_size, valid_size),
        roles=RoleOptions(target=target, stratify=stratify, groups=groups, keep=keep),
        coding=CodingOptions(columns, exclude, nominal, ordinal, coding, weights),
        duplicates=duplicates,
        effort=effort,
        procedure=read_procedure(method, max_iter, tol, subsample),
        seed=read_seed(random_state),
        progress=progress,
        n_jobs=n_jobs,
    )
    return Split(start(data, request))


@suggesting
def folds(
    data: FrameT,
    n_splits: int = 5,
    *,
    target: Values = None,
    method: Method = "balanced",
    effort: float = 1,
    stratify: Values = None,
    groups: Values = None,
    duplicates: Duplicates = "free",
    keep: Values = None,
    columns: Names = None,
    exclude: Names = None,
    nominal: Names = None,
    ordinal: Ordinal | None = None,
    coding: Coding = "helmert",
    weights: Weights | None = None,
    random_state: Seed = 0,
    progress: bool | None = None,
    n_jobs: int | None = None,
) -> Folds[FrameT]:
    """Divide a table into `n_splits` folds that each look like the whole.

    Without groups, their sizes differ by one row at most. The options are those of `support`,
    except that `keep` holds fold numbers and `method` cannot be ``"ccp"``.

    Examples
    --------
    >>> import dfsplit, pandas as pd
    >>> dfsplit.folds(pd.DataFrame({"x": range(22)}), 4)
    Folds of 22 rows (balanced)
      4 folds of 5 to 6 rows
    """
    request = Request(
        method=read_choice("method", method, get_args(Method)),
        sizes=EqualFolds(read_count("n_splits", n_splits, 2)),
        roles=RoleOptions(target=target, stratify=stratify, groups=groups, keep=keep),
        coding=CodingOptions(columns, exclude, nominal, ordinal, coding, weights),
        duplicates=duplicates,
        effort=effort,
        seed=read_seed(random_state),
        progress=progress,
        n_jobs=n_jobs,
    )
    return Folds(start(data, request))


@suggesting
def random(
    data: FrameT,
    test_size: Size = 0.2,
    *,
    valid_size: float | None = None,
    stratify: Values = None,
    groups: Values = None,
    random_state: Seed = 0,
) -> Split[FrameT]:
    """Split at random: the baseline. The options are those of `support`.

    Examples
    --------
    >>> import dfsplit, pandas as pd
    >>> df = pd.DataFrame({"x": range(20), "y": ["a", "b"] * 10})
    >>> sorted(dfsplit.random(df, 4, stratify="y").test["y"])
    ['a', 'a', 'b', 'b']
    """
    # A random split needs nothing of the columns, so none of them can stop it.
    request = Request(
        method="random",
        sizes=HeldOut.read(test_size, valid_size),
        roles=RoleOptions(stratify=stratify, groups=groups),
        seed=read_seed(random_state),
        lenient=True,
    )
    return Split(start(data, request))


@suggesting
def kennard_stone(
    data: FrameT,
    test_size: Size = 0.2,
    *,
    columns: Names = None,
    exclude: Names = None,
    nominal: Names = None,
    ordinal: Ordinal | None = None,
    coding: Coding = "helmert",
    weights: Weights | None = None,
    progress: bool | None = None,
    n_jobs: int | None = None,
) -> Split[FrameT]:
    """Split by Kennard and Stone's (1969) CADEX. **Train gets the extreme rows.**

    Train starts from the two rows that are furthest apart, and then takes the row furthest from
    its nearest train row. Test is what remains. Time is quadratic in the rows, and memory
    linear. The options are those of `support`.

    Examples
    --------
    >>> import dfsplit, pandas as pd
    >>> dfsplit.kennard_stone(pd.DataFrame({"x": [0, 1, 4, 9, 10]}), 2).train["x"].tolist()
    [0, 4, 10]
    """
    request = Request(
        method="kennard_stone",
        sizes=HeldOut.read(test_size),
        coding=CodingOptions(columns, exclude, nominal, ordinal, coding, weights),
        progress=progress,
        n_jobs=n_jobs,
    )
    return Split(start(data, request))


@suggesting
def duplex(
    data: FrameT,
    test_size: Size = 0.2,
    *,
    columns: Names = None,
    exclude: Names = None,
    nominal: Names = None,
    ordinal: Ordinal | None = None,
    coding: Coding = "helmert",
    weights: Weights | None = None,
    progress: bool | None = None,
    n_jobs: int | None = None,
) -> Split[FrameT]:
    """Split by Snee's (1977) DUPLEX. **Both parts get extreme rows**, train the furthest two.

    The parts take turns to grow as in `kennard_stone` until the smaller is full, and the larger
    gets the rest. The options are those of `support`.

    Examples
    --------
    >>> import dfsplit, pandas as pd
    >>> dfsplit.duplex(pd.DataFrame({"x": [0, 1, 4, 9, 10]}), 2).test["x"].tolist()
    [1, 9]
    """
    request = Request(
        method="duplex",
        sizes=HeldOut.read(test_size),
        coding=CodingOptions(columns, exclude, nominal, ordinal, coding, weights),
        progress=progress,
        n_jobs=n_jobs,
    )
    return Split(start(data, request))


@suggesting
def spxy(
    data: FrameT,
    test_size: Size = 0.2,
    *,
    target: Values,
    columns: Names = None,
    exclude: Names = None,
    nominal: Names = None,
    ordinal: Ordinal | None = None,
    coding: Coding = "helmert",
    weights: Weights | None = None,
    progress: bool | None = None,
    n_jobs: int | None = None,
) -> Split[FrameT]:
    """Split by SPXY (Galvão and others, 2005). **Train gets the extreme rows.**

    This is `kennard_stone` on the sum of two distances, each divided by its largest: that in the
    `target` columns, and that in the others. The other options are those of `support`.

    Examples
    --------
    >>> import dfsplit, pandas as pd
    >>> df = pd.DataFrame({"x": [0, 1, 2, 3], "y": [0, 9, 1, 1]})
    >>> dfsplit.spxy(df, 1, target="y").test["x"].tolist()
    [2]
    """
    request = Request(
        method="spxy",
        sizes=HeldOut.read(test_size),
        roles=RoleOptions(target=target),
        coding=CodingOptions(columns, exclude, nominal, ordinal, coding, weights),
        progress=progress,
        n_jobs=n_jobs,
    )
    return Split(start(data, request))
