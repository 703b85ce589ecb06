"""The request of ``random(key=...)``."""

from collections.abc import Mapping
from dataclasses import dataclass

from dfsplit._encoding.roles import RoleOptions
from dfsplit._messages import brief
from dfsplit._request.request import Request
from dfsplit._request.sizes import HeldOut

_WOULD_MOVE = "as a row's part would then depend on the other rows"
#: What to do in place of each option that cannot go with a key.
_REMEDIES = {
    "stratify": "Drop it: each level gets its share on average. For exact strata, drop key.",
    "groups": "Equal keys stay together, so drop groups and give its columns as the key.",
    "disjoint": "Give the one column that must stay apart as the key, or drop key.",
}


@dataclass(frozen=True, kw_only=True)
class KeyRequest(Request):
    method: str = "random by key"
    test_share: float
    valid_share: float | None
    seed: int

    @classmethod
    def of(cls, sizes: HeldOut, roles: RoleOptions, seed: int) -> "KeyRequest":
        """Raise for any option under which a row could move as the table grows."""
        for argument in roles.named():
            if remedy := _REMEDIES.get(argument):
                raise ValueError(f"key cannot go with {argument}, {_WOULD_MOVE}. {remedy}")
        test = _read_share("test_size", "auto" if sizes.test is None else sizes.test)
        valid = None if sizes.valid is None else _read_share("valid_size", sizes.valid)
        return cls(sizes=sizes, roles=roles, test_share=test, valid_share=valid, seed=seed)


def _read_share(argument: str, size: object) -> float:
    if isinstance(size, float):
        return size
    kind = "a size for each level" if isinstance(size, Mapping) else f"{argument}={brief(size)}"
    raise ValueError(
        f"key cannot go with {kind}, {_WOULD_MOVE}. Give a share, such as {argument}=0.2, or drop "
        "key for exact sizes."
    )
