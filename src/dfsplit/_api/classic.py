"""The space-filling rivals, as functions that split a table."""

from dfsplit._api.mistakes import suggesting
from dfsplit._api.results import Split
from dfsplit._api.runs import start
from dfsplit._encoding.roles import RoleOptions
from dfsplit._encoding.settings import CodingOptions
from dfsplit._request.request import Request
from dfsplit._request.sizes import HeldOut
from dfsplit._request.types import (
    Coding,
    FrameT,
    Names,
    Ordinal,
    Size,
    Values,
    Weights,
)


@suggesting
def kennard_stone(
    data: FrameT,
    test_size: Size = 0.2,
    *,
    groups: Values = None,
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
    linear. With `groups`, a row brings its whole group. The options are
    those of `support`.

    Examples
    --------
    >>> import dfsplit, pandas as pd
    >>> dfsplit.kennard_stone(pd.DataFrame({"x": [0, 1, 4, 9, 10]}), 2).train["x"].tolist()
    [0, 4, 10]
    """
    request = Request(
        method="kennard_stone",
        sizes=HeldOut.read(test_size),
        roles=RoleOptions(groups=groups),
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
    groups: Values = None,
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
        roles=RoleOptions(groups=groups),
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
    groups: Values = None,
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
        roles=RoleOptions(target=target, groups=groups),
        coding=CodingOptions(columns, exclude, nominal, ordinal, coding, weights),
        progress=progress,
        n_jobs=n_jobs,
    )
    return Split(start(data, request))
