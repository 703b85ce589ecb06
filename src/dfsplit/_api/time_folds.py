"""What `time_folds` returns."""

from collections.abc import Hashable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Literal

import numpy as np

from dfsplit._api.results import Folds, FrameT_co
from dfsplit._api.runs import Run
from dfsplit._api.views import View
from dfsplit._messages import brief, read_choice
from dfsplit._numeric.arrays import Integers, Mask
from dfsplit._request.types import Values
from dfsplit._time.assignment import Digits

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from dfsplit._report.report import PlotKind, Report
    from dfsplit._score.design import Fits

#: The parts of one fold, as `FoldView` numbers them.
_TRAIN, _TEST, _NEITHER = range(3)


class TestedView(View):
    """Shows the last fold that tests each row."""

    def shown(self, assignment: Integers) -> Integers:
        return assignment % (len(self.names) + 1)

    def of_fold(self, fold: int) -> View:
        return FoldView(("train", "test"), fold=fold, leaves_rows_out=True, n_folds=len(self.names))


class FoldView(View):
    """Shows one fold: its train, its test, and the rows in neither."""

    fold: int

    def shown(self, assignment: Integers) -> Integers:
        digits = Digits.of(assignment, self.n_folds)
        shown = np.full(len(assignment), _NEITHER, np.int8)
        shown[digits.trains(self.fold)] = _TRAIN
        shown[digits.tests(self.fold)] = _TEST
        return shown

    def sizes(self, counts: Integers) -> Integers:
        """`counts` has the rows in each fold's train and test, and last those of the table."""
        own = counts[2 * self.fold : 2 * self.fold + 2]
        return np.append(own, counts[-1] - own.sum())


class HistoryView(View):
    """Shows the first fold's train part, and after it every fold's test part."""

    def shown(self, assignment: Integers) -> Integers:
        digits = Digits.of(assignment, len(self.names) - 1)
        return np.where(digits.trains(0), _TRAIN, digits.tested + 1)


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

    def __init__(self, run: Run) -> None:
        names = run.request.sizes.names
        super().__init__(run, TestedView(names, numbered=True, leaves_rows_out=True))

    def _masks(self, assignment: Integers, fold: int) -> tuple[Mask, Mask]:
        parts = self._view.of_fold(fold).shown(assignment)
        return parts == _TRAIN, parts == _TEST

    def split(
        self, X: object = None, y: object = None, groups: Values = None
    ) -> Iterator[tuple[Integers, Integers]]:
        """Yield the positions of each fold's train and test rows, which makes this a ``cv=``.

        `X` must hold the table's rows in their order, which need not be that of time. The
        positions ascend. `groups` is not used.
        """
        assignment = self._checked_assignment(X, y)
        for fold in range(len(self)):
            train, test = self._masks(assignment, fold)
            yield np.flatnonzero(train), np.flatnonzero(test)

    def _fits(self, assignment: Integers, part: str) -> "Fits":
        from dfsplit._score.design import Fits, check_all_folds

        check_all_folds(part)
        return Fits(len(self), partial(self._masks, assignment))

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

        overview = self._run.overview()
        assert overview.spans
        return draw(overview.spans, overview.remarks)

    def _lines(self) -> list[str]:
        if not self._run.is_done:
            return super()._lines()
        overview = self._run.overview()
        assert overview.spans
        return [*overview.spans.describe(), *overview.remarks]
