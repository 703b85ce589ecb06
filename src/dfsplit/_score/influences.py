"""Each built-in metric's value, and the influence of each row on it.

A score varies from sample to sample as the mean of its rows' influences does. For a mean of losses,
a row's influence is its loss. For any other metric it is how fast the score changes with the row's
weight (Hampel, "The influence curve and its role in robust estimation", 1974).

Each function takes the true values and the predictions. Classes are numbered from 0, and what is
predicted of them is a class for each row, or else a matrix shaped (rows, classes).
"""

from collections.abc import Callable

import numpy as np

from dfsplit._numeric.arrays import Array, Floats, Integers, Mask

#: The score, and each row's influence. A constant may be added to all the influences.
Influences = tuple[float, Floats]


def _mean(losses: Floats) -> Influences:
    return float(losses.mean()), losses


def mae(y: Floats, predicted: Floats) -> Influences:
    return _mean(np.abs(y - predicted))


def rmse(y: Floats, predicted: Floats) -> Influences:
    squares = np.square(y - predicted)
    root = float(np.sqrt(squares.mean()))
    return root, squares / (2 * root) if root else squares


def r2(y: Floats, predicted: Floats) -> Influences:
    squares, deviations = np.square(y - predicted), np.square(y - y.mean())
    unexplained = squares.mean() / deviations.mean()
    return float(1 - unexplained), (unexplained * deviations - squares) / deviations.mean()


def log_loss(y: Integers, probabilities: Floats) -> Influences:
    of_true_class = probabilities[np.arange(len(y)), y]
    # As in scikit-learn, a probability of 0 counts as the machine's epsilon.
    least = np.finfo(probabilities.dtype).eps
    return _mean(-np.log(np.clip(of_true_class, least, 1 - least), dtype=np.float64))


def brier(y: Integers, probabilities: Floats) -> Influences:
    classes = probabilities.shape[1]
    squares = np.square(probabilities - (y[:, None] == np.arange(classes)), dtype=np.float64)
    # Of two classes, only one is counted.
    return _mean(squares[:, 1] if classes == 2 else squares.sum(axis=1))


def accuracy(y: Integers, predicted: Integers) -> Influences:
    return _mean((y == predicted).astype(np.float64))


def balanced_accuracy(y: Integers, predicted: Integers) -> Influences:
    is_right, sizes = y == predicted, np.bincount(y)
    recalls = np.bincount(y, is_right) / np.maximum(sizes, 1)
    classes = np.count_nonzero(sizes)
    return float(recalls.sum() / classes), (is_right - recalls[y]) * len(y) / (sizes[y] * classes)


def f1_of_later_class(y: Integers, predicted: Integers) -> Influences:
    return _f1(y == 1, predicted == 1)


def macro_f1(y: Integers, predicted: Integers) -> Influences:
    classes = np.union1d(y, predicted)
    return _mean_over(classes, lambda each: _f1(y == each, predicted == each))


def auc(y: Integers, scores: Floats) -> Influences:
    return _each_against_the_rest(_auc, y, scores)


def average_precision(y: Integers, scores: Floats) -> Influences:
    return _each_against_the_rest(_average_precision, y, scores)


def _mean_over(classes: Array, of_class: Callable[[int], Influences]) -> Influences:
    total, influences = of_class(classes[0])
    for each in classes[1:]:
        value, more = of_class(each)
        total, influences = total + value, influences + more
    return total / len(classes), influences / len(classes)


def _each_against_the_rest(
    of_two: Callable[[Mask, Floats], Influences], y: Integers, scores: Floats
) -> Influences:
    """Of two classes, the later is the positive one. Of more, each that occurs takes its turn."""
    classes = np.array([1]) if scores.shape[1] == 2 else np.unique(y)
    return _mean_over(classes, lambda each: of_two(y == each, scores[:, each]))


def _f1(is_positive: Mask, is_called: Mask) -> Influences:
    """F1 is a ratio of two means: of twice the true positives, and of positives and calls."""
    hits = 2.0 * (is_positive & is_called)
    chances = is_positive.astype(np.float64) + is_called
    f1 = float(hits.mean() / chances.mean())
    return f1, (hits - f1 * chances) / chances.mean()


def _count_by_score(is_positive: Mask, scores: Floats) -> tuple[Integers, Array, Array]:
    """Each row's place among the distinct scores, and the positives and negatives at each."""
    _, places = np.unique(scores, return_inverse=True)
    return places, np.bincount(places, is_positive), np.bincount(places, ~is_positive)


def _auc(is_positive: Mask, scores: Floats) -> Influences:
    """After DeLong, DeLong and Clarke-Pearson (1988). A tie counts as half."""
    places, positives, negatives = _count_by_score(is_positive, scores)
    negatives_below = (np.cumsum(negatives) - negatives / 2) / negatives.sum()
    positives_above = 1 - (np.cumsum(positives) - positives / 2) / positives.sum()
    auc = float(positives @ negatives_below / positives.sum())
    share = is_positive.mean()
    if_positive = (negatives_below - auc) / share
    if_negative = (positives_above - auc) / (1 - share)
    return auc, np.where(is_positive, if_positive[places], if_negative[places])


def _average_precision(is_positive: Mask, scores: Floats) -> Influences:
    """The mean, over the positives, of the precision among the rows that score at least as high.

    A positive adds its own precision to that mean. And any row raises or lowers the precision at
    each positive that scores no higher.
    """
    places, positives, negatives = _count_by_score(is_positive, scores)
    called = np.cumsum((positives + negatives)[::-1])[::-1]
    precisions = np.cumsum(positives[::-1])[::-1] / called
    value = float(positives @ precisions / positives.sum())
    if_negative = -np.cumsum(positives * precisions / called)
    if_positive = precisions - value + np.cumsum(positives / called) + if_negative
    influences = np.where(is_positive, if_positive[places], if_negative[places])
    return value, influences / is_positive.mean()
