"""The cast that a warning names gives the right values."""

import ast
import datetime as dt
import re
import unicodedata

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


def as_advised(df):
    """The first column's numbers, by the steps that the warning names and no others."""
    advice = warning_of(df, "like numbers")
    removed = re.search(r"remove (.*?), then", advice)
    numbers = []
    for text in df["it's"]:
        if "normalize to 'NFKC'" in advice:
            text = unicodedata.normalize("NFKC", str(text))
        for mark in ast.literal_eval(f"[{removed[1]}]") if removed else []:
            text = str(text).replace(mark, "")
        if "turn ',' into '.'" in advice:
            text = str(text).replace(",", ".")
        if "a leading '-'" in advice:
            text = re.sub(r"^[(\u2212](.*?)\)?$|^(.+)-$", r"-\1\2", str(text))
        numbers.append(float(text) if re.fullmatch(r" ?-?[\d.]+(e.\d+)? ?", str(text)) else np.nan)
    return numbers


def formats_in(advice):
    return re.findall(r"'(%.*?)'", advice)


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
def test_the_cast_reads_amounts_in_any_spelling(frame, spell):
    numbers = as_advised(frame([*map(spell, AMOUNTS), "N/A", "-", None]))
    np.testing.assert_array_equal(numbers, AMOUNTS + [np.nan] * 3)


@pytest.mark.parametrize(
    "layout",
    [
        *("%Y-%m-%d", "%m/%d/%Y", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d %b %Y", "%B %d, %Y"),
        *("%d-%b-%y", "%m/%d/%Y %I:%M %p", "%d/%m/%Y %H:%M", "%Y-%m-%dT%H:%M:%SZ"),
        *("%Y-%m-%d %H:%M:%S.%f", "%Y-%m-%d %H:%M:%S+00:00"),
    ],
)
def test_the_cast_reads_dates_in_any_layout(frame, layout):
    cells = [moment.strftime(layout) for moment in MOMENTS]
    advice = warning_of(frame([*cells, "N/A"]), "like dates")
    (advised,) = formats_in(advice)
    assert [dt.datetime.strptime(cell, advised).replace(tzinfo=None) for cell in cells] == [
        dt.datetime.strptime(cell, layout) for cell in cells
    ]
    assert ("taken for the 1900s" in advice) == ("%y" in layout)


def test_dates_with_and_without_a_time(frame):
    advice = warning_of(frame(["3/25/2023", "3/5/2023 14:30"] * 3), "like dates")
    assert formats_in(advice) == ["%m/%d/%Y", "%m/%d/%Y %H:%M"]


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
def test_text_that_no_cast_can_read_is_left_as_levels(frame, cells):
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
    advice = warning_of(frame([*map(spell, days)]), "remove (the|endings).*, and parse with")
    assert "cannot read" not in advice


@pytest.mark.parametrize("cells", [["1st", "2nd", "3rd"], ["Mon 1st", "Tue 2nd", "Sun 3rd"]])
def test_ordinals_and_weekdays_alone_are_levels(frame, cells):
    assert dfsplit.support(frame(cells * 4)).encoding["it's"].kind == "nominal"


@pytest.mark.parametrize("unit", ["kg", " m²", " km/h"])
def test_the_cast_takes_off_a_unit(frame, unit):
    amounts = [number + 0.5 for number in range(12)]
    assert as_advised(frame([f"{amount}{unit}" for amount in amounts])) == amounts


def test_the_digits_of_an_id_may_be_text():
    digits = [str(100 + row // 2) for row in range(60)]
    dfsplit.support(pd.DataFrame({"shop_id": digits, "x": range(60)}))
    with pytest.warns(dfsplit.SplitWarning, match="look like numbers"):
        dfsplit.support(pd.DataFrame({"price": digits, "x": range(60)}))
