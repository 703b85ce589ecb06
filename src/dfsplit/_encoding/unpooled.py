"""The coding pools rare levels, as distances need. A model should know them apart."""

from dataclasses import replace

import numpy as np

from dfsplit._encoding.coders import LevelCoder
from dfsplit._encoding.table import Encoded
from dfsplit._frames.columns import as_categorical
from dfsplit._numeric.counting import first_of_each, renumber
from dfsplit._numeric.points import Points


def unpooled_points(encoded: Encoded) -> Points:
    """The same coordinates, with a code for each level. Those of a pool have equal table rows."""
    points, columns = encoded.points, {each.key: each.column for each in encoded.variables}
    codes, tables = list(points.codes.T), list(points.tables)
    for at, key in enumerate(encoded.keys[points.numbers.shape[1] :]):
        coder = encoded.encoder.coders[key]
        if isinstance(coder, LevelCoder) and coder.has_pool and key in columns:
            # Numbered in canonical order, they do not depend on how the table stores them.
            own = renumber(as_categorical(columns[key]).codes[encoded.order].astype(np.int32) + 1)
            tables[at] = tables[at][codes[at][first_of_each(own)]]
            codes[at] = own.astype(np.int32)
    if all(new is old for new, old in zip(tables, points.tables, strict=True)):
        return points
    return replace(points, codes=np.column_stack(codes), tables=tuple(tables))
