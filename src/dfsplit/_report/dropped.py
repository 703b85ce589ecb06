"""Says whether the rows that a split dropped differ from those that it kept."""

from dataclasses import replace

import numpy as np

from dfsplit._encoding.encoder import Encoder
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.table import encode
from dfsplit._frames.base import Table
from dfsplit._messages import listing
from dfsplit._numeric.arrays import Mask
from dfsplit._numeric.workers import ONE_THREAD
from dfsplit._report.measures.columns import compare_variables, unlike_the_unlabelled

#: The dropped and the kept rows are compared on so many of each. More would take longer.
COMPARED_ROWS = 10_000


def compare_dropped(
    frame: Table, roles: Roles, encoder: Encoder | None, is_dropped: Mask
) -> list[str]:
    """A line for the printed split, or none."""
    encoded = encode(roles.widen(frame), roles.settings, 0, encoder)
    # The canonical order is a shuffle, so the first rows are a random sample.
    is_dropped = is_dropped[encoded.order]
    sides = [encoded.order[side][:COMPARED_ROWS] for side in (~is_dropped, is_dropped)]
    rows, side_of_row = np.concatenate(sides), np.repeat([0, 1], [len(side) for side in sides])
    sampled = [variable.take(rows) for variable in encoded.coded_variables]
    with_values = [variable for variable in sampled if not variable.column.is_missing().all()]
    sample = replace(encoded, variables=with_values)
    compared = compare_variables(sample, side_of_row, [1], ONE_THREAD)
    names = unlike_the_unlabelled((each.name, comparison) for each, comparison in compared)
    return [f"the dropped rows differ from the kept ones in {listing(names, 3)}"] if names else []
