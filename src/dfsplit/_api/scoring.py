"""The methods with which every result scores models."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, overload

from dfsplit._api.mistakes import suggesting
from dfsplit._api.runs import Run
from dfsplit._api.views import View
from dfsplit._encoding.groups import group_ids
from dfsplit._encoding.variables import variables_at
from dfsplit._numeric.arrays import Integers
from dfsplit._request.types import Metric, Names, Values

if TYPE_CHECKING:
    from dfsplit._score.design import Fits
    from dfsplit._score.score import Score
    from dfsplit._score.scores import Scores


class Scoring:
    _run: Run
    _view: View

    @overload
    def score(  # type: ignore[overload-overlap]
        self,
        models: Mapping[Any, object],
        *,
        metric: Metric = ...,
        target: Values = ...,
        inputs: Names = ...,
        part: str = ...,
        level: float = ...,
        progress: bool | None = ...,
        n_jobs: int | None = ...,
    ) -> "Scores": ...
    @overload
    def score(
        self,
        models: object,
        *,
        metric: Metric = ...,
        target: Values = ...,
        inputs: Names = ...,
        part: str = ...,
        level: float = ...,
        progress: bool | None = ...,
        n_jobs: int | None = ...,
    ) -> "Score": ...
    @suggesting
    def score(
        self,
        models: object,
        *,
        metric: Metric = None,
        target: Values = None,
        inputs: Names = None,
        part: str = "test",
        level: float = 0.95,
        progress: bool | None = None,
        n_jobs: int | None = None,
    ) -> "Score | Scores":
        """Score a model with an interval, or compare several. Runs a lazy split.

        The interval is for the score that the fitted model would get on new rows of the same
        kind. Over folds it is for the mean of the fits' scores.

        Parameters
        ----------
        models : a model, or a dict of them by name
            A model is anything with ``fit`` and ``predict``, of which a copy is fitted; or a
            function ``(train, test)`` that returns predictions; or the predictions themselves, for
            the tested rows in the table's order. For two classes, predictions may be the
            probabilities of the later class in sorted order.
        metric : str or function, optional
            ``"rmse"``, ``"mae"``, ``"r2"``, ``"accuracy"``, ``"balanced_accuracy"``, ``"f1"``,
            ``"auc"``, ``"average_precision"``, ``"log_loss"``, ``"brier"``, scikit-learn's name
            for one of them, or a function ``(y_true, y_pred)``. The default is RMSE for numbers,
            AUC for two classes and accuracy for more. Over more than two classes, F1, AUC and
            average precision are plain means.
        target : column name, optional
            What the models predict. By default the target of the split.
        inputs : list of column names, optional
            The columns that a model gets. By default all but the target and the stored labels.
        part : str
            The part to score, such as ``"valid"``. Models are fitted on train, or the first part.
        level : float
            How often the interval should hold the true score.
        progress : bool, optional
            Whether to show a bar. By default one appears if the fits take a while.
        n_jobs : int, optional
            The fits that joblib runs at once. By default one.

        Returns
        -------
        Score, or Scores for a dict of models
        """
        # Scoring is loaded on first use, which keeps `import dfsplit` quick.
        from dfsplit._score.design import Design
        from dfsplit._score.evaluation import Options, evaluate

        options = Options(metric, target, inputs, level, progress, n_jobs)
        frame, outcome = self._run.outcome()
        request, roles = self._run.request, outcome.roles
        table, groups = roles.widen(frame), outcome.groups
        if request.by_key:
            groups = group_ids(table, roles.key)
        # In these splits, the tested rows are not meant to be like the others.
        is_sample = not (request.by_time or request.sizes.by_level or request.crossing == "drop")
        times = variables_at(table, roles.time)[0].column if roles.time else None
        design = Design(self._fits(outcome.assignment, part), groups, times, is_sample)
        return evaluate(frame, roles, design, models, options)

    def _fits(self, assignment: Integers, part: str) -> "Fits":
        from dfsplit._score.design import fits_of

        names, train = self._view.names, self._view.train
        if "train" in names:
            train = names.index("train")
        return fits_of(self._view.shown(assignment), names, train, part)
