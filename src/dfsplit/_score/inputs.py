"""Chooses the columns that a model gets."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

from dfsplit._encoding.coders import holds_numbered_ids, is_identifier
from dfsplit._encoding.ids import sample_ids
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.settings import ColumnFinder, Settings
from dfsplit._encoding.summary import LevelSummary, summarize_variable
from dfsplit._encoding.texts import is_free_text
from dfsplit._encoding.variables import Variable, read_variables
from dfsplit._frames.base import Frame
from dfsplit._frames.columns import Numbers
from dfsplit._messages import brief, listing


@dataclass(frozen=True)
class Inputs:
    positions: list[int]
    #: The names of the columns that were kept from the model, and that the caller may expect in it.
    left_out: list[Hashable]


def named_inputs(frame: Frame, given: Any, target: int) -> Inputs:
    finder = ColumnFinder(frame.names, frame)
    # A model may count on the order in which the columns were named.
    names = given if isinstance(given, list) or hasattr(given, "tolist") else [given]
    positions = [position for name in names for position in finder.find("inputs", name)]
    if target in positions:
        raise ValueError(
            f"inputs has the target {brief(frame.names[target])}, from which any model would "
            "predict it. Leave it out."
        )
    return Inputs(positions, [])


def default_inputs(frame: Frame, roles: Roles, target: int, *, is_fitted: bool) -> Inputs:
    """All the columns but `Roles.no_inputs` and ids.

    Unless an estimator `is_fitted` on them, only the stand-in gets them, and it skips ids itself.
    """
    others = [at for at in range(len(frame.names)) if at != target and at not in roles.keep]
    withheld = roles.no_inputs
    if not is_fitted:
        return Inputs([at for at in others if at not in withheld], [])
    settings = only(roles.settings, [at for at in others if at not in withheld], len(frame.names))
    variables, _ = read_variables(frame, replace(settings, unbalanced={}))
    withheld |= {each.position for each in variables if _holds_ids(each, frame.n_rows)}

    left_out = [frame.names[at] for at in others if at in withheld]
    if len(left_out) == len(others):
        which = f"Ids and groups are none by default, as {listing(left_out)}. " if left_out else ""
        raise ValueError(f"No column is left as an input. {which}Name some in inputs=.")
    return Inputs([at for at in others if at not in withheld], left_out)


def _holds_ids(variable: Variable, rows: int) -> bool:
    """By the encoding's rule. Free text is no id: a model may read it."""
    if variable.path or is_free_text(variable.column):
        return False
    if isinstance(variable.column, Numbers) and sample_ids(variable) is None:
        return False
    summary = summarize_variable(variable)
    if isinstance(summary, LevelSummary):
        return is_identifier(summary, rows)
    return holds_numbered_ids(summary)


def only(settings: Settings, inputs: list[int], columns: int) -> Settings:
    """The split's settings for the frame's own columns, with all but the inputs left out."""
    others = dict.fromkeys(set(range(columns)) - set(inputs), "no input")
    unbalanced = {at: reason for at, reason in settings.unbalanced.items() if at < columns}
    return replace(
        settings, ignored=others, unbalanced=unbalanced, required=frozenset(), key=(), recorded=None
    )
