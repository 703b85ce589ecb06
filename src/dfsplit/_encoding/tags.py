"""Tags: several of which one row may carry, as a film has genres."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dfsplit._frames.columns import Categorical, level_order
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.counting import first_of_each

if TYPE_CHECKING:
    from scipy import sparse


class Tags(NamedTuple):
    #: 1 where a row carries a tag, shaped (rows, tags).
    matrix: "sparse.csr_array"
    names: list[object]


def read_tags(cells: Iterable[Iterable[object] | None]) -> Tags:
    """From a list of tags in each row. A missing list, or None within one, is no tag."""
    carried = [set() if cell is None else set(cell) - {None} for cell in cells]
    names = sorted(set().union(*carried), key=level_order)
    number_of_tag = {name: number for number, name in enumerate(names)}
    columns = np.array([number_of_tag[tag] for tags in carried for tag in tags], np.int64)
    rows = np.repeat(np.arange(len(carried)), [len(tags) for tags in carried])
    return Tags(_ones_at(rows, columns, (len(carried), len(names))), names)


def levels_as_tags(title: str, variable: Categorical) -> Tags:
    """A tag such as "colour=red" for each level in use, and one for missing values."""
    # Here 0 is a missing value.
    codes = variable.codes.astype(np.intp) + 1
    levels = [None, *variable.levels]
    sizes = np.bincount(codes)
    # In order of first appearance, which puts the unused levels last.
    tagged = np.argsort(first_of_each(codes))[: np.count_nonzero(sizes)]
    if len(tagged) == 2:
        # If the rarer of two levels has its share of a part, so has the other.
        tagged = tagged[[sizes[tagged].argmin()]]

    tag_of_level = np.full(len(sizes), -1)
    tag_of_level[tagged] = np.arange(len(tagged))
    tag_of_row = tag_of_level[codes]
    rows = np.flatnonzero(tag_of_row >= 0)
    matrix = _ones_at(rows, tag_of_row[rows], (len(codes), len(tagged)))
    return Tags(matrix, [f"{title}={levels[code]}" for code in tagged])


def side_by_side(sets: Sequence[Tags]) -> Tags:
    """Several sets of tags for the same rows, as one."""
    from scipy import sparse

    matrix = sparse.csr_array(sparse.hstack([tags.matrix for tags in sets]))
    return Tags(matrix, [name for tags in sets for name in tags.names])


def combination_keys(tags: Tags) -> Integers:
    """A key that two rows share if they carry the same tags."""
    # Sums of random numbers of 40 bits hardly ever agree by chance, and stay within int64.
    tag_keys = np.random.default_rng(0).integers(1 << 40, size=len(tags.names))
    return tags.matrix @ tag_keys


def in_canonical_order(tags: Tags) -> Tags:
    """With the tags in an order that depends on their rows, and not on their names."""
    # A tag may be on every row, so these have fewer bits, for the sums to stay within int64.
    row_keys = np.random.default_rng(0).integers(1 << 32, size=tags.matrix.shape[0])
    order = np.argsort(tags.matrix.T @ row_keys, kind="stable")
    return Tags(tags.matrix[:, order], [tags.names[tag] for tag in order])


def _ones_at(rows: Integers, columns: Integers, shape: tuple[int, int]) -> "sparse.csr_array":
    from scipy import sparse

    return sparse.csr_array((np.ones(len(rows), np.int64), (rows, columns)), shape)
