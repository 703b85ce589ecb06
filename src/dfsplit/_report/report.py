"""The public face of a report."""

import math
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

from dfsplit._encoding.roles import Roles
from dfsplit._frames.base import Frame
from dfsplit._messages.wording import read_choice
from dfsplit._numeric.arrays import Array
from dfsplit._numeric.progress import working
from dfsplit._report import html, text
from dfsplit._report.summary import Summary, summarize

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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
        self._summary, records = summary, summary.records()
        gap = {key: None if key == "part" else math.nan for record in records for key in record}
        self._table = frame.table(
            {key: [gap[key] if r[key] is None else r[key] for r in records] for key in gap}
        )

    @property
    def relative_energy(self) -> float:
        """The energy distance from the whole table, over its mean for a random split.

        1 is a typical random split, and lower is better. With more than two parts it is the worst
        part's. Above 25,000 rows it is an estimate. It is NaN if no column varies.
        """
        return self._summary.relative_energy

    @property
    def table(self) -> Any:
        """A row per column, worst first, in the input's library (a record array for numpy)."""
        return self._table

    def to_dict(self) -> dict[str, Any]:
        """The report as plain values, ready for `json.dumps`."""
        summary = self._summary
        energies = [None if math.isnan(energy) else energy for energy in summary.energies]
        parts = zip(summary.names, summary.sizes, energies, strict=True)
        return {
            "relative_energy": None if None in energies else self.relative_energy,
            "estimated": not summary.exact,
            "headline": ". ".join(summary.headline()),
            "parts": [{"name": name, "rows": n, "relative_energy": e} for name, n, e in parts],
            "columns": summary.records(),
            "copies": [
                {"part": name or None, "rows": copies.found, "rows_random": copies.by_chance}
                for name, copies in summary.copies.items()
            ],
            "findings": list(summary.findings),
        }

    def to_html(self) -> str:
        """The report as one self-contained page, with no scripts."""
        # In ASCII the page survives being saved in any encoding.
        return html.to_page(self._summary).encode("ascii", "xmlcharrefreplace").decode()

    def plot(
        self, kind: str = "overview", columns: Hashable | Sequence[Hashable] | None = None
    ) -> "Figure":
        """Draw the split with matplotlib, and return the figure.

        Parameters
        ----------
        kind : {"overview", "marginals", "scatter", "balance"}
            The parts' distributions overlaid; a scatter with the test rows marked; each column's
            largest gap beside a random split's; or all three.
        columns : column name or list, optional
            By default the worst columns, and for the scatter the first two principal components.
        """
        read_choice("kind", kind, ("overview", "marginals", "scatter", "balance"))
        from dfsplit._report.plots import draw

        return draw(self._summary, kind, columns)

    def __repr__(self) -> str:
        return text.to_text(self._summary)

    def _repr_html_(self) -> str:
        return html.to_fragment(self._summary)


def judge(
    frame: Frame,
    labels: Array,
    names: Sequence[str],
    train: int | None,
    roles: Roles,
    *,
    n_jobs: int | None = None,
) -> Report:
    """`train` is the part that models are fitted on, or None for folds."""
    with working(n_jobs) as workers:
        return Report(summarize(roles.widen(frame), labels, names, train, roles, workers), frame)
