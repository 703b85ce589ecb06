"""The plain values that `Report.to_dict` and `Report.table` hold, and their types."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import TypedDict

from dfsplit._frames.times import SECOND, TimeKind, as_moment
from dfsplit._report.measures.columns import MEASURES
from dfsplit._report.measures.copies import ALL_FOLDS
from dfsplit._report.measures.statistics import StatisticName, statistics
from dfsplit._report.render.verdict import verdict_of
from dfsplit._report.summary import ColumnSummary, ComparedColumn, Summary

#: A row of `Report.table`, with None where a measure does not apply. It is no TypedDict, because
#: the keys ``missing_in_...`` follow the names of the parts.
ColumnRecord = dict[str, str | float | None]


class PartRecord(TypedDict):
    name: str
    rows: int
    #: None if no column varies.
    relative_energy: float | None


class StatisticRecord(TypedDict):
    """One statistic of a column in a part. Moments are ISO text, and durations are seconds."""

    column: str
    part: str
    statistic: StatisticName
    #: The level that a "share" is of.
    level: str | None
    #: None if the part has too few values.
    value: float | str | None
    #: What a random part of that size gives, and how far from that it typically falls.
    random: float | str
    random_noise: float


class CopiesRecord(TypedDict):
    """The held-out rows with an exact copy among the rows that their model is fitted on."""

    #: None for the sum over folds.
    part: str | None
    rows: int
    rows_random: float


class ReportRecord(TypedDict):
    """What `Report.to_dict` returns."""

    relative_energy: float | None
    estimated: bool
    headline: str
    parts: list[PartRecord]
    columns: list[ColumnRecord]
    statistics: list[StatisticRecord]
    copies: list[CopiesRecord]
    findings: list[str]


def report_record(summary: Summary) -> ReportRecord:
    # JSON has no NaN.
    energies = [None if math.isnan(energy) else energy for energy in summary.energies]
    return {
        "relative_energy": None if None in energies else summary.relative_energy,
        "estimated": not summary.exact,
        "headline": " ".join(verdict_of(summary).sentences()),
        "parts": [
            {"name": name, "rows": rows, "relative_energy": energy}
            for name, rows, energy in zip(summary.names, summary.sizes, energies, strict=True)
        ],
        "columns": [_column_record(column, summary.names) for column in summary.columns],
        "statistics": [
            record
            for column in summary.compared
            for record in _statistic_records(column, summary.names)
        ],
        "copies": [
            {
                "part": None if name == ALL_FOLDS else name,
                "rows": copies.rows,
                "rows_random": copies.rows_random,
            }
            for name, copies in summary.copies.items()
        ],
        "findings": [finding.text for finding in summary.findings],
    }


def table_columns(summary: Summary) -> dict[str, list[str | float | None]]:
    """The columns of `Report.table`, by name."""
    records = [_column_record(column, summary.names) for column in summary.columns]
    if not records:
        return {}
    columns = {}
    for key in records[0]:
        # With NaN, a measure that applies to no column is still numeric. "part" holds text.
        blank = None if key == "part" else math.nan
        columns[key] = [blank if record[key] is None else record[key] for record in records]
    return columns


def _column_record(column: ColumnSummary, names: list[str]) -> ColumnRecord:
    comparison = column.comparison if isinstance(column, ComparedColumn) else None
    record: ColumnRecord = {
        "column": str(column.encoding.name),
        "kind": column.encoding.kind,
        "coding": column.encoding.detail,
        "part": names[comparison.part] if comparison else None,
    }
    measures = comparison.measures if comparison else {}
    for measure in MEASURES:
        for key in (measure, f"{measure}_random"):
            record[key] = measures.get(key)
    for part, name in enumerate(names):
        record[f"missing_in_{name}"] = comparison.missing[part] if comparison else None
    return record


def _statistic_records(column: ComparedColumn, names: list[str]) -> Iterator[StatisticRecord]:
    title, numbers = column.title, column.comparison.numbers
    for statistic in statistics(column.comparison):
        # The share of missing values is a plain number, even in a column of times.
        time_kind = numbers.time_kind if numbers and statistic.name != "missing" else None
        # The standard deviation of moments is a length of time.
        plain = _plain_length if statistic.name == "sd" else _plain_value
        origin = column.origin if statistic.name in ("mean", "min", "max") else Fraction(0)
        for part, name in enumerate(names):
            value = statistic.values[part]
            yield {
                "column": title,
                "part": name,
                "statistic": statistic.name,
                "level": statistic.level,
                "value": None if value is None else plain(_plus(origin, value), time_kind),
                "random": plain(_plus(origin, statistic.random[part]), time_kind),
                "random_noise": _plain_length(statistic.noise[part], time_kind),
            }


def _plus(origin: Fraction, value: float) -> float:
    """A sum that is a whole number stays exact, as an int."""
    if not origin:
        return value
    total = origin + Fraction(value)
    return int(total) if total.denominator == 1 else float(total)


def _plain_length(length: float, time_kind: TimeKind | None) -> float:
    return length / SECOND if time_kind else length


def _plain_value(value: float, time_kind: TimeKind | None) -> float | str:
    return str(as_moment(value)) if time_kind == "moment" else _plain_length(value, time_kind)
