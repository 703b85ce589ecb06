"""What a warning advises for a column of text: some cleaning steps, and then a conversion.

These are records of what to do. Each can be written out as code for pandas and for polars.
"""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple


class Step(NamedTuple):
    """One way to clean text, as the call to make on a column in each library."""

    pandas: str
    polars: str


def replace_text(old: str, new: str) -> Step:
    return Step(
        pandas=f".str.replace({old!r}, {new!r})",
        polars=f".str.replace_all({old!r}, {new!r}, literal=True)",
    )


def replace_pattern(pattern: str, new: str) -> Step:
    r"""The pattern must mean the same in both libraries. In `new`, ``\1`` is its first group."""
    new_in_polars = new.replace(r"\1", "${1}")
    return Step(
        pandas=f".str.replace({pattern!r}, {new!r}, regex=True)",
        polars=f".str.replace_all({pattern!r}, {new_in_polars!r})",
    )


def remove_suffix(suffix: str) -> Step:
    return Step(
        pandas=f".str.removesuffix({suffix!r}).str.strip()",
        polars=f".str.strip_suffix({suffix!r}).str.strip_chars()",
    )


#: Turns full-width digits and marks, among others, into the usual ones.
NORMALIZE = Step(pandas=".str.normalize('NFKC')", polars=".str.normalize('NFKC')")


@dataclass(frozen=True)
class ToNumbers:
    kind: ClassVar[str] = "numbers"

    def in_pandas(self, text: str) -> str:
        """`text` is the code that gives the cleaned column."""
        return f"pd.to_numeric({text}, errors='coerce')"

    def in_polars(self, text: str) -> str:
        return f"{text}.cast(pl.Float64, strict=False)"


@dataclass(frozen=True)
class ToDates:
    kind: ClassVar[str] = "dates"
    #: In the codes of `strptime`. Each is tried on the values that the earlier ones left missing.
    formats: tuple[str, ...]

    @property
    def _has_zones(self) -> bool:
        return any("%z" in layout for layout in self.formats)

    def in_pandas(self, text: str) -> str:
        options = "errors='coerce', utc=True" if self._has_zones else "errors='coerce'"
        first, *others = (
            f"pd.to_datetime({text}, format={layout!r}, {options})" for layout in self.formats
        )
        return first + "".join(f".combine_first({other})" for other in others)

    def in_polars(self, text: str) -> str:
        options = "time_unit='us', time_zone='UTC'" if self._has_zones else "time_unit='us'"
        # polars has codes of its own for a fraction of a second, and for a zone that may be "Z".
        formats = [layout.replace(".%f", "%.f").replace("%z", "%#z") for layout in self.formats]
        first, *others = (
            f"{text}.str.to_datetime({layout!r}, {options}, strict=False)" for layout in formats
        )
        return first + "".join(f".fill_null({other})" for other in others)


@dataclass(frozen=True)
class Cast:
    """How to convert one column."""

    steps: tuple[Step, ...]
    conversion: ToNumbers | ToDates
    #: The values that it cannot read.
    unread: list[str]
    #: What it takes for granted, where the values allow two readings.
    assumption: str | None = None

    @property
    def kind(self) -> str:
        return self.conversion.kind

    def in_pandas(self, column: str) -> str:
        """The code that converts a Series, from the code that gives it.

        >>> print(Cast((replace_text("$", ""),), ToNumbers(), []).in_pandas("text"))
        pd.to_numeric(text.astype(str).str.strip().str.replace('$', ''), errors='coerce')
        """
        cleaning = "".join(step.pandas for step in self.steps)
        return self.conversion.in_pandas(f"{column}.astype(str).str.strip(){cleaning}")

    def in_polars(self, column: str) -> str:
        """The same for a polars expression."""
        cleaning = "".join(step.polars for step in self.steps)
        return self.conversion.in_polars(f"{column}.str.strip_chars(){cleaning}")
