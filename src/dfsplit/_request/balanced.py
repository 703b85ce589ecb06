"""The requests of the splits whose rows are chosen by their values, or at random."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import get_args

from dfsplit._classic.ccp import Procedure
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.settings import ColumnFinder
from dfsplit._frames.base import Table
from dfsplit._messages import brief, read_choice
from dfsplit._request.request import Request
from dfsplit._request.types import AnyTable, Crossing, Duplicates, Spread


@dataclass(frozen=True, kw_only=True)
class BalancedRequest(Request):
    """Its `method` is one of those in `_route.methods`."""

    lenient: bool = False
    duplicates: Duplicates = "free"
    #: How far the scores of folds, or of repeated splits, lie apart.
    spread: Spread = "even"
    #: The settings of ``method="ccp"``.
    procedure: Procedure = field(default_factory=Procedure)
    effort: float = 1
    seed: int = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_duplicates()
        read_choice("spread", self.spread, get_args(Spread))
        if self.method == "ccp":
            self._check_ccp()
        if self.sizes.by_level and self.roles.stratify is None:
            raise ValueError(
                "A size for each level needs the column of those levels. Name it in stratify=, "
                "with `support` or `random`."
            )
        if not (isinstance(self.effort, Real) and 0 < self.effort < math.inf):
            raise ValueError(f"effort={brief(self.effort)} must be a finite number above 0.")
        if self.effort != 1 and self.method != "energy":
            raise ValueError(f"effort={self.effort} only applies to method='energy'. Add that.")

    @property
    def tests_for_copies(self) -> bool:
        """Whether the table decides if copies stay together. The published algorithm has none."""
        return self.duplicates == "auto" and self.method != "ccp"

    def read_schema(self, empty: Table) -> Roles:
        roles = super().read_schema(empty)
        if isinstance(self.duplicates, Mapping):
            table = roles.widen(empty)
            ColumnFinder(table.names, table).find("duplicates", list(self.duplicates))
        return roles

    def _check_duplicates(self) -> None:
        if not isinstance(self.duplicates, Mapping):
            read_choice("duplicates", self.duplicates, ("auto", "free", "together", "near"))
            return
        similarities = self.duplicates.values()
        if not similarities or not all(isinstance(x, Real) and 0 < x <= 1 for x in similarities):
            raise ValueError(
                f"duplicates={brief(self.duplicates)} must give each column a similarity above 0 "
                "and up to 1, as in duplicates={'text': 0.8}."
            )

    def _check_ccp(self) -> None:
        refused = [name for name in self.roles.named() if name not in ("target", "cover", "key")]
        if self.duplicates not in ("auto", "free"):
            refused.append(f"duplicates={self.duplicates!r}")
        if self.sizes.are_folds:
            refused.append("folds")
        if refused:
            raise ValueError(
                f"method='ccp' cannot honour {refused[0]}: the published algorithm has no such "
                "step. Use method='balanced' or 'energy'."
            )


@dataclass(frozen=True, kw_only=True)
class CrossingRequest(BalancedRequest):
    """``crossing="drop"``: a row whose `disjoint` values lie in different parts is in none."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.roles.disjoint is None:
            raise ValueError(
                "crossing='drop' leaves out rows whose values lie in different parts. Name the "
                "columns of those values, as in disjoint=[['home', 'away']]."
            )
        covers_nothing = isinstance(self.roles.cover, list | tuple) and not self.roles.cover
        refused = {
            f"method={self.method!r}": self.method not in ("balanced", "random"),
            "cover": self.roles.cover is not None and not covers_nothing,
            "a size for each level": self.sizes.by_level,
        }
        for option, is_asked in refused.items():
            if is_asked:
                raise ValueError(
                    f"crossing='drop' cannot go with {option}, as it assigns values and not rows. "
                    "Leave one of the two out."
                )

    @property
    def leaves_rows_out(self) -> bool:
        return True


def kind_of_request(crossing: Crossing) -> type[BalancedRequest]:
    drops_rows = read_choice("crossing", crossing, get_args(Crossing)) == "drop"
    return CrossingRequest if drops_rows else BalancedRequest


@dataclass(frozen=True, kw_only=True)
class LikeRequest(BalancedRequest):
    """``subset(like=...)``."""

    #: The table to look like.
    like: AnyTable

    def __post_init__(self) -> None:
        super().__post_init__()
        if named := self.roles.named():
            raise ValueError(f"like cannot be combined with {named[0]}. Drop one of the two.")
