"""The methods with which every result scores models."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, overload

from dfsplit._api.mistakes import suggesting
from dfsplit._api.runs import Run
from dfsplit._api.views import View
from dfsplit._encoding.groups import group_ids
from dfsplit._encoding.variables import variables_at
from dfsplit._frames.columns import as_categorical
from dfsplit._numeric.arrays import Integers
from dfsplit._request.types import Metric, Names, Values

if TYPE_CHECKING:
    from dfsplit._score.design import Fits
    from dfsplit._score.evaluation import Evaluation
    from dfsplit._score.record import Options, Task
    from dfsplit._score.score import Score
    from dfsplit._score.scores import Scores


class ScoringMethods:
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
        pos_label: object = ...,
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
        pos_label: object = ...,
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
        pos_label: object = None,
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
            A model is anything with ``fit`` and ``predict``, of which a fresh copy is fitted; or a
            function ``(train, test)`` that returns predictions; or the predictions themselves, for
            the tested rows in the table's order. Probabilities come in a frame whose columns are
            named after their classes, in an array with the classes in sorted order, or as the lone
            column of the positive class.
        metric : str, scorer or function, optional
            ``"rmse"``, ``"mae"``, ``"r2"``, ``"accuracy"``, ``"balanced_accuracy"``,
            ``"precision"``, ``"recall"``, ``"f1"``, ``"auc"``, ``"average_precision"``,
            ``"log_loss"`` or ``"brier"``. Or any of scikit-learn's scorers, their names or its
            functions. Or, but for a classifier, a function ``(y_true, y_pred)``. The default is
            RMSE for numbers, AUC for two classes and accuracy for more.
        target : column name or values, optional
            What the models predict. By default the target of the split. Values need `inputs`.
        inputs : list of column names, optional
            The columns that an estimator gets. By default all but the target, the stored labels,
            those of ``groups`` and ``known_at``, and ids.
        pos_label : optional
            The positive class. It is 1 or True by default, if the other is 0, -1 or False. Without
            one, a lone column of probabilities is that of the later class in sorted order.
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
        from dfsplit._score.evaluation import score
        from dfsplit._score.record import Options

        options = Options(target, inputs, pos_label, progress, n_jobs)
        return score(self._task(models, part, options), metric, level)

    @suggesting
    def evaluate(
        self,
        models: object,
        *,
        target: Values = None,
        inputs: Names = None,
        pos_label: object = None,
        part: str = "test",
        progress: bool | None = None,
        n_jobs: int | None = None,
    ) -> "Evaluation":
        """Fit each model once, for any metrics and subgroups. Runs a lazy split.

        The arguments are those of `score`. The result also keeps the predictions and the fitted
        models.
        """
        from dfsplit._score.evaluation import Evaluation
        from dfsplit._score.record import Options

        options = Options(target, inputs, pos_label, progress, n_jobs)
        return Evaluation(self._task(models, part, options))

    def _task(self, models: object, part: str, options: "Options") -> "Task":
        # Scoring is loaded on first use, which keeps `import dfsplit` quick.
        from dfsplit._score.design import Design, Units
        from dfsplit._score.models import is_fitted_here, read_models
        from dfsplit._score.record import Task

        if self._run.streams:
            for who, model in read_models(models).values():
                if not is_fitted_here(model):
                    raise ValueError(
                        f"{who}: this split streams, so its plan runs again for the score, and "
                        "may give the rows in another order than the predictions have. Give a "
                        "function `(train, test)` that predicts, or collect the table first."
                    )
        frame, outcome = self._run.outcome()
        roles, groups, instants = outcome.roles, outcome.groups, None
        table = roles.widen(frame)
        if outcome.group_columns:
            groups = group_ids(table, outcome.group_columns)
        if roles.time:
            instants = as_categorical(variables_at(table, roles.time)[0].column).codes
        fits, units = self._fits(outcome.assignment, part), Units(groups, instants)
        return Task(frame, roles, Design(fits, units, outcome.is_sample), models, options)

    def _fits(self, assignment: Integers, part: str) -> "Fits":
        from dfsplit._score.design import Fits, check_all_folds, fits_of

        view = self._view
        if view.numbered:
            check_all_folds(part)
            return Fits(len(view.names), partial(view.fit, assignment))
        train = view.names.index("train") if "train" in view.names else view.train
        return fits_of(view.shown(assignment), view.names, train, part)
