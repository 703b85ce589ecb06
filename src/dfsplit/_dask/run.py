"""Drives the passes over a Dask frame.

Everything goes through delayed partitions. Dask's optimizer may fuse or renumber a frame's own
partitions and reorder their rows, which would part rows from their labels.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NoReturn

import dask
import dask.dataframe as dd
import numpy as np

from dfsplit._api.options import Request
from dfsplit._api.pipeline import check_schema
from dfsplit._api.runs import Maker, Run
from dfsplit._api.shortfalls import warn_of_columns
from dfsplit._api.sizes import check_rows
from dfsplit._api.views import View
from dfsplit._dask import timeline
from dfsplit._dask.census import Census, census, recount
from dfsplit._dask.collections import assemble, beside, index_repeats, shuffled_by
from dfsplit._dask.graph import compute_each, for_each, merged, whole
from dfsplit._dask.pilot import Pilot, draw, run_pilot, sample_rate
from dfsplit._dask.plan import check_outcome, cut_into_jobs, make_plan
from dfsplit._dask.report import summarize
from dfsplit._dask.survey import common_encoder, survey
from dfsplit._dask.tasks import Shared, solve_job
from dfsplit._encoding.record import Encoding, with_notes
from dfsplit._encoding.roles import Roles
from dfsplit._frames.pandas import PandasFrame
from dfsplit._messages.wording import count
from dfsplit._numeric.arrays import Floats, Integers
from dfsplit._report.report import Report
from dfsplit._solver.problem import FREE


def _read_roles(data: Any, request: Request) -> Roles:
    roles = check_schema(PandasFrame(data._meta), request)
    for argument, given in request.roles.items():
        if given is not None and not vars(roles)[argument] and np.size(given):
            raise TypeError(
                f"On a Dask frame, {argument} takes column names. Add the values to the "
                "table with `assign`, and pass the column's name."
            )
    # Categories that differ between partitions have no common order.
    unknown = {
        at
        for at, (_, column) in enumerate(data._meta.items())
        if column.dtype == "category" and not dd.utils.has_known_categories(column)
    }
    return replace(roles, settings=replace(roles.settings, unordered=frozenset(unknown)))


def _total(censuses: Sequence[Census]) -> Census:
    return sum(censuses, Census())


class PartitionedRun(Run):
    def __init__(self, data: Any, request: Request) -> None:
        self._source = data
        self._empty = PandasFrame(data._meta)
        self.request = request
        self.names = self._empty.names
        self._roles = roles = _read_roles(data, request)
        self.kept = roles.keep
        gap = timeline.gap_length(self._empty, roles, request.gap) if request.gap else None
        if roles.groups:
            data = shuffled_by(data, [self.names[at] for at in roles.groups])

        # Optimizing may cut the partitions elsewhere, so the divisions are read after it.
        optimized = data.optimize()
        self._divisions = optimized.divisions if optimized.known_divisions else None
        partitions = dask.persist(*optimized.to_delayed(optimize_graph=False))
        surveys = compute_each(survey, partitions, roles)
        rows = [each.rows for each in surveys]
        check_rows(sum(rows))
        self._encoder = common_encoder(self.names, surveys, roles)
        if not request.lenient:
            doubts = {cause: text for each in surveys for cause, text in each.doubts.items()}
            warn_of_columns(list(doubts.values()), self._encoder.record)
        #: The first and the last time of each part of a split by time.
        self._spans: Floats | None = None
        if gap is None:
            self._labelled, self._counts = self._solve(partitions, rows)
        else:
            self._labelled, self._counts = self._cut_by_time(partitions, rows, gap)

    def _solve(self, partitions: Sequence[Any], rows: list[int]) -> tuple[Sequence[Any], Integers]:
        request, roles = self.request, self._roles
        spans = cut_into_jobs(rows, len(self.names))
        sizes = np.array(request.sizes.rows(sum(rows), sum(rows)))
        pilot = Pilot()
        if roles.stratify or (roles.groups and len(spans) > 1):
            samples = for_each(draw, partitions, sample_rate(sum(rows), len(self.names)))
            given = map(whole, (request, roles, self._encoder, sizes, len(spans)))
            pilot = dask.delayed(run_pilot)(samples, *given).compute()
            self._note_strata(pilot)
        censuses = [Census(Counter({((), FREE): sum(rows[at] for at in span)})) for span in spans]
        if roles.stratify or roles.keep or pilot.placed:
            pieces = for_each(census, partitions, roles, request.sizes, pilot)
            censuses = dask.compute(*(merged(_total, [pieces[at] for at in s]) for s in spans))
        plan = make_plan(rows, spans, censuses, request)

        shared, labelled = whole(Shared(request, roles, self._encoder, pilot, plan.asked)), []
        for job in plan.jobs:
            own = [partitions[at] for at in job.partitions]
            solved = dask.delayed(solve_job)(own, whole(job), shared)
            labelled += [solved[at] for at in range(len(own))]
        labelled, found = dask.persist(*labelled), plan.expected
        if roles.groups:
            found = merged(_total, for_each(recount, labelled, roles, pilot)).compute()
        strata = [self.names[at] for at in roles.stratify]
        return labelled, check_outcome(found, plan.asked, request, strata)

    def _note_strata(self, pilot: Pilot) -> None:
        notes = {
            at: f"stratified by {count(len(cuts) + 1, 'quantile')}"
            for (at, _), cuts in pilot.cuts.items()
        }
        if pilot.by_label:
            notes = {
                at: f"{notes.get(at, 'stratified')} label by label" for at in self._roles.stratify
            }
        record = with_notes(self._encoder.record, notes, self.names)
        self._encoder = replace(self._encoder, record=record)

    def _cut_by_time(
        self, partitions: Sequence[Any], rows: list[int], gap: float
    ) -> tuple[Sequence[Any], Integers]:
        sizes, roles = self.request.sizes, self._roles
        filled = [partition for partition, size in zip(partitions, rows, strict=True) if size]
        cells, labels = timeline.find_cuts(
            filled, roles, sizes.rows(sum(rows), sum(rows)), gap, sizes.names
        )
        inside = [labels == part for part in range(labels.max() + 1)]
        self._spans = np.array([[cells.first[m][0], cells.last[m][-1]] for m in inside], float)
        starts = np.r_[True, labels[1:] != labels[:-1]]
        cuts = cells.first[starts], labels[starts]
        labelled = dask.persist(*for_each(timeline.label_partition, partitions, roles, *cuts))
        return labelled, np.bincount(labels, cells.rows).astype(np.int64)

    def make(self, maker: Maker) -> Any:
        meta = maker(self._empty, np.zeros(0, np.int8))
        made = assemble(self._labelled, maker, meta, self._divisions)
        # A Series is there to be set beside the source.
        lines_up = self._source.known_divisions and self._divisions == self._source.divisions
        if made.ndim > 1 or lines_up or not index_repeats(self._labelled, int(self._counts.sum())):
            return made
        if self._roles.groups:
            raise ValueError(
                "With groups the rows are shuffled, and labels of the index repeat, so these "
                "values could not be matched with the source. Use `with_labels()`."
            )
        return beside(self._source, self._labelled, maker, meta)

    def report(self, view: View) -> Report:
        given = self._counts, view, self._roles, self._encoder, self._spans
        return Report(summarize(self._labelled, *given), self._empty)

    def outcome(self) -> NoReturn:
        raise TypeError(
            "Positions of rows would bring the whole Dask frame to this machine. Loop over the "
            "folds instead, as in `for train, test in folds`."
        )

    def summary(self) -> tuple[Integers, Encoding]:
        return self._counts, self._encoder.record
