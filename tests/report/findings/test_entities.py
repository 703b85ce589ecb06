import numpy as np
import pandas as pd
import pytest

import dfsplit

ROWS = 600
PLAIN = pd.DataFrame(np.random.default_rng(0).normal(size=(ROWS, 3)), columns=[*"xyz"])
MASK = np.random.default_rng(1).permutation(ROWS) < ROWS // 5


def named(codes, word):
    return [f"{word} {code}" for code in codes]


def entities(data, **options):
    return [text for text in dfsplit.report(data, MASK, **options).findings if "groups=" in text]


def test_an_entity_is_found_although_most_of_its_values_have_one_row(make):
    # A third of the passengers travel in fours, and each ticket has one fare.
    tickets = np.concatenate([np.arange(200) // 4, np.arange(50, 450)])
    columns = {"ticket": named(tickets, "T"), "fare": PLAIN.x.to_numpy()[tickets]}
    data = make({**columns, "y": PLAIN.y.to_numpy(), "z": PLAIN.z.to_numpy()})
    (finding,) = entities(data)
    assert "alike in 'fare'" in finding
    assert f"{np.isin(tickets[MASK], tickets[~MASK]).sum()} of 120 held-out rows" in finding
    assert finding.endswith("groups='ticket'.")
    assert dfsplit.support(data, groups="ticket").report().findings == []


def test_twenty_text_columns_do_not_give_twenty_findings():
    rng = np.random.default_rng(0)
    unrelated = {f"c{at}": named(rng.integers(80, size=ROWS), f"c{at}") for at in range(20)}
    assert entities(PLAIN.assign(**unrelated)) == []
    shop = rng.integers(150, size=ROWS)
    of_shop = {f"c{at}": named(rng.integers(80, size=150)[shop], f"c{at}") for at in range(20)}
    assert len(entities(PLAIN.assign(**of_shop))) == 1


def not_entities():
    rng = np.random.default_rng(0)
    codes = rng.integers(60, size=ROWS)
    hours = np.where(rng.random(ROWS) < 0.4, 0, rng.integers(1, 900, ROWS))
    days = pd.Timestamp("2020") + pd.to_timedelta(codes, "D")
    return {
        "a name beside its code": PLAIN.assign(job=named(codes, "job"), code=named(codes, "J")),
        "a count that is often 0": PLAIN.assign(hours=hours, works=hours > 0),
        "a number and its band": PLAIN.assign(age=codes, band=codes // 20),
        "years and their dummies": PLAIN.assign(year=codes % 25).join(pd.get_dummies(codes % 25)),
        "an area that is often 0": PLAIN.assign(area=hours // 10, garage=named(hours > 0, "has")),
        "dates as text": PLAIN.assign(day=days.astype(str), rate=PLAIN.x.to_numpy()[codes]),
    }


@pytest.mark.parametrize("name", not_entities())
def test_what_is_no_entity(name):
    assert entities(not_entities()[name]) == []


def test_the_classes_of_the_target_are_no_entities():
    classes = np.arange(ROWS) % 40
    data = PLAIN.assign(species=named(classes, "s"), x=PLAIN.x / 10 + PLAIN.y.to_numpy()[classes])
    assert len(entities(data)) == 1
    assert entities(data, target="species") == []


@pytest.mark.parametrize("levels", [10, 12, 15])
def test_a_category_that_predicts_well_is_no_entity(levels):
    codes = np.arange(ROWS) % levels
    data = PLAIN.assign(kind=named(codes, "kind"), x=PLAIN.x / 10 + PLAIN.y.to_numpy()[codes])
    assert entities(data) == []
