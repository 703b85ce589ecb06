"""The function that splits by time. It is also a method of the ``split`` accessor."""

from dfsplit._api.checks.habits import suggesting
from dfsplit._api.checks.lengths import Gap
from dfsplit._api.checks.request import Request
from dfsplit._api.checks.sizes import HeldOut
from dfsplit._api.results import Split
from dfsplit._api.runs import start
from dfsplit._api.time.cuts import split_by_time
from dfsplit._api.types import (
    FrameT,
    GapLength,
    Values,
)
from dfsplit._encoding.roles import RoleOptions


@suggesting
def by_time(
    data: FrameT,
    column: Values,
    test_size: float = 0.2,
    *,
    valid_size: float | None = None,
    gap: GapLength | None = None,
    groups: Values = None,
) -> Split[FrameT]:
    """Split by time: train comes before valid, and valid before test.

    Parameters
    ----------
    data : DataFrame, LazyFrame, Table or ndarray
        It need not be sorted.
    column : column name
        Dates or times in any unit or zone, or numbers. Every row needs one.
    test_size, valid_size : float or int
        Shares or counts. Rows of one instant stay together, so the parts come as near as they can.
    gap : str, timedelta or number, optional
        Rows this long before the start of valid and of test are in no part, and their label is
        missing. Text is such as ``"7d"`` or ``"1h30m"``; a numeric column takes a number. It is
        train that shrinks.
    groups : column name or list, optional
        A group stays whole, and goes by the time of its last row. If the groups overlap in time,
        so that over a tenth of valid or test comes before train's last row, that is a warning.

    Examples
    --------
    >>> import dfsplit, pandas as pd
    >>> df = pd.DataFrame({"day": pd.date_range("2026-01-01", periods=50)})
    >>> dfsplit.by_time(df, "day", 0.2, gap="7d")
    Split of 50 rows (by_time)
      train 33 (66%), test 10 (20%), in no part 7 (14%)
      unpacks to train, test
    """
    request = Request(
        method="by_time",
        sizes=HeldOut.read(test_size, valid_size),
        roles=RoleOptions(groups=groups, time=column),
        gap=Gap.read(gap),
        lenient=True,
    )
    return Split(start(data, request, split_by_time))
