"""Everything that a report shows. Its text, page, plots and records are all made from this."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from dfsplit._encoding.record import ColumnEncoding, Encoding
from dfsplit._encoding.variables import Variable
from dfsplit._numeric.arrays import Floats32, Integers
from dfsplit._report.findings.evidence import Finding
from dfsplit._report.measures.columns import Comparison
from dfsplit._report.measures.copies import Copies
from dfsplit._report.measures.pictures import Picture, Timeline, picture_of
from dfsplit._report.parts import count_labelled_parts

#: The worst columns, whose pictures are made from all the rows, and which the page shows. More
#: make the report of a wide table slower. The pictures of the others come from the sample.
MOST_PICTURED = 500


@dataclass(frozen=True)
class ColumnSummary:
    """One column of the table. Of one that was left out of the balance, no more is known."""

    encoding: ColumnEncoding
    is_target: bool

    @property
    def title(self) -> str:
        return str(self.encoding.name)


@dataclass(frozen=True)
class ComparedColumn(ColumnSummary):
    #: The variable that differs most, with only the sample's rows.
    variable: Variable
    comparison: Comparison
    #: Whether it only tells the time, in a split by time.
    is_clock: bool
    #: On a wide table, only the worst columns have one ready.
    picture: Picture | None = None

    @property
    def title(self) -> str:
        return self.variable.title

    @property
    def origin(self) -> Fraction:
        """What the values that a report shows are measured from. It is 0 but for huge numbers."""
        numbers = self.comparison.numbers
        return self.variable.origin + numbers.origin if numbers else Fraction(0)

    @property
    def difference(self) -> float:
        """Its largest difference in a share of rows."""
        return self.comparison.worst().observed


@dataclass(frozen=True)
class Summary:
    #: The name, the rows and the relative energy of each part.
    names: list[str]
    sizes: list[int]
    energies: list[float]
    #: False if the energies are estimates.
    exact: bool
    #: The target, and then the worst first.
    compared: list[ComparedColumn]
    left_out: list[ColumnSummary]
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
    def columns(self) -> list[ColumnSummary]:
        return [*self.compared, *self.left_out]

    def picture(self, column: ComparedColumn) -> Picture:
        """The column's own picture, or else one of the sample."""
        in_sample = self.sample_assignment
        return column.picture or picture_of(column.variable, column.comparison, in_sample)


def in_report_order(
    record: Encoding,
    compared: Sequence[tuple[Variable, Comparison]],
    target: Sequence[int],
    clocks: Collection[int],
) -> tuple[list[ComparedColumn], list[ColumnSummary]]:
    """The columns of `record` that were compared, without their pictures; and the others.

    `target` and `clocks` have positions in `record`. Clocks differ most by design, and so come
    after the others. A struct or vector shows its worst variable.
    """
    by_position: dict[int, list[tuple[Variable, Comparison]]] = defaultdict(list)
    for variable, comparison in compared:
        by_position[variable.position].append((variable, comparison))

    ranked, left_out = [], []
    for position, encoding in enumerate(record):
        is_target = position in target
        if position in by_position:
            variable, comparison = max(by_position[position], key=lambda pair: pair[1].worst())
            ranked.append(
                ComparedColumn(encoding, is_target, variable, comparison, position in clocks)
            )
        else:
            left_out.append(ColumnSummary(encoding, is_target))
    ranked.sort(key=lambda column: (not column.is_target, column.is_clock, -column.difference))
    return ranked, left_out
