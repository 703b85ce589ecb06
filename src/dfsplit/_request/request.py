"""What a call asks for, checked as far as is possible before any row is read."""

import copy
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import get_args

from dfsplit._classic.ccp import Procedure
from dfsplit._encoding.roles import RoleOptions
from dfsplit._encoding.settings import CodingOptions
from dfsplit._messages import brief, read_choice
from dfsplit._request.sizes import Sizes, is_whole
from dfsplit._request.timing import Timing
from dfsplit._request.types import AnyTable, Crossing, Duplicates, Spread


@dataclass(frozen=True)
class Request:
    """The options of one call, whatever the table."""

    #: ``"by_time"``, ``"time_folds"``, or one of those in `_route.methods`.
    method: str
    sizes: Sizes
    roles: RoleOptions = field(default_factory=RoleOptions)
    coding: CodingOptions = field(default_factory=CodingOptions)
    duplicates: Duplicates = "free"
    #: What happens to a row whose `disjoint` values lie in different parts.
    crossing: Crossing = "error"
    #: How far the scores of folds, or of repeated splits, lie apart.
    spread: Spread = "even"
    #: The settings of ``method="ccp"``.
    procedure: Procedure = field(default_factory=Procedure)
    effort: float = 1
    #: For `subset`, the table to look like.
    like: AnyTable | None = None
    #: For `by_time` and `time_folds`, where the cuts go.
    timing: Timing = field(default_factory=Timing)
    seed: int = 0
    progress: bool | None = None
    n_jobs: int | None = None
    #: Do not warn of columns that look misread, and leave out a target that cannot be coded.
    lenient: bool = False

    @property
    def by_key(self) -> bool:
        """Whether each row's key alone decides its part."""
        return self.method == "random" and self.roles.key is not None

    @property
    def by_time(self) -> bool:
        """Whether the times alone decide the parts."""
        return self.method in ("by_time", "time_folds")

    @property
    def tests_for_copies(self) -> bool:
        """Whether the table decides if copies stay together. The published algorithm has none."""
        return self.duplicates == "auto" and self.method != "ccp"

    @property
    def leaves_rows_out(self) -> bool:
        """Whether rows may be in no part."""
        purges = self.roles.known_at is not None or self.roles.groups is not None
        return bool(self.timing.gap) or (self.by_time and purges) or self.crossing == "drop"

    def copy(self) -> "Request":
        """For a run that starts later, by when the caller may have edited the lists in it."""
        return copy.deepcopy(self)

    def __post_init__(self) -> None:
        self._check_duplicates()
        read_choice("crossing", self.crossing, get_args(Crossing))
        read_choice("spread", self.spread, get_args(Spread))
        if self.method == "ccp":
            self._check_ccp()
        if self.crossing == "drop":
            self._check_dropping()
        # A split by key has a refusal of its own for sizes by level.
        if self.sizes.by_level and self.roles.stratify is None and not self.by_key:
            raise ValueError(
                "A size for each level needs the column of those levels. Name it in stratify=, "
                "with `support` or `random`."
            )
        if self.like is not None and (named := self.roles.named()):
            raise ValueError(f"like cannot be combined with {named[0]}. Drop one of the two.")
        if not (isinstance(self.effort, Real) and 0 < self.effort < math.inf):
            raise ValueError(f"effort={brief(self.effort)} must be a finite number above 0.")
        if self.effort != 1 and self.method != "energy":
            raise ValueError(f"effort={self.effort} only applies to method='energy'. Add that.")
        if self.progress not in (None, True, False):
            raise TypeError(f"progress={brief(self.progress)} must be True, False or None.")
        if self.n_jobs is not None and (not is_whole(self.n_jobs) or self.n_jobs == 0):
            raise ValueError(
                f"n_jobs={brief(self.n_jobs)} must be a number of threads, or None or -1 for "
                "one on each available core, up to eight."
            )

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

    def _check_dropping(self) -> None:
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
