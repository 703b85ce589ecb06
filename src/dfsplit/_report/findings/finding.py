"""What a check returns, and how it words a cure."""

from dataclasses import dataclass

from dfsplit._encoding.roles import Roles

#: The methods of `df.split`, which has all the options that a cure may name.
_TAKE_EVERY_OPTION = ("balanced", "energy")


@dataclass(frozen=True)
class Finding:
    #: What is wrong, why it matters, and its cure.
    text: str
    #: The cure in one sentence that can be read alone. A report opens with its first finding's.
    advice: str
    #: False if it is too small to move a score. It is then listed, but is not the thing to do.
    matters: bool = True

    @classmethod
    def of(cls, fault: str, advice: str, *, matters: bool = True) -> "Finding":
        """A finding whose text ends in its advice."""
        return cls(f"{fault} {advice}", advice, matters)


#: What a check returns. None says that it could not look, which the verdict then tells.
Findings = list[Finding] | None


def split_with(options: str, method: str | None, roles: Roles) -> str:
    """A cure that passes `options`. It names the call too, if `method` might not take them."""
    takes_them = method is None or method in _TAKE_EVERY_OPTION
    cure = f"split with {options}" if takes_them else f"split with `df.split({options})`"
    # Rows that keep their labels keep the fault too.
    return f"{cure} in place of keep" if roles.keep else cure
