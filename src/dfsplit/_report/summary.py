"""Everything that a report shows, computed once."""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dfsplit._encoding.doubts import doubts
from dfsplit._encoding.record import ColumnEncoding
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.table import encode, group_ids
from dfsplit._encoding.variables import Variable
from dfsplit._frames.base import Table
from dfsplit._numeric.arrays import Array
from dfsplit._numeric.counting import rank_within
from dfsplit._numeric.energy import relative_energies
from dfsplit._numeric.workers import Workers
from dfsplit._report import findings
from dfsplit._report.columns import Comparison, compare

#: Rows kept for scatter plots, and the least from any part that has as many.
SAMPLE, LEAST_PER_PART = 3000, 100
#: Shorter columns are compared quicker on one thread.
THREADED_ROWS = 10_000
MEASURES = ("mean_difference", "spread_ratio", "ks_distance", "level_gap", "missing_gap")
#: Within this factor of a random split's energy, a split is called as close as one.
LIKE_RANDOM = 1.5


@dataclass(frozen=True)
class ColumnSummary:
    encoding: ColumnEncoding
    #: The variable that differs most, with only the sample's rows; None if left out.
    variable: Variable | None
    comparison: Comparison | None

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
    copies: dict[str, findings.Copies]
    findings: list[str]
    #: The coordinates and the labels of a sample of rows.
    sample: Array
    sample_labels: Array

    @property
    def relative_energy(self) -> float:
        return max(self.energies)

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
                record[f"missing_in_{name}"] = found and float(found.missing[part])
            records.append(record)
        return records


def significant(value: float, digits: int = 3) -> str:
    """Rounded to a few digits, and never in exponent form."""
    return np.format_float_positional(round(value, 6), digits, fractional=False, trim="-")


def summarize(
    table: Table,
    labels: Array,
    names: Sequence[str],
    train: int | None,
    roles: Roles,
    workers: Workers,
) -> Summary:
    names = [*names, "in no part"]
    used = np.bincount(labels) > 0
    names = [name for name, is_used in zip(names, used, strict=False) if is_used]
    labels, encoded = (np.cumsum(used) - 1)[labels], encode(table, roles.settings, 0)
    in_order, sizes = labels[encoded.order], np.bincount(labels)
    energies, exact = np.full(len(names), np.nan), True
    if encoded.points.width:
        energies, exact = relative_energies(encoded.points, in_order, workers)

    quotas = np.maximum(sizes * SAMPLE // len(labels), LEAST_PER_PART)
    sample = np.flatnonzero(rank_within(in_order) < quotas[in_order])
    judged = [part for part in range(len(names)) if part != train][: 1 if len(names) == 2 else None]
    coded = [v for v in encoded.variables if encoded.encoder.coders[v.key].width]
    by_column: dict[Hashable, list[tuple[Variable, Comparison]]] = defaultdict(list)
    each: Any = workers.map if len(labels) > THREADED_ROWS else map
    comparisons = each(lambda variable: compare(variable, labels, judged), coded)
    for variable, found in zip(coded, comparisons, strict=True):
        by_column[variable.key[0]].append((variable, found))
    columns = []
    for position, encoding in enumerate(encoded.encoder.record):
        columns.append(ColumnSummary(encoding, None, None))
        if by_column[position]:
            variable, found = max(by_column[position], key=lambda pair: pair[1].worst())
            columns[-1] = ColumnSummary(encoding, _sampled(variable, encoded.order[sample]), found)
    columns.sort(key=lambda column: -column.comparison.worst()[0] if column.comparison else 1)

    copies = findings.count_copies(encoded.copies, in_order, names, train)
    said = findings.describe_copies(copies)
    if roles.groups:
        roles.check_types(table)
        groups = group_ids(table, roles.groups, encoded.order)
        said = (
            findings.divided_groups(groups, in_order, [table.names[at] for at in roles.groups])
            + said
        )
    said += [
        text
        for variable in coded
        for text in findings.absent_levels(variable, labels, names, train)
    ]
    said = doubts(table, encoded.variables, encoded.encoder.summaries) + said
    return Summary(
        names=names,
        sizes=sizes.tolist(),
        energies=energies.tolist(),
        exact=exact,
        columns=columns,
        copies=copies,
        findings=said,
        sample=encoded.points.take(sample),
        sample_labels=in_order[sample],
    )


def _sampled(variable: Variable, rows: Array) -> Variable:
    labels = variable.labels and variable.labels.take(rows)
    return replace(variable, column=variable.column.take(rows), labels=labels)
