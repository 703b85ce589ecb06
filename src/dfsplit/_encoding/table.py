"""A whole table, encoded and put in canonical order."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dfsplit._encoding.encoder import Encoder, check_width, fit
from dfsplit._encoding.ids import is_named_like_row_number
from dfsplit._encoding.order import Identity, changes, order_rows
from dfsplit._encoding.settings import Settings
from dfsplit._encoding.summary import summarize_variable
from dfsplit._encoding.texts import is_length, with_lengths
from dfsplit._encoding.variables import Key, Variable, keep_spread, read_variables, variables_at
from dfsplit._frames.base import Table
from dfsplit._numeric.arrays import Integers, Keys, Mask
from dfsplit._numeric.hashing import hash_columns
from dfsplit._numeric.points import Points
from dfsplit._numeric.workers import ONE_THREAD, Workers

#: The first rows in canonical order, which are nearly always enough to tell the columns apart.
HASHED_ROWS = 10_000


@dataclass(frozen=True)
class Encoded:
    """Everything but `variables` is in canonical order: row i is the frame's row ``order[i]``."""

    points: Points
    order: Integers
    #: Identical rows share a number. The numbers start from 0 and leave none out.
    copies: Integers
    #: Each row's own random number, which decides its part at the start.
    draws: Keys
    encoder: Encoder
    variables: list[Variable]
    #: The variable behind each of the points' numbers, and then each of their tables.
    keys: list[Key]

    @property
    def distinct_rows(self) -> int:
        return int(self.copies.max()) + 1

    @property
    def coded_variables(self) -> list[Variable]:
        """Those that have coordinates, which leaves out ids and constants."""
        return [variable for variable in self.variables if self.encoder.coders[variable.key].width]

    def variables_of(self, positions: Sequence[int]) -> Mask:
        """Marks the variables of the points that come from the given columns."""
        return np.array([position in positions for position, _ in self.keys], bool)


def fit_encoder(
    frame: Table, settings: Settings, workers: Workers = ONE_THREAD
) -> tuple[list[Variable], Encoder]:
    """The variables of a whole table, and an encoder that is fitted to them."""
    variables, unusable = read_variables(frame, settings)
    # Checked once before the summaries, which would take long for a table that is far too wide.
    check_width(len(variables))
    variables = with_lengths([keep_spread(variable) for variable in variables])
    keys = [variable.key for variable in variables]
    in_order = workers.for_columns(frame.n_rows).run(summarize_variable, variables)
    summaries = dict(zip(keys, in_order, strict=True))
    return variables, fit(frame.names, summaries, frame.n_rows, settings, unusable)


def encode(
    frame: Table,
    settings: Settings,
    seed: int,
    encoder: Encoder | None = None,
    workers: Workers = ONE_THREAD,
    *,
    with_points: bool = True,
) -> Encoded:
    """Apply an encoder that was fitted to this frame, or else fit one now."""
    if encoder is None:
        variables, encoder = fit_encoder(frame, settings, workers.part(0.25))
    else:
        variables, _ = read_variables(frame, settings)
        variables = with_lengths([keep_spread(variable) for variable in variables])
    workers = workers.part(0.75)
    return arrange(frame, settings, variables, encoder, seed, workers, with_points=with_points)


def arrange(
    frame: Table,
    settings: Settings,
    variables: list[Variable],
    encoder: Encoder,
    seed: int,
    workers: Workers = ONE_THREAD,
    *,
    with_points: bool = True,
) -> Encoded:
    """Apply a fitted encoder, and put the rows and coordinates in canonical order.

    With `with_points=False` the matrix has no coordinates, as a random split needs only the order.
    """
    # The rows are sorted before the matrix is made, so that the two do not need memory at once.
    coded = {key for key, coder in encoder.coders.items() if coder.width}
    identity = _identity(frame, settings, variables, coded)
    rows = order_rows(identity, frame.n_rows, seed, workers.part(0.5))

    applied = encoder if with_points else replace(encoder, coders={})
    points, keys = applied.apply(variables, frame.n_rows, workers.part(0.3))
    columns = _order_columns(frame, points, keys, rows.order[:HASHED_ROWS])
    return Encoded(
        points=points.select(columns, rows.order, workers.part(0.2)),
        order=rows.order,
        copies=rows.copies,
        draws=rows.draws,
        encoder=encoder,
        variables=[variable.rounded() for variable in variables],
        keys=[keys[column] for column in columns],
    )


def _order_columns(frame: Table, points: Points, keys: Sequence[Key], sample: Integers) -> Integers:
    """The points' numbers and then their tables, each in the order of a hash of their cells."""
    titles = [f"{frame.names[position]}{path}" for position, path in keys]
    hashes = hash_columns([points.numbers.view(np.uint32), points.codes], titles, sample)
    first_nominal = points.numbers.shape[1]
    numeric = np.argsort(hashes[:first_nominal])
    nominal = np.argsort(hashes[first_nominal:]) + first_nominal
    return np.concatenate([numeric, nominal])


def _identity(
    frame: Table, settings: Settings, variables: Sequence[Variable], coded: set[Key]
) -> Identity:
    # Rows with equal coordinates may still differ, in an id for one. The same ids must be chosen
    # however the table is ordered, so every column has its say in the end.
    variables = [variable for variable in variables if not is_length(variable)]
    left_out = [variable for variable in variables if variable.key not in coded]
    idle = [each for each in left_out if _is_idle(each)]
    idle_keys = {variable.key for variable in idle}
    left_out = [variable for variable in left_out if variable.key not in idle_keys]
    unbalanced = [position for position in settings.unbalanced if position not in settings.ignored]
    return Identity(
        balanced=[variable for variable in variables if variable.key in coded],
        unbalanced=lambda: left_out + variables_at(frame, unbalanced),
        ignored=lambda: idle + variables_at(frame, list(settings.ignored)),
        key=variables_at(frame, settings.key),
    )


def _is_idle(variable: Variable) -> bool:
    """A saved index, or an empty column, must change neither the split nor what is a copy."""
    return is_named_like_row_number(variable.name) or not changes(variable.column).any()
