"""Computes the summary of a split of a table in memory."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from dfsplit._encoding.doubts import doubts
from dfsplit._encoding.encoder import Encoder
from dfsplit._encoding.record import Encoding
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.summary import NumberSummary
from dfsplit._encoding.table import Encoded, encode, group_ids
from dfsplit._encoding.variables import Key, Variable
from dfsplit._frames.base import Table
from dfsplit._frames.columns import Labels, Numbers
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.counting import rank_within
from dfsplit._numeric.energy import relative_energies
from dfsplit._numeric.progress import working
from dfsplit._numeric.workers import Workers
from dfsplit._report import findings, threats
from dfsplit._report.columns import Comparison, compare
from dfsplit._report.dependence import Dependence
from dfsplit._report.distributions import NumberParts, count_levels, describe_numbers
from dfsplit._report.pictures import Timeline, picture_of, picture_times
from dfsplit._report.summary import ColumnSummary, Summary

#: Rows kept for scatter plots, and the least from any part that has as many.
SAMPLE, LEAST_PER_PART = 3000, 100
#: Cells of numbers that are described at a time.
BATCH_CELLS = 1 << 16
#: The worst columns, whose pictures are made at once. Those of others come from the sample.
PICTURED = 500


def judge(
    frame: Table,
    labels: Integers,
    names: Sequence[str],
    train: int | None,
    roles: Roles,
    n_jobs: int | None = None,
    encoder: Encoder | None = None,
) -> Summary:
    """`train` is the part that models are fitted on, or None for folds."""
    table, used = roles.widen(frame), np.bincount(labels) > 0
    names = [
        name for name, is_used in zip([*names, findings.NO_PART], used, strict=False) if is_used
    ]
    labels = (np.cumsum(used) - 1)[labels]
    sizes = np.bincount(labels)
    with working(n_jobs) as workers:
        encoded = encode(table, roles.settings, 0, encoder)
        in_order = labels[encoded.order]
        energies, exact = np.full(len(names), np.nan), True
        if encoded.points.width:
            energies, exact = relative_energies(encoded.points, in_order, workers)
        compared = _compare_all(encoded, labels, judged_parts(names, train), workers)
        said = doubts(table, encoded.variables, encoded.encoder.summaries)
        said += _crossing_groups(table, labels, names, roles)
        copies = findings.count_copies(encoded.copies, in_order, names, train)
        said += findings.describe_copies(copies, names[train or 0])
        said += _threats(table, encoded, labels, names, train, roles, workers)

        sample = np.flatnonzero(rank_within(in_order) < sample_sizes(sizes)[in_order])
        columns = worst_first(encoded.encoder.record, compared)
        columns[:PICTURED] = workers.map(lambda each: _pictured(each, labels), columns[:PICTURED])
    return Summary(
        names=names,
        sizes=sizes.tolist(),
        energies=energies.tolist(),
        exact=exact,
        columns=[_sampled(column, encoded.order[sample]) for column in columns],
        copies=copies,
        findings=said + absent_levels(compared, names, train),
        sample=encoded.points.take(sample),
        sample_labels=in_order[sample],
        timeline=_timeline(table, labels, roles) if roles.time else None,
    )


def judged_parts(names: Sequence[str], train: int | None) -> list[int]:
    judged = [at for at, name in enumerate(names) if at != train and name != findings.NO_PART]
    return judged[:1] if len(names) == 2 else judged


def sample_sizes(sizes: Integers) -> Integers:
    return np.maximum(sizes * SAMPLE // sizes.sum(), LEAST_PER_PART)


def _compare_all(
    encoded: Encoded, labels: Integers, judged: list[int], workers: Workers
) -> list[tuple[Variable, Comparison]]:
    sizes, summaries = np.bincount(labels).tolist(), encoded.encoder.summaries
    coded = [each for each in encoded.variables if encoded.encoder.coders[each.key].width]
    numeric = [
        (each.key, each.column, whole)
        for each in coded
        if isinstance(each.column, Numbers)
        and isinstance(whole := summaries[each.key], NumberSummary)
    ]
    step = max(1, BATCH_CELLS // len(labels))

    def describe(start: int) -> Iterable[tuple[Key, NumberParts]]:
        keys, columns, wholes = zip(*numeric[start : start + step], strict=True)
        return zip(keys, describe_numbers(columns, wholes, labels, len(sizes)), strict=True)

    batches = workers.map(describe, range(0, len(numeric), step))
    numbers = {key: described for batch in batches for key, described in batch}
    compared = []
    for variable in coded:
        column, levels = variable.labels or variable.column, None
        if isinstance(column, Labels):
            scores = variable.column.values if isinstance(variable.column, Numbers) else None
            levels = count_levels(column, labels, len(sizes), scores)
        compared.append((variable, compare(numbers.get(variable.key), levels, sizes, judged)))
    return compared


def worst_first(
    record: Encoding, compared: Sequence[tuple[Variable, Comparison]]
) -> list[ColumnSummary]:
    """A struct or vector is shown by its worst piece."""
    pieces: dict[int, list[tuple[Variable, Comparison]]] = defaultdict(list)
    for pair in compared:
        pieces[pair[0].key[0]].append(pair)
    columns = [
        ColumnSummary(encoding, *max(pieces[at], key=lambda pair: pair[1].worst()))
        if at in pieces
        else ColumnSummary(encoding, None, None)
        for at, encoding in enumerate(record)
    ]
    return sorted(columns, key=lambda each: -each.comparison.worst()[0] if each.comparison else 1)


def absent_levels(
    compared: Sequence[tuple[Variable, Comparison]], names: Sequence[str], train: int | None
) -> list[str]:
    return [
        text
        for variable, found in compared
        if found.levels
        for text in findings.absent_levels(variable.title, found.levels, names, train)
    ]


def _pictured(column: ColumnSummary, labels: Integers) -> ColumnSummary:
    if not (column.variable and column.comparison):
        return column
    return replace(column, picture=picture_of(column.variable, column.comparison, labels))


def _sampled(column: ColumnSummary, rows: Integers) -> ColumnSummary:
    variable = column.variable and column.variable.take(rows)
    return ColumnSummary(column.encoding, variable, column.comparison, column.picture)


def _crossing_groups(table: Table, labels: Integers, names: list[str], roles: Roles) -> list[str]:
    """For the groups as they were given, and then for each of their columns alone."""
    roles.check_types(table)
    rows = np.flatnonzero(labels < len(names) - (names[-1] == findings.NO_PART))
    alone = sorted({*roles.disjoint, *roles.groups[: 0 if len(roles.groups) == 1 else None]})
    asked = [(roles.groups, "groups")] * bool(roles.groups) + [([at], "disjoint") for at in alone]
    found = []
    for positions, option in asked:
        given = [table.names[at] for at in (positions if option == "groups" else alone)]
        cure = f"{option}={given[0] if len(given) == 1 else given!r}"
        groups, titles = group_ids(table, positions, rows), [table.names[at] for at in positions]
        found += findings.divided_groups(groups, labels[rows], titles, cure)
    return found


def _threats(
    table: Table,
    encoded: Encoded,
    labels: Integers,
    names: list[str],
    train: int | None,
    roles: Roles,
    workers: Workers,
) -> list[str]:
    if len(labels) < threats.FEWEST_ROWS or not encoded.points.width:
        return []
    # Of folds, the last stands for them all.
    held_out = judged_parts(names, train)[-1 if train is None else 0 :]
    tested = np.isin(labels, held_out)
    fitted = ~tested if train is None else labels == train
    in_order = tested[encoded.order], fitted[encoded.order]
    dependence = Dependence(table, encoded, tested, fitted)
    return [
        *threats.near_copies(encoded, *in_order, workers),
        *([] if roles.time else dependence.along_time()),
        *dependence.entities([*roles.groups, *roles.disjoint, *roles.stratify, *roles.time]),
        *threats.closeness(encoded.points, *in_order, workers),
        *threats.wild_row(encoded, labels[encoded.order], names, roles.target),
    ]


def _timeline(table: Table, labels: Integers, roles: Roles) -> Timeline:
    column = table.column(roles.time[0])
    column = Numbers(column.codes) if isinstance(column, Labels) else column
    assert isinstance(column, Numbers)
    deciding = column.values.astype(np.float64)
    if roles.groups:
        groups = group_ids(table, roles.groups, np.arange(len(labels)))
        last = np.full(groups.max() + 1, -np.inf)
        np.maximum.at(last, groups, deciding)
        deciding = last[groups]
    return picture_times(str(table.names[roles.time[0]]), column, deciding, labels)
