"""Where the parts of each series start and stop.

Parts are cut from the last one backwards, so it is train that pays for the gaps. Nothing here
raises: a part that cannot be cut is left empty, for `review.py` to explain.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dfsplit._numeric.arrays import Integers
from dfsplit._request.lengths import Length
from dfsplit._request.sizes import auto_share, rows_for
from dfsplit._request.timing import At, Extent, TimeRequest, Timing
from dfsplit._solver.problem import TRAIN
from dfsplit._time.cells import Cells
from dfsplit._time.scale import TimeScale

#: Among the parts of folds, which are each fold's train and then its test.
TRAINS, TESTS = slice(0, None, 2), slice(1, None, 2)


@dataclass(frozen=True)
class Cut:
    """Each part of each series is a run of cells. The arrays are shaped (parts, series)."""

    starts: Integers
    stops: Integers
    #: The rows that were asked for, or 0 where the size was not given in rows.
    asked: Integers


def cut(cells: Cells, scale: TimeScale, request: TimeRequest) -> Cut:
    cutter = _Cutter(cells, scale, request.timing)
    are_folds = request.sizes.are_folds
    parts = cutter.folds(len(request.sizes.names)) if are_folds else cutter.holdout()
    # Given instants cut all the series alike, whatever that leaves of each.
    if request.roles.per is None or request.timing.instants:
        return parts
    if are_folds:
        return _with_short_series_in_every_train(parts, cells)
    return _with_short_series_in_train(parts, cells)


@dataclass(frozen=True)
class _Cutter:
    cells: Cells
    scale: TimeScale
    timing: Timing

    def holdout(self) -> Cut:
        """Train, perhaps valid, and test."""
        cells, timing = self.cells, self.timing
        extents = held_out(timing)
        starts = np.tile(cells.starts, (1 + len(extents), 1))
        stops, asked = starts.copy(), np.zeros_like(starts)
        for part, extent in extents.items():
            if not isinstance(extent, Length | At):
                asked[part] = self._for_each_series(_rows_of(extent))
        # The sizes must leave a row for train.
        fits = asked.sum(axis=0) < cells.rows(cells.starts, cells.stops)

        stop = cells.stops
        for part, extent in reversed(extents.items()):
            if isinstance(extent, At):
                start = np.minimum(self._before_instant(extent, Length()), stop)
                next_stop = self._before_instant(extent, timing.gap)
            else:
                if isinstance(extent, Length):
                    start = self._reach(stop - 1, extent, inclusive=False)
                else:
                    wanted = cells.rows_before[stop] - asked[part]
                    start = self._nearest(wanted, part, stop)
                start = np.where(fits & (stop > cells.starts), start, stop)
                next_stop = self._reach(start, timing.gap, inclusive=True)
            starts[part], stops[part] = start, stop
            stop = np.minimum(next_stop, start)
        stops[TRAIN] = stop
        return Cut(starts, stops, asked)

    def folds(self, n_folds: int) -> Cut:
        """Each fold's train, and then its test."""
        cells, timing = self.cells, self.timing
        starts = np.tile(cells.starts, (2 * n_folds, 1))
        stops, asked = starts.copy(), np.zeros_like(starts)
        sizes = None
        if isinstance(timing.test, int | float):
            asked[TESTS] = sizes = self._for_each_series(_rows_of(timing.test))
        if timing.starts:
            starts[TESTS], stops[TESTS] = self._tests_from_instants(sizes)
        elif isinstance(timing.test, Length):
            starts[TESTS], stops[TESTS] = self._tests_of_length(timing.test, n_folds)
        else:
            starts[TESTS], stops[TESTS] = self._tests_of_rows(sizes, n_folds)

        def before_tests(length: Length) -> Integers:
            if timing.starts:
                return np.array([self._before_instant(at, length) for at in timing.starts])
            return self._reach(starts[TESTS], length, inclusive=True)

        stops[TRAINS] = _in_order(before_tests(timing.gap))
        if timing.window is not None:
            earliest = _in_order(before_tests(timing.gap + timing.window))
            starts[TRAINS] = np.minimum(earliest, stops[TRAINS])
        return Cut(starts, stops, asked)

    def _tests_from_instants(self, sizes: Integers | None) -> tuple[Integers, Integers]:
        """Without a size, each test part runs up to the next, and the last to the end."""
        cells, instants, length = self.cells, self.timing.starts, self.timing.test
        starts = np.array([self._before_instant(at, Length()) for at in instants])
        if isinstance(length, Length):
            stops = [self._before_instant(at, Length() - length) for at in instants]
            return starts, _in_order(np.array(stops))
        if sizes is None:
            return starts, np.vstack([starts[1:], cells.stops])
        nearest = cells.nearest(cells.rows_before[starts] + sizes)
        return starts, np.minimum(np.maximum(nearest, starts + 1), cells.stops)

    def _tests_of_length(self, length: Length, n_folds: int) -> tuple[Integers, Integers]:
        """Every fold is measured from the last row, so that missing days do not shift the folds."""
        step = self.timing.step if isinstance(self.timing.step, Length) else length
        last, from_end = self.cells.stops - 1, range(n_folds - 1, -1, -1)
        starts = [self._reach(last, step * steps + length, inclusive=False) for steps in from_end]
        stops = starts[1:]
        if step != length:
            stops = [self._reach(last, step * steps, inclusive=False) for steps in from_end[:-1]]
        return np.array(starts), np.array([*stops, self.cells.stops])

    def _tests_of_rows(self, sizes: Integers | None, n_folds: int) -> tuple[Integers, Integers]:
        """Test parts of `sizes` rows. Those that a series has no rows for start at its start."""
        cells, step = self.cells, self.timing.step
        if sizes is None:
            # As in scikit-learn's TimeSeriesSplit, the first train is about as large as a fold.
            sizes = self._for_each_series(lambda rows: max(rows // (n_folds + 1), 1))
        steps = self._for_each_series(_rows_of(step)) if isinstance(step, int | float) else sizes
        # The folds that each series has rows for, beside one row for train.
        spare = cells.rows(cells.starts, cells.stops) - 1 - sizes
        possible = np.minimum(spare // steps + 1, n_folds)
        starts, stops = [cells.stops], [cells.stops]
        for later in range(n_folds):
            # Counting from the last row keeps the misses at ties from adding up.
            end = cells.rows_before[cells.stops] - later * steps
            start = self._nearest(end - sizes, possible - later, starts[-1])
            start = np.where(later < possible, start, cells.starts)
            stop = starts[-1]
            if step is not None:
                own_stop = np.clip(cells.nearest(end), start + 1, stops[-1])
                stop = np.where(steps == sizes, stop, np.where(later < possible, own_stop, start))
            starts.append(start)
            stops.append(stop)
        return np.array(starts[:0:-1]), np.array(stops[:0:-1])

    def _for_each_series(self, size: Callable[[int], int]) -> Integers:
        """The `size` for each series' rows. Few series differ in length, however many there are."""
        rows = self.cells.rows(self.cells.starts, self.cells.stops)
        lengths = np.flatnonzero(np.bincount(rows)) if len(rows) > 1 else rows
        # A size above all the rows fits no series, and a larger one might not fit an integer.
        sizes = np.array([min(size(length), length) for length in lengths.tolist()])
        return sizes[np.searchsorted(lengths, rows)]

    def _nearest(self, rows_before: Integers, earlier: Integers | int, stop: Integers) -> Integers:
        """The start of a part that has an instant, and leaves one for each of the `earlier` parts.

        If there are too few instants, it is the earlier parts that go without.
        """
        start = np.maximum(self.cells.nearest(rows_before), self.cells.starts + earlier)
        return np.maximum(np.minimum(start, stop - 1), self.cells.starts)

    def _reach(self, origins: Integers, length: Length, *, inclusive: bool) -> Integers:
        """The first position of each series within `length` before the cell at `origins`."""
        if not length:
            return origins
        instants = self.cells.instants
        # Series often end at the same instant, which then needs only one search.
        ranks, place = np.unique(self.cells.ranks(origins).ravel(), return_inverse=True)
        reached = self.scale.reach(instants, instants[ranks], length, inclusive=inclusive)
        return self.cells.positions(reached[place].reshape(origins.shape))

    def _before_instant(self, at: At, length: Length) -> Integers:
        """The first position of each series that is at most `length` before a given instant."""
        return self.cells.positions(self.scale.reach_from(self.cells.instants, at, length))


def first_after_train(cells: Cells, parts: Cut, request: TimeRequest) -> Integers:
    """Where the part after train starts, shaped (folds or 1, series).

    That is a place among `Timing.after_train` if those instants are given. Else it is the rank of
    an instant of the table, or their number where a series has no such part.
    """
    if given := request.timing.after_train:
        return np.tile(np.arange(len(given))[:, None], len(cells.starts))
    are_folds = request.sizes.are_folds
    trains, following = (TRAINS, TESTS) if are_folds else (slice(0, 1), slice(1, 2))
    positions = np.maximum(parts.starts[following], parts.stops[trains])
    return np.where(positions < cells.stops, cells.ranks(positions), len(cells.instants))


def held_out(timing: Timing) -> dict[int, Extent]:
    """The extent of each part of a holdout but train, by the part's number."""
    if timing.valid is None:
        return {1: timing.test}
    return {1: timing.valid, 2: timing.test}


def _rows_of(size: float | None) -> Callable[[int], int]:
    """Gives the rows that a size takes of so many. None is the size ``"auto"``."""
    return lambda rows: rows_for(auto_share(rows) if size is None else size, rows)


def _in_order(positions: Integers) -> Integers:
    """Move back any fold's position that lies after a later fold's.

    That takes a short month: a month before 30 March at noon is later than one before the 31st at
    dawn, as both fall on the last day of February.
    """
    return np.minimum.accumulate(positions[::-1])[::-1]


def _with_short_series_in_train(parts: Cut, cells: Cells) -> Cut:
    """A series that cannot fill every part goes to train whole."""
    is_short = (parts.starts == parts.stops).any(axis=0)
    starts, stops = (np.where(is_short, cells.stops, each) for each in (parts.starts, parts.stops))
    starts[TRAIN] = cells.starts
    return Cut(starts, stops, np.where(is_short, 0, parts.asked))


def _with_short_series_in_every_train(folds: Cut, cells: Cells) -> Cut:
    """A fold tests only the series that it has train rows of. One that none tests is all train."""
    starts, stops, asked = folds.starts.copy(), folds.stops.copy(), folds.asked.copy()
    is_tested = (starts[TRAINS] < stops[TRAINS]) & (starts[TESTS] < stops[TESTS])
    # The folds that test a row must follow each other, so those that overlap may skip none.
    has_train = starts[TRAINS] < stops[TRAINS]
    overlap = (stops[TESTS][:-1] > starts[TESTS][1:]).any(axis=0)
    is_tested &= ~overlap | np.logical_and.accumulate(has_train[::-1])[::-1]
    stops[TESTS] = np.where(is_tested, stops[TESTS], starts[TESTS])
    asked[TESTS] = np.where(is_tested, asked[TESTS], 0)
    is_short = ~is_tested.any(axis=0)
    starts[TRAINS, is_short] = cells.starts[is_short]
    stops[TRAINS, is_short] = cells.stops[is_short]
    return Cut(starts, stops, asked)
