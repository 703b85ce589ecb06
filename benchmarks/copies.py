"""How well and how fast `duplicates="near"` finds copies that were planted in real texts.

The texts are Donald Trump's tweets, from the R package dslabs by Rafael Irizarry and Amy Gill.
Those that share three in ten of their words with another are dropped, so the rest are unrelated.
The vectors are their latent semantic analysis in 384 dimensions. For the times, longer texts are
drawn word by word. They are CPU seconds on one thread.
"""

import time
from functools import partial

import numpy as np
import pandas as pd
from datasketch import MinHash, MinHashLSH
from sklearn.decomposition import TruncatedSVD
from sklearn.feature_extraction.text import CountVectorizer, TfidfVectorizer
from sklearn.preprocessing import normalize
from threadpoolctl import threadpool_limits

import dfsplit
from benchmarks import tables
from benchmarks.measures import heading, row


def unrelated_texts(count):
    texts = tables.r_table("dslabs", "trump_tweets")["text"].sample(count, random_state=0)
    words = CountVectorizer(binary=True, token_pattern=r"\w+").fit_transform(texts)
    shared, sizes = (words @ words.T).tocoo(), words.getnnz(axis=1)
    jaccard = shared.data / (sizes[shared.row] + sizes[shared.col] - shared.data)
    related = shared.row[(jaccard >= 0.3) & (shared.row != shared.col)]
    return np.delete(texts.to_numpy(), related).tolist()


def edited(text, vocabulary, rng):
    """In capitals, with one word in twenty changed, and at least one."""
    words = text.upper().split()
    for place in rng.choice(len(words), max(1, round(len(words) / 20)), replace=False):
        words[place] = rng.choice(vocabulary)
    return "  ".join(words)


def turned(vectors, cosine, rng):
    vectors, noise = normalize(vectors), rng.normal(size=vectors.shape)
    noise = normalize(noise - vectors * (noise * vectors).sum(axis=1, keepdims=True))
    return cosine * vectors + np.sqrt(1 - cosine**2) * noise


def sets_of(values):
    table = pd.DataFrame({"content": list(values), "label": np.arange(len(values)) % 2})
    split = dfsplit.support(table, duplicates="near", n_jobs=1)
    return split._run.outcome()[1].groups


def accuracy(originals, copies):
    """The first so many originals have a copy each."""
    sets = sets_of([*originals, *copies])
    own = sets[: len(originals)]
    together = np.mean(own[: len(copies)] == sets[len(originals) :])
    return f"{together:.1%}", f"{np.mean(np.bincount(own)[own] > 1):.2%}"


def by_datasketch(texts):
    index = MinHashLSH(threshold=0.5, num_perm=64)
    grams = ([text[at : at + 4].encode() for at in range(len(text) - 3)] for text in texts)
    for number, sketch in enumerate(MinHash.generator(grams, num_perm=64)):
        index.query(sketch)
        index.insert(number, sketch)


def seconds(call, values):
    start = time.process_time()
    call(values)
    return time.process_time() - start


def main():
    quick = tables.arguments(__doc__).quick
    rng, texts = np.random.default_rng(0), unrelated_texts(2000 if quick else 10_000)
    vocabulary = np.array(" ".join(texts).split(), object)
    vectors = TruncatedSVD(384, random_state=0).fit_transform(
        TfidfVectorizer().fit_transform(texts)
    )
    planted = len(texts) // 5
    heading(f"{len(texts):,} unrelated rows", "copies that stay together", "unrelated rows joined")
    for name, fewest_words in ("texts of 20 words or more", 20), ("texts of any length", 0):
        ordered = sorted(texts, key=lambda text: len(text.split()) < fewest_words)
        copies = [edited(text, vocabulary, rng) for text in ordered[:planted]]
        row(name, *accuracy(ordered, copies))
    row("vectors", *accuracy(vectors, turned(vectors[:planted], 0.99, rng)))

    threadpool_limits(1)
    rows = 10_000 if quick else 100_000
    texts = [" ".join(words)[:200] for words in rng.choice(vocabulary, (rows, 50))]
    texts[::10] = [edited(text, vocabulary, rng) for text in texts[1::10]]
    vectors = turned(vectors[rng.integers(len(vectors), size=rows)], 0.9, rng).astype(np.float32)
    vectors[::10] = turned(vectors[1::10], 0.99, rng)
    calls = {
        "datasketch's MinHash LSH": partial(seconds, by_datasketch),
        "a whole split, texts": partial(seconds, sets_of),
        "a whole split, vectors": partial(seconds, sets_of),
    }
    heading(f"{rows:,} rows", "seconds", "over a tenth of the rows")
    for (name, call), values in zip(calls.items(), [texts, texts, vectors], strict=True):
        few, many = call(values[: rows // 10]), call(values)
        row(name, many, many / few)


if __name__ == "__main__":
    main()
