"""Several models' scores, and the comparison between them in a table and in words."""

import math
import textwrap
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import astuple
from typing import TYPE_CHECKING, Any

from dfsplit._frames.base import Frame
from dfsplit._messages import count, percent, suggest
from dfsplit._report.render.markup import tag
from dfsplit._report.render.wording import printable
from dfsplit._score.intervals import Estimate
from dfsplit._score.judge import Judge
from dfsplit._score.score import Score, written

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: In characters. A longer name of a model is cut short where it is shown.
LONGEST_NAME = 40


class Scores(Mapping[Any, Score]):
    """Each model's `Score` by its name. Print it, or show it in a notebook, to see which is best.

    Get one from `Split.score` or `score`; the constructor is not public.

    Examples
    --------
    >>> import dfsplit, pandas as pd
    >>> df = pd.DataFrame({"x": range(200), "y": [0, 1, 5, 2] * 50})
    >>> scores = dfsplit.folds(df, target="y").score({"zero": [0] * 200, "two": [2] * 200})
    >>> round(scores["two"].value, 2)
    1.87
    >>> scores.difference("zero", "two").low > 0
    True
    """

    def __init__(self, estimates: dict[Hashable, Estimate], judge: Judge, frame: Frame) -> None:
        self._estimates, self._judge = estimates, judge
        self._scores = {name: judge.score(estimate) for name, estimate in estimates.items()}
        sign = -1 if judge.metric.higher_is_better else 1
        #: The names, best first.
        self._ranked = sorted(estimates, key=lambda name: sign * self._scores[name].value)

        # The best was picked after the fact, so any pair might have been the one that is compared.
        pairs = math.comb(len(estimates), 2)
        best = estimates[self._ranked[0]]
        self._from_best = {
            name: judge.difference(estimates[name], best, pairs) for name in self._ranked[1:]
        }
        records = self._records()
        self._table = frame.table({key: [each[key] for each in records] for key in records[0]})

    def _check_known(self, name: Hashable) -> None:
        if name not in self._scores:
            raise KeyError(f"There is no model {name!r}. {suggest(name, self._scores)}")

    def __getitem__(self, name: Hashable) -> Score:
        self._check_known(name)
        return self._scores[name]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._scores)

    def __len__(self) -> int:
        return len(self._scores)

    def _ipython_key_completions_(self) -> list[Hashable]:
        return list(self)

    def difference(self, a: Hashable, b: Hashable) -> Score:
        """Model a's score less model b's, with its interval.

        This is for a pair that was chosen beforehand. The intervals in `table` are wider, as they
        allow for all the pairs that could have been picked.
        """
        self._check_known(a)
        self._check_known(b)
        return self._judge.difference(self._estimates[a], self._estimates[b])

    @property
    def table(self) -> Any:
        """A row for each model, best first, in the input's library (a record array for numpy).

        It has the score and its interval, and then the score less the best one, with its interval.
        """
        return self._table

    def to_dict(self) -> dict[str, Any]:
        """The scores as plain values, ready for `json.dumps`. An end with no bound is None."""
        return {
            "metric": self._judge.metric.title,
            "higher_is_better": self._judge.metric.higher_is_better,
            "level": self._judge.level,
            "models": [
                {key: None if cell in (math.inf, -math.inf) else cell for key, cell in each.items()}
                for each in self._records()
            ],
            "verdict": self._verdict(),
        }

    def plot(self) -> "Figure":
        """Draw each score, and each distance from the best, with their intervals."""
        # matplotlib is optional and slow to import, so it waits for the first plot.
        from dfsplit._report.plots.scores import draw

        names = [_shown(name) for name in self._ranked]
        scores = [astuple(self._scores[name])[:3] for name in self._ranked]
        from_best = [astuple(each)[:3] for each in self._from_best.values()]
        metric, level = self._judge.metric, percent(self._judge.level)
        better = "higher" if metric.higher_is_better else "lower"
        title = f"{metric.title} ({better} is better), with its {level} interval"
        return draw(names, scores, from_best, title)

    def _records(self) -> list[dict[str, Any]]:
        records = []
        for name in self._ranked:
            score, behind = self._scores[name], self._from_best.get(name)
            records.append(
                {
                    "model": str(name),
                    "score": score.value,
                    "low": score.low,
                    "high": score.high,
                    "difference": behind.value if behind else 0.0,
                    "difference_low": behind.low if behind else None,
                    "difference_high": behind.high if behind else None,
                }
            )
        return records

    def _cells(self) -> list[list[str]]:
        """The table as it is shown, with its header."""
        interval = f"{percent(self._judge.level)} interval"
        width = min(each.high - each.low for each in [*self.values(), *self._from_best.values()])

        def cells_of(score: Score) -> list[str]:
            value, low, high = written([score.value, score.low, score.high], width)
            return [value, "none" if score._lacking else f"{low} to {high}"]

        rows = [["", self._judge.metric.title, interval, "from the best", interval]]
        for name in self._ranked:
            behind = self._from_best.get(name)
            from_best = cells_of(behind) if behind else ["", ""]
            rows.append([_shown(name), *cells_of(self._scores[name]), *from_best])
        return rows if self._from_best else [row[:3] for row in rows]

    def _verdict(self) -> str:
        best = _shown(self._ranked[0])
        close = [name for name, each in self._from_best.items() if each.low <= 0 <= each.high]
        worse = [name for name in self._from_best if name not in close]
        sentences = []
        if close:
            sentences.append(f"{best} scores best, but cannot be told apart from {_joined(close)}.")
        if worse:
            sentences.append(f"{'It' if close else best} is better than {_joined(worse)}.")
        if len(self) > 2:
            sentences.append(f"This allows for comparing {count(len(self), 'model')}.")
        if lacking := next((each._lacking for each in self.values() if each._lacking), ""):
            sentences.append(f"Some scores have no interval, as {lacking}.")
        if self._judge.remarks:
            sentences.append(f"The scores are {', '.join(self._judge.remarks)}.")
        return " ".join(sentences)

    def __repr__(self) -> str:
        rows = self._cells()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = []
        for name, *figures in rows:
            cells = [name.ljust(widths[0]), *map(str.rjust, figures, widths[1:])]
            lines.append("  ".join(cells).rstrip())
        return "\n".join([*lines, *textwrap.wrap(self._verdict(), width=80)])

    def _repr_html_(self) -> str:
        header, *rows = self._cells()
        head = tag("thead", tag("tr", *(tag("th", cell) for cell in header)))
        body = [
            tag("tr", tag("th", name), *(tag("td", cell) for cell in figures))
            for name, *figures in rows
        ]
        table = tag("table", head, tag("tbody", *body), class_="dataframe")
        return tag("div", table, tag("p", self._verdict()), class_="tex2jax_ignore mathjax_ignore")


def _shown(name: Hashable) -> str:
    return printable(str(name), LONGEST_NAME)


def _joined(names: list[Hashable]) -> str:
    *others, last = map(_shown, names)
    return f"{', '.join(others)} and {last}" if others else last
