"""From scikit-learn's arrays to the positions of the rows in each part."""

from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray
from sklearn.utils import indexable

from dfsplit._api.arrays.errors import ArgumentError
from dfsplit._api.checks.request import Request
from dfsplit._api.checks.sizes import Sizes, check_rows
from dfsplit._api.route.pipeline import split_table
from dfsplit._api.types import Duplicates, Method, Values
from dfsplit._encoding.roles import RoleOptions
from dfsplit._encoding.settings import CodingOptions
from dfsplit._frames.joined import JoinedTable
from dfsplit._messages.wording import brief, read_choice
from dfsplit._numeric.arrays import Integers, Mask
from dfsplit._solver.problem import TRAIN

Indices = NDArray[np.intp]


def join(**arrays: Any) -> JoinedTable:
    given = {name: values for name, values in arrays.items() if values is not None}
    table = JoinedTable(dict(zip(given, indexable(*given.values()), strict=True)))
    check_rows(table.n_rows)
    return table


def assign(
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


def check_shuffle(shuffle: object) -> None:
    if not isinstance(shuffle, bool | np.bool_):
        raise ArgumentError(f"shuffle={brief(shuffle)} must be True or False.")


def shuffled(marks: Mask, rng: np.random.Generator) -> Indices:
    """Callers such as `learning_curve` take the first few rows for a sample."""
    return rng.permutation(np.flatnonzero(marks))


def train_and_test(assignment: Integers, rng: np.random.Generator) -> tuple[Indices, Indices]:
    """Test is the last part. Rows that the sizes leave over lie between the two."""
    return shuffled(assignment == TRAIN, rng), shuffled(assignment == assignment.max(), rng)
