"""The colour of each part, and the parts that are shown where there are too many."""

from dfsplit._display.colours import BLUE, GREEN, GREY, ORANGE, PALETTE
from dfsplit._parts import NO_PART
from dfsplit._report.summary import Summary

MOST_PARTS = len(PALETTE)
#: A bar that was cut short is faint, so that the figures on it can be read.
CUT_OPACITY = 0.25


def colour(summary: Summary, part: int) -> str:
    if summary.names[part] == NO_PART:
        return GREY
    if summary.names[:3] == ["train", "valid", "test"] and part < 3:
        # Test stays orange, as it is without a valid part.
        return (BLUE, GREEN, ORANGE)[part]
    return PALETTE[part % len(PALETTE)]


def shown_parts(summary: Summary, worst: int) -> list[int]:
    """As many parts as there are colours, with the worst among them."""
    others = [part for part in range(len(summary.names)) if part != worst]
    return sorted([worst, *others[: MOST_PARTS - 1]])
