"""Everything that a report shows. Its text, page, plots and records are all made from this."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from dfsplit._encoding.record import ColumnEncoding, Encoding
from dfsplit._encoding.variables import Variable
from dfsplit._numeric.arrays import Floats32, Integers
from dfsplit._report.findings.finding import Finding
from dfsplit._report.measures.columns import Comparison
from dfsplit._report.measures.copies import Copies
from dfsplit._report.measures.pictures import Picture, Timeline, picture_of
from dfsplit._report.parts import count_labelled_parts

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
    is_target: bool = False
    #: Whether it only tells the time, in a split by time.
    is_clock: bool = False

    @property
    def title(self) -> str:
        return self.variable.title if self.variable else str(self.encoding.name)

    @property
    def origin(self) -> Fraction:
        """What the values that a report shows are measured from. It is 0 but for huge numbers."""
        if not (self.variable and self.comparison and self.comparison.numbers):
            return Fraction(0)
        return self.variable.origin + self.comparison.numbers.origin

    @property
    def difference(self) -> float:
        """Its largest difference in a share of rows, or 0 if it was left out."""
        return self.comparison.worst().observed if self.comparison else 0


@dataclass(frozen=True)
class Summary:
    #: The name, the rows and the relative energy of each part.
    names: list[str]
    sizes: list[int]
    energies: list[float]
    #: False if the energies are estimates.
    exact: bool
    #: The target, then the worst first, and those that were left out last.
    columns: list[ColumnSummary]
    #: As `count_copies` gives them.
    copies: dict[str, Copies]
    findings: list[Finding]
    #: The coordinates of a sample of rows, shaped (rows, coordinates), and the part of each.
    sample: Floats32
    sample_assignment: Integers
    #: Only a split by time has one.
    timeline: Timeline | None = None
    #: The method that made the split, if that is known.
    method: str | None = None
    #: Whether the caller named groups that are to stay whole.
    grouped: bool = False
    #: The relative energy of random parts of whole groups, if the split has kept groups whole.
    energy_of_groups: float | None = None
    #: For each subject of the findings, whether it could be checked.
    checked: Mapping[str, bool] = field(default_factory=dict)

    @property
    def relative_energy(self) -> float:
        """That of the worst part."""
        return max(self.energies[: count_labelled_parts(self.names)])

    @property
    def compared_columns(self) -> list[ColumnSummary]:
        """The columns that were not left out, in the same order."""
        return [column for column in self.columns if column.comparison]

    def picture(self, column: ColumnSummary) -> Picture:
        """The column's own picture, or else one of the sample."""
        if column.picture:
            return column.picture
        assert column.variable
        assert column.comparison
        return picture_of(column.variable, column.comparison, self.sample_assignment)


def in_report_order(
    record: Encoding,
    compared: Sequence[tuple[Variable, Comparison]],
    target: Sequence[int],
    clocks: Collection[int],
) -> list[ColumnSummary]:
    """Every column of `record`, without a picture: the target, and then the worst first.

    `target` and `clocks` have positions in `record`. Clocks differ most by design, and so come
    after the others. A struct or vector shows its worst variable.
    """
    by_position: dict[int, list[tuple[Variable, Comparison]]] = defaultdict(list)
    for variable, comparison in compared:
        position, _ = variable.key
        by_position[position].append((variable, comparison))

    ranked, left_out = [], []
    for position, encoding in enumerate(record):
        is_target = position in target
        if position in by_position:
            variable, comparison = max(by_position[position], key=lambda pair: pair[1].worst())
            ranked.append(
                ColumnSummary(encoding, variable, comparison, None, is_target, position in clocks)
            )
        else:
            left_out.append(ColumnSummary(encoding, None, None, is_target=is_target))
    ranked.sort(key=lambda column: (not column.is_target, column.is_clock, -column.difference))
    return ranked + left_out
