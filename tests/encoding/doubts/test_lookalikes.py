"""The cast that a warning suggests gives the right values when it is pasted."""

import datetime as dt

import numpy as np
import pandas as pd
import polars as pl
import pytest

import dfsplit
from tests.tables import follow_advice

AMOUNTS = [1234.5, -0.25, 987654.75, 12.0, -4321.5, 7.25, 1000.0, 55.5]
MOMENTS = [
    dt.datetime(2023, 3, 5, 14, 30) + dt.timedelta(days=9 * at, hours=at) for at in range(20)
]


def european(amount):
    return f"{amount:,.2f}".translate(str.maketrans(",.", ".,"))


@pytest.fixture(params=[pd.DataFrame, pl.DataFrame], ids=["pandas", "polars"])
def frame(request):
    return lambda cells: request.param({"it's": cells, "x": np.arange(len(cells))})


@pytest.mark.parametrize(
    "spell",
    [
        " {} ".format,
        "${:,.2f}".format,
        "{}%".format,
        "{:.2f} €".format,
        "EUR {:.2f}".format,
        "{:.8e}".format,
        lambda amount: f"{amount:.2f}".replace(".", ","),
        european,
        lambda amount: f"{abs(amount)}{'-' * (amount < 0)}",
        lambda amount: "".join(chr(ord(c) + 0xFEE0) for c in str(amount)),
        lambda amount: european(amount).replace(".", "\u00a0") + "\u00a0€",
        lambda amount: f"{amount:,.2f}".replace(",", "'").replace("-", "\u2212"),
        lambda amount: f"${amount:,.2f}" if amount > 0 else f"(${-amount:,.2f})",
    ],
)
def test_amounts(frame, spell):
    fixed = follow_advice(frame([*map(spell, AMOUNTS), "N/A", "-", None]), "like numbers")
    np.testing.assert_array_equal(fixed["it's"].to_numpy(), AMOUNTS + [np.nan] * 3)


@pytest.mark.parametrize(
    "layout",
    [
        *("%Y-%m-%d", "%m/%d/%Y", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d %b %Y", "%B %d, %Y"),
        *("%d-%b-%y", "%m/%d/%Y %I:%M %p", "%d/%m/%Y %H:%M", "%Y-%m-%dT%H:%M:%SZ"),
        *("%Y-%m-%d %H:%M:%S.%f", "%Y-%m-%d %H:%M:%S+00:00"),
    ],
)
def test_dates(frame, layout):
    cells = [moment.strftime(layout) for moment in MOMENTS]
    fixed = follow_advice(frame([*cells, "N/A"]), "like dates")["it's"].to_list()
    assert [moment.replace(tzinfo=None) for moment in fixed[:-1]] == [
        dt.datetime.strptime(cell, layout) for cell in cells
    ]
    assert pd.isna(fixed[-1])


def test_dates_with_and_without_a_time(frame):
    fixed = follow_advice(frame(["3/25/2023", "3/5/2023 14:30"] * 3), "like dates")
    assert fixed["it's"].to_list()[:2] == [dt.datetime(2023, 3, 25), MOMENTS[0]]


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        (["1,234", "5,678"] * 3, "assumes that the comma marks thousands"),
        (["01/02/2020", "03/04/2020"] * 3, "assumes that the month comes first"),
        ([*map(str, range(30)), "n.d."], "cannot read 'n.d.'"),
    ],
)
def test_doubts_about_the_cast_are_stated(frame, cells, said):
    with pytest.warns(dfsplit.SplitWarning, match=said):
        dfsplit.support(frame(cells))


@pytest.mark.parametrize(
    "cells", [["1.2.3", "2.0.1"], ["12-34-56", "98-76-54"], ["1,2,3", "4,5,6"]]
)
def test_text_that_no_cast_can_read_is_left_as_labels(frame, cells):
    assert dfsplit.support(frame(cells * 4)).encoding["it's"].kind == "nominal"
