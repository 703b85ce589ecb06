"""What a cut calls for: an error if a part is empty, warnings, and lines for the repr."""

from dataclasses import dataclass

import numpy as np

from dfsplit._messages import brief, count, warn
from dfsplit._request.lengths import Length
from dfsplit._request.timing import At, TimeRequest
from dfsplit._route.outcome import Overview
from dfsplit._solver.problem import TRAIN
from dfsplit._time.counts import CutCounts
from dfsplit._time.cuts import TESTS, TRAINS, held_out
from dfsplit._time.fold_spans import FoldsOverview, FoldSpans
from dfsplit._time.scale import OrderedLevels, TimeScale

#: A part that misses its size by more than a row and this share has missed it by much. A lower
#: share would warn of most tables that have only days or months as their times.
TOLERANCE = 0.25


@dataclass(frozen=True)
class CutReview:
    """Reads the counts of a whole table, whether that is in memory or in partitions."""

    counts: CutCounts
    scale: TimeScale
    request: TimeRequest

    def check(self) -> None:
        """Raise if a part is empty, and warn if one is far from its size."""
        fault = self._empty_fold() if self.request.sizes.are_folds else self._empty_part()
        fault = self._emptied() or fault
        if fault:
            cause, remedy = fault
            first, last = self.scale.texts(self.counts.extremes)
            raise ValueError(
                f"{cause}. Column {brief(self.scale.name)} runs from {first} to {last}. {remedy}."
            )
        self._warn_of_misses()

    @property
    def _is_grouped(self) -> bool:
        return self.request.roles.groups is not None

    @property
    def _has_series(self) -> bool:
        return self.request.roles.per is not None

    def _emptied(self) -> tuple[str, str] | None:
        """The cause and the remedy, if all the rows of a part were taken out of it."""
        emptied = np.flatnonzero((self.counts.purged > 0) & (self.counts.rows == 0))
        if not len(emptied):
            return None
        if not self._is_grouped:
            return (
                "No row of train has a known_at before the cut",
                "Cut later, or check that known_at is missing only where the outcome is not known",
            )
        unknown = (
            "" if self.request.roles.known_at is None else ", or has no known_at before the cut"
        )
        return (
            f"Every group in {self.request.sizes.names[emptied[0]]} has later rows too{unknown}, "
            "so that part is empty",
            "To test on the same groups' future, leave `groups` out. To hold out the end of each "
            "group, name them in `per=` instead",
        )

    def _empty_part(self) -> tuple[str, str] | None:
        """The cause and the remedy, if a part of a holdout is empty."""
        timing, names = self.request.timing, self.request.sizes.names
        extents = held_out(timing)
        empty = [part for part in (TRAIN, *extents) if not self.counts.rows[part]]
        if not empty:
            return None
        name, parts = names[empty[-1]], 1 + len(extents)
        if isinstance(timing.test, At):
            times = tuple(each.time for each in extents.values() if isinstance(each, At))
            at = brief(times if len(times) > 1 else times[0], most=120)
            with_gap = " with its gap" if timing.gap and name != "test" else ""
            return f"at={at}{with_gap} leaves no row for {name}", "Cut between times that have rows"
        if self._has_series:
            return self._all_too_short("fill every part")
        if self.counts.most_instants < parts:
            return (
                f"{parts} parts need as many distinct times, and the rows have "
                f"{self.counts.most_instants}",
                "Use a finer column of times, or `support`",
            )
        if not any(isinstance(extent, Length) for extent in extents.values()):
            return f"The gap leaves no row for {name}", "Use a shorter gap, or smaller parts"
        if timing.gap:
            return f"The sizes and the gap leave no row for {name}", "Make them shorter"
        return f"The sizes leave no row for {name}", "Make them shorter"

    def _empty_fold(self) -> tuple[str, str] | None:
        """The cause and the remedy, if a fold lacks train rows or test rows."""
        counts, timing = self.counts, self.request.timing
        lacks_train, lacks_test = counts.rows[TRAINS] == 0, counts.rows[TESTS] == 0
        if not (lacks_train.any() or lacks_test.any()):
            return None
        n_folds, fold = len(lacks_test), int(np.flatnonzero(lacks_train | lacks_test)[-1])
        if timing.starts:
            part = "test" if lacks_test[fold] else "train"
            return (
                f"at={brief(timing.starts[fold].time)} leaves no row for {part} in fold {fold}",
                "Start each fold between times that have rows, or ask for fewer folds",
            )
        if self._has_series:
            return self._all_too_short(f"have both train and test rows in fold {fold}")
        if counts.most_instants <= n_folds:
            return (
                f"{n_folds:,} folds and a train part need {n_folds + 1:,} distinct times, and the "
                f"rows have {counts.most_instants:,}",
                "Use fewer folds, or a finer column of times",
            )
        if (
            lacks_train[fold]
            and counts.spans[TESTS][fold, 0] == counts.extremes[0]
            and (not lacks_test[fold] or counts.spans[TESTS][fold + 1, 0] == counts.extremes[0])
        ):
            return (
                f"{n_folds:,} test parts of this size leave no row for train in fold {fold}",
                "Use fewer folds, or a smaller test_size",
            )
        if lacks_test[fold]:
            # The next fold has rows, as this is the last one that lacks any.
            (next_start,) = self.scale.texts(counts.spans[TESTS][fold + 1, :1])
            return (
                f"Fold {fold} has no test row, as the table has none for so long before "
                f"{next_start}",
                "Use a longer test_size, or give it as a number of rows",
            )
        if timing.window is None:
            return f"The gap leaves no row for train in fold {fold}", "Use a shorter gap"
        remedy = "Use a longer window, or a shorter gap" if timing.gap else "Use a longer window"
        return f"The window of fold {fold} holds no row for train", remedy

    def _all_too_short(self, purpose: str) -> tuple[str, str]:
        return (
            f"None of the {self.counts.n_series:,} series is long enough to {purpose}: the longest "
            f"has {count(self.counts.most_rows, 'row')}",
            "Ask for less, or leave `per` out",
        )

    def _warn_of_misses(self) -> None:
        rows, asked = self.counts.rows + self.counts.purged, self.counts.asked
        is_missed = (asked > 0) & (np.abs(rows - asked) > np.maximum(1, TOLERANCE * asked))
        names = self.request.sizes.names
        if self.request.sizes.are_folds:
            # One fold stands for them all.
            missed = {part: names[part // 2] for part in np.flatnonzero(is_missed)[-1:]}
        else:
            missed = {part: names[part] for part in np.flatnonzero(is_missed)[::-1]}
        for part, name in missed.items():
            ending = ", and a series may end" if self.request.timing.starts else ""
            warn(
                f"Rows of one instant stay together{ending}, so {name} has "
                f"{count(int(rows[part]), 'row')} where {asked[part]:,} were asked for. Choose "
                "sizes that they allow."
            )

    def overview(self) -> Overview:
        rows, n_rows = self.counts.rows, self.counts.n_rows
        if self.request.sizes.are_folds:
            return FoldsOverview(np.append(rows, n_rows), spans=self._fold_spans())
        return Overview(np.append(rows, n_rows - rows.sum()), self._remarks())

    def _remarks(self) -> tuple[str, ...]:
        remarks = [self._of_series()] if self._has_series else []
        has_known_at = self.request.roles.known_at is not None
        if self._is_grouped and self.counts.purged.any():
            unknown = ", or the outcome was not yet known" if has_known_at else ""
            rows = count(int(self.counts.purged.sum()), "row")
            remarks.append(f"{rows} left out, as the group has rows after that part{unknown}")
        elif has_known_at:
            are_folds = self.request.sizes.are_folds
            purged = self.counts.purged[TRAINS] if are_folds else self.counts.purged[:1]
            fewest = f"{purged.min():,} to " if purged.min() < purged.max() else ""
            train = "each train part" if are_folds else "train"
            rows = count(int(purged.max()), "row")
            remarks.append(f"{fewest}{rows} left out of {train}, as the outcome was not yet known")
        return tuple(remarks)

    def _of_series(self) -> str:
        """What became of the series."""
        counts = self.counts
        tested = counts.n_series - counts.untested
        notes = [f"{tested:,} of {counts.n_series:,} series tested"]
        if self.request.sizes.are_folds:
            fewest = int(counts.series_in_part[TESTS].min())
            if fewest < tested:
                notes[0] += f", at least {fewest:,} in each fold"
        if counts.untested and self.request.timing.instants:
            notes.append(
                f"{counts.untested:,} without a row in test"
                if self.request.timing.starts
                else f"{counts.untested:,} over before test starts"
            )
        elif counts.untested:
            notes.append(f"{counts.untested:,} too short, and left in train")
        if counts.untrained:
            notes.append(f"{counts.untrained:,} tested without a row in train")
        return "; ".join(notes)

    def _fold_spans(self) -> FoldSpans:
        times = self.counts.spans.ravel()
        places, time_kind = self.scale.places(times)
        return FoldSpans(
            name=str(self.scale.name),
            n_rows=self.counts.n_rows,
            rows=self.counts.rows.reshape(-1, 2),
            texts=np.array(self.scale.texts(times), object).reshape(-1, 2, 2),
            places=places.reshape(-1, 2, 2),
            time_kind=time_kind,
            are_levels=isinstance(self.scale, OrderedLevels),
            remarks=self._remarks(),
        )
