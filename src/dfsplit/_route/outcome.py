"""Where every route ends. It holds all that a result, a report or a score needs to know."""

from collections.abc import Sequence
from dataclasses import dataclass

from dfsplit._encoding.encoder import Encoder
from dfsplit._encoding.record import Encoding
from dfsplit._encoding.roles import GROUP_IDS, Roles
from dfsplit._messages import listing
from dfsplit._numeric.arrays import Integers


@dataclass(frozen=True)
class Overview:
    """What a result prints."""

    #: The rows in each part, and then any in no part.
    counts: Integers
    #: Lines on what the sizes alone do not show.
    remarks: tuple[str, ...] = ()
    #: The rows in no part, where they are not among the `counts` and so have no share.
    dropped: int = 0


@dataclass(frozen=True)
class Outcome:
    #: The part of each row, in the table's order.
    assignment: Integers
    overview: Overview
    roles: Roles
    #: Lets a report read the columns as the split did. None if the split did not code them.
    encoder: Encoder | None = None
    #: Each row's group, where the split has worked that out. Else the columns, if any, whose equal
    #: values it kept in one part.
    groups: Integers | None = None
    group_columns: Sequence[int] = ()
    #: False if the tested rows are not meant to be like the others.
    is_sample: bool = True
    #: Shuffles the train rows of folds. None if they must stay in the table's order.
    seed: int | None = None


def describe_unbalanced(encoding: Encoding) -> tuple[str, ...]:
    left_out = [name for name, why in encoding.left_out.items() if why != GROUP_IDS]
    return (f"not balanced: {listing(left_out)} (see .encoding)",) if left_out else ()
