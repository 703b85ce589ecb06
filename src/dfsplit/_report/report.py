"""The public face of a report."""

from collections.abc import Hashable, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, get_args, overload

from dfsplit._frames.base import Frame
from dfsplit._messages import read_choice
from dfsplit._report.records import ReportRecord, report_record, table_columns
from dfsplit._report.render import html, text
from dfsplit._report.summary import Summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PlotKind = Literal["overview", "marginals", "scatter", "balance"]


class Report:
    """How like the whole table the parts of a split are. Print it, or show it in a notebook.

    Get one from `Split.report`, `Folds.report` or `report`; the constructor is not public.

    Examples
    --------
    >>> import dfsplit, pandas as pd
    >>> report = dfsplit.support(pd.DataFrame({"x": range(100)})).report()
    >>> report.relative_energy < 0.1
    True
    >>> report.table["column"].tolist()
    ['x']
    """

    def __init__(self, summary: Summary, frame: Frame) -> None:
        self._summary = summary
        self._table = frame.table(table_columns(summary))

    @property
    def relative_energy(self) -> float:
        """The energy distance from the whole table, over its mean for a random split.

        1 is a typical random split, and lower is better. With more than two parts it is the worst
        part's. Above 6,000 rows it is an estimate. It is NaN if no column varies. A random split
        of whole groups has more than 1, and the printed report says how much.
        """
        return self._summary.relative_energy

    @property
    def findings(self) -> list[str]:
        """What may make the test score wrong, each with its cure. It is empty if all is well."""
        return [finding.text for finding in self._summary.findings]

    @property
    def table(self) -> Any:
        """A row per column, in the input's library (a record array for numpy).

        The target comes first, and then the columns in which the parts differ most.
        """
        return self._table

    def to_dict(self) -> ReportRecord:
        """The report as plain values, ready for `json.dumps`."""
        return report_record(self._summary)

    @overload
    def to_html(self, path: None = None) -> str: ...
    @overload
    def to_html(self, path: str | PathLike[str]) -> None: ...
    def to_html(self, path: str | PathLike[str] | None = None) -> str | None:
        """The report as one self-contained page, with no scripts. With `path`, it is saved."""
        # In ASCII the page survives being saved in any encoding.
        page = html.to_page(self._summary).encode("ascii", "xmlcharrefreplace").decode()
        if path is None:
            return page
        Path(path).write_text(page, "ascii")
        return None

    def plot(
        self, kind: PlotKind = "overview", columns: Hashable | Sequence[Hashable] | None = None
    ) -> "Figure":
        """Draw the split with matplotlib, and return the figure.

        Parameters
        ----------
        kind : {"overview", "marginals", "scatter", "balance"}
            The parts' distributions overlaid; a scatter with the test rows marked; each column's
            largest difference beside a random split's; or all three. For a split by time, the
            overview has a timeline in place of the scatter.
        columns : column name or list, optional
            By default the target and the worst columns, and for the scatter the first two
            principal components.
        """
        read_choice("kind", kind, get_args(PlotKind))
        # matplotlib is optional and slow to import, so it waits for the first plot.
        from dfsplit._report.plots.layout import draw

        return draw(self._summary, kind, columns)

    def __repr__(self) -> str:
        return text.to_text(self._summary)

    def _repr_html_(self) -> str:
        return html.to_fragment(self._summary)
