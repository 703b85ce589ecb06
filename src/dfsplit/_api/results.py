"""What the splitting functions return."""

import html
from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Generic, Self

import numpy as np

from dfsplit._api.options import FOUR_PARTS
from dfsplit._api.runs import Run
from dfsplit._api.types import FrameT
from dfsplit._api.views import View
from dfsplit._encoding.record import Encoding
from dfsplit._frames import adapt_in_memory, is_table
from dfsplit._messages.unpacking import calling_place, other_count_of_names
from dfsplit._messages.wording import brief, count, listing, percent, suggest
from dfsplit._numeric.arrays import Integers
from dfsplit._report.report import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _Result(Generic[FrameT]):
    def __init__(self, run: Run, view: View | None = None) -> None:
        self._run = run
        self._made_at = calling_place()
        sizes, gap = run.request.sizes, run.request.gap
        self._view = view or View(sizes.names, sizes.numbered, gaps=bool(gap and gap.length))

    def __deepcopy__(self, memo: object) -> Self:
        # Nothing in it changes, and scikit-learn's `clone` would copy the table for each fit.
        return self

    @property
    def encoding(self) -> Encoding:
        """How each column was coded, or why it was left out. Runs a lazy split."""
        summary = self._run.summary()
        return summary[1] if summary else self._run.outcome()[1].encoding

    def _with_labels(self, name: str) -> FrameT:
        run = self._run
        if not isinstance(name, str):
            raise TypeError(f"name={brief(name)} must be text, such as 'part'.")
        if name in run.names and run.names.index(name) not in run.kept:
            raise ValueError(
                f"The table already has a column {name!r}. Choose another name, as in "
                f"with_labels('part'), or pass keep={name!r} to extend the labels in it."
            )
        return run.make(partial(self._view.with_labels, name=name))

    def _sizes(self, counts: Integers) -> str:
        """The sizes in words, given the rows with each of the run's labels."""
        sizes = np.bincount(self._view.relabel(np.arange(len(counts))), counts)
        parts = zip([*self._view.names, "in no part"], sizes, sizes / sizes.sum(), strict=False)
        return ", ".join(f"{name} {n:,.0f} ({percent(share)})" for name, n, share in parts if n)

    def _part(self, name: str) -> FrameT:
        return self._run.make(partial(self._view.part, part=self._view.names.index(name)))

    def report(self) -> Report:
        """Judge how like the whole table the parts are. Runs a lazy split."""
        return self._run.report(self._view)

    def plot(
        self, kind: str = "overview", columns: Hashable | Sequence[Hashable] | None = None
    ) -> "Figure":
        """Draw the parts. See `Report.plot`."""
        return self.report().plot(kind, columns)

    def _lines(self) -> list[str]:
        title, summary = type(self).__name__, self._run.summary()
        method = self._run.request.method
        if summary is None:
            return [f"{title} (lazy, {method}): runs when a part is first collected"]
        counts, encoding = summary
        lines = [f"{title} of {count(int(counts.sum()), 'row')} ({method})", self._sizes(counts)]
        if encoding.left_out:
            lines.append(f"left out: {listing(encoding.left_out)} (see .encoding)")
        return lines

    def __repr__(self) -> str:
        return "\n  ".join(self._lines())

    def _repr_html_(self) -> str:
        title, *rest = map(html.escape, self._lines())
        style = "border-left:3px solid #0072b2;padding:2px 10px;line-height:1.5"
        body = "<br>".join([f"<b>{title}</b>", *rest])
        return f'<div class="tex2jax_ignore mathjax_ignore" style="{style}">{body}</div>'


class Split(_Result[FrameT]):
    """The parts of a table. Unpacks to ``train, test``, or to ``train, valid, test``.

    Parts are of the input's type and in its row order, with index, dtypes and missing values
    untouched. Get one from `support` or its siblings; the constructor is not public.

    Examples
    --------
    >>> import dfsplit, pandas as pd
    >>> split = dfsplit.support(pd.DataFrame({"x": range(20)}), 0.25)
    >>> split
    Split of 20 rows (balanced)
      train 15 (75%), test 5 (25%)
    >>> train, test = split
    >>> int(split.mask.sum())
    5
    """

    @cached_property
    def train(self) -> FrameT:
        """The rows to fit on."""
        return self._part("train")

    @cached_property
    def valid(self) -> FrameT | None:
        """The rows to tune on; None without ``valid_size``."""
        return self._part("valid") if "valid" in self._view.names else None

    @cached_property
    def test(self) -> FrameT:
        """The rows to score on."""
        return self._part("test")

    @property
    def mask(self) -> Any:
        """True for test rows: a Series, an array, or a lazy frame with the column ``is_test``."""
        return self._run.make(self._view.mask)

    @property
    def labels(self) -> Any:
        """``"train"``, ``"valid"`` or ``"test"`` for each row, in the same form as `mask`."""
        return self._run.make(partial(self._view.labels, name="split"))

    def with_labels(self, name: str = "split") -> FrameT:
        """The whole table with `labels` as a column, which may replace only that of ``keep``."""
        return self._with_labels(name)

    def __iter__(self) -> Iterator[FrameT]:
        names = self._view.names
        if wanted := other_count_of_names(self, self._made_at, len(names)):
            remedy = "valid_size= adds a third part." if wanted == 3 else ""
            remedy = f"For X and y apart, call `{FOUR_PARTS}`." if wanted == 4 else remedy
            unpacks = f"This split unpacks to `{', '.join(names)}`, not to {wanted} names."
            raise ValueError(f"{unpacks} {remedy}".strip())
        return iter([getattr(self, name) for name in names])


class Parts(_Result[FrameT]):
    """The named parts of a table. Unpacks in order, and is indexed by name or position.

    Get one from `parts`; the constructor is not public.

    Examples
    --------
    >>> import dfsplit, pandas as pd
    >>> dfsplit.parts(pd.DataFrame({"x": range(20)}), {"fit": 10, "tune": 4, "test": 6})
    Parts of 20 rows (balanced)
      fit 10 (50%), tune 4 (20%), test 6 (30%)
    """

    @property
    def labels(self) -> Any:
        """The name of each row's part: a Series, an array, or a lazy frame with ``split``."""
        return self._run.make(partial(self._view.labels, name="split"))

    def with_labels(self, name: str = "split") -> FrameT:
        """The whole table with `labels` as a column, which may replace only that of ``keep``."""
        return self._with_labels(name)

    def __len__(self) -> int:
        return len(self._view.names)

    def __getitem__(self, part: str | int) -> FrameT:
        names = self._view.names
        if isinstance(part, str) and part not in names:
            raise KeyError(f"There is no part {part!r}. {suggest(part, names)}")
        return self._part(part if isinstance(part, str) else names[part])

    def __iter__(self) -> Iterator[FrameT]:
        return map(self._part, self._view.names)


class Folds(_Result[FrameT]):
    """A table in k folds. Yields a `Split` for each, with that fold as its test part.

    It also serves as ``cv=`` in scikit-learn. Get one from `folds`; the constructor is not public.

    Examples
    --------
    >>> import dfsplit, pandas as pd
    >>> folds = dfsplit.folds(pd.DataFrame({"x": range(20)}), 3)
    >>> [len(test) for train, test in folds]
    [7, 7, 6]
    """

    @property
    def labels(self) -> Any:
        """Each row's fold, from 0: a Series, an array, or a lazy frame with the column ``fold``."""
        return self._run.make(partial(self._view.labels, name="fold"))

    def with_labels(self, name: str = "fold") -> FrameT:
        """The whole table with `labels` as a column, which may replace only that of ``keep``."""
        return self._with_labels(name)

    def __len__(self) -> int:
        return len(self._view.names)

    def __getitem__(self, fold: int) -> Split[FrameT]:
        if not -len(self) <= fold < len(self):
            raise IndexError(f"There is no fold {fold}: they run from 0 to {len(self) - 1}.")
        return Split(self._run, View(("train", "test"), fold=fold % len(self)))

    def __iter__(self) -> Iterator[Split[FrameT]]:
        return (self[fold] for fold in range(len(self)))

    def get_n_splits(self, X: Any = None, y: Any = None, groups: Any = None) -> int:
        """The number of folds, for scikit-learn."""
        return len(self)

    def split(
        self, X: Any = None, y: Any = None, groups: Any = None
    ) -> Iterator[tuple[Integers, Integers]]:
        """Yield the positions of each fold's train and test rows, which makes this a ``cv=``.

        `X` must hold the table's rows in their order. Train rows come shuffled.
        """
        frame, outcome = self._run.outcome()
        if X is not None:
            rows = X.shape[0] if hasattr(X, "shape") else len(X)
            if rows != frame.n_rows:
                raise ValueError(
                    f"X has {count(rows, 'row')}, and these folds are of {frame.n_rows:,}. Make "
                    "them from the same rows, or pass cv=dfsplit.model_selection.SupportKFold()."
                )
            if is_table(X):
                frame.check_aligned("X", adapt_in_memory(X))
        rng = np.random.default_rng(self._run.request.seed)
        for fold in range(len(self)):
            tested = outcome.labels == fold
            yield rng.permutation(np.flatnonzero(~tested)), np.flatnonzero(tested)

    def _sizes(self, counts: Integers) -> str:
        sizes = " to ".join(f"{size:,}" for size in sorted({counts.min(), counts.max()}))
        return f"{len(self)} folds of {sizes} rows"
