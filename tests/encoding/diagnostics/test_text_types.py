"""Text that looks like numbers or dates is named, however it is spelled."""

import datetime as dt

import numpy as np
import pandas as pd
import polars as pl
import pytest

import dfsplit
from tests.tables import warning_of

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
def test_amounts_in_any_spelling(frame, spell):
    warning_of(frame([*map(spell, AMOUNTS), "N/A", "-", None]), "looks like numbers")


@pytest.mark.parametrize(
    "layout",
    [
        *("%Y-%m-%d", "%m/%d/%Y", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d %b %Y", "%B %d, %Y"),
        *("%d-%b-%y", "%m/%d/%Y %I:%M %p", "%d/%m/%Y %H:%M", "%Y-%m-%dT%H:%M:%SZ"),
        *("%Y-%m-%d %H:%M:%S.%f", "%Y-%m-%d %H:%M:%S+00:00"),
    ],
)
def test_dates_in_any_layout(frame, layout):
    cells = [moment.strftime(layout) for moment in MOMENTS]
    assert "%" not in warning_of(frame([*cells, "N/A"]), "looks like dates")


def test_thousands_of_distinct_dates(frame):
    days = np.arange(3000).astype("datetime64[D]").astype(str).tolist()
    warning_of(frame(days), "looks like dates.*'197")


def test_the_warning_shows_the_word_that_kept_numbers_text(frame):
    warning_of(frame([*map(str, range(30)), "n.d."]), "looks like numbers.*'n.d.'")


@pytest.mark.parametrize(
    "cells",
    [
        ["1.2.3", "2.0.1"],
        ["12-34-56", "98-76-54"],
        ["1,2,3", "4,5,6"],
        ["10-19", "20-29"],
        ["(0,10]", "(10,20]"],
        ["1A", "2A"],
        [f"{number}{letter}" for number in range(1, 9) for letter in "AB"],
        ["4", "rotary", *["4", "6"] * 200],
        ["1", "136A", *map(str, range(300))],
    ],
)
def test_digits_that_name_levels_get_no_warning(frame, cells):
    assert dfsplit.support(frame(cells * 4)).encoding["it's"].kind == "nominal"


def ordinal(day):
    suffixes = {1: "st", 2: "nd", 3: "rd", 21: "st", 22: "nd", 23: "rd", 31: "st"}
    return f"{day}{suffixes.get(day, 'th')}"


@pytest.mark.parametrize(
    "spell",
    [
        lambda day: f"{day:%B} {ordinal(day.day)}, {day.year}",
        lambda day: f"{ordinal(day.day)} {day:%b %Y}".upper(),
        lambda day: f"{day:%A} {ordinal(day.day)} of {day:%B, %Y}",
        "{:%a, %d %b %Y}".format,
        "{:%A, %m/%d/%Y}".format,
        lambda day: f"{day:%b. %d, %Y}".replace("Sep.", "Sept.").replace("May.", "May"),
    ],
    ids=["ordinal", "capitals", "in full", "short weekday", "weekday", "short month"],
)
def test_dates_as_people_write_them(frame, spell):
    days = [dt.datetime(2015, 1, 1) + dt.timedelta(days=5 * at) for at in range(73)]
    warning_of(frame([*map(spell, days)]), "looks like dates")


@pytest.mark.parametrize("cells", [["1st", "2nd", "3rd"], ["Mon 1st", "Tue 2nd", "Sun 3rd"]])
def test_ordinals_and_weekdays_alone_are_levels(frame, cells):
    assert dfsplit.support(frame(cells * 4)).encoding["it's"].kind == "nominal"


@pytest.mark.parametrize("unit", ["kg", " m²", " km/h"])
def test_amounts_with_a_unit(frame, unit):
    warning_of(frame([f"{number + 0.5}{unit}" for number in range(12)]), "looks like numbers")


def test_the_digits_of_an_id_may_be_text():
    digits = [str(100 + row // 2) for row in range(60)]
    dfsplit.support(pd.DataFrame({"shop_id": digits, "x": range(60)}))
    with pytest.warns(dfsplit.SplitWarning, match="looks like numbers"):
        dfsplit.support(pd.DataFrame({"price": digits, "x": range(60)}))
