"""Fits the caller's models, and asks each for all that it can say of the tested rows."""

import copy
import re
from collections.abc import Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from dfsplit._frames import adapt_in_memory
from dfsplit._frames.base import Frame
from dfsplit._frames.columns import Numbers
from dfsplit._messages import brief, listing
from dfsplit._numeric.arrays import Array, Integers, Mask
from dfsplit._score.inputs import Inputs
from dfsplit._score.responses import FitOutput, Kind, by_class, read_output
from dfsplit._score.truth import Truth

#: The name of a model that was given alone.
LONE = "model"
#: What libraries say when an input holds text, dates or missing values.
_UNTIDY = re.compile(r"NaN|[Cc]onvert|dtype|DType|float\(\)")


def is_estimator(model: object) -> bool:
    # scikit-learn's stacks have no `predict` until they are fitted.
    return hasattr(model, "fit") and (hasattr(model, "predict") or hasattr(type(model), "predict"))


def is_fitted_here(model: object) -> bool:
    return is_estimator(model) or callable(model)


def is_classifier(model: object) -> bool:
    """A classifier that only votes is not known for one until it is fitted."""
    has_scores = hasattr(model, "predict_proba") or hasattr(model, "decision_function")
    return is_estimator(model) and (has_scores or _classes_of(model) is not None)


def _classes_of(model: object) -> Array | None:
    # CatBoost's regressors have an empty array.
    classes = getattr(model, "classes_", None)
    return np.asarray(classes) if classes is not None and len(classes) else None


def read_models(models: object) -> dict[Hashable, tuple[str, Any]]:
    """By its name, how errors call each model, and the model: checked to be of the three kinds."""
    named: dict[Hashable, tuple[str, Any]] = {LONE: ("models", models)}
    if isinstance(models, Mapping):
        named = {name: (f"models[{brief(name)}]", each) for name, each in models.items()}
    if not named:
        raise ValueError("models is empty. Give a model, or a dict such as {'ridge': Ridge()}.")
    for who, model in named.values():
        if isinstance(model, type):
            raise TypeError(f"{who} is a class. Give an instance: {model.__name__}().")
        if isinstance(model, list | tuple) and any(map(is_fitted_here, model[:1])):
            raise TypeError(f"{who} is a list. Name each model, as in {{'ridge': Ridge()}}.")
        has_rows = hasattr(model, "__len__") and not isinstance(model, str | Mapping)
        if not (is_fitted_here(model) or (has_rows and not hasattr(model, "fit"))):
            raise TypeError(
                f"{who}={brief(model)} is not a model. Give one with `fit` and `predict`, a "
                "function (train, test) that returns predictions, or the predictions themselves."
            )
        if is_estimator(model):
            _check_forgets(who, model)
    return named


def _fresh_copy(model: Any) -> Any:
    """`_check_forgets` refuses a model whose fit this would keep."""
    if hasattr(model, "get_params"):
        from sklearn.base import clone

        # It refuses CatBoost with a list among its parameters, such as `cat_features`.
        with suppress(RuntimeError):
            return clone(model)
    return copy.deepcopy(model)


def _settings(model: Any) -> dict[str, Any]:
    """The model's parameters, with those of the models in it."""
    return model.get_params() if hasattr(model, "get_params") else getattr(model, "__dict__", {})


def _pieces(model: Any) -> list[Any]:
    """The model, and the models in it."""
    return [model, *(each for each in _settings(model).values() if hasattr(each, "fit"))]


def _check_forgets(who: str, model: Any) -> None:
    """A fit that survives in the copy may have seen the tested rows."""
    originals = {id(piece) for piece in _pieces(model)}
    for piece in _pieces(_fresh_copy(model)):
        # Every fit in scikit-learn's manner sets `n_features_in_`.
        is_kept = id(piece) in originals or getattr(piece, "n_features_in_", None)
        if is_kept and not isinstance(piece, type):
            raise ValueError(
                f"{who} keeps its fit when it is copied, and that fit may have seen the tested "
                "rows. Give it unfitted. If it was fitted on other rows, give its predictions, as "
                "in `lambda train, test: model.predict(test[inputs])`."
            )


@dataclass(frozen=True)
class Fitter:
    """What every fit has in common."""

    frame: Frame
    inputs: Inputs
    truth: Truth
    groups: Integers | None
    keeps_models: bool

    def run(self, who: str, model: Any, train: Mask, test: Mask) -> tuple[FitOutput, Any]:
        """The output for the `test` rows whose target is known, and the fitted copy or None."""
        if not is_estimator(model):
            given = model(self.frame.filter(train), self.frame.filter(test))
            return self.read(who, given, test), None
        model, x = _fresh_copy(model), self.frame.with_only(self.inputs.positions)
        train, test = train & self.truth.known, test & self.truth.known
        try:
            output = self._fit_and_predict(who, model, x, train, test)
        except Exception as error:
            for note in self._explain(who, error):
                error.add_note(note)
            raise
        return output, model if self.keeps_models else None

    def read(self, who: str, given: object, test: Mask) -> FitOutput:
        # One column will do to show the rows' number and index.
        tested = adapt_in_memory(self.frame.with_only([0]).filter(test))
        return read_output(who, given, tested, self.truth.known[test], self.truth)

    def _fit_and_predict(
        self, who: str, model: Any, x: Frame, train: Mask, test: Mask
    ) -> FitOutput:
        y, tested = self.truth.labels(train), x.filter(test)
        # XGBoost refuses classes that are not numbered from 0, or of which train lacks one.
        gets_numbers = any(map(_is_xgboost_classifier, _pieces(model)))
        if gets_numbers:
            self.truth.check_classes("a classifier")
            labels, y = np.unique(y, return_inverse=True)
        _fit(model, x.filter(train), y, None if self.groups is None else self.groups[train])

        predicted = np.asarray(model.predict(tested))
        output = self.read(who, labels[predicted] if gets_numbers else predicted, test)
        if not is_classifier(model):
            is_regressor = predicted.dtype.kind == "f" and output.by_kind.keys() == {"numbers"}
            return FitOutput(
                output.by_kind, "regressor" if is_regressor and self.truth.is_numeric else "given"
            )

        self.truth.check_classes("a classifier")
        classes = labels if gets_numbers else _classes_of(model)
        positions = self.truth.positions_of((np.unique(y) if classes is None else classes).tolist())
        scores = _scores(who, model, tested, positions, self.truth.n_classes)
        return FitOutput(output.by_kind | scores, "classifier")

    def _explain(self, who: str, error: Exception) -> list[str]:
        """Notes for an error, if what the model was given may have caused it."""
        notes, said = [], f"{error} {error.__cause__ or ''}"
        if lacking := [name for name in self.inputs.left_out if repr(name) in said]:
            notes.append(
                f"dfsplit did not give {who} {listing(lacking)}, as ids and groups are no inputs "
                "by default. List all the model's columns in inputs=."
            )
        untidy = [at for at in self.inputs.positions if not _holds_plain_numbers(self.frame, at)]
        if untidy and _UNTIDY.search(said):
            notes.append(
                f"dfsplit gave {who} the text, dates or missing values of "
                f"{listing(self.frame.names[at] for at in untidy)}. Choose other columns with "
                "inputs=, or put the model in a pipeline that codes text and fills in missing "
                "values."
            )
        if self.groups is None and "groups" in said:
            notes.append(f"{who} gets the split's groups, and it has none. Split with groups=.")
        return notes


def _holds_plain_numbers(frame: Frame, position: int) -> bool:
    column = frame.column(position)
    return isinstance(column, Numbers) and column.kind != "time" and not column.is_missing().any()


def _is_xgboost_classifier(model: object) -> bool:
    return any(kind.__name__ == "XGBClassifier" for kind in type(model).__mro__)


def _fit(model: Any, x: Any, y: Array, groups: Integers | None) -> None:
    splitters = [each for each in _settings(model).values() if hasattr(each, "get_n_splits")]
    if groups is None or not any(map(_asks_for_groups, splitters)):
        model.fit(x, y)
        return
    from sklearn import config_context

    # Routing takes the groups to a splitter however deep it lies. Other libraries' searches
    # take them as an argument.
    is_routed = type(model).__module__.startswith("sklearn")
    with config_context(enable_metadata_routing=is_routed or None):
        model.fit(x, y, groups=groups)


def _asks_for_groups(splitter: Any) -> bool:
    routing = getattr(splitter, "get_metadata_routing", None)
    return bool(routing and routing().consumes("split", ["groups"]))


def _scores(who: str, model: Any, x: Any, classes: Integers, n_classes: int) -> dict[Kind, Array]:
    """A classifier's probabilities and decisions. `classes` are those of its columns."""
    methods: dict[Kind, str] = {"probabilities": "predict_proba", "decisions": "decision_function"}
    # A support vector machine may give a column for each pair of classes. The shape does not show
    # that, as three classes also make three pairs.
    settings = _settings(getattr(model, "best_estimator_", model))
    shapes = [value for name, value in settings.items() if name.endswith("decision_function_shape")]
    if "ovo" in shapes and len(classes) > 2:
        del methods["decisions"]

    found = {}
    for kind, method in methods.items():
        if not hasattr(model, method):
            continue
        matrix = np.asarray(getattr(model, method)(x))
        matrix = matrix if matrix.dtype.kind == "f" else matrix.astype(np.float64)
        if matrix.ndim == 1:
            matrix = np.column_stack([1 - matrix if kind == "probabilities" else -matrix, matrix])
        # Fitted on one class, LightGBM and XGBoost still give two columns.
        matrix = matrix[:, :1] if len(classes) == 1 else matrix
        if classes.min() < 0 or matrix.shape[1] != len(classes) or not np.isfinite(matrix).all():
            raise ValueError(
                f"{who}: `{method}` must give a finite number for each of its `classes_`, and "
                "those must be the target's."
            )
        # A class that train lacks has no column, and is given the lowest score.
        lowest = 0 if kind == "probabilities" else matrix.min()
        found[kind] = by_class(matrix, classes, n_classes, lowest)
    return found
