"""What the quick models predict: the target, or else each column in turn."""

from dataclasses import dataclass

import numpy as np

from dfsplit._numeric.arrays import Floats32, Integers, Mask
from dfsplit._numeric.points import Points

#: The most columns that take turns without a target. Time grows with them.
MOST_COLUMNS = 32
#: The most responses that stand for a target. A large table gets fewer, down to the second figure,
#: so that responses times rows stay below the third.
MOST_OF_TARGET, FEWEST_OF_TARGET, MOST_CELLS = 50, 6, 20_000_000
#: A target of more responses than this is scored on them all together, and not on each.
MOST_SCORED_APART = 3
#: Stands for "none of the inputs".
NO_INPUT = -1


@dataclass(frozen=True)
class Responses:
    #: Shaped (responses, rows). A class is 0 or 1, and a number is standardized.
    values: Floats32
    #: Marks the responses that are classes.
    is_class: Mask
    #: The input variable that each response is, which its models must not see; or NO_INPUT.
    sources: Integers

    def __len__(self) -> int:
        return len(self.values)

    @property
    def scored_together(self) -> bool:
        """Whether each loss is summed over the responses, as over the classes of a Brier score."""
        return self.sources[0] == NO_INPUT and len(self) > MOST_SCORED_APART


def of_target(target: Points) -> Responses:
    """Each number of the target, and each class of its nominal variables against the rest."""
    most = min(max(MOST_CELLS // len(target), FEWEST_OF_TARGET), MOST_OF_TARGET)
    columns = list(target.numbers.T[:most])
    for codes in target.codes.T[:most]:
        sizes = np.bincount(codes)
        commonest = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]
        # Of two classes, one says it all.
        classes = commonest[1:] if len(commonest) == 2 else commonest[:most]
        columns += [codes == each for each in classes]
    columns = [column for column in columns if column.min() < column.max()][:most]

    values = np.zeros((len(columns), len(target)), np.float32)
    is_class = np.zeros(len(columns), bool)
    for at, column in enumerate(columns):
        highest = column == column.max()
        is_class[at] = (highest | (column == column.min())).all()
        values[at] = highest if is_class[at] else _standardized(column)
    return Responses(values, is_class, np.full(len(columns), NO_INPUT))


def likeliest_first(points: Points) -> Integers:
    """All the variables. Those of few levels go first, as they are the likelier targets."""
    numbers = points.numbers.shape[1]
    few_levels = [numbers + at for at, table in enumerate(points.tables) if len(table) <= 3]
    others = [at for at in range(len(points.widths)) if at not in few_levels]
    return np.array([*few_levels, *others])


def of_each_column(points: Points) -> Responses:
    """Each number, and the first coordinate of each nominal variable. All count as numbers."""
    numbers = points.numbers.shape[1]
    sources = likeliest_first(points)[:MOST_COLUMNS]
    values = np.empty((len(sources), len(points)), np.float32)
    for at, source in enumerate(sources):
        if source < numbers:
            column = points.numbers[:, source]
        else:
            column = points.tables[source - numbers][points.codes[:, source - numbers], 0]
        values[at] = _standardized(column)
    return Responses(values, np.zeros(len(sources), bool), sources)


def _standardized(column: Floats32) -> Floats32:
    centred = column - column.mean()
    return centred / (np.sqrt(np.square(centred).mean()) + np.float32(1e-20))
