"""What the splitting functions return."""

import copy
import html
import operator
from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, Self, SupportsIndex, TypeVar, overload

from numpy.typing import NDArray

from dfsplit._api.as_cv import Positions
from dfsplit._api.mistakes import MissingAttribute, instead_of_attribute
from dfsplit._api.runs import Run
from dfsplit._api.scoring import ScoringMethods
from dfsplit._api.views import Output, View
from dfsplit._encoding.record import Encoding
from dfsplit._messages import brief, count, percent, suggest
from dfsplit._numeric.arrays import Integers
from dfsplit._parts import NO_PART
from dfsplit._request.types import Lazy, PandasLike, PolarsLike, Values

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from dfsplit._report.report import PlotKind, Report

FrameT_co = TypeVar("FrameT_co", covariant=True)
SeriesT = TypeVar("SeriesT")
LazyT = TypeVar("LazyT", bound=Lazy)


def _is_called(column: Hashable, name: str) -> bool:
    """Whether a new column `name` would take the place of this one."""
    header = column if isinstance(column, tuple) and column else (column,)
    # Only text is compared, as a name such as pd.NA is neither equal nor unequal to anything.
    if not all(isinstance(cell, str) for cell in header):
        return False
    # Under a header of several rows, pandas pads a plain name with empty text.
    return header[0] == name and not any(header[1:])


class _PerRow(property):
    """A property with a value for each row. Its overloads tell type checkers in what form."""

    if TYPE_CHECKING:

        @overload  # type: ignore[override]
        def __get__(self, result: "_Result[PolarsLike[SeriesT]]", owner: type) -> SeriesT: ...
        @overload
        def __get__(self, result: "_Result[LazyT]", owner: type) -> LazyT: ...
        @overload
        def __get__(self, result: "_Result[NDArray[Any]]", owner: type) -> NDArray[Any]: ...
        @overload
        def __get__(self, result: "_Result[PandasLike[SeriesT]]", owner: type) -> SeriesT: ...
        @overload
        def __get__(self, result: object, owner: type) -> Any: ...
        def __get__(self, result: Any, owner: type) -> Any: ...


class _Result(ScoringMethods, Generic[FrameT_co]):
    def __init__(self, run: Run, view: View | None = None) -> None:
        self._run = run
        sizes, partial = run.request.sizes, run.request.leaves_rows_out
        self._view = view or View(
            sizes.names, sizes.are_folds, leaves_rows_out=partial, with_empty=sizes.all_names
        )

    def _labels(self) -> Any:
        """The part of each row."""
        name = "fold" if self._view.numbered else "split"
        return self._run.make(Output(self._view, "labels", name))

    labels = _PerRow(_labels)
    """Each row's part: its name, or for folds its number from 0.

    This is a Series, an array, or a lazy frame with the one column ``split`` or ``fold``.
    """

    @property
    def _names(self) -> tuple[str, ...]:
        """The names that the parts can be looked up by."""
        return self._view.all_names

    def _advise(self, name: str) -> str:
        advice = instead_of_attribute(self, name, self._names)
        return f"{type(self).__name__} has no attribute {name!r}. {advice}"

    # Type checkers would take a `__getattr__` to mean that any attribute exists.
    if not TYPE_CHECKING:
        __getattr__ = MissingAttribute()

    def __deepcopy__(self, memo: object) -> Self:
        # Nothing in it changes.
        return self

    @property
    def encoding(self) -> Encoding:
        """How each column was coded, or why it was left out. Runs a lazy split."""
        return self._run.encoding()

    def _with_labels(self, name: str) -> FrameT_co:
        run = self._run
        if not isinstance(name, str):
            raise TypeError(f"name={brief(name)} must be text, such as 'part'.")
        replaced = {position for position, old in enumerate(run.names) if _is_called(old, name)}
        if not replaced <= set(run.label_columns):
            raise ValueError(
                f"The table already has a column {name!r}. Choose another name, as in "
                f"with_labels('part'), or pass keep={name!r} to extend the labels in it."
            )
        return run.make(Output(self._view, "with_labels", name))

    def _sizes(self, sizes: Integers) -> str:
        """The rows of each part, in words."""
        return ", ".join(
            f"{name} {size:,} ({percent(size / sizes.sum())})"
            for name, size in zip([*self._view.names, NO_PART], sizes, strict=False)
            if size
        )

    def _part(self, name: str) -> FrameT_co:
        return self._run.make(Output(self._view, "part", part=self._view.position(name)))

    def report(self) -> "Report":
        """Judge how like the whole table the parts are. Runs a lazy split."""
        return self._run.report(self._view)

    def plot(
        self, kind: "PlotKind" = "overview", columns: Hashable | Sequence[Hashable] | None = None
    ) -> "Figure":
        """Draw the parts. See `Report.plot`."""
        return self.report().plot(kind, columns)

    def _lines(self) -> list[str]:
        """The title and the other lines of the repr. They run no lazy split."""
        title, method = type(self).__name__, self._run.request.method
        if self._run.pending:
            return [f"{title} (lazy, {method}): {self._run.pending}"]
        overview = self._run.overview()
        sizes = self._view.sizes(overview.counts)
        rows = count(int(sizes.sum()) + overview.dropped, "row")
        lines = [f"{title} of {rows} ({method})", self._sizes(sizes), *overview.remarks]
        return lines + self._how_dropped_rows_differ if overview.dropped else lines

    @cached_property
    def _how_dropped_rows_differ(self) -> list[str]:
        from dfsplit._report.dropped import compare_dropped

        frame, outcome = self._run.outcome()
        is_dropped = outcome.assignment == len(outcome.overview.counts)
        return compare_dropped(frame, outcome.roles, outcome.encoder, is_dropped)

    def __repr__(self) -> str:
        return "\n  ".join(self._lines())

    def _repr_html_(self) -> str:
        title, *rest = map(html.escape, self._lines())
        style = "border-left:3px solid #0072b2;padding:2px 10px;line-height:1.5"
        body = "<br>".join([f"<b>{title}</b>", *rest])
        return f'<div class="tex2jax_ignore mathjax_ignore" style="{style}">{body}</div>'


class _Named(_Result[FrameT_co]):
    """A result whose parts are looked up by their names."""

    def with_labels(self, name: str = "split") -> FrameT_co:
        """The whole table with `labels` as a column, which may replace only that of ``keep``."""
        return self._with_labels(name)

    def __contains__(self, part: object) -> bool:
        return isinstance(part, str) and part in self._names

    def _ipython_key_completions_(self) -> list[str]:
        return list(self._names)


class _CrossValidator(_Result[FrameT_co]):
    """A result that serves as ``cv=`` in scikit-learn. Once it has, it pickles as `Positions`."""

    @cached_property
    def _positions(self) -> Positions:
        frame, outcome = self._run.outcome()
        # Callers such as `learning_curve` take the first few train rows of a fold for a sample.
        seed = outcome.seed if self._view.numbered else None
        return Positions(frame, outcome.assignment, self._view, seed)

    def split(
        self, X: object = None, y: object = None, groups: Values = None
    ) -> Iterator[tuple[Integers, Integers]]:
        """Yield the positions of the rows to fit on and to score on, which makes this a ``cv=``.

        `X` must hold the table's rows in their order. Of a split with a valid part it must hold
        only those of train and valid, so that a search cannot refit on test. It is an error if one
        of the `groups` is on both sides. The train rows of `Folds` come shuffled, unless they are
        folds in time.

        From then on, a pickle of this object holds only positions, so a saved search does not
        carry the table. ``copy.copy`` gives one that is pickled whole.
        """
        return self._positions.split(X, y, groups)

    def get_n_splits(self, X: object = None, y: object = None, groups: Values = None) -> int:
        """The number of folds, or 1 for a holdout, for scikit-learn."""
        return len(self._view.names) if self._view.numbered else 1

    def get_metadata_routing(self) -> Any:
        """Tells scikit-learn that `split` takes ``groups``."""
        return self._positions.get_metadata_routing()

    def __sklearn_clone__(self) -> Positions:
        return self._positions

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[Any, ...]:
        if "_positions" in vars(self):
            return copy.copy, (self._positions,)
        return super().__reduce_ex__(protocol)

    def __copy__(self) -> Self:
        return type(self)(self._run, self._view)


class Split(_Named[FrameT_co], _CrossValidator[FrameT_co]):
    """The parts of a table. Unpacks to ``train, test``, or to ``train, valid, test``.

    It has three parts only with ``valid_size``. ``split["train"]`` is ``split.train``. For
    ``X_train, X_test, y_train, y_test``, call `dfsplit.model_selection.train_test_split`.

    Parts are of the input's type and in its row order, with index, dtypes and missing values
    untouched. Get one from `support` or its siblings; the constructor is not public.

    Examples
    --------
    >>> import dfsplit, pandas as pd
    >>> split = dfsplit.support(pd.DataFrame({"x": range(20)}), 0.25)
    >>> split
    Split of 20 rows (balanced)
      train 15 (75%), test 5 (25%)
      unpacks to train, test
    >>> train, test = split
    >>> int(split.mask.sum())
    5
    """

    @cached_property
    def train(self) -> FrameT_co:
        """The rows to fit on."""
        return self._part("train")

    @cached_property
    def valid(self) -> FrameT_co | None:
        """The rows to tune on; None without ``valid_size``."""
        return self._part("valid") if "valid" in self._view.all_names else None

    @cached_property
    def test(self) -> FrameT_co:
        """The rows to score on."""
        return self._part("test")

    def _mask(self) -> Any:
        """True for test rows."""
        test = self._view.names.index("test")
        return self._run.make(Output(self._view, "mask", "is_test", part=test))

    mask = _PerRow(_mask)
    """True for test rows: a Series, an array, or a lazy frame with the column ``is_test``.

    It is False for rows that are in no part, so its opposite is not always train.
    """

    def __getitem__(self, part: str) -> FrameT_co:
        # Positions must stay a TypeError: by that, `xgboost.cv` tells `Folds` from a list of pairs.
        if not isinstance(part, str):
            raise TypeError(
                f"A Split is indexed by the name of a part, not by {brief(part)}. "
                "Use `split['train']`, or unpack it."
            )
        if part not in self:
            advice = suggest(part, self._names)
            if part.startswith("val") and "valid" not in self:
                advice = "Ask for one with valid_size, as in `df.split(0.2, valid_size=0.1)`."
            raise KeyError(f"There is no part {part!r}. {advice}")
        return getattr(self, part)

    def __iter__(self) -> Iterator[FrameT_co]:
        return iter([getattr(self, name) for name in self._view.all_names])

    def _lines(self) -> list[str]:
        return [*super()._lines(), f"unpacks to {', '.join(self._view.all_names)}"]


class Parts(_Named[FrameT_co]):
    """The named parts of a table. Unpacks in order, and is indexed by name or position.

    Get one from `parts`; the constructor is not public.

    Examples
    --------
    >>> import dfsplit, pandas as pd
    >>> dfsplit.parts(pd.DataFrame({"x": range(20)}), {"fit": 10, "tune": 4, "test": 6})
    Parts of 20 rows (balanced)
      fit 10 (50%), tune 4 (20%), test 6 (30%)
    """

    def __len__(self) -> int:
        return len(self._view.all_names)

    def __getitem__(self, part: str | int) -> FrameT_co:
        names = self._names
        if not isinstance(part, str):
            return self._part(names[_read_position("part", part, len(names))])
        if part not in names:
            raise KeyError(f"There is no part {part!r}. {suggest(part, names)}")
        return self._part(part)

    def __iter__(self) -> Iterator[FrameT_co]:
        return map(self._part, self._view.all_names)


class Folds(_CrossValidator[FrameT_co]):
    """A table in k folds. Yields a `Split` for each, with that fold as its test part.

    It also serves as ``cv=`` in scikit-learn. Get one from `folds`; the constructor is not public.

    Examples
    --------
    >>> import dfsplit, pandas as pd
    >>> folds = dfsplit.folds(pd.DataFrame({"x": range(20)}), 3)
    >>> [len(test) for train, test in folds]
    [7, 7, 6]
    """

    def with_labels(self, name: str = "fold") -> FrameT_co:
        """The whole table with `labels` as a column, which may replace only that of ``keep``."""
        return self._with_labels(name)

    def __len__(self) -> int:
        return len(self._view.names)

    def __getitem__(self, fold: int) -> Split[FrameT_co]:
        if isinstance(fold, str):
            raise TypeError(
                f"Folds are indexed by number, not by {fold!r}. Each is a Split, as in "
                "`folds[0].train`."
            )
        fold = _read_position("fold", fold, len(self))
        return Split(self._run, self._view.of_fold(fold))

    def __iter__(self) -> Iterator[Split[FrameT_co]]:
        return (self[fold] for fold in range(len(self)))

    def _sizes(self, sizes: Integers) -> str:
        extremes = sorted({sizes[: len(self)].min(), sizes[: len(self)].max()})
        return f"{len(self)} folds of {' to '.join(f'{size:,}' for size in extremes)} rows"


def _read_position(noun: str, position: object, length: int) -> int:
    """The position of a part or fold, from 0. A negative one counts from the end."""
    if not isinstance(position, SupportsIndex):
        raise TypeError(
            f"{brief(position)} is not the position of a {noun}. Give a whole number, or for "
            f"several use `list({noun}s)[:2]`."
        )
    index = operator.index(position)
    if not -length <= index < length:
        raise IndexError(f"There is no {noun} {index}: they run from 0 to {length - 1}.")
    return index % length
