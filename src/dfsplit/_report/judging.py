"""The route from a split of a table in memory to its summary."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dfsplit._encoding.encoder import Encoder
from dfsplit._encoding.groups import group_ids
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.table import encode
from dfsplit._frames.base import Table
from dfsplit._numeric.arrays import Integers
from dfsplit._numeric.counting import first_of_each, rank_within, renumber
from dfsplit._numeric.energy import relative_energies
from dfsplit._numeric.points import Points
from dfsplit._numeric.progress import working
from dfsplit._numeric.workers import Workers
from dfsplit._parts import NO_PART
from dfsplit._report.findings.checklist import find_all
from dfsplit._report.findings.drift import clock_columns
from dfsplit._report.findings.evidence import Evidence
from dfsplit._report.measures.columns import compare_variables
from dfsplit._report.measures.copies import count_copies
from dfsplit._report.measures.pictures import picture_of, timeline_of
from dfsplit._report.parts import judged_parts
from dfsplit._report.summary import MOST_PICTURED, ComparedColumn, Summary, in_report_order

#: Rows kept for scatter plots. More show rarer regions, hide each other, and take memory.
SAMPLE_ROWS = 3000
#: A small part keeps this many, if it has them. It then shows, but looks larger than it is.
FEWEST_SAMPLED = 100
#: The random parts of whole groups that a split by groups is judged against.
RANDOM_PARTS = 16


def judge(
    frame: Table,
    assignment: Integers,
    names: Sequence[str],
    train: int | None,
    roles: Roles,
    n_jobs: int | None = None,
    encoder: Encoder | None = None,
    *,
    method: str | None = None,
    groups: Integers | None = None,
    progress: bool | None = None,
) -> Summary:
    """Measure a split, and look for what may make its test score wrong.

    `assignment` has each row's part as a place in `names`, or ``len(names)`` for no part.
    `train` is the part that models are fitted on, or None for folds. `encoder`, `method` and each
    row's number in `groups` are those of the split, if dfsplit made it.
    """
    table = roles.widen(frame)
    assignment, names = _without_empty_parts(assignment, [*names, NO_PART])
    sizes = np.bincount(assignment)
    with working(n_jobs, progress) as workers:
        encoded = encode(table, roles.settings, 0, encoder, workers.part(0.1))
        roles.check_types(table)
        # The points and the ids of copies are in canonical order, and not in the table's.
        canonical = assignment[encoded.order]
        if encoded.points.width:
            energies, exact = relative_energies(encoded.points, canonical, workers.part(0.35))
        else:
            energies, exact = np.full(len(names), np.nan), True
        judged = judged_parts(names, train)
        compared = compare_variables(encoded, assignment, judged, workers.part(0.15))
        copies = count_copies(encoded.copies, canonical, names, train)

        if groups is None and roles.groups:
            groups = group_ids(table, roles.groups)
        energy_of_groups = None
        if groups is not None and encoded.points.width and not roles.time:
            energy_of_groups = _energy_of_groups(
                encoded.points, groups[encoded.order], canonical, workers
            )

        evidence = Evidence(
            names=names,
            train=train,
            roles=roles,
            method=method,
            compared=compared,
            table=table,
            encoded=encoded,
            assignment=assignment,
            copies=copies,
            groups=groups,
            workers=workers.part(0.35),
        )
        findings, checked = find_all(evidence)

        columns, left_out = in_report_order(
            encoded.encoder.record, compared, roles.target, clock_columns(evidence)
        )

        def with_picture(column: ComparedColumn) -> ComparedColumn:
            picture = picture_of(column.variable, column.comparison, assignment)
            return replace(column, picture=picture)

        columns[:MOST_PICTURED] = workers.map(with_picture, columns[:MOST_PICTURED])

    # The canonical order is a shuffle, so the first rows of each part are a random sample.
    sample = np.flatnonzero(rank_within(canonical) < sample_sizes(sizes)[canonical])
    sample_in_table = encoded.order[sample]
    return Summary(
        names=names,
        sizes=sizes.tolist(),
        energies=energies.tolist(),
        exact=exact,
        # A report must not keep the whole table alive.
        compared=[replace(each, variable=each.variable.take(sample_in_table)) for each in columns],
        left_out=left_out,
        copies=copies,
        findings=findings,
        method=method,
        grouped=bool(roles.groups or roles.disjoint),
        energy_of_groups=energy_of_groups,
        checked=checked,
        sample=encoded.points.take(sample),
        sample_assignment=canonical[sample],
        timeline=timeline_of(table, assignment, roles) if roles.time else None,
    )


def _energy_of_groups(
    points: Points, groups: Integers, assignment: Integers, workers: Workers
) -> float | None:
    """The mean relative energy of random parts of whole groups; None if the split divides some."""
    groups = renumber(groups)
    if (assignment != assignment[first_of_each(groups)][groups]).any():
        return None
    # The energy of a random part, relative to its size, hardly depends on that size.
    parts = np.random.default_rng(0).permutation(groups.max() + 1) % RANDOM_PARTS
    energies, _ = relative_energies(points, parts[groups], workers.part(0))
    return float(np.average(energies, weights=np.bincount(parts[groups])))


def sample_sizes(sizes: Integers) -> Integers:
    """The most rows of each part that are kept for scatter plots."""
    return np.maximum(sizes * SAMPLE_ROWS // sizes.sum(), FEWEST_SAMPLED)


def _without_empty_parts(assignment: Integers, names: list[str]) -> tuple[Integers, list[str]]:
    has_rows = np.bincount(assignment, minlength=len(names)) > 0
    new_numbers = np.cumsum(has_rows) - 1
    return new_numbers[assignment], [names[part] for part in np.flatnonzero(has_rows)]
