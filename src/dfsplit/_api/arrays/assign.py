"""From scikit-learn's arrays to the positions of the rows in each part."""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from pickle import PicklingError
from typing import Any, get_args

import joblib
import numpy as np
from numpy.typing import NDArray
from sklearn.utils import indexable

from dfsplit._api.arrays.arguments import ArgumentError
from dfsplit._encoding.roles import RoleOptions
from dfsplit._encoding.settings import CodingOptions
from dfsplit._frames.columns import Unusable, flatten
from dfsplit._frames.joined import JoinedTable
from dfsplit._messages import brief, read_choice
from dfsplit._numeric.arrays import Integers, Mask
from dfsplit._request.balanced import BalancedRequest
from dfsplit._request.sizes import Sizes, check_rows
from dfsplit._request.types import Duplicates, Method, Spread, Values
from dfsplit._route.balanced import split_repeatedly
from dfsplit._solver.problem import TRAIN

Indices = NDArray[np.intp]


def join(**arrays: Any) -> JoinedTable:
    given = {name: values for name, values in arrays.items() if values is not None}
    table = JoinedTable(dict(zip(given, indexable(*given.values()), strict=True)))
    check_rows(table.n_rows)
    return table


def request_for(
    table: JoinedTable,
    cover: Values,
    sizes: Sizes,
    seed: int,
    method: Method = "balanced",
    n_jobs: int | None = None,
    duplicates: Duplicates = "auto",
    spread: Spread = "even",
) -> BalancedRequest:
    strata = table.names_of.get("stratify")
    if isinstance(duplicates, Mapping):
        duplicates = {f"X[{name!r}]": least for name, least in duplicates.items()}
    return BalancedRequest(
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
        spread=spread,
        seed=seed,
        n_jobs=n_jobs,
        lenient=True,
    )


def assign_once(table: JoinedTable, request: BalancedRequest, repeats: int) -> list[Integers]:
    """The parts in each repeat. The last few answers are kept, as tuning asks in each trial."""
    try:
        answer = _answer_to(joblib.hash((request, repeats, table.names, list(_contents(table)))))
    except PicklingError:
        # Some objects have no form in which to be compared with those of an earlier call.
        answer = []
    if not answer:
        answer[:] = [each.assignment for each in split_repeatedly(table, request, repeats)]
    return answer


def _contents(table: JoinedTable) -> Iterator[object]:
    """A digest of each flat column."""
    for position in range(len(table.names)):
        for path, column in flatten(table.column(position)):
            if isinstance(column, Unusable):
                yield path, joblib.hash(list(column.cells()) if column.cells else column.what)
            else:
                yield path, joblib.hash(column)


@lru_cache(maxsize=32)
def _answer_to(digest: str | None) -> list[Integers]:
    """A list for the caller to fill. Only the digest is the key, so a repeat holds a byte a row."""
    return []


def check_shuffle(shuffle: object) -> None:
    if not isinstance(shuffle, bool | np.bool_):
        raise ArgumentError(f"shuffle={brief(shuffle)} must be True or False.")


def shuffled(marks: Mask, rng: np.random.Generator) -> Indices:
    """Callers such as `learning_curve` take the first few rows for a sample."""
    return rng.permutation(np.flatnonzero(marks))


def train_and_test(assignment: Integers, rng: np.random.Generator) -> tuple[Indices, Indices]:
    """Test is the last part. Rows that the sizes leave over lie between the two."""
    return shuffled(assignment == TRAIN, rng), shuffled(assignment == assignment.max(), rng)
