"""The sentences with which a report opens."""

import math
from dataclasses import astuple, dataclass

from dfsplit._encoding.roles import GROUP_IDS
from dfsplit._messages import brief, count, listing, percent
from dfsplit._parts import NO_PART
from dfsplit._report.measures.columns import is_clear, unlike_the_unlabelled
from dfsplit._report.parts import real_parts
from dfsplit._report.render.wording import DECIMALS, significant
from dfsplit._report.summary import Summary

#: Within this factor of a random split's energy, a split is called as close as one. A smaller
#: factor would call more of the random splits themselves better or worse than random.
LIKE_RANDOM = 1.5
#: The reasons for leaving a column out that are no news.
_NOTHING_TO_COMPARE = ("constant", "all missing", "the labels", "earlier labels", GROUP_IDS)


@dataclass(frozen=True)
class Verdict:
    """Each field is a sentence or two, in the order in which they are shown."""

    #: Whether the held-out rows are like the table, beside those of a random split.
    likeness: str
    #: The one thing to do, or that there is none.
    advice: str
    #: What was checked, and what could not be.
    scope: str
    #: The relative energy, and what it means.
    energy: str
    #: How many rows are in no part, and whether they differ. It is empty if there are none.
    unlabelled: str

    def sentences(self) -> list[str]:
        return [text for text in astuple(self) if text]


def verdict_of(summary: Summary) -> Verdict:
    return Verdict(
        _likeness(summary),
        _advice(summary),
        _scope(summary),
        _energy(summary),
        _unlabelled(summary),
    )


def _likeness(summary: Summary) -> str:
    energy = summary.relative_energy
    if math.isnan(energy):
        return "No column varies, so there is nothing to compare."
    if summary.timeline:
        return _drift(summary)
    random = "a typical random split"
    if summary.energy_of_groups:
        energy, random = energy / summary.energy_of_groups, f"{random} of the same groups"
    if energy > LIKE_RANDOM:
        times = significant(energy, 2)
        return (
            f"{_least_like_part(summary)} differs from the whole table, {times} times as much as "
            f"in {random}.{_reason(summary)}"
        )

    only_two = len(summary.names) == 2
    subject = _least_like_part(summary) if only_two else "Every part"
    # What is said of a table with free text holds only for the rest of it.
    table = (
        "the whole table, apart from what its text says" if _texts(summary) else "the whole table"
    )
    if energy < 10**-DECIMALS:
        return f"{subject} is distributed exactly like {table}."
    if energy < 1 / LIKE_RANDOM:
        times = significant(1 / energy, 2) if only_two else f"at least {significant(1 / energy, 2)}"
        return f"{subject} is like {table}: {times} times closer to it than in {random}."
    return f"{subject} is about as like the whole table as in {random}."


def _drift(summary: Summary) -> str:
    """How the target and the inputs change along a split by time."""
    drifting = [
        each for each in summary.compared if not each.is_clock and is_clear(each.comparison)
    ]
    if not drifting:
        return "Apart from the time itself, no column changes clearly from train to test."
    named = [f"{brief(column.title)} ({column.difference:.0%})" for column in drifting[:3]]
    more = f" and {len(drifting) - 3:,} more" if len(drifting) > 3 else ""
    return (
        f"Over time, the parts differ in {', '.join(named)}{more}, where 100% is no overlap. "
        "That is usual in a split by time, and new rows will drift too."
    )


def _texts(summary: Summary) -> list[str]:
    return [str(each.encoding.name) for each in summary.columns if each.encoding.kind == "text"]


def _scope(summary: Summary) -> str:
    checked = [count(len(summary.compared), "column")]
    checked += [subject for subject, was_checked in summary.checked.items() if was_checked]
    unchecked = [subject for subject, was_checked in summary.checked.items() if not was_checked]
    left_out = [
        column.encoding.name
        for column in summary.left_out
        if column.encoding.detail not in _NOTHING_TO_COMPARE
    ]
    if left_out:
        unchecked.append(f"the balance of {listing(left_out, 3)}")
    scope = f"Checked: {', '.join(checked)}."
    if unchecked:
        scope += f" Not checked: {', '.join(unchecked)}."
    if texts := _texts(summary):
        scope += (
            f" Of {listing(texts, 3)}, only the length is balanced. To balance the content, add an "
            "embedding, as in `df.assign(vector=list(model.encode(texts)))`."
        )
    return scope


def _least_like_part(summary: Summary) -> str:
    """Such as "The test part" or "Fold 3". Of two parts, it is the one that is held out."""
    parts = real_parts(summary.names)
    if len(parts) == len(summary.names) == 2:
        # Either of two parts differs from the table only as far as it does from the other.
        name = summary.names[0 if summary.names[1].lower() == "train" else 1]
    else:
        name = summary.names[max(parts, key=lambda part: summary.energies[part])]
    return f"Fold {name.removeprefix('fold ')}" if name.startswith("fold ") else f"The {name} part"


def _is_by_time(summary: Summary) -> bool:
    """Whether dfsplit cut by time, or another tool held out the last dates of some column."""
    if summary.timeline:
        return True
    for column in summary.compared:
        numbers = column.comparison.numbers
        # The KS distance is 1 if all of a part's values lie on one side of all the others.
        is_apart = math.isclose(column.comparison.measures.get("ks_distance", 0), 1)
        if is_apart and numbers and numbers.time_kind == "moment":
            last = max(real_parts(summary.names), key=numbers.means.__getitem__)
            if summary.names[last].lower() != "train":
                return True
    return False


def _reason(summary: Summary) -> str:
    """A further sentence, on why a part differs or where."""
    if _is_by_time(summary):
        return " That is usual for a split by time."
    if summary.grouped and not summary.energy_of_groups:
        return " That is usual where whole groups are held out."
    worst = max(summary.compared, key=lambda column: column.difference)
    return f" The largest difference is in {brief(worst.title)}."


def _advice(summary: Summary) -> str:
    if summary.findings and summary.findings[0].matters:
        return f"To do: {_in_lower_case(summary.findings[0].advice)}"
    # A split by time or in groups is meant to differ, and a balanced one can do no better.
    is_grouped = summary.grouped or summary.energy_of_groups
    could_be_closer = not (_is_by_time(summary) or is_grouped or summary.method == "balanced")
    if could_be_closer and summary.relative_energy > LIKE_RANDOM:
        are_folds = summary.names[0].startswith("fold ")
        call = "df.split.folds()" if are_folds else "df.split()"
        return f"To do: unless that is intended, split with `{call}` and its default method."
    if summary.findings:
        return "The report found nothing large enough to move a score."
    return "The report found nothing to change."


def _in_lower_case(sentence: str) -> str:
    return sentence[0].lower() + sentence[1:]


def _energy(summary: Summary) -> str:
    energy = summary.relative_energy
    # In a split by time, the energy is mostly that of the time itself.
    if math.isnan(energy) or summary.timeline:
        return ""
    figure = significant(energy) if summary.exact else f"about {significant(energy)} (an estimate)"
    part = "a part" if len(summary.names) == 2 else "the furthest part"
    random = "1 is a typical random split"
    if summary.energy_of_groups:
        of_groups = significant(summary.energy_of_groups, 2)
        random += f" of rows. A random split of whole groups has {of_groups}"
    return (
        f"Relative energy {figure}: how far {part} lies from the whole table, over all columns at "
        f"once. 0 is a perfect match, and {random}."
    )


def _unlabelled(summary: Summary) -> str:
    if summary.names[-1] != NO_PART:
        return ""
    rows = summary.sizes[-1]
    verb = "is" if rows == 1 else "are"
    counted = f"{count(rows, 'row')} ({percent(rows / sum(summary.sizes))}) {verb} in no part"
    compared = [(each.title, each.comparison) for each in summary.compared]
    titles = unlike_the_unlabelled(compared)
    if not titles:
        return f"{counted}, with no clear difference from the kept rows."
    return f"{counted}. They differ from the kept rows in {listing(titles, 3)}."
