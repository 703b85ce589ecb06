"""The models that are fitted on a split, and the metrics that they are scored by."""

import numpy as np
import pandas as pd
from lightgbm import LGBMClassifier, LGBMRegressor
from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.metrics import roc_auc_score
from sklearn.neighbors import KNeighborsClassifier, KNeighborsRegressor

#: Of a text column, so many of the commonest levels get a column each.
MOST_LEVELS = 12
#: Larger tables get a smaller forest, and no nearest neighbours.
LARGE = 10_000


def prepared(table, levels=MOST_LEVELS):
    """A matrix as people make it: medians and flags for missing numbers, and one-hot text."""
    columns = []
    for _, column in table.items():
        if pd.api.types.is_numeric_dtype(column):
            columns += [column.astype(float).fillna(column.median()), column.isna()]
        else:
            counts = column.value_counts()
            columns += [column == level for level in counts[counts >= 5].index[:levels]]
    matrix = np.array(columns, float).T
    matrix = matrix[:, np.ptp(matrix, axis=0) > 0]
    return (matrix - matrix.mean(axis=0)) / matrix.std(axis=0)


def four_models(rows, classes):
    """Linear, boosting, a forest and nearest neighbours."""
    boosting = LGBMClassifier if classes else LGBMRegressor
    forest = RandomForestClassifier if classes else RandomForestRegressor
    yield LogisticRegression(max_iter=200) if classes else Ridge()
    yield boosting(n_estimators=50, min_child_samples=min(10, rows // 10), n_jobs=1, verbose=-1)
    yield forest(25 if rows < LARGE else 10, max_features=0.33, random_state=0)
    if rows < LARGE:
        yield KNeighborsClassifier(5) if classes else KNeighborsRegressor(5)


def _predict(model, x, y, train, test):
    model.fit(x[train], y[train])
    if y.dtype.kind == "f":
        return model.predict(x[test])
    probabilities = np.zeros((test.sum(), y.max() + 1))
    probabilities[:, model.classes_] = model.predict_proba(x[test])
    return probabilities


def _metrics(y, predicted):
    if y.dtype.kind == "f":
        errors = predicted - y
        return {"RMSE": np.sqrt(np.mean(errors**2)), "MAE": np.abs(errors).mean()}
    truth = np.eye(predicted.shape[1])[y]
    found = {
        "RMSE": np.sqrt(np.mean((predicted - truth) ** 2)),
        "log loss": -np.log(np.maximum(predicted[truth > 0], 0.01)).mean(),
        "accuracy": np.mean(predicted.argmax(axis=1) == y),
        "AUC": np.nan,
    }
    if truth.any(axis=0).all():
        found["AUC"] = roc_auc_score(truth, predicted)
    return found


def scores(x, y, splits):
    """Each metric of each model, over the test rows of all the `splits` together.

    A split is a mask for train and one for test. `y` holds floats, or classes numbered from 0, for
    which RMSE is the root of the Brier score. A "lead" is a model's score less the one before it.
    """
    tested = np.concatenate([y[test] for _, test in splits])
    by_model = []
    for model in four_models(len(y), y.dtype.kind != "f"):
        predicted = np.concatenate([_predict(model, x, y, *split) for split in splits])
        by_model.append(_metrics(tested, predicted))
    found = {name: np.array([each[name] for each in by_model]) for name in by_model[0]}
    compared = "RMSE" if y.dtype.kind == "f" else "AUC"
    found[f"{compared} lead"] = np.diff(found[compared][:3])
    return found
