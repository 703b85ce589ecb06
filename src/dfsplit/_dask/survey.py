"""The first passes: one dtype for each column, summaries of the partitions, and one encoder."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from dfsplit._dask.graph import Delayed, Partition, compute_each
from dfsplit._encoding.diagnostics.columns import diagnose_columns
from dfsplit._encoding.encoder import Encoder, fit
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.summary import Summary, merge, summarize_variable
from dfsplit._encoding.variables import Key, read_variables
from dfsplit._frames.pandas import PandasFrame
from dfsplit._frames.partitions import Casts, Holding, common_dtype, dtypes_of
from dfsplit._messages import brief


@dataclass(frozen=True)
class Survey:
    """What the client learns of one partition."""

    rows: int
    summaries: dict[Key, Summary]
    #: Warnings by their cause, and by position the reason why a column cannot be coded.
    warnings: dict[str, str]
    unusable: dict[int, str]


def survey(partition: Partition, roles: Roles) -> Survey:
    frame = PandasFrame(partition)
    if not frame.n_rows:
        return Survey(0, {}, {}, {})
    roles.check_types(frame)
    variables, unusable = read_variables(frame, roles.settings)
    summaries = {variable.key: summarize_variable(variable) for variable in variables}
    warnings = diagnose_columns(variables, summaries, frame.n_rows)
    return Survey(frame.n_rows, summaries, warnings, unusable)


def common_warnings(surveys: Sequence[Survey]) -> list[str]:
    """One warning for each cause, however many partitions have it."""
    by_cause = {cause: text for surveyed in surveys for cause, text in surveyed.warnings.items()}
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


def _holdings(partition: Partition, positions: Sequence[int]) -> list[Holding]:
    return [Holding.of(partition, position) for position in positions]


def _is_read(position: int, roles: Roles) -> bool:
    with_role = [
        *roles.time,
        *roles.known_at,
        *roles.groups,
        *roles.per,
        *roles.stratify,
        *roles.keep,
    ]
    return position in with_role or not roles.settings.reason(position)


def find_casts(partitions: Sequence[Delayed], names: Sequence[Hashable], roles: Roles) -> Casts:
    """`_meta` is only a guess: two parquet files may hold the same column in ns and in µs."""
    dtypes_by_column = zip(*compute_each(dtypes_of, partitions), strict=True)
    differing = [
        position
        for position, dtypes in enumerate(dtypes_by_column)
        if len(set(map(str, dtypes))) > 1
    ]
    if not differing:
        return {}

    casts = {}
    holdings_by_column = zip(*compute_each(_holdings, partitions, differing), strict=True)
    for position, holdings in zip(differing, holdings_by_column, strict=True):
        kinds = sorted({holding.what for holding in holdings if holding.what})
        has_times = any(holding.are_times for holding in holdings)
        if len(kinds) == 1 and (dtype := common_dtype(holdings)) is not None:
            casts[position] = dtype
        elif len(kinds) > 1 and has_times and _is_read(position, roles):
            # Times are read as nanoseconds, which would pass for numbers.
            raise TypeError(
                f"Column {brief(names[position])} holds {kinds[0]} in some partitions and "
                f"{kinds[1]} in others. Give it one dtype with `astype`."
            )
    return casts
