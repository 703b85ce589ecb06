"""The functions that split by time. They are also methods of the ``split`` accessor."""

from dfsplit._api.arguments import read_count
from dfsplit._api.mistakes import suggesting
from dfsplit._api.results import Split
from dfsplit._api.start import start
from dfsplit._api.time_folds import TestedView, TimeFolds
from dfsplit._encoding.roles import RoleOptions
from dfsplit._request.timing import (
    DEFAULT_FOLDS,
    DEFAULT_SHARE,
    At,
    TimeRequest,
    read_folds,
    read_holdout,
)
from dfsplit._request.types import FrameT, GapLength, Values


@suggesting
def by_time(
    data: FrameT,
    column: Values,
    test_size: GapLength = DEFAULT_SHARE,
    *,
    valid_size: GapLength | None = None,
    gap: GapLength | None = None,
    groups: Values = None,
    at: object = None,
    per: Values = None,
    known_at: Values = None,
) -> Split[FrameT]:
    """Split by time: train comes before valid, and valid before test.

    Parameters
    ----------
    data : DataFrame, LazyFrame, Table or ndarray
        It need not be sorted.
    column : column name
        Dates or times in any unit or zone, periods, or numbers. Every row needs one.
    test_size, valid_size : float, int, str or timedelta
        Shares, counts of rows, or durations such as ``"30d"`` and ``"3mo"``. A duration ends at
        the part's last row. Rows of one instant stay together, so a share or a count is met as
        nearly as they allow.
    gap : str, timedelta or number, optional
        Rows this long before the start of valid and of test are in no part, and their label is
        missing. Text is such as ``"7d"`` or ``"1h30m"``; a numeric column takes a number. It is
        train that shrinks. A pandas offset such as ``DateOffset(months=3)`` is a duration too.
    groups : column name or list, optional
        No group is in two parts. The cuts fall where they would without groups, and a group
        belongs to the part of its last row. Its rows before that part are in no part.
    at : str, date, datetime, period or number, or a pair of them, optional
        The first instant of test, in place of `test_size`. A pair gives those of valid and of
        test. Text is such as ``"2025-01-31 18:00"``, and is read in the column's zone.
    per : column name or list, optional
        Cut each series, or each user, on its own. One that is too short to fill every part stays
        in train, and the repr counts it. With `at`, all are cut at that instant.
    known_at : column name, optional
        When each row's outcome became known, as when a loan was repaid. A row is left out of train
        if that is missing, or not before the first instant of the next part.

    Examples
    --------
    >>> import dfsplit, pandas as pd
    >>> df = pd.DataFrame({"day": pd.date_range("2026-01-01", periods=50)})
    >>> dfsplit.by_time(df, "day", 0.2, gap="7d")
    Split of 50 rows (by_time)
      train 33 (66%), test 10 (20%), in no part 7 (14%)
      unpacks to train, test
    >>> len(dfsplit.by_time(df, "day", at="2026-02-01").train)
    31
    """
    sizes, timing = read_holdout(test_size, valid_size, at, gap)
    if per is not None and groups is not None:
        raise ValueError(
            "groups keeps the rows of a value together, and per cuts them in two. Drop one of them."
        )
    if per is not None and at is not None and not isinstance(timing.valid, At | None):
        raise ValueError(
            "With per and at, valid must start at one instant too. Drop valid_size, and give "
            "at=(start of valid, start of test)."
        )
    request = TimeRequest(
        method="by_time",
        sizes=sizes,
        roles=RoleOptions(groups=groups, time=column, per=per, known_at=known_at),
        timing=timing,
    )
    return Split(start(data, request))


@suggesting
def time_folds(
    data: FrameT,
    column: Values,
    n_splits: int = DEFAULT_FOLDS,
    *,
    test_size: GapLength | None = None,
    window: GapLength | None = None,
    gap: GapLength | None = None,
    per: Values = None,
    at: object = None,
    step: GapLength | None = None,
    known_at: Values = None,
) -> TimeFolds[FrameT]:
    """Folds for a backtest: by default, the test parts follow each other up to the last row.

    Each fold trains on earlier rows only. Rows of one instant stay together. With one row an
    instant and no options, the folds are those of scikit-learn's ``TimeSeriesSplit``.

    Parameters
    ----------
    data : DataFrame, LazyFrame, Table or ndarray
        It need not be sorted.
    column : column name
        Dates or times in any unit or zone, periods, or numbers. Every row needs one.
    n_splits : int
        The number of folds.
    test_size : float, int, str or timedelta, optional
        Of each fold: a share, a count of rows, or a duration such as ``"30d"`` or ``"3mo"``. By
        default ``rows // (n_splits + 1)``.
    window : str, timedelta or number, optional
        Train on only this much time, which ends where the gap starts. By default, on all the
        earlier rows. A numeric column takes a number, in its own units.
    gap : str, timedelta or number, optional
        A fold does not train on the rows this long before its first test row.
    per : column name or list, optional
        Cut each series, or each user, on its own, back from its own last row. A fold tests only
        the series that it also has train rows of. One that no fold tests is in train in all of
        them, and the repr counts it. With `at`, all are cut at the same instants.
    at : list of times, optional
        The first instant of each fold's test part, in place of `n_splits`. Without `test_size`,
        each runs up to the next, and the last to the end. Or give only the first fold's, with
        `step` and `n_splits`. The gap and the window end at these instants.
    step : str, timedelta or number, optional
        The time from one test part's start to the next. Either of `step` and `test_size` is the
        other's default, and with a shorter step the test parts overlap. A number counts rows if
        `test_size` does and there is no `at`. Else it is in the units of a numeric column.
    known_at : column name, optional
        When each row's outcome became known, as when a loan was repaid. A row is left out of train
        if that is missing, or not before the first instant of the next part.

    Examples
    --------
    >>> import dfsplit, pandas as pd
    >>> df = pd.DataFrame({"day": pd.date_range("2025-01-01", "2025-12-31")})
    >>> dfsplit.time_folds(df, "day", 2, test_size="1mo", window="6mo")
    TimeFolds of 365 rows along 'day'
      fold 0: train 2025-05-01 to 2025-10-31 (184 rows), test 2025-11-01 to 2025-11-30 (30 rows)
      fold 1: train 2025-06-01 to 2025-11-30 (183 rows), test 2025-12-01 to 2025-12-31 (31 rows)
    >>> dfsplit.time_folds(df, "day", at=["2025-07-01", "2025-10-01"], test_size="7d")
    TimeFolds of 365 rows along 'day'
      fold 0: train 2025-01-01 to 2025-06-30 (181 rows), test 2025-07-01 to 2025-07-07 (7 rows)
      fold 1: train 2025-01-01 to 2025-09-30 (273 rows), test 2025-10-01 to 2025-10-07 (7 rows)
    """
    read_count("n_splits", n_splits, least=1)
    sizes, timing = read_folds(n_splits, test_size, window, gap, at, step)
    request = TimeRequest(
        method="time_folds",
        sizes=sizes,
        roles=RoleOptions(time=column, per=per, known_at=known_at),
        timing=timing,
    )
    view = TestedView(sizes.names, numbered=True, leaves_rows_out=True)
    return TimeFolds(start(data, request), view)
