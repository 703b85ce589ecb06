"""Gives a column one dtype where its partitions would otherwise be read differently.

`_meta` is only a guess: two parquet files may hold the same column in ns and in µs.
"""

from collections.abc import Hashable, Sequence

from dfsplit._dask.graph import Delayed, Partition, compute_each
from dfsplit._encoding.roles import Roles
from dfsplit._frames.partitions import Casts, Holding, common_dtype, dtypes_of
from dfsplit._messages import brief


def _holdings(partition: Partition, positions: Sequence[int]) -> list[Holding]:
    return [Holding.of(partition, position) for position in positions]


def _is_read(position: int, roles: Roles) -> bool:
    with_role = [*roles.time, *roles.groups, *roles.per, *roles.stratify, *roles.keep]
    return position in with_role or not roles.settings.reason(position)


def find_casts(partitions: Sequence[Delayed], names: Sequence[Hashable], roles: Roles) -> Casts:
    """The casts that are needed. Only the columns whose dtypes differ are read."""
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
        has_times = any(holding.ends and holding.ends.kind == "time" for holding in holdings)
        if len(kinds) == 1 and (dtype := common_dtype(holdings)) is not None:
            casts[position] = dtype
        elif len(kinds) > 1 and has_times and _is_read(position, roles):
            # Times are read as their ticks, which would pass for numbers.
            raise TypeError(
                f"Column {brief(names[position])} holds {kinds[0]} in some partitions and "
                f"{kinds[1]} in others. Give it one dtype with `astype`."
            )
    return casts
