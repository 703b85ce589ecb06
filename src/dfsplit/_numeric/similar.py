"""Finds pairs of similar texts or vectors, without comparing all pairs.

Each item gets a *signature* of bytes, any of which two items share with a chance that grows with
their similarity. For texts a byte is from a MinHash (Broder, 1997), and for vectors it holds the
sides of eight random hyperplanes (Charikar, 2002). The items are sorted by a few bytes, many times
over. Those that come next to each other, and share enough bytes, are then compared exactly.

In a crowd of items that share most of their content, such as boilerplate, nearly all signatures are
the same, and copies need not come next to each other. So the items of each crowd are signed and
sorted once more, without what they share.
"""

import math
import unicodedata
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from dfsplit._numeric.arrays import Floats, Integers, Reals
from dfsplit._numeric.counting import components, distinct, stable_order
from dfsplit._numeric.exact import product
from dfsplit._numeric.hashing import mix, sort_hashes
from dfsplit._numeric.workers import Workers, chunks

#: The characters in an n-gram. With fewer, unrelated texts share more, and with more, copies less.
GRAM = 4
#: The bytes of a signature. More let fewer unlike pairs through to be compared, and take longer.
BYTES = 64
#: The fewest and the most sorts. The lower the similarity that is sought, the more it takes.
FEWEST_SORTS, MOST_SORTS = 16, 150
#: The items or pairs that are worked on at a time, few enough to stay in cache.
BATCH = 1024
#: The same for the characters or n-grams of texts, however long each is.
BATCH_GRAMS = 1 << 19
#: More candidates than this that are linked are a crowd. Fewer meet in some sort anyway.
FEWEST_IN_CROWD = 4
#: Candidates are never sought more narrowly than this, or a crowd would not be linked.
HIGHEST_CHANCE = 0.8
#: What a crowd shares is read off so many of its items. It is the n-grams of over this share.
INSPECTED, SHARED = 64, 0.25
#: The chance that copies in a crowd share a byte of their second signatures. Less takes more sorts.
CHANCE_IN_CROWD = 0.5

#: Pairs shaped (2, pairs), and the similarity of each.
Pairs = tuple[Integers, Floats]
Signatures = NDArray[np.uint8]


def similar_texts(texts: Sequence[str], least: float, workers: Workers) -> Pairs:
    """By the Jaccard index of their n-grams, whatever their case, spacing and Unicode form."""
    lengths = np.array([len(text) for text in texts])
    batches = [_grams(texts[batch]) for batch in _batches(lengths)]
    signatures = np.vstack(list(workers.map(_min_hashes, batches)))
    grams = sparse.csr_array(sparse.vstack(batches, format="csr"))
    sizes = np.diff(grams.indptr)

    def sign_crowd(crowd: Integers) -> Signatures:
        inspected = crowd[:INSPECTED]
        seen, times = np.unique(grams[inspected].indices, return_counts=True)
        shared = seen[times > max(2, SHARED * len(inspected))]
        own = (_without(grams[crowd[batch]], shared) for batch in _batches(sizes[crowd]))
        return np.vstack([_min_hashes(each) for each in own])

    def jaccard(pairs: Integers) -> Floats:
        shared = np.diff(grams[pairs[0]].multiply(grams[pairs[1]]).tocsr().indptr)
        return shared / (sizes[pairs].sum(axis=0) - shared)

    pairs = _with_crowds(_candidates(signatures, least, workers), sign_crowd, workers)
    batched = (pairs[:, batch] for batch in _batches(sizes[pairs].sum(axis=0)))
    return pairs, np.concatenate([[], *workers.map(jaccard, batched)])


def _batches(sizes: Integers) -> list[slice]:
    """Runs of items whose `sizes` add up to about `BATCH_GRAMS`."""
    starts = np.flatnonzero(np.diff(np.cumsum(sizes) // BATCH_GRAMS, prepend=-1))
    return [slice(start, stop) for start, stop in pairwise([*starts.tolist(), len(sizes)])]


def _without(grams: sparse.csr_array, shared: Integers) -> sparse.csr_array:
    """The `shared` n-grams all become one, so that no text is left empty."""
    own = np.where(np.isin(grams.indices, shared, kind="sort"), 1, grams.indices)
    return sparse.csr_array((grams.data, own, grams.indptr), grams.shape)


def _grams(texts: Sequence[str]) -> sparse.csr_array:
    """A row for each text, which marks the hashes of its n-grams."""
    plain = ("".join(unicodedata.normalize("NFKC", text).casefold().split()) for text in texts)
    padded = [text.ljust(GRAM) for text in plain]
    characters = np.frombuffer("".join(padded).encode("utf-32-le", "surrogatepass"), np.uint32)
    # An n-gram starts at every character but the last few of each text.
    counts = np.array([len(text) - GRAM + 1 for text in padded])
    owners = np.repeat(np.arange(len(padded)), counts)
    starts = np.arange(len(owners)) + (GRAM - 1) * owners
    hashes = np.zeros(len(starts), np.uint64)
    for offset in range(GRAM):
        hashes = mix(hashes + characters[starts + offset])

    # Sorting by text and then by hash puts an n-gram's repeats side by side.
    keys = np.sort(owners << 30 | (hashes >> np.uint64(34)).view(np.int64))
    keys = keys[np.diff(keys, prepend=-1) > 0]
    row_starts = np.searchsorted(keys, np.arange(len(padded) + 1) << 30)
    entries = np.ones(len(keys), bool), (keys % 2**30).astype(np.int32), row_starts.astype(np.int32)
    return sparse.csr_array(entries, (len(padded), 2**30))


def _min_hashes(grams: sparse.csr_array) -> Signatures:
    """Each odd factor shuffles the n-grams anew. A byte is the lowest of the first one."""
    factors = mix(np.arange(BYTES)).astype(np.uint32) | np.uint32(1)
    hashes = grams.indices.astype(np.uint32)
    firsts = [np.minimum.reduceat(hashes * factor, grams.indptr[:-1]) for factor in factors]
    return np.column_stack(firsts).astype(np.uint8)


def similar_vectors(vectors: Reals, least: float, workers: Workers) -> Pairs:
    """By their cosine. `vectors` is shaped (items, elements), and each is finite and not all 0."""
    planes = np.random.default_rng(0).standard_normal((vectors.shape[1], 8 * BYTES), np.float32)

    def directions(items: Integers | slice) -> Floats:
        # The first step keeps the squares from overflowing.
        scaled = vectors[items] / np.abs(vectors[items]).max(axis=1, keepdims=True)
        return scaled / np.linalg.norm(scaled.astype(np.float64), axis=1, keepdims=True)

    def sides(of: Floats) -> Signatures:
        return np.packbits(product(of.astype(np.float32), planes) > 0, axis=1)

    def sign_crowd(crowd: Integers) -> Signatures:
        shared = directions(crowd[:INSPECTED]).mean(axis=0)
        own = (directions(crowd[batch]) - shared for batch in chunks(len(crowd), BATCH))
        return np.vstack([sides(each) for each in own])

    def cosines(pairs: Integers) -> Floats:
        # The rounding lets equal directions reach 1.
        return (directions(pairs[0]) * directions(pairs[1])).sum(axis=1).round(6)

    signatures = np.vstack(
        list(workers.map(lambda batch: sides(directions(batch)), chunks(len(vectors), BATCH)))
    )
    on_one_side = 1 - math.acos(least) / math.pi
    pairs = _candidates(signatures, round(on_one_side**8, 6), workers)
    pairs = _with_crowds(pairs, sign_crowd, workers)
    batched = (pairs[:, batch] for batch in chunks(pairs.shape[1], BATCH))
    return pairs, np.concatenate([[], *workers.map(cosines, batched)])


def _with_crowds(
    pairs: Integers, sign_crowd: Callable[[Integers], Signatures], workers: Workers
) -> Integers:
    """These candidates, and those that a second signature finds in the crowds that they form."""
    if not pairs.size:
        return pairs
    items = int(pairs.max()) + 1
    chains = components(pairs[0], pairs[1], items)
    sizes = np.bincount(chains)
    members = np.flatnonzero(sizes[chains] > FEWEST_IN_CROWD)
    if not len(members):
        return pairs
    members = members[stable_order(chains[members])]
    crowds = np.split(members, np.cumsum(sizes[sizes > FEWEST_IN_CROWD])[:-1])
    signatures = np.vstack(list(workers.map(sign_crowd, crowds)))
    more = members[_candidates(signatures, CHANCE_IN_CROWD, workers)]
    first, second = np.hstack([pairs, more[:, chains[more[0]] == chains[more[1]]]])
    packed, _ = distinct(first * items + second)
    return np.array(np.divmod(packed, items))


def _candidates(signatures: Signatures, chance: float, workers: Workers) -> Integers:
    """Pairs that may share each byte with this `chance` or more, shaped (2, pairs)."""
    items, chance = len(signatures), min(chance, HIGHEST_CHANCE)
    # A pair that agrees in four leading bytes nearly always comes side by side. Missing that in all
    # the sorts has a chance of about exp(-6).
    sorts = min(max(math.ceil(6 / max(chance, 0.1) ** 4), FEWEST_SORTS), MOST_SORTS)
    fewest_shared = BYTES * chance - 3.5 * math.sqrt(BYTES * chance * (1 - chance))
    by_byte = np.ascontiguousarray(signatures.T)

    def neighbours_in_sort(number: int) -> Integers:
        keys = np.zeros(items, np.uint64)
        for place, byte in enumerate(np.random.default_rng(number).permutation(BYTES)[:6]):
            keys |= by_byte[byte].astype(np.uint64) << np.uint64(56 - 8 * place)
        order, _ = sort_hashes(keys)
        found = []
        for start in range(0, items, 4 * BATCH):
            line = order[start : start + 4 * BATCH + 1]
            in_line = signatures.take(line, axis=0)
            shared = (in_line[1:] == in_line[:-1]).sum(axis=1, dtype=np.uint8)
            first, second = line[:-1][shared >= fewest_shared], line[1:][shared >= fewest_shared]
            found.append(np.minimum(first, second) * items + np.maximum(first, second))
        return np.concatenate(found)

    packed, _ = distinct(np.concatenate(list(workers.map(neighbours_in_sort, range(sorts)))))
    return np.array(np.divmod(packed, items))
