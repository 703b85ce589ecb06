"""What every kind of split is asked for, whatever the table."""

import copy
from dataclasses import dataclass, field
from typing import Self

from dfsplit._encoding.roles import RoleOptions, Roles, read_roles
from dfsplit._encoding.settings import CodingOptions
from dfsplit._encoding.variables import read_variables
from dfsplit._frames.base import Table
from dfsplit._messages import brief
from dfsplit._request.sizes import Sizes, check_rows, is_whole


@dataclass(frozen=True, kw_only=True)
class Request:
    #: As a result prints it.
    method: str
    sizes: Sizes
    roles: RoleOptions = field(default_factory=RoleOptions)
    coding: CodingOptions = field(default_factory=CodingOptions)
    #: Do not warn of columns that look misread, and leave out a target that cannot be coded.
    lenient: bool = True
    progress: bool | None = None
    n_jobs: int | None = None

    def __post_init__(self) -> None:
        if self.progress not in (None, True, False):
            raise TypeError(f"progress={brief(self.progress)} must be True, False or None.")
        if self.n_jobs is not None and (not is_whole(self.n_jobs) or self.n_jobs == 0):
            raise ValueError(
                f"n_jobs={brief(self.n_jobs)} must be a number of threads, or None or -1 for "
                "one on each available core, up to eight."
            )

    @property
    def leaves_rows_out(self) -> bool:
        """Whether rows may be in no part."""
        return False

    def copy(self) -> Self:
        """For a run that starts later, by when the caller may have edited the lists in it."""
        return copy.deepcopy(self)

    def read(self, frame: Table) -> tuple[Table, Roles]:
        """The frame with any values that were given beside it, and what each column is for."""
        roles = read_roles(frame, self.roles, self.coding, lenient=self.lenient)
        check_rows(frame.n_rows)
        return roles.widen(frame), roles

    def read_schema(self, empty: Table) -> Roles:
        """For a table whose rows come later: raise now for what its names and dtypes show."""
        roles = read_roles(empty, self.roles, self.coding, lenient=self.lenient, schema_only=True)
        table = roles.widen(empty)
        roles.check_types(table)
        read_variables(table, roles.settings)
        return roles
