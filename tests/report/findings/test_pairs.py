"""An entity may be on both sides of a split in different columns."""

import numpy as np
import pandas as pd
import pytest

import dfsplit

ROWS = 400
RNG = np.random.default_rng(0)
FIRST, SECOND = RNG.integers(100, size=(2, ROWS))
X = RNG.normal(size=ROWS)
MASK = RNG.permutation(ROWS) < ROWS // 5


def drugs(codes):
    return [f"drug {code}" for code in codes]


def of_pairs(report):
    return [text for text in report.findings if "same kind of thing" in text]


def test_values_that_cross_only_between_columns_are_counted(make):
    # Neither column alone has a value on both sides: train has the low drugs in a, and test in b.
    low, high = FIRST % 50, 50 + SECOND % 70
    a, b = np.where(MASK, high, low), np.where(MASK, low, high)
    data = make({"a": drugs(a), "b": drugs(b), "x": X})
    leaks = np.isin(a[MASK], b[~MASK]) | np.isin(b[MASK], a[~MASK])
    for options in ({}, {"disjoint": ["a", "b"]}, {"exclude": ["a", "b"]}):
        (finding,) = of_pairs(dfsplit.report(data, MASK, **options))
        assert f"{leaks.sum()} of 80 held-out rows" in finding
        assert finding.endswith("""disjoint=[['a', 'b']], crossing="drop".""")


def leagues():
    """Twenty leagues of five teams, which play only each other."""
    return pd.DataFrame({"home": drugs(FIRST), "away": drugs(FIRST // 5 * 5 + SECOND % 5), "x": X})


def test_an_inner_list_given_to_the_report_is_checked_as_one_set():
    table = leagues()
    teams = [{*part["home"], *part["away"]} for part in (table[MASK], table[~MASK])]
    (finding,) = table.split.report(MASK, disjoint=[["home", "away"]]).findings
    assert finding.startswith(f"{len(teams[0] & teams[1])} of the {len(teams[0] | teams[1])} ")
    assert "Split with disjoint=[['home', 'away']] to" in finding
    assert table.split(0.2, disjoint=[["home", "away"]]).report().findings == []


def test_no_row_need_be_dropped_if_the_values_fall_into_pieces():
    (finding,) = leagues().split.report(MASK).findings[:1]
    assert finding.endswith("disjoint=[['home', 'away']].")
    assert of_pairs(leagues().split.report(FIRST < 20)) == []


def test_three_columns_of_one_kind_give_one_finding():
    data = pd.DataFrame({"a": drugs(FIRST), "b": drugs(SECOND), "c": drugs(FIRST[::-1])})
    (finding,) = of_pairs(data.split.report(np.arange(ROWS) % 5))
    assert "disjoint=[['a', 'b', 'c']]" in finding


@pytest.mark.parametrize(
    ("names", "is_pair"),
    [
        (("home_id", "away_id"), True),
        (("id1", "id2"), True),
        (("user_a", "user_b"), True),
        (("source", "target"), True),
        (("user_id", "item_id"), False),
        (("score1", "score2"), False),
    ],
)
def test_of_whole_numbers_only_the_names_can_tell(names, is_pair):
    data = pd.DataFrame({names[0]: FIRST - 1, names[1]: SECOND - 1.0, "x": X})
    assert len(of_pairs(data.split.report(MASK))) == is_pair


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (drugs(FIRST), [f"protein {code}" for code in SECOND]),
        (drugs(FIRST), drugs(np.where(X > 1, SECOND, FIRST))),
        (drugs(FIRST % 12), drugs(SECOND % 12)),
        [(np.datetime64("2020-01-01") + days).astype(str) for days in (FIRST, SECOND)],
    ],
    ids=["two kinds", "a tidied copy", "few levels", "dates"],
)
def test_columns_that_are_no_pair(a, b):
    assert of_pairs(pd.DataFrame({"a": a, "b": b, "x": X}).split.report(MASK)) == []


@pytest.mark.parametrize("data", [leagues(), leagues().assign(away=drugs(SECOND))])
def test_the_cure_keeps_every_value_in_one_part(data):
    (finding,) = of_pairs(data.split(0.2).report())
    cured = eval(f"df.split(0.2, {finding.partition('split with ')[2][:-1]})", {"df": data})
    train, test = ({*part["home"], *part["away"]} for part in cured)
    assert test
    assert not train & test
    assert of_pairs(cured.report()) == []
