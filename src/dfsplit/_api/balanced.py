"""The functions that balance a table's parts. Each is also a method of the ``split`` accessor."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, get_args

from dfsplit._api.arguments import read_count, read_procedure, read_seed
from dfsplit._api.mistakes import suggesting
from dfsplit._api.results import Folds, Parts, Split
from dfsplit._api.start import start
from dfsplit._api.views import Output, View
from dfsplit._encoding.roles import RoleOptions
from dfsplit._encoding.settings import CodingOptions
from dfsplit._messages import read_choice
from dfsplit._request.balanced import BalancedRequest, LikeRequest, kind_of_request
from dfsplit._request.sizes import CHOSEN, EqualFolds, HeldOut, Named, Subset, check_size
from dfsplit._request.types import (
    AnyTable,
    Coding,
    Crossing,
    Duplicates,
    FrameT,
    Method,
    Names,
    Ordinal,
    Seed,
    Size,
    Spread,
    Values,
    Weights,
)


@suggesting
def support(
    data: FrameT,
    test_size: Size = 0.2,
    *,
    valid_size: float | Mapping[Any, float] | None = None,
    target: Values = None,
    method: Method = "balanced",
    effort: float = 1,
    stratify: Values = None,
    groups: Values = None,
    disjoint: Values = None,
    crossing: Crossing = "error",
    duplicates: Duplicates = "auto",
    keep: Values = None,
    cover: Values = None,
    key: Values = None,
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

    Most tables need only the arguments under Parameters. The other parameters are rarely needed.

    Parameters
    ----------
    data : DataFrame, LazyFrame, Table or ndarray
        A pandas or polars frame, a pyarrow Table or a 2-D array. It is never modified.
    test_size : float, int, dict or "auto"
        A share of the table, rounded up, or a count of rows. With `stratify`, a dict gives one for
        each level, and levels that it leaves out give no rows. ``"auto"`` takes
        `optimal_test_size`.
    valid_size : float, int or dict, optional
        The same, for a third part. The test part does not depend on it, unless groups can only
        meet all three sizes with another. With 0, the valid part is there and has no rows.
    target : column name or list, optional
        The columns to be predicted, numbers or classes. Their errors under a few quick models are
        balanced too, which brings a test score nearer still to its mean over random splits.
    stratify : column name or list, optional
        Each level, or combination of levels, gets its share of each part to within one row. A
        level with rows enough gets one in every part, even if train is then off its share by a
        little over a row. A number with many values goes by its deciles. A column of tag lists,
        or columns whose combinations are too thin, go tag by tag.
    groups : column name or list, optional
        Rows with the same id, or combination of ids, stay in one part. A row with no part of an
        id is a group of its own. Sizes still count rows, and strata come before them.
    duplicates : {"auto", "free", "together", "near"} or dict
        With ``"together"``, identical rows stay in one part, and so do rows with the same free
        text. ``"auto"`` does that if identical rows far outnumber what chance explains, and else
        leaves them ``"free"``. It gives way to `keep`, and leaves out any set of over 20 rows and
        5% of the table. ``"near"`` adds similar texts and embeddings, and rows that are far closer
        to each other than to those around them. None compares what `columns` or `exclude` take
        out. A dict gives columns their least similarity, as in ``{"text": 0.8, "vector": 0.98}``:
        the share of character 4-grams in common (Jaccard), or the cosine.
    keep : column name, optional
        Earlier labels, missing for new rows. Labelled rows stay where they are.
    exclude : column name or list, optional
        Columns that are not balanced. The parts always carry every column.
    random_state : int, Generator, RandomState or None
        The default gives the same rows on every run. None draws afresh.

    Other Parameters
    ----------------
    method : {"balanced", "energy", "ccp"}
        ``"balanced"`` is for scoring a model. ``"energy"`` minimizes the energy distance alone,
        which gives the closest likeness but flatters test scores. ``"ccp"`` is the published
        algorithm; it takes no `stratify`, `groups`, `disjoint` or `keep`, and leaves copies free.
    effort : float
        Multiplies the work that ``method="energy"`` spends on a lower energy.
    disjoint : column name or list, optional
        No value of any of these columns is in two parts. An inner list, as in
        ``[["home", "away"]]``, names columns that hold the same kind of thing: a value is then in
        one part, whichever of them it is in.
    crossing : {"error", "drop"}
        What to do if the `disjoint` values link too many rows for the sizes to be met. With
        ``"drop"``, the values go to parts, and rows whose values lie in different parts get a
        missing label: as few as can be found. Shares are then of the rows that remain, sizes and
        strata are met only nearly, and the test part depends on `valid_size`. It takes no `cover`,
        no size for each level, and no other `method`.
    cover : column name or list, optional
        Every value of these columns that is tested is in train too. A row that alone holds a value
        is then never tested. By default that is done only for columns of at most 50 levels, and
        only while it keeps no more than four rows from being tested. ``cover=[]`` turns that off.
    key : column name or list, optional
        Columns that identify a row, and are not balanced. A row's random number comes from them
        and not from its other values, so most test rows stay when columns come and go.
    columns : column name or list, optional
        Balance only these columns.
    nominal : column name or list, optional
        Columns to treat as unordered levels, whatever their dtype.
    ordinal : dict, optional
        For each column, its levels in order, or a dict from level to score.
    coding : {"helmert", "polynomial", "sum", "treatment"}
        The contrasts for nominal columns.
    weights : dict, optional
        For each column, a factor on its standardized coordinates.
    progress : bool, optional
        By default a bar appears after two seconds, in a terminal or notebook.
    n_jobs : int, optional
        Threads to use, of which there are never more than eight. By default, or with -1, one for
        each core that a container's quota and ``OMP_NUM_THREADS`` allow. The rows chosen do not
        depend on it.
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
    if str(method) in ("random", "kennard_stone", "duplex", "spxy"):
        raise ValueError(f"method={method!r} is unknown, but df.split.{method}() is a function.")
    request = kind_of_request(crossing)(
        method=read_choice("method", method, get_args(Method)),
        sizes=HeldOut.read(test_size, valid_size),
        roles=RoleOptions(
            target=target,
            stratify=stratify,
            groups=groups,
            disjoint=disjoint,
            keep=keep,
            cover=cover,
            key=key,
        ),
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
    spread: Spread = "chance",
    method: Method = "balanced",
    effort: float = 1,
    stratify: Values = None,
    groups: Values = None,
    disjoint: Values = None,
    crossing: Crossing = "error",
    duplicates: Duplicates = "auto",
    keep: Values = None,
    cover: Values = None,
    key: Values = None,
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

    Their sizes differ by one row at most, if groups and copies allow. The options are those of
    `support`, except that `keep` holds fold numbers and `method` cannot be ``"ccp"``.

    Parameters
    ----------
    spread : {"chance", "even"}
        With ``"chance"``, the folds' scores differ as much as those of random folds, so their
        spread is an honest error bar. With ``"even"``, each fold's score is as near to the mean as
        it can be, which suits pruning a search after one fold. ``method="energy"`` always evens
        the folds out, and ``crossing="drop"`` does not look at scores.

    Examples
    --------
    >>> import dfsplit, pandas as pd
    >>> dfsplit.folds(pd.DataFrame({"x": range(22)}), 4)
    Folds of 22 rows (balanced)
      4 folds of 5 to 6 rows
    """
    request = kind_of_request(crossing)(
        method=read_choice("method", method, get_args(Method)),
        sizes=EqualFolds(read_count("n_splits", n_splits, least=2)),
        roles=RoleOptions(
            target=target,
            stratify=stratify,
            groups=groups,
            disjoint=disjoint,
            keep=keep,
            cover=cover,
            key=key,
        ),
        coding=CodingOptions(columns, exclude, nominal, ordinal, coding, weights),
        duplicates=duplicates,
        spread=spread,
        effort=effort,
        seed=read_seed(random_state),
        progress=progress,
        n_jobs=n_jobs,
    )
    return Folds(start(data, request))


@suggesting
def parts(
    data: FrameT,
    sizes: Mapping[str, float] | Sequence[float],
    *,
    target: Values = None,
    method: Method = "balanced",
    effort: float = 1,
    stratify: Values = None,
    groups: Values = None,
    disjoint: Values = None,
    crossing: Crossing = "error",
    duplicates: Duplicates = "auto",
    keep: Values = None,
    cover: Values = None,
    key: Values = None,
    columns: Names = None,
    exclude: Names = None,
    nominal: Names = None,
    ordinal: Ordinal | None = None,
    coding: Coding = "helmert",
    weights: Weights | None = None,
    random_state: Seed = 0,
    progress: bool | None = None,
    n_jobs: int | None = None,
) -> Parts[FrameT]:
    """Divide a table into any number of parts that each look like the whole.

    `sizes` is a dict from name to share or count, or a list of them, which names the parts
    ``"part 0"``, ``"part 1"`` and so on. Together they must cover the table. The first part plays
    the role of train, and a part of size 0 comes out empty. The options are those of `support`,
    except that `keep` holds these names.

    Examples
    --------
    >>> import dfsplit, pandas as pd
    >>> df = pd.DataFrame({"x": range(50)})
    >>> fit, tune, test = parts = dfsplit.parts(df, {"fit": 0.7, "tune": 0.1, "test": 0.2})
    >>> len(parts["tune"])
    5
    """
    request = kind_of_request(crossing)(
        method=read_choice("method", method, get_args(Method)),
        sizes=Named.read(sizes),
        roles=RoleOptions(
            target=target,
            stratify=stratify,
            groups=groups,
            disjoint=disjoint,
            keep=keep,
            cover=cover,
            key=key,
        ),
        coding=CodingOptions(columns, exclude, nominal, ordinal, coding, weights),
        duplicates=duplicates,
        effort=effort,
        seed=read_seed(random_state),
        progress=progress,
        n_jobs=n_jobs,
    )
    return Parts(start(data, request))


@suggesting
def subset(
    data: FrameT,
    n: float,
    *,
    like: AnyTable | None = None,
    effort: float = 1,
    stratify: Values = None,
    groups: Values = None,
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
) -> FrameT:
    """Choose `n` rows, or that share of them, with the least energy distance from the table.

    With `like`, a table of any library, they stand for that table instead. The columns that the two
    have in common are balanced, and `stratify`, `groups` and `keep` cannot be used. `keep` is True
    for rows that must be chosen, and False for rows that must not. The other options are those of
    `support`.

    Examples
    --------
    >>> import dfsplit, pandas as pd
    >>> df = pd.DataFrame({"x": range(1, 16)})
    >>> dfsplit.subset(df, 3)["x"].tolist()
    [3, 8, 13]
    >>> dfsplit.subset(df, 2, like=pd.DataFrame({"x": [4, 4, 9, 9]}))["x"].tolist()
    [4, 9]
    """
    kind = BalancedRequest if like is None else partial(LikeRequest, like=like)
    request = kind(
        method="energy",
        sizes=Subset(check_size("n", n)),
        roles=RoleOptions(stratify=stratify, groups=groups, keep=keep),
        coding=CodingOptions(columns, exclude, nominal, ordinal, coding, weights),
        effort=effort,
        seed=read_seed(random_state),
        progress=progress,
        n_jobs=n_jobs,
    )
    return start(data, request).make(Output(View(request.sizes.names), "part", part=CHOSEN))
