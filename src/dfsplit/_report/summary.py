"""Everything that a report shows. Its text, page, plots and records are all made from this."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dfsplit._encoding.record import ColumnEncoding, Encoding
from dfsplit._encoding.variables import Variable
from dfsplit._numeric.arrays import Floats32, Integers
from dfsplit._report.measures.columns import Comparison
from dfsplit._report.measures.copies import Copies
from dfsplit._report.measures.pictures import Picture, Timeline, picture_of
from dfsplit._report.parts import count_labelled_parts

#: Within this factor of a random split's energy, a split is called as close as one. A smaller
#: factor would call more of the random splits themselves better or worse than random.
LIKE_RANDOM = 1.5
#: Energies are shown to this many decimals at most. Anything smaller is rounding error.
DECIMALS = 6
#: The worst columns, whose pictures are made from all the rows, and which the page shows. More
#: make the report of a wide table slower. The pictures of the others come from the sample.
MOST_PICTURED = 500


@dataclass(frozen=True)
class ColumnSummary:
    """One column of the table. If it was left out of the balance, it has only its encoding."""

    encoding: ColumnEncoding
    #: The variable that differs most, with only the sample's rows.
    variable: Variable | None
    comparison: Comparison | None
    #: On a wide table, only the worst columns have one ready.
    picture: Picture | None = None

    @property
    def title(self) -> str:
        return self.variable.title if self.variable else str(self.encoding.name)


@dataclass(frozen=True)
class Summary:
    #: The name, the rows and the relative energy of each part.
    names: list[str]
    sizes: list[int]
    energies: list[float]
    #: False if the energies are estimates.
    exact: bool
    #: Worst first, and those that were left out last.
    columns: list[ColumnSummary]
    #: As `count_copies` gives them.
    copies: dict[str, Copies]
    findings: list[str]
    #: The coordinates of a sample of rows, shaped (rows, coordinates), and the part of each.
    sample: Floats32
    sample_assignment: Integers
    #: Only a split by time has one.
    timeline: Timeline | None = None

    @property
    def relative_energy(self) -> float:
        """That of the worst part."""
        return max(self.energies[: count_labelled_parts(self.names)])

    @property
    def compared_columns(self) -> list[ColumnSummary]:
        """The columns that were not left out, worst first."""
        return [column for column in self.columns if column.comparison]

    def headline(self) -> tuple[str, str]:
        """The figure, and a sentence that explains it."""
        energy = self.relative_energy
        if math.isnan(energy):
            return "No relative energy", "No column varies, so there is nothing to compare."
        subject = "The parts are" if len(self.names) == 2 else "The least balanced part is"
        verdict = _verdict(energy)
        if self.timeline and energy > LIKE_RANDOM:
            verdict += ", as is usual for a split by time"
        if self.exact:
            return f"Relative energy {significant(energy)}", f"{subject} {verdict}."
        return (
            f"Relative energy about {significant(energy)}",
            f"{subject} {verdict}. This is an estimate, from random projections.",
        )

    def picture(self, column: ColumnSummary) -> Picture:
        """The column's own picture, or else one of the sample."""
        if column.picture:
            return column.picture
        assert column.variable
        assert column.comparison
        return picture_of(column.variable, column.comparison, self.sample_assignment)


def worst_first(
    record: Encoding, compared: Sequence[tuple[Variable, Comparison]]
) -> list[ColumnSummary]:
    """Every column of `record`, without a picture. A struct or vector shows its worst variable."""
    by_position: dict[int, list[tuple[Variable, Comparison]]] = defaultdict(list)
    for variable, comparison in compared:
        position, _ = variable.key
        by_position[position].append((variable, comparison))

    ranked, left_out = [], []
    for position, encoding in enumerate(record):
        if position in by_position:
            variable, comparison = max(by_position[position], key=lambda pair: pair[1].worst())
            ranked.append(ColumnSummary(encoding, variable, comparison))
        else:
            left_out.append(ColumnSummary(encoding, None, None))
    return sorted(ranked, key=_largest_difference, reverse=True) + left_out


def _largest_difference(column: ColumnSummary) -> float:
    assert column.comparison
    return column.comparison.worst().observed


def _verdict(energy: float) -> str:
    random_split = "a typical random split"
    if energy < 10**-DECIMALS:
        return "distributed exactly like the whole table"
    if energy < 1 / LIKE_RANDOM:
        return f"{significant(1 / energy, 2)} times closer to the whole table than {random_split}"
    if energy > LIKE_RANDOM:
        return f"{significant(energy, 2)} times further from the whole table than {random_split}"
    return f"about as close to the whole table as {random_split}"


def significant(value: float, digits: int = 3) -> str:
    """Rounded to a few digits, and never in exponent form."""
    return np.format_float_positional(round(value, DECIMALS), digits, fractional=False, trim="-")
