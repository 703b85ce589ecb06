"""Several models' scores, and the comparison between them in a table and in words."""

import math
from collections.abc import Hashable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from dfsplit._frames.base import Frame
from dfsplit._messages import count, percent, suggest
from dfsplit._score.display import as_html, as_text, cells_of, narrowest, shown
from dfsplit._score.inference import Inference
from dfsplit._score.intervals import Estimate
from dfsplit._score.score import Score

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Scores(Mapping[Any, Score]):
    """Each model's `Score` by its name. Print it, or show it in a notebook, to see which is best.

    The intervals of the table allow for the best having been picked after the fact. Those of
    ``scores[name]`` and `difference` are for a model or a pair that was chosen beforehand.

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

    def __init__(
        self, estimates: dict[Hashable, Estimate], inference: Inference, frame: Frame
    ) -> None:
        self._estimates, self._inference = estimates, inference
        self._scores = {name: inference.score(estimate) for name, estimate in estimates.items()}
        sign = {True: -1, False: 1, None: 0}[inference.metric.higher_is_better]
        ranked = sorted(estimates, key=lambda name: sign * self._scores[name].value)
        #: Best first. If the metric has no direction, they are in the caller's order.
        self._ranked = {name: inference.score(estimates[name], len(ranked)) for name in ranked}
        self._from_first = {
            name: inference.difference(estimates[name], estimates[ranked[0]], len(ranked))
            for name in ranked[1:]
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
        """Model a's score less model b's, with its interval."""
        self._check_known(a)
        self._check_known(b)
        return self._inference.difference(self._estimates[a], self._estimates[b])

    @property
    def table(self) -> Any:
        """A row for each model, best first, in the input's library (a record array for numpy).

        It has the score and its interval, and then the score less the best one, with its interval.
        If the metric has no direction, the first model takes the place of the best.
        """
        return self._table

    def to_dict(self) -> dict[str, Any]:
        """The scores as plain values, ready for `json.dumps`. An infinite limit is None."""
        return {
            "metric": self._inference.metric.title,
            "higher_is_better": self._inference.metric.higher_is_better,
            "level": self._inference.level,
            "models": [
                {key: None if cell in (math.inf, -math.inf) else cell for key, cell in each.items()}
                for each in self._records()
            ],
            "verdict": self._verdict(),
        }

    def plot(self) -> "Figure":
        """Draw each score, and each distance from the best, with their intervals."""
        # matplotlib is optional and slow to import, so it waits for the first plot.
        from dfsplit._score.plots import draw

        metric, level = self._inference.metric, percent(self._inference.level)
        better = {True: " (higher is better)", False: " (lower is better)", None: ""}
        title = f"{metric.title}{better[metric.higher_is_better]}, with its {level} interval"
        return draw(self._ranked, self._from_first, title, self._first)

    @property
    def _first(self) -> str:
        return "first" if self._inference.metric.higher_is_better is None else "best"

    def _records(self) -> list[dict[str, Any]]:
        records = []
        for name, score in self._ranked.items():
            behind = self._from_first.get(name)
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
        interval = f"{percent(self._inference.level)} interval"
        width = narrowest([*self._ranked.values(), *self._from_first.values()])
        rows = [["", self._inference.metric.title, interval, f"from the {self._first}", interval]]
        for name, score in self._ranked.items():
            behind = self._from_first.get(name)
            from_first = cells_of(behind, width) if behind else ["", ""]
            rows.append([shown(name), *cells_of(score, width), *from_first])
        return rows if self._from_first else [row[:3] for row in rows]

    def _comparison(self) -> list[str]:
        first = shown(next(iter(self._ranked)))
        known = {name: each for name, each in self._from_first.items() if not each._lacking}
        close = [name for name, each in known.items() if each.low <= 0 <= each.high]
        apart = [name for name in known if name not in close]
        sentences = []
        if self._inference.metric.higher_is_better is None:
            if close:
                sentences.append(f"{first} cannot be told apart from {_joined(close)}.")
            if apart:
                sentences.append(f"{first} differs from {_joined(apart)}.")
            sentences.append(
                "A function does not say which way is better: scikit-learn's `make_scorer` does."
            )
        else:
            if close:
                sentences.append(
                    f"{first} scores best, but cannot be told apart from {_joined(close)}."
                )
            if apart:
                sentences.append(f"{'It' if close else first} is better than {_joined(apart)}.")
        if unknown := [name for name in self._from_first if name not in known]:
            sentences.append(f"{first} could not be compared with {_joined(unknown)}.")
        if len(self) > 2:
            sentences.append(f"This allows for comparing {count(len(self), 'model')}.")
        return sentences

    def _verdict(self) -> str:
        sentences = self._comparison() if self._from_first else []
        if lacking := next((each._lacking for each in self.values() if each._lacking), ""):
            sentences.append(f"Some scores have no interval, as {lacking}.")
        for wide in [name for name in self._ranked if self[name]._caution][:1]:
            sentences.append(f"{shown(wide)} has a wide interval, as {self[wide]._caution}.")
        if self._inference.remarks:
            sentences.append(f"The scores are {', '.join(self._inference.remarks)}.")
        return " ".join(sentences)

    def __repr__(self) -> str:
        return as_text(self._cells(), self._verdict())

    def _repr_html_(self) -> str:
        return as_html(self._cells(), self._verdict())


def _joined(names: list[Hashable]) -> str:
    *others, last = map(shown, names)
    return f"{', '.join(others)} and {last}" if others else last
