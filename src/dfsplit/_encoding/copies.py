"""Which rows are copies of each other: exactly, or nearly.

Each function gives a number that a row shares with its copies, in canonical order.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from dfsplit._encoding.coincidences import largest_set
from dfsplit._encoding.settings import ColumnFinder
from dfsplit._encoding.table import Encoded
from dfsplit._encoding.texts import free_texts, holds_names, is_length
from dfsplit._frames.base import Table
from dfsplit._frames.columns import Categorical, Column, Numbers, Vectors, is_blank
from dfsplit._messages import brief, warn
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.counting import components, first_of_each, renumber
from dfsplit._numeric.near_copies import near_copies
from dfsplit._numeric.points import Points
from dfsplit._numeric.similar import similar_texts, similar_vectors
from dfsplit._numeric.workers import Workers

#: The similarities from which "near" joins two texts, and two vectors.
NEAR_TEXTS, NEAR_VECTORS = 0.5, 0.98
#: The same for names. Those of relatives, or of houses in one street, share most of their letters.
NEAR_NAMES = 0.85
#: A column of vectors with this many elements is taken for an embedding, and so are this many plain
#: columns of floats. In fewer dimensions, unrelated rows often point the same way.
FEWEST_ELEMENTS, FEWEST_COLUMNS = 16, 64


def copy_sets(
    table: Table, encoded: Encoded, duplicates: str | Mapping[Any, float], workers: Workers
) -> Integers:
    """By the option `duplicates`, which is not ``"free"``."""
    if isinstance(duplicates, Mapping):
        finder = ColumnFinder(table.names, table)
        return linked(
            [
                _similar(_comparable(table, position), encoded.order, least, workers)
                for name, least in duplicates.items()
                for position in finder.find("duplicates", name)
            ]
        )
    if duplicates in ("auto", "together"):
        texts = [as_sets(each.column, encoded.order) for each in free_texts(encoded.variables)]
        if duplicates == "together":
            return linked([encoded.copies, *texts])
        sets = linked([_without_crowds(each) for each in (encoded.copies, *texts)])
        # Texts may chain rows into a crowd, whose identical rows still belong together.
        return linked([_without_crowds(sets), _without_crowds(encoded.copies)])

    by_content = [sets for _, sets in similar_contents(table, encoded, workers)]
    if (points := measurements(encoded)) is not None:
        return linked([close_rows(points, encoded.copies, workers), *by_content])
    if not by_content:
        warn(
            "duplicates='near' has only a few coarse columns to compare, in which unrelated rows "
            "agree too, so it does not go by them. Name a text in duplicates={column: 0.8}, or "
            "the id of what was measured twice in groups=."
        )
    return linked([_without_crowds(encoded.copies), *by_content])


def _without_crowds(sets: Integers) -> Integers:
    """The same sets, but each row of a crowd is alone."""
    is_crowd = np.bincount(sets)[sets] > largest_set(len(sets))
    return np.where(is_crowd, len(sets) + np.arange(len(sets)), sets)


def linked(kinds: Sequence[Integers]) -> Integers:
    """The sets that chains of copies of several kinds form."""
    rows = np.arange(len(kinds[0]))
    firsts = np.concatenate([first_of_each(sets)[sets] for sets in kinds])
    return components(np.tile(rows, len(kinds)), firsts, len(rows))


def as_sets(texts: Column, order: Integers) -> Integers:
    """Rows with the same text share a number. One without a text is alone."""
    assert isinstance(texts, Categorical)
    codes = texts.codes[order].astype(np.int64)
    is_empty = np.array([*map(is_blank, texts.levels), True])[codes]
    return renumber(np.where(is_empty, len(texts.levels) + np.arange(len(codes)), codes))


def similar_contents(
    table: Table, encoded: Encoded, workers: Workers
) -> Iterator[tuple[Hashable, Integers]]:
    """For each free text and embedding: its name, and its sets of near copies."""
    for variable in free_texts(encoded.variables):
        yield variable.name, _similar(variable.column, encoded.order, None, workers)
    for position in _embeddings(encoded):
        column = table.column(position)
        if isinstance(column, Vectors):
            yield table.names[position], _similar(column, encoded.order, None, workers)
    floats = [
        variable.column.values
        for variable in encoded.variables
        if isinstance(variable.column, Numbers)
        and variable.column.values.dtype.kind == "f"
        and variable.column.kind == "number"
        and not variable.path
    ]
    if len(floats) >= FEWEST_COLUMNS:
        # The coded matrix has them in an order that does not depend on the table's.
        as_vectors, in_order = Vectors(encoded.points.numbers), np.arange(len(encoded.order))
        yield None, _similar(as_vectors, in_order, None, workers)


def same_names(encoded: Encoded, workers: Workers) -> Iterator[Integers]:
    """For each column of names, its sets of near copies."""
    for column in (variable.column for variable in free_texts(encoded.variables)):
        if isinstance(column, Categorical) and holds_names(column):
            yield _similar(column, encoded.order, None, workers)


def _embeddings(encoded: Encoded) -> list[int]:
    """The positions of the columns of long vectors."""
    record = enumerate(encoded.encoder.record)
    return [
        at for at, column in record if column.kind == "vector" and column.width >= FEWEST_ELEMENTS
    ]


def _comparable(table: Table, position: int) -> Column:
    column = table.column(position)
    if isinstance(column, Categorical | Vectors):
        return column
    raise TypeError(
        f"duplicates names column {brief(table.names[position])}, which holds neither text nor "
        "vectors of one length. To compare other values, pass duplicates='near'."
    )


def _similar(column: Column, order: Integers, least: float | None, workers: Workers) -> Integers:
    """The sets of a column of texts or vectors. Without `least`, it is chosen here."""
    if isinstance(column, Vectors):
        sets: Integers = np.arange(len(order))
        sizes = np.abs(column.values).max(axis=1, initial=0)[order]
        items, threshold = np.flatnonzero(np.isfinite(sizes) & (sizes > 0)), least or NEAR_VECTORS
        if len(items) < 2:
            return sets
        pairs, similarities = similar_vectors(column.values[order[items]], threshold, workers)
    else:
        assert isinstance(column, Categorical)
        # Each distinct text is compared once.
        sets = as_sets(column, order)
        codes = column.codes[order[first_of_each(sets)]]
        items = np.flatnonzero(~np.array([*map(is_blank, column.levels), True])[codes])
        if len(items) < 2:
            return sets
        threshold = least or (NEAR_NAMES if holds_names(column) else NEAR_TEXTS)
        texts = [str(column.levels[code]) for code in codes[items].tolist()]
        pairs, similarities = similar_texts(texts, threshold, workers)

    holds = similarities >= threshold
    links, similarities = items[pairs[:, holds]], similarities[holds]
    while True:
        chains = components(links[0], links[1], int(sets.max()) + 1)
        in_crowd = np.bincount(chains)[chains[links[0]]] > largest_set(len(order))
        if least or threshold == 1 or not in_crowd.any():
            return chains[sets]
        # Where similar rows chain into a crowd, and only there, copies must be more similar still.
        threshold = 1 if threshold > 0.99999 else (1 + threshold) / 2
        holds = ~in_crowd | (similarities >= threshold)
        links, similarities = links[:, holds], similarities[holds]


def measurements(encoded: Encoded) -> Points | None:
    """The coded columns but for texts and embeddings; None if rows agree in them by chance."""
    contents = {each.position for each in encoded.variables if is_length(each)}
    others = np.flatnonzero(~encoded.variables_of([*contents, *_embeddings(encoded)]))
    points = encoded.points if len(others) == len(encoded.keys) else encoded.points.select(others)
    # The canonical order is a shuffle, so its first rows are a sample.
    sample = points.first(2000)
    chance_copies = float(len(points))
    for values in (*sample.numbers.T, *sample.codes.T):
        _, rows = np.unique(values, return_counts=True)
        chance_copies *= (rows * (rows - 1)).sum() / (len(sample) * (len(sample) - 1))
        if chance_copies < 1:
            return points
    return None


def close_rows(points: Points, copies: Integers, workers: Workers, one_in: int = 1) -> Integers:
    """The sets of rows that are `copies`, or far closer to each other than to those around them.

    With `one_in`, only a sample of the close rows is found.
    """
    copies = renumber(copies)
    distinct = points.subset(first_of_each(copies))
    first, second = near_copies(distinct, workers, one_in)
    return components(first, second, len(distinct))[copies]
