"""Makes the frames that an `Evaluation` hands out, in the library of the caller's table."""

from collections.abc import Collection, Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from dfsplit._frames.base import Frame
from dfsplit._numeric.arrays import Array
from dfsplit._score.metrics import Metric
from dfsplit._score.record import Record
from dfsplit._score.responses import PREFIX, Responses
from dfsplit._score.score import Score
from dfsplit._score.truth import spelled

FOLD = "fold"


class Wanted(NamedTuple):
    """A metric of a table, and the models to score by it."""

    name: str
    metric: Metric
    models: list[Hashable]


class Line(NamedTuple):
    """One row of `Evaluation.table`."""

    model: Hashable
    metric: str
    #: Those that the score rests on.
    rows: int
    #: None where the metric is not defined.
    score: Score | None


def frame_of_lines(
    frame: Frame, lines: Sequence[Line], keys: Sequence[tuple[Hashable, Any]] = ()
) -> Any:
    """`keys` are the columns of ``by``: each one's name, and its value in each line."""
    figures = np.full((3, len(lines)), np.nan)
    for at, score in enumerate(line.score for line in lines):
        if score and score._lacking:
            figures[0, at] = score.value
        elif score:
            figures[:, at] = score.value, score.low, score.high
    own: dict[str, Any] = {
        "model": [str(line.model) for line in lines],
        "metric": [line.metric for line in lines],
        "rows": np.array([line.rows for line in lines]),
        **dict(zip(["value", "low", "high"], figures, strict=True)),
    }
    by: dict[str, Any] = {}
    for name, values in keys:
        by[_apart(name, by | own)] = values
    return frame.table(by | own)


def frame_of_predictions(frame: Frame, record: Record) -> Any:
    models, truth = list(record.responses.values()), record.truth
    names = np.array([str(name) for name in record.responses], object)
    first: dict[str, Any] = {
        "row": np.tile(record.rows, len(models)),
        FOLD: np.tile(np.asarray(record.fold_labels)[record.fits], len(models)),
        "model": names.repeat(len(record.rows)),
    }
    last = {"prediction": np.concatenate([_predicted(each, record) for each in models])}
    if record.are_classes and any("probabilities" in each.kinds for each in models):
        assert truth.classes is not None
        none = np.full((len(record.rows), truth.n_classes), np.nan)
        probabilities = np.vstack([each.by_kind.get("probabilities", none) for each in models])
        for label, column in zip(truth.classes.tolist(), probabilities.T, strict=True):
            last[PREFIX + spelled(label)] = column
    target = {_apart(truth.name, first | last): np.tile(truth.labels(slice(None)), len(models))}
    return frame.table(first | target | last)


def _predicted(responses: Responses, record: Record) -> Array:
    """A regressor's stay numbers beside a classifier's. A model that only ranks rows has none."""
    if not record.are_classes or responses.source == "regressor":
        return responses.first(["numbers"], "A prediction")
    if "classes" not in responses.kinds:
        return np.full(len(record.rows), None)
    assert record.truth.classes is not None
    return record.truth.classes[responses.get("classes")]


def _apart(name: Hashable, taken: Collection[str]) -> str:
    """The name of one of the caller's columns, with an underscore if another has it."""
    return _apart(f"{name}_", taken) if name in taken else name  # type: ignore[return-value]
