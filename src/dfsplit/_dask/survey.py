"""The first pass: summaries of the partitions, and from them one encoder."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from dfsplit._dask.graph import Partition
from dfsplit._encoding.doubts.collect import column_doubts
from dfsplit._encoding.encoder import Encoder, fit
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.summary import Summary, merge, summarize_variable
from dfsplit._encoding.variables import Key, read_variables
from dfsplit._frames.pandas import PandasFrame
from dfsplit._messages import brief


@dataclass(frozen=True)
class Survey:
    """What the client learns of one partition."""

    rows: int
    summaries: dict[Key, Summary]
    #: Warnings by their cause, and by position the reason why a column cannot be coded.
    doubts: dict[str, str]
    unusable: dict[int, str]


def survey(partition: Partition, roles: Roles) -> Survey:
    frame = PandasFrame(partition)
    if not frame.n_rows:
        return Survey(0, {}, {}, {})
    roles.check_types(frame)
    variables, unusable = read_variables(frame, roles.settings)
    summaries = {variable.key: summarize_variable(variable) for variable in variables}
    doubts = column_doubts(variables, summaries, frame.n_rows)
    return Survey(frame.n_rows, summaries, doubts, unusable)


def common_doubts(surveys: Sequence[Survey]) -> list[str]:
    """One warning for each cause, however many partitions have it."""
    by_cause = {cause: text for surveyed in surveys for cause, text in surveyed.doubts.items()}
    return list(by_cause.values())


def common_encoder(names: Sequence[Hashable], surveys: Sequence[Survey], roles: Roles) -> Encoder:
    pieces: dict[Key, list[Summary]] = defaultdict(list)
    for surveyed in surveys:
        for key, summary in surveyed.summaries.items():
            pieces[key].append(summary)
    merged = {}
    for key, summaries in pieces.items():
        if (whole := merge(summaries)) is None:
            raise TypeError(
                f"Column {brief(names[key[0]])} holds numbers in some partitions and text in "
                "others. Give it one dtype with `astype`."
            )
        merged[key] = whole
    unusable = {
        position: why for surveyed in surveys for position, why in surveyed.unusable.items()
    }
    return fit(names, merged, sum(surveyed.rows for surveyed in surveys), roles.settings, unusable)
