"""Keeps copies in one part: each row's hash is its group.

A second table, with that hash and each row's origin, is shuffled and split. Its parts are then sent
back to the origins, so the caller's partitions keep their rows and their order.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import dask
import dask.dataframe as dd
import numpy as np

from dfsplit._dask.collections import shuffled_by
from dfsplit._dask.graph import (
    Assigned,
    Delayed,
    Partition,
    compute_each,
    for_each,
    persisted,
    whole,
)
from dfsplit._dask.pilot import draw
from dfsplit._encoding import coincidences
from dfsplit._encoding.encoder import Encoder
from dfsplit._encoding.roles import Roles
from dfsplit._encoding.row_hashes import MISSING, hash_rows
from dfsplit._encoding.texts import is_free_text
from dfsplit._encoding.variables import Key, Variable, read_variables, variables_at
from dfsplit._frames.columns import Numbers
from dfsplit._frames.pandas import PandasFrame, row_keys, stack
from dfsplit._messages import listing
from dfsplit._numeric.arrays import Integers, Keys
from dfsplit._numeric.hashing import mix

#: The two columns that are added.
SET, ORIGIN = "__dfsplit_set__", "__dfsplit_origin__"


@dataclass(frozen=True)
class CopyRule:
    """Gives copies one number, in whichever partitions they are."""

    roles: Roles
    encoder: Encoder
    #: The free text that ties rows together, if there is one.
    text: Key | None = None
    #: The hashes of the rows and texts that tie nothing together.
    crowds: Sequence[int] = ()

    def variables(self, frame: PandasFrame) -> list[Variable]:
        """Those in which copies agree. They are the same in every partition."""
        own = {each.key: each for each in read_variables(frame, self.roles.settings)[0]}
        # A partition in which a struct or vector is always missing has none of its pieces.
        absent = Numbers(np.broadcast_to(np.nan, frame.n_rows))
        every = [
            own.get(key) or Variable(key, frame.names[key[0]], absent)
            for key in self.encoder.coders
        ]
        return coincidences.compared(every, self.encoder) + variables_at(frame, self.roles.key)

    def sets(self, frame: PandasFrame, origins: Integers) -> Keys:
        variables, crowds = self.variables(frame), np.array(self.crowds, np.uint64)
        sets = hash_rows(variables, frame.n_rows, named=True)
        sets = np.where(np.isin(sets, crowds), mix(origins), sets)
        if self.text is None:
            return sets
        texts = hash_rows([each for each in variables if each.key == self.text], frame.n_rows)
        return np.where(np.isin(texts, crowds) | (texts == mix(np.array([MISSING]))), sets, texts)


def find_rule(
    partitions: Sequence[Delayed], rows: int, roles: Roles, encoder: Encoder, *, asked: bool
) -> CopyRule | None:
    """None if copies were not `asked` for, and chance explains those that there are."""
    if not encoder.coders:
        return None
    rule = CopyRule(roles, encoder)
    rate = min(1, coincidences.sample_size(len(encoder.coders)) / rows)
    by_hash = None
    if not asked:
        if not dask.delayed(_any_repeat)(
            for_each(_sampled_hashes, partitions, rule, rate)
        ).compute():
            return None
        by_hash = for_each(_samples_by_hash, partitions, rule, rate)
    drawn = for_each(draw, partitions, rate)
    found: CopyRule | None = dask.delayed(_complete)(whole(rule), drawn, by_hash, rows).compute()
    return found


def _sampled_hashes(partition: Partition, rule: CopyRule, rate: float) -> Keys:
    """A sample by hash. That may miss large sets, so every so many rows are taken too."""
    frame = PandasFrame(partition)
    hashes = hash_rows(rule.variables(frame) if frame.n_rows else [], frame.n_rows, named=True)
    is_taken = coincidences.in_sample(hashes, rate)
    is_taken[:: round(1 / rate)] = True
    return hashes[is_taken]


def _any_repeat(pieces: Sequence[Keys]) -> bool:
    hashes = np.concatenate(pieces)
    return len(np.unique(hashes)) < len(hashes)


def _samples_by_hash(partition: Partition, rule: CopyRule, rate: float) -> list[Keys]:
    frame = PandasFrame(partition)
    if not frame.n_rows:
        return []
    return list(coincidences.samples_by_hash(rule.variables(frame), frame.n_rows, rate))


def _complete(
    rule: CopyRule, drawn: Sequence[Partition], by_hash: Sequence[list[Keys]] | None, rows: int
) -> CopyRule | None:
    """Decide on one worker, from the samples. Without those `by_hash`, copies were asked for."""
    frame, _ = stack(drawn, shuffled=True)
    sample = rule.variables(frame)
    texts = [each for each in sample if not each.path and is_free_text(each.column)]
    rule = replace(rule, text=texts[0].key if len(texts) == 1 else None)
    if by_hash is None:
        if len(texts) > 1:
            raise ValueError(
                "On a Dask frame, duplicates='together' follows one column of free text, and there "
                f"are {listing(each.name for each in texts)}. Pass all but one in exclude=."
            )
        return rule
    joined = (np.hstack(pieces) for pieces in zip(*filter(None, by_hash), strict=True))
    if not sample or not coincidences.are_copies(joined, sample, rows):
        return None
    hashes = [hash_rows(sample, frame.n_rows, named=True)]
    hashes += [hash_rows([text], frame.n_rows) for text in texts]
    values, sizes = np.unique(np.concatenate(hashes), return_counts=True)
    return replace(rule, crowds=values[sizes > coincidences.largest_set(frame.n_rows)].tolist())


def _places(partition: Partition) -> Integers:
    """Each row's place in an order that holds even if the partition is made again in another."""
    return np.argsort(np.argsort(row_keys(partition, with_index=False), kind="stable"))


def _marked(partition: Partition, start: int, rule: CopyRule) -> Partition:
    origins = start + _places(partition)
    sets = rule.sets(PandasFrame(partition), origins) if len(origins) else mix(origins)
    return partition.assign(**{SET: sets.view(np.int64), ORIGIN: origins})


def grouped_by_copies(
    partitions: Sequence[Delayed], rows: Sequence[int], meta: Any, rule: CopyRule
) -> tuple[Sequence[Delayed], Roles]:
    """Partitions with the two further columns and no set in two of them, and the roles of those."""
    shared, starts = whole(rule), np.cumsum([0, *rows[:-1]]).tolist()
    marked = [dask.delayed(_marked)(*each, shared) for each in zip(partitions, starts, strict=True)]
    position, settings = meta.shape[1], rule.roles.settings
    grouped, _ = persisted(shuffled_by(marked, _marked(meta, 0, rule), [position], len(marked)))
    ignored = {**settings.ignored, position: SET, position + 1: ORIGIN}
    return grouped, replace(
        rule.roles, groups=[position], settings=replace(settings, ignored=ignored)
    )


def _count_copied(partition: Partition) -> int:
    return int(partition[SET].duplicated(keep=False).sum())


def count_copied(grouped: Sequence[Delayed]) -> int:
    """The rows in sets of two or more."""
    return sum(compute_each(_count_copied, grouped))


def _origins_and_parts(assigned: Assigned) -> Partition:
    partition, assignment = assigned
    return partition[[ORIGIN]].assign(part=assignment.astype(np.int32)).reset_index(drop=True)


def _reunited(partition: Partition, parts: Partition | None) -> Assigned:
    by_place = np.zeros(0, np.int32) if parts is None else parts["part"].sort_index().to_numpy()
    return partition, by_place[_places(partition)]


def sent_back(
    assigned: Sequence[Delayed], partitions: Sequence[Delayed], rows: Sequence[int]
) -> Sequence[Delayed]:
    """The original `partitions`, of so many `rows`, with the parts that their rows were given."""
    meta = {ORIGIN: "int64", "part": "int32"}
    parts = dd.from_delayed(for_each(_origins_and_parts, assigned), meta, verify_meta=False)
    starts = np.unique(np.cumsum([0, *rows])).tolist()
    by_origin = iter(parts.set_index(ORIGIN, divisions=starts, shuffle_method="tasks").to_delayed())
    reunited = [
        dask.delayed(_reunited)(partition, next(by_origin) if size else None)
        for partition, size in zip(partitions, rows, strict=True)
    ]
    return list(dask.persist(*reunited))
