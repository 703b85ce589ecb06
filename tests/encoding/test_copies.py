"""Copies of texts and embeddings."""

import tracemalloc
import unicodedata
from itertools import combinations

import numpy as np
import pandas as pd
import polars as pl
import pytest

import dfsplit
from dfsplit._numeric.similar import similar_texts, similar_vectors
from dfsplit._numeric.workers import ONE_THREAD
from dfsplit.model_selection import SupportKFold

LATIN, CHINESE = [*"abcdéfghiklmnöprstuv"], [chr(0x4E00 + at) for at in range(500)]


def messages(count, letters=LATIN, seed=0):
    rng = np.random.default_rng(seed)
    length, space = (2, "") if letters is CHINESE else (5, " ")
    words = np.array(["".join(word) for word in rng.choice(letters, (800, length))])
    return [space.join(rng.choice(words, rng.integers(12, 25))) for _ in range(count)]


def with_copies(texts, edit, copies=130):
    cells = [*texts, *map(edit, texts[:copies])]
    labels = np.where(np.arange(len(cells)) % 5, "ham", "spam").tolist()
    return {"id": np.arange(len(cells)), "message": cells, "label": labels}


def divided(split, copies=130):
    """How many of the planted copies are not in their original's part."""
    mask = np.asarray(
        split.mask.collect() if hasattr(split.mask, "collect") else split.mask
    ).ravel()
    return np.count_nonzero(mask[:copies] != mask[-copies:])


def embeddings(rows=900, copies=130, cosine=0.998):
    """Unrelated rows lie at a cosine of about 0.8."""
    rng = np.random.default_rng(0)
    vectors = 2 * rng.normal(size=384) + rng.normal(size=(rows, 384))
    noise = np.sqrt(5 * (1 / cosine**2 - 1)) * rng.normal(size=(copies, 384))
    return np.vstack([vectors, 3 * (vectors[:copies] + noise)])


def test_the_pairs_of_texts_are_those_of_a_slow_comparison():
    texts = messages(60)
    texts += [text[: len(text) - 3 * cut] + " and so on" for cut, text in enumerate(texts[:25])]
    plain = [text.replace(" ", "") for text in texts]
    grams = [{text[at : at + 4] for at in range(len(text) - 3)} for text in plain]
    true = {
        (i, j): len(grams[i] & grams[j]) / len(grams[i] | grams[j])
        for i, j in combinations(range(len(texts)), 2)
    }
    pairs, similarities = similar_texts(texts, 0.6, ONE_THREAD)
    found = dict(zip(map(tuple, pairs.T.tolist()), similarities, strict=True))
    assert found == pytest.approx({pair: true[pair] for pair in found})
    assert (
        10
        < len({pair for pair in true if true[pair] >= 0.6} & found.keys())
        == sum(each >= 0.6 for each in true.values())
    )


def test_the_pairs_of_vectors_are_those_of_a_slow_comparison():
    vectors = embeddings(cosine=0.98)
    unit = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    true = np.triu(unit @ unit.T, 1)
    pairs, cosines = similar_vectors(vectors, 0.98, ONE_THREAD)
    np.testing.assert_allclose(cosines, true[*pairs], atol=1e-6)
    assert 30 < len(np.argwhere(true >= 0.98)) == np.count_nonzero(cosines >= 0.98)


def test_distinct_messages_are_no_copies_for_having_one_label(make):
    split = dfsplit.support(make(with_copies(messages(1000), str, 0)), duplicates="near")
    shares = [
        each["value"] for each in split.report().to_dict()["statistics"] if each["level"] == "spam"
    ]
    assert shares == pytest.approx([0.2, 0.2], abs=0.011)


def test_equal_texts_are_found_and_kept_together(make):
    table = make(with_copies(messages(900), str))
    (finding,) = dfsplit.support(table).report().findings
    assert "a copy of their 'message'" in finding
    assert finding.endswith('duplicates="together".')
    split = dfsplit.support(table, duplicates="together")
    assert (divided(split), split.report().findings) == (0, [])


EDITS = {
    "case": str.upper,
    "spacing": lambda text: " " + text.replace(" ", "\n "),
    "form": lambda text: unicodedata.normalize("NFD", text) + "!",
    "a word": lambda text: text[:10] + "zq" + text[12:],
}


@pytest.mark.parametrize(
    ("letters", "edit"), [*((LATIN, edit) for edit in EDITS), (CHINESE, "a word")]
)
def test_edited_texts_are_found_and_kept_together(letters, edit):
    table = pd.DataFrame(with_copies(messages(900, letters), EDITS[edit]))
    assert divided(table.split(0.2, duplicates="together")) > 20
    assert table.split(0.2).report().findings[0].endswith('duplicates="near".')
    split = table.split(0.2, duplicates="near")
    assert (divided(split), split.report().findings) == (0, [])


@pytest.mark.parametrize("form", ["lists", "array", "columns"])
def test_embeddings_are_compared_by_cosine(form):
    vectors = embeddings(400)
    vectors[-130:] /= 3
    table = {
        "lists": lambda: pd.DataFrame({"vector": list(vectors)}),
        "array": lambda: pl.DataFrame({"vector": vectors.astype(np.float32)}),
        "columns": lambda: pd.DataFrame(vectors),
    }[form]()
    assert "near copy" in dfsplit.support(table).report().findings[0]
    assert divided(dfsplit.support(table, duplicates="near")) == 0


def test_a_least_similarity_for_each_column():
    table = pd.DataFrame(with_copies(messages(900), EDITS["a word"])).assign(
        vector=list(embeddings())
    )
    for name, loose, strict in ("message", 0.6, 0.99), ("vector", 0.99, 0.9999):
        options = {"columns": "label"}
        assert divided(table.split(0.2, duplicates={name: loose}, **options)) == 0
        assert divided(table.split(0.2, duplicates={name: strict}, **options)) > 20
    for _, test in SupportKFold(3, duplicates={"message": 0.6}).split(table[["message", "label"]]):
        assert np.array_equal(test[test < 130], test[test >= 900] - 900)


def test_the_sets_do_not_depend_on_the_order_of_the_rows():
    table = pd.DataFrame(with_copies(messages(300), lambda text: text[:45]))
    shuffled = table.sample(frac=1, random_state=0)
    tests = [set(each.split(0.2, duplicates="near").test.index) for each in (table, shuffled)]
    assert tests[0] == tests[1]


def test_rows_without_a_text_or_a_vector_are_no_copies():
    table = pd.DataFrame({"message": [*messages(100), *[None, ""] * 50], "x": np.arange(200.0)})
    table["vector"] = [*embeddings(100, 0), *[None, np.zeros(384)] * 50]
    for duplicates in "near", "together", {"message": 0.5, "vector": 0.99}:
        assert 10 < table.split(0.2, duplicates=duplicates).mask[100:].sum() < 30


def test_forms_that_differ_in_a_word_or_two_are_not_all_one_set():
    texts = [
        f"Thank you for your order of {text[:11]}, which we will send soon"
        for text in messages(500)
    ]
    split = pd.DataFrame(with_copies(texts, str.upper)).split(0.2, duplicates="near")
    assert (divided(split), len(split.test)) == (0, 126)


@pytest.mark.parametrize("more", [{}, {"id": np.arange(500)}])
def test_a_few_coarse_columns_merge_no_classes(more):
    table = pd.DataFrame({"label": np.arange(500) % 5 == 0, "size": np.arange(500) % 3, **more})
    with pytest.warns(dfsplit.SplitWarning, match="only a few coarse columns"):
        assert table.split(0.2, duplicates="near").test["label"].mean() == pytest.approx(
            0.2, abs=0.02
        )


@pytest.mark.parametrize(
    ("duplicates", "said"),
    [
        ({}, "above 0"),
        ({"message": 80}, "up to 1"),
        ({"mesage": 0.8}, "'message'"),
        ({"id": 0.8}, "neither"),
    ],
)
def test_bad_similarities(duplicates, said):
    with pytest.raises((ValueError, TypeError), match=said):
        pd.DataFrame(with_copies(messages(30), str, 0)).split(0.2, duplicates=duplicates)


def test_a_text_is_balanced_by_its_length_and_an_id_or_a_date_is_no_text():
    dates = pd.date_range("2020", periods=400).strftime("%d %b %Y at 10 00 00")
    table = pd.DataFrame(
        {"message": messages(400), "code": [f"k{at}x" for at in range(400)], "at": dates}
    )
    split = table.split(0.2)
    assert [column.kind for column in split.encoding] == ["text", "left out", "left out"]
    lengths = [part["message"].str.len().mean() for part in split]
    assert lengths[0] == pytest.approx(lengths[1], abs=0.3)
    headline = split.report().to_dict()["headline"]
    assert "apart from what its text says" in headline
    assert "Of 'message', only the length is balanced" in headline


@pytest.mark.parametrize("library", [pd, pl])
@pytest.mark.parametrize(("words", "times"), [(20, 4), (20, 5), (20, 30), (5, 5)])
def test_a_sentence_is_no_level_however_often_it_repeats(library, words, times):
    texts = [" ".join(text.split()[:words]) for text in messages(200)] * times
    numbers = np.random.default_rng(0).normal(size=(2, len(texts)))
    table = library.DataFrame({"text": texts, "a": numbers[0], "b": numbers[1]})
    (finding,) = dfsplit.support(table).report().findings
    assert finding.endswith('duplicates="together".')
    train, test = split = dfsplit.support(table, duplicates="together")
    assert not set(train["text"]) & set(test["text"])
    assert split.report().findings == []


@pytest.mark.parametrize(("count", "edit"), [(200, str.title), (30, str)], ids=["names", "labels"])
def test_long_names_and_a_few_long_labels_are_levels(count, edit):
    levels = [edit(" ".join(text.split()[:5])) for text in messages(count)]
    assert [each.kind for each in pd.DataFrame({"x": levels * 10}).split().encoding] != ["text"]


@pytest.mark.parametrize("library", [pd, pl])
@pytest.mark.parametrize("kind", ["vectors", "texts"])
def test_a_crowd_does_not_raise_the_threshold_of_the_other_rows(library, kind):
    if kind == "vectors":
        vectors = embeddings(500, 500, cosine=0.99)
        cells = [*vectors[:500], *[np.ones(384)] * 70, *vectors[500:]]
        cells = [each.tolist() for each in cells]
    else:
        texts = messages(500)
        crowd = ["This message was removed by its author" + " " * at for at in range(70)]
        cells = [*texts, *crowd, *map(EDITS["a word"], texts)]
    table = library.DataFrame({"content": cells})
    assert divided(dfsplit.support(table, duplicates="near"), 500) == 0
    assert "near copy" in dfsplit.support(table).report().findings[0]


@pytest.mark.parametrize(("edit", "least"), [(str.upper, 1.0), (lambda text: text + "!", 0.998)])
@pytest.mark.parametrize("templates", [1, 10])
def test_copies_are_found_among_texts_that_share_their_boilerplate(edit, least, templates):
    forms = [" ".join(messages(17, seed=seed)) for seed in range(1, templates + 1)]
    texts = [f"{forms[at % templates]} {text[:17]}" for at, text in enumerate(messages(400))]
    table = pd.DataFrame(with_copies(texts, edit, 400))
    assert divided(table.split(0.2, duplicates={"message": least}), 400) == 0


def test_copies_are_found_among_vectors_that_share_an_offset():
    vectors = 100 + np.random.default_rng(0).normal(size=(400, 32))
    table = pl.DataFrame({"vector": np.vstack([vectors, 2 * vectors])})
    assert divided(table.split(0.2, duplicates={"vector": 1.0}), 400) == 0


def test_long_similar_texts_take_memory_in_proportion():
    form = " ".join(messages(64, seed=1))
    texts = [f"{form} {text}" for text in messages(400)]
    tracemalloc.start()
    similar_texts(texts, 0.5, ONE_THREAD)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 20 * sum(map(len, texts))


@pytest.mark.parametrize("library", [pd, pl])
def test_the_names_of_relatives_are_no_copies(library):
    words = [word.title() for word in " ".join(messages(200)).split()]
    family = np.arange(600) // 3
    names = [
        f"{words[f]}{words[f + 200]}, Mr. {words[f + 400]} {words[at + 600]}"
        for at, f in enumerate(family)
    ]
    fares, decks, days = np.random.default_rng(0).normal(size=(3, 200))[:, family]
    table = library.DataFrame(
        {
            "name": names,
            "ticket": [f"T{f}" for f in family],
            "fare": fares,
            "deck": decks,
            "day": days,
        }
    )
    findings = dfsplit.support(table).report().findings
    assert findings[0].endswith("groups='ticket'.")
    assert " copy " not in " ".join(findings)
