"""Everything that a report shows."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from dfsplit._encoding.record import ColumnEncoding
from dfsplit._encoding.variables import Variable
from dfsplit._numeric.arrays import Floats32, Integers
from dfsplit._report import statistics
from dfsplit._report.columns import Comparison
from dfsplit._report.findings import NO_PART, Copies
from dfsplit._report.pictures import Picture, Timeline, picture_of

MEASURES = ("mean_difference", "spread_ratio", "ks_distance", "level_gap", "missing_gap")
#: Within this factor of a random split's energy, a split is called as close as one.
LIKE_RANDOM = 1.5


@dataclass(frozen=True)
class ColumnSummary:
    encoding: ColumnEncoding
    #: The variable that differs most, with only the sample's rows; None if left out.
    variable: Variable | None
    comparison: Comparison | None
    #: On a wide table, only the worst columns have one ready.
    picture: Picture | None = None

    @property
    def title(self) -> str:
        return self.variable.title if self.variable else str(self.encoding.name)


@dataclass(frozen=True)
class Summary:
    names: list[str]
    sizes: list[int]
    energies: list[float]
    exact: bool
    #: Worst first, and those that were left out last.
    columns: list[ColumnSummary]
    copies: dict[str, Copies]
    findings: list[str]
    #: The coordinates and the labels of a sample of rows.
    sample: Floats32
    sample_labels: Integers
    timeline: Timeline | None = None

    @property
    def relative_energy(self) -> float:
        return max(self.energies[: len(self.names) - (self.names[-1] == NO_PART)])

    def headline(self) -> tuple[str, str]:
        """The figure, and a sentence that explains it."""
        energy = self.relative_energy
        if math.isnan(energy):
            return "No relative energy", "No column varies, so there is nothing to compare."
        figure = f"Relative energy {'' if self.exact else 'about '}{significant(energy)}"
        subject = "The parts are" if len(self.names) == 2 else "The least balanced part is"
        times = significant(max(energy, 1 / max(energy, 1e-6)), 2)
        verdict = "about as close to the whole table as a typical random split"
        if energy < 1e-6:
            verdict = "distributed exactly like the whole table"
        elif energy < 1 / LIKE_RANDOM:
            verdict = f"{times} times closer to the whole table than a typical random split"
        elif energy > LIKE_RANDOM:
            verdict = f"{times} times further from the whole table than a typical random split"
        if self.timeline and energy > LIKE_RANDOM:
            verdict += ", as is usual for a split by time"
        caveat = "" if self.exact else " This is an estimate, from random projections."
        return figure, f"{subject} {verdict}.{caveat}"

    def records(self) -> list[dict[str, Any]]:
        """A flat record per column, with None where a measure does not apply."""
        records = []
        for column in self.columns:
            found, encoding = column.comparison, column.encoding
            record: dict[str, Any] = {"column": str(encoding.name), "kind": encoding.kind}
            record |= {"coding": encoding.detail, "part": found and self.names[found.part]}
            for measure in MEASURES:
                for name in (measure, f"{measure}_random"):
                    record[name] = found and found.measures.get(name)
            for part, name in enumerate(self.names):
                record[f"missing_in_{name}"] = found and found.missing[part]
            records.append(record)
        return records

    def picture(self, column: ColumnSummary) -> Picture:
        assert column.variable
        assert column.comparison
        return column.picture or picture_of(column.variable, column.comparison, self.sample_labels)

    def statistics(self) -> list[dict[str, Any]]:
        """A flat record for each column, statistic and part."""
        return [
            {"column": column.title, **record}
            for column in self.columns
            if column.comparison
            for record in statistics.records(column.comparison, self.names)
        ]


def significant(value: float, digits: int = 3) -> str:
    """Rounded to a few digits, and never in exponent form."""
    return np.format_float_positional(round(value, 6), digits, fractional=False, trim="-")
