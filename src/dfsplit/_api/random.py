"""The function that splits at random. It is also a method of the ``split`` accessor."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dfsplit._api.arguments import read_seed
from dfsplit._api.mistakes import suggesting
from dfsplit._api.results import Split
from dfsplit._api.start import start
from dfsplit._encoding.roles import RoleOptions
from dfsplit._request.balanced import kind_of_request
from dfsplit._request.by_key import KeyRequest
from dfsplit._request.sizes import HeldOut
from dfsplit._request.types import Crossing, FrameT, Seed, Size, Values


@suggesting
def random(
    data: FrameT,
    test_size: Size = 0.2,
    *,
    valid_size: float | Mapping[Any, float] | None = None,
    stratify: Values = None,
    groups: Values = None,
    disjoint: Values = None,
    crossing: Crossing = "error",
    key: Values = None,
    random_state: Seed = 0,
) -> Split[FrameT]:
    """Split at random: the baseline. The options are those of `support`, except for these.

    Parameters
    ----------
    crossing : {"error", "drop"}
        With ``"drop"``, the values are divided so as to keep most rows, as in `support`. That is
        no random sample: the columns are merely not balanced.
    key : column name or list, optional
        A hash of these columns and the seed alone decides each row's part. So equal keys stay
        together, a row never moves as the table grows, and lazy and Dask frames stream. The hash
        is the same in every library and release. The sizes must be shares and are met only on
        average, and `stratify`, `groups` and `disjoint` cannot be used. A row whose key columns
        are all missing goes to train.

    Examples
    --------
    >>> import dfsplit, pandas as pd
    >>> df = pd.DataFrame({"x": range(20), "y": ["a", "b"] * 10})
    >>> sorted(dfsplit.random(df, 4, stratify="y").test["y"])
    ['a', 'a', 'b', 'b']
    >>> early, late = dfsplit.random(df[:15], key="x"), dfsplit.random(df, key="x")
    >>> early.labels.equals(late.labels[:15])
    True
    """
    kind, sizes = kind_of_request(crossing), HeldOut.read(test_size, valid_size)
    roles = RoleOptions(stratify=stratify, groups=groups, disjoint=disjoint, cover=[])
    seed = read_seed(random_state)
    if key is not None:
        by_key = KeyRequest.of(sizes, replace(roles, key=key), seed)
        if crossing == "drop":
            raise ValueError("crossing='drop' cannot go with key, which gives every row a part.")
        return Split(start(data, by_key))
    # A random split needs nothing of the columns, so none of them can stop it.
    request = kind(method="random", sizes=sizes, roles=roles, seed=seed, lenient=True)
    return Split(start(data, request))
