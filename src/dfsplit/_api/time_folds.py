"""What `time_folds` returns."""

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Literal

import numpy as np

from dfsplit._api.results import Folds, FrameT_co
from dfsplit._api.views import View
from dfsplit._messages import brief, read_choice
from dfsplit._numeric.arrays import Integers
from dfsplit._time.assignment import is_tested, is_trained_on, last_tested, no_rows
from dfsplit._time.fold_spans import FoldsOverview, FoldSpans

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from dfsplit._report.report import PlotKind, Report

#: The parts of one fold, as `FoldView` numbers them.
_TRAIN, _TEST, _NEITHER = range(3)


class _TimeView(View):
    def no_rows(self) -> Integers:
        return no_rows(are_folds=True)


class TestedView(_TimeView):
    """Shows the last fold that tests each row."""

    def shown(self, assignment: Integers) -> Integers:
        return last_tested(assignment, len(self.names))

    def of_fold(self, fold: int) -> View:
        return FoldView(("train", "test"), fold=fold, leaves_rows_out=True, n_folds=len(self.names))


class FoldView(_TimeView):
    """Shows one fold: its train, its test, and the rows in neither."""

    fold: int

    def shown(self, assignment: Integers) -> Integers:
        shown = np.full(len(assignment), _NEITHER, np.int8)
        shown[is_trained_on(assignment, self.fold)] = _TRAIN
        shown[is_tested(assignment, self.fold)] = _TEST
        return shown

    def sizes(self, counts: Integers) -> Integers:
        """`counts` has the rows in each fold's train and test, and last those of the table."""
        own = counts[2 * self.fold : 2 * self.fold + 2]
        return np.append(own, counts[-1] - own.sum())


class HistoryView(_TimeView):
    """Shows the first fold's train part, and after it every fold's test part."""

    def shown(self, assignment: Integers) -> Integers:
        tested = last_tested(assignment, len(self.names) - 1)
        return np.where(is_trained_on(assignment, 0), _TRAIN, tested + 1)


class TimeFolds(Folds[FrameT_co]):
    """Folds that follow each other in time. Yields a `Split` for each, the earliest first.

    It also serves as ``cv=`` in scikit-learn. Get one from `time_folds`; the constructor is not
    public.

    The train parts overlap, so `labels` gives only the fold that *tests* each row, or the last if
    several do. It is missing for a row that none does. For the train part too, take one fold's:
    ``folds[0].labels``.

    Examples
    --------
    >>> import dfsplit, pandas as pd
    >>> folds = dfsplit.time_folds(pd.DataFrame({"year": range(2014, 2026)}), "year", 3)
    >>> [(len(train), len(test)) for train, test in folds]
    [(3, 3), (6, 3), (9, 3)]
    """

    def report(self) -> "Report":
        """Show how the table changes from the first train part through each fold's test part.

        For one fold's test part beside its own train part, call ``folds[k].report()``. Runs a lazy
        split.
        """
        return self._run.report(HistoryView(("first train", *self._view.names)))

    def plot(
        self,
        kind: "Literal['folds'] | PlotKind" = "folds",
        columns: Hashable | Sequence[Hashable] | None = None,
    ) -> "Figure":
        """Draw the folds along time. For the other kinds, see `Report.plot`. Runs a lazy split."""
        read_choice("kind", kind, ("folds", "overview", "marginals", "scatter", "balance"))
        if kind != "folds":
            return super().plot(kind, columns)
        if columns is not None:
            raise ValueError(
                f"columns={brief(columns)} has no place in the plot of the folds. Draw them with "
                "plot('marginals', columns=...)."
            )
        # matplotlib is optional and slow to import, so it waits for the first plot.
        from dfsplit._report.plots.time_folds import draw

        return draw(self._spans())

    def _spans(self) -> FoldSpans:
        overview = self._run.overview()
        assert isinstance(overview, FoldsOverview)
        return overview.spans

    def _lines(self) -> list[str]:
        if self._run.pending:
            return super()._lines()
        spans = self._spans()
        return [*spans.describe(), *spans.remarks]
