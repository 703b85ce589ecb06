"""Files as people save them, read with `read_csv`'s defaults: the clean file's rows, or one warning
that names the cause."""

import ast
import io
import re

import numpy as np
import pandas as pd
import polars as pl
import pytest

import dfsplit
from tests.tables import warning_of

RNG = np.random.default_rng(0)
CLEAN = pd.DataFrame(
    {
        "town": RNG.choice(["Ayr", "ely", "Rye", "Ély"], 60),
        "area": RNG.gamma(4, 25, 60).round(1) + 0.01,
        "price": RNG.integers(1000, 900_000, 60),
        "sold": RNG.choice(["Yes", "No", None], 60),
    }
).round(2)
TEXT = CLEAN.to_csv(index=False)
HEADER, _, BODY = TEXT.partition("\n")


def saved(**changed):
    return CLEAN.assign(**changed).to_csv(index=False)


def every_other(column, change):
    return column.where(np.arange(60) % 7 > 0, column.map(change, na_action="ignore"))


@pytest.fixture(params=[pd, pl], ids=["pandas", "polars"])
def library(request):
    return request.param


@pytest.fixture
def read(library):
    def read(text, in_pandas=(), in_polars=()):
        options = dict(in_pandas if library is pd else in_polars)
        return library.read_csv(io.BytesIO(text.encode()), **options)

    return read


def chosen(df):
    return np.flatnonzero(dfsplit.support(df).mask).tolist()


def spellings_in(df):
    return ast.literal_eval(re.search(r"own: (.*)\. Merge", warning_of(df, "spellings"))[1] + ",")


SEMICOLONS = {"sep": ";"}, {"separator": ";"}
#: The file, what the warning says, and the options of pandas and polars that do as it says.
MISREAD = {
    "semicolons": (CLEAN.to_csv(index=False, sep=";"), "separator is ';'", *SEMICOLONS),
    "tabs": (
        CLEAN.to_csv(index=False, sep="\t"),
        r"separator is '\\t'",
        {"sep": "\t"},
        {"separator": "\t"},
    ),
    "title": (
        "Sales in 2025,,,\n,,,\n" + TEXT,
        "'Sales in 2025' is named after a title",
        {"skiprows": 2},
        {"skip_rows": 2},
    ),
    "a line that names the separator": (
        "sep=;\n" + CLEAN.to_csv(index=False, sep=";"),
        "separator is ';'.*skip the title",
        {"sep": ";", "skiprows": 1},
        {"separator": ";", "skip_rows": 1},
    ),
    "units": (
        f"{HEADER}\n,sq m,GBP,\n{BODY}",
        "words below the header, such as 'sq m', 'GBP'",
        {"skiprows": [1]},
        {"skip_rows_after_header": 1},
    ),
    "no header": (
        CLEAN.assign(n=1.5).to_csv(index=False, header=False),
        "has no header",
        {"header": None},
        {"has_header": False},
    ),
}
TO_MEND = {
    "two tables": (TEXT + TEXT, "The header comes again as a row, at position 60"),
    "a code": (
        saved(area=every_other(CLEAN.area, lambda _: -2000)),
        "'area' holds a common.*-2000",
    ),
    "empty rows": (TEXT + ",,,\n,,,\n", "empty in 2 rows, at position 60, 61"),
    "totals": (
        TEXT + f",{CLEAN.area.sum():.2f},{CLEAN.price.sum()},\n",
        "holds totals of the rows",
    ),
    "named totals": (TEXT + "Total,,1,\n", "called 'Total', so it holds totals"),
    "note": (TEXT + "Source: the registry,,,\n", "ends in a note"),
    "case": (saved(sold=every_other(CLEAN.sold, str.lower)), "'sold' holds several spellings"),
    "spaces": (saved(town=every_other(CLEAN.town, "{} ".format)), "'town' holds several"),
    "marks of missing values": (
        saved(sold=CLEAN.sold.fillna("-", limit=5)),
        r"'sold' holds.*\['-', None\]",
    ),
    "units in cells": (saved(area=CLEAN.area.map("{} m²".format)), "'area' holds text"),
    "amounts": (
        saved(area=CLEAN.area.map("{} €".format), price=CLEAN.price.map("{:,}".format)),
        "'area', 'price' hold text",
    ),
    "padded": (
        saved(area=CLEAN.area.map("${}".format), price=CLEAN.price.map("${}".format)),
        "like numbers",
    ),
}


@pytest.mark.parametrize("name", MISREAD)
def test_the_one_warning_leads_to_the_clean_rows(read, name):
    text, said, *options = MISREAD[name]
    warning_of(read(text), said)
    assert chosen(read(text, *options)) == chosen(read(TEXT))


@pytest.mark.parametrize("name", TO_MEND)
def test_the_one_warning_names_the_cause(read, name):
    text, said = TO_MEND[name]
    warning_of(read(text), said)


@pytest.mark.parametrize("notes", [1, 8, 40])
@pytest.mark.parametrize("note", ["# note;;;", "# rows;60;;"])
@pytest.mark.parametrize("columns", [list(CLEAN), ["town", "sold", "town", "sold"]])
def test_notes_above_the_header_are_named(read, notes, note, columns):
    table = CLEAN[columns].to_csv(index=False, sep=";", decimal=",")
    df = read(
        "# note;;;\n" + f"{note}\n" * (notes - 1) + table,
        {"sep": ";", "decimal": ","},
        {"separator": ";", "decimal_comma": True},
    )
    warning_of(df, "'# note' is named after a title")


@pytest.mark.parametrize("separator", [",", ";"])
def test_notes_are_named_where_polars_cuts_the_rows_to_their_width(separator):
    text = "# note;;;\n" * 8 + CLEAN.assign(n=1.5).to_csv(index=False, sep=";", decimal=",")
    df = pl.read_csv(text.encode(), separator=separator, truncate_ragged_lines=True)
    warning_of(df, "title")


def test_numbers_with_commas_after_them_are_named(read):
    rows = [f"{row};{row % 2};{row % 9},{row % 7},," for row in range(60)]
    df = read("\n".join(["a;b;c,,", *rows, "1;0;,,"]), *SEMICOLONS)
    warning_of(df, "'c,,' holds text that looks like numbers")


def test_no_count_of_lines_is_guessed_as_readers_differ_on_blank_ones(read):
    df = read("Sales,,,\n\n" + TEXT)
    assert not re.search(r"\d", warning_of(df, "skip the lines above the header"))


def test_decimal_commas_that_spill_into_the_index():
    df = pd.read_csv(io.StringIO(CLEAN.to_csv(index=False, sep=";", decimal=",")))
    with pytest.warns(dfsplit.SplitWarning, match="separator is ';'"):
        split = dfsplit.support(df)
    assert "separator is ';'" in split.report().to_dict()["findings"][0]


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.to_csv(),
        saved(sold=CLEAN.sold.fillna("-")),
        saved(sold=CLEAN.sold.fillna("N/A")),
        saved(town=CLEAN.town.str.upper()),
        saved(town=" " + CLEAN.town),
        "\ufeff" + TEXT.replace("\n", ",\r\n"),
    ],
)
def test_harmless_spellings_give_the_same_rows_in_silence(read, text):
    assert chosen(read(text)) == chosen(read(TEXT))


@pytest.mark.parametrize(
    ("usual", "slips"),
    [(["M", "F"], ["m", "f"]), (["y", "n"], ["Y", "N"]), (["NY", "CA"], ["Ny", "ca"])],
)
def test_short_codes_with_a_few_in_another_case_are_named(read, usual, slips):
    df = read(pd.DataFrame({"code": usual * 20 + slips, "x": range(42)}).to_csv(index=False))
    assert sorted(spellings_in(df)) == sorted(map(sorted, zip(usual, slips, strict=True)))


@pytest.mark.parametrize(
    "marked",
    [
        "**{}**",
        "*{}*",
        "_{}_",
        "`{}`",
        '"{}"',
        "\u201c{}\u201d",
        "<b>{}</b>&nbsp;",
        "{}\u200b",
        "\x1b[32m{}\x1b[0m",
    ],
)
def test_a_level_in_markup_is_listed_with_the_plain_one(read, marked):
    words = [letter * 3 for letter in "abcde"]
    cells = words * 5 + [marked.format(word) for word in words]
    df = read(pd.DataFrame({"word": cells, "x": range(len(cells))}).to_csv(index=False))
    assert sorted(spellings_in(df)) == sorted(sorted([word, marked.format(word)]) for word in words)


@pytest.mark.parametrize(
    "columns",
    [
        {"genotype": ["AA", "Aa", "aa"] * 10},
        {"genotype": ["AA"] * 26 + ["Aa"] * 3 + ["aa"]},
        {"allele": ["A", "a", "B", "b", "B"] * 6},
        {"stars": ["*", "***", "*****"] * 10},
        {"grade": ["A*", "A", "B"] * 10},
        {"strand": ["+", "-", None] * 10},
        {"cylinders": ["4", "6"] * 14 + ["8", "rotary"]},
        {"zip": [f"0{at % 25}100" for at in range(30)]},
        {"period": ["1935-", "1940-"] * 15},
        {"a|b": range(30)},
        {"1990": range(1980, 2010), "1995": range(1990, 2020), "2000": range(1985, 2015)},
        {"x": [0] * 28 + [7, 7]},
    ],
)
def test_tables_that_only_resemble_a_misread_one_get_no_warning(columns):
    assert len(chosen(pd.DataFrame(columns))) == 6


def test_a_word_at_the_top_of_one_column_is_no_title(library):
    rain = ["trace", *map(str, range(29))]
    df = library.DataFrame({"town": ["Ayr", "Rye"] * 15, "rain": rain, "sky": ["a", "b"] * 15})
    assert len(dfsplit.support(df, columns="town").test) == 6
