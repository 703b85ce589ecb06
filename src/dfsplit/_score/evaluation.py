"""`evaluate` predicts once, and an `Evaluation` measures as often as it is asked."""

from collections.abc import Hashable, Mapping
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any

from dfsplit._messages import count
from dfsplit._score.choice import default_name, read_metric, read_metrics, usual_names
from dfsplit._score.display import as_html, as_text, cells_of, narrowest, shown
from dfsplit._score.inference import read_level
from dfsplit._score.measuring import check_defined, estimate, folds_of, inference_for
from dfsplit._score.metrics import Metric, Undefined, built_in
from dfsplit._score.models import LONE
from dfsplit._score.record import Task
from dfsplit._score.replication import Function
from dfsplit._score.score import Score
from dfsplit._score.scores import Scores
from dfsplit._score.subgroups import table_by
from dfsplit._score.tables import Line, Wanted, frame_of_lines, frame_of_predictions

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def score(task: Task, metric: Any, level: float) -> Score | Scores:
    """As ``evaluate(...).score(...)``, but a metric that cannot work is refused before any fit."""
    level = read_level(level)
    if metric is None and task.has_classifier and task.truth.n_classes == 2:
        metric = "auc"
    if metric is None:
        # The default depends on what the models predict.
        return Evaluation(task, keep_models=False).score(level=level)
    chosen = read_metric(metric, task.truth)
    if isinstance(chosen, Function) and task.has_classifier:
        raise chosen.refusal()
    check_defined(chosen, task.truth.take(task.rows), task.fits, in_time=task.design.units.in_time)
    return Evaluation(task, keep_models=False)._score(chosen, level)


class Evaluation:
    """Models that were fitted once, and what they predicted. Nothing here fits anything again.

    Print it, or show it in a notebook, for the usual metrics of each model. Get one from
    `Split.evaluate` or `evaluate`; the constructor is not public. It holds the table, for ``by``.

    Examples
    --------
    >>> import dfsplit, pandas as pd
    >>> df = pd.DataFrame({"shop": ["a", "a", "b", "b"] * 50, "y": [0, 1, 5, 2] * 50})
    >>> result = dfsplit.folds(df, target="y").evaluate([2] * 200)
    >>> result.score("mae")
    MAE 1.50 (95% interval 1.34 to 1.67)
    >>> result.table("rmse", by="shop").round(2)
      shop  model metric  rows  value   low  high
    0    a  model   rmse   100   1.58  1.48  1.69
    1    b  model   rmse   100   2.12  1.90  2.36
    """

    def __init__(self, task: Task, *, keep_models: bool = True) -> None:
        self._frame, self._is_lone = task.frame, task.is_lone
        self._record, self._models = task.predict(keep_models=keep_models)

    @property
    def models(self) -> dict[Any, list[Any]]:
        """From each model's name to its fitted copies, one for each fit.

        A model that was given alone is called ``"model"``. Functions and predictions have none.
        """
        return {name: list(fitted) for name, fitted in self._models.items()}

    @property
    def predictions(self) -> Any:
        """A frame of the table's library, with a row for each model and tested row.

        It has ``row``, which is the position in the table, ``fold``, ``model``, the target under
        its own name, ``prediction``, and ``probability_<class>`` where there are any. A lazy
        plan may give its rows in another order each time, so collect it before the split to use
        ``row``.
        """
        return frame_of_predictions(self._frame, self._record)

    def score(self, metric: Any = None, *, level: float = 0.95) -> Any:
        """A `Score`, or `Scores` for a dict of models. The arguments are those of `Split.score`."""
        record, level = self._record, read_level(level)
        chosen = read_metric(default_name(record) if metric is None else metric, record.truth)
        return self._score(self._checked(chosen), level)

    def table(self, metrics: Any = None, *, by: Any = None, level: float = 0.95) -> Any:
        """Scores in a frame of the table's library, with a row for each subgroup, model and metric.

        Its columns are those of `by`, and ``model``, ``metric``, ``rows``, ``value``, ``low`` and
        ``high``. A figure that a subgroup is too small for, or that needs a class which it lacks,
        is missing. ``rows`` counts those that a figure rests on, which leaves out a fold in which
        it is not defined. With several models, the intervals allow for picking the best of them.

        Parameters
        ----------
        metrics : a metric, a list of them, or a dict of them by name, optional
            Each as in `Split.score`. By default RMSE, MAE and R² for numbers. For classes, AUC, log
            loss and accuracy, and if the positive class is known also average precision,
            precision, recall and F1.
        by : column name, list, Series, array or expression, optional
            Each combination of values gets its own scores. ``"fold"`` stands for the fit.
        level : float
            How often each subgroup's interval should hold its true score.
        """
        record, level = self._record, read_level(level)
        chosen = self._usual() if metrics is None else self._named(metrics)
        if by is None:
            return frame_of_lines(self._frame, self._lines(chosen, level))
        return table_by(self._frame, record, by, chosen, level)

    def plot(self) -> "Figure":
        """Draw the usual metrics of each model, with their intervals."""
        # matplotlib is optional and slow to import, so it waits for the first plot.
        from dfsplit._score.plots import draw_metrics

        panels = {scores[0][1]._title: dict(scores) for scores in self._shown.values()}
        return draw_metrics(list(self._models), panels, self._title())

    def _score(self, metric: Metric, level: float) -> Score | Scores:
        estimates = {model: estimate(self._record, metric, model) for model in self._models}
        inference = inference_for(self._record, metric, level, estimates)
        if self._is_lone:
            return inference.score(estimates[LONE])
        return Scores(estimates, inference, self._frame)

    def _checked(self, metric: Metric) -> Metric:
        record = self._record
        check_defined(metric, record.truth, record.fits, in_time=record.units.in_time)
        return metric

    def _named(self, metrics: Any) -> list[Wanted]:
        named = read_metrics(metrics, self._record.truth).items()
        return [Wanted(name, self._checked(metric), list(self._models)) for name, metric in named]

    def _usual(self) -> list[Wanted]:
        """Those that are defined. A model without probabilities goes without their metrics."""
        record, wanted = self._record, []
        for name in usual_names(record):
            metric = built_in(name, record.truth)
            able = [at for at, each in record.responses.items() if {*metric.takes} & {*each.kinds}]
            if able:
                with suppress(Undefined):
                    wanted.append(Wanted(name, self._checked(metric), able))
        for model, responses in record.responses.items():
            if not any(model in each.models for each in wanted):
                # This raises, and says what the model's predictions lack.
                responses.first(["classes" if record.are_classes else "numbers"], "A score")
        return wanted

    def _lines(self, wanted: list[Wanted], level: float) -> list[Line]:
        record, lines = self._record, []
        for name, metric, models in wanted:
            estimates = {model: estimate(record, metric, model) for model in models}
            inference = inference_for(record, metric, level, estimates)
            for model, each in estimates.items():
                found = inference.score(each, len(models))
                lines.append(Line(model, name, len(record.rows) - each.left_out, found))
        return lines

    @cached_property
    def _shown(self) -> Mapping[str, list[tuple[Hashable, Score]]]:
        """The default table, by metric."""
        found: dict[str, list[tuple[Hashable, Score]]] = {}
        for line in self._lines(self._usual(), 0.95):
            assert line.score
            found.setdefault(line.metric, []).append((line.model, line.score))
        return found

    def _title(self) -> str:
        record = self._record
        folds = len(folds_of(record.fits))
        over = f" in {count(folds, 'fold')}" if folds > 1 else ""
        rows = count(len(record.rows), "tested row")
        return f"Evaluation of {count(len(self._models), 'model')} on {rows}{over}"

    def _cells(self) -> tuple[list[list[str]], str, int]:
        """The table as it is shown, the note below it, and how many of its columns hold names."""
        rows = [["", "", "value", "95% interval"]]
        remarks: dict[str, None] = {}
        for scores in self._shown.values():
            width = narrowest(each for _, each in scores)
            for at, (model, each) in enumerate(scores):
                rows.append(["" if at else each._title, shown(model), *cells_of(each, width)])
                remarks |= dict.fromkeys(each._remarks)
        notes = [f"The scores are {', '.join(remarks)}."] if remarks else []
        if len(self._models) > 1:
            notes.append("To see which model is better, call .score(metric).")
        note = " ".join(notes)
        if self._is_lone:
            return [[row[0], *row[2:]] for row in rows], note, 1
        return rows, note, 2

    def __repr__(self) -> str:
        return f"{self._title()}\n{as_text(*self._cells())}"

    def _repr_html_(self) -> str:
        return as_html(*self._cells(), caption=self._title())
