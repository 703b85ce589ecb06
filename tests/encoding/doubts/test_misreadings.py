"""Files as people save them, read with `read_csv`'s defaults: the clean file's rows, or one warning
that names the cause."""

import ast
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
def read(request, tmp_path):
    def read(text):
        (path := tmp_path / f"{len(list(tmp_path.iterdir()))}.csv").write_text(text, "utf-8")
        return request.param.read_csv(path), path

    return read


def chosen(df):
    return np.flatnonzero(dfsplit.support(df).mask).tolist()


def read_again(df, said, path, **first_options):
    """With the arguments that the warning says to add."""
    library = pd if isinstance(df, pd.DataFrame) else pl
    added = re.search(f"`([^`]*)` in {library.__name__}", warning_of(df, said))[1]
    return library.read_csv(path, **first_options, **eval(f"dict({added})"))


def merged(df):
    """The first column, with the replacements that the warning lists."""
    replacements = ast.literal_eval(re.search(r"{.*}", warning_of(df, "spellings"))[0])
    return [replacements.get(level, level) for level in df[df.columns[0]]]


MISREAD = {
    "semicolons": (CLEAN.to_csv(index=False, sep=";"), "separator is ';'"),
    "tabs": (CLEAN.to_csv(index=False, sep="\t"), r"separator is '\\t'"),
    "title": ("Sales in 2025,,,\n,,,\n" + TEXT, "'Sales in 2025' is named after a line above"),
    "units": (f"{HEADER}\n,sq m,GBP,\n{BODY}", "'area' and others are text"),
    "no header": (CLEAN.assign(n=1.5).to_csv(index=False, header=False), "has no header"),
}
TO_MEND = {
    "two tables": (TEXT + TEXT, "The header comes again as a row, at position 60"),
    "a code": (saved(area=every_other(CLEAN.area, lambda _: -2000)), "'area' often holds -2000"),
    "empty rows": (TEXT + ",,,\n,,,\n", "empty in 2 rows, at position 60, 61"),
    "totals": (TEXT + f",{CLEAN.area.sum():.2f},{CLEAN.price.sum()},\n", "'area' shows that"),
    "named totals": (TEXT + "Total,,1,\n", "'town' shows that the last row holds totals"),
    "note": (TEXT + "Source: the registry,,,\n", "ends in a note"),
    "case": (saved(sold=every_other(CLEAN.sold, str.lower)), "'sold' has several spellings"),
    "spaces": (saved(town=every_other(CLEAN.town, "{} ".format)), "'town' has several"),
    "marks of missing values": (
        saved(sold=CLEAN.sold.fillna("-", limit=5)),
        "{'-': None} in 'sold'",
    ),
    "units in cells": (saved(area=CLEAN.area.map("{} m²".format)), "'area' is text"),
    "amounts": (
        saved(area=CLEAN.area.map("{} €".format), price=CLEAN.price.map("{:,}".format)),
        "'area', 'price' are text",
    ),
    "padded": (
        saved(area=CLEAN.area.map("${}".format), price=CLEAN.price.map("${}".format)),
        "are",
    ),
}


@pytest.mark.parametrize("name", MISREAD)
def test_the_one_warning_leads_to_the_clean_rows(read, name):
    text, said = MISREAD[name]
    df, path = read(text)
    assert chosen(read_again(df, said, path)) == chosen(read(TEXT)[0])


@pytest.mark.parametrize("name", TO_MEND)
def test_the_one_warning_names_the_cause(read, name):
    text, said = TO_MEND[name]
    assert "read_csv" not in warning_of(read(text)[0], said)


def test_the_advice_keeps_the_arguments_that_the_file_needed(tmp_path):
    CLEAN.to_csv(path := tmp_path / "sales.csv", index=False, sep=";", encoding="latin1")
    df = pd.read_csv(path, encoding="latin1")
    assert chosen(read_again(df, "separator", path, encoding="latin1")) == chosen(CLEAN)


def test_decimal_commas_that_spill_into_the_index(tmp_path):
    CLEAN.to_csv(path := tmp_path / "sales.csv", index=False, sep=";", decimal=",")
    df = pd.read_csv(path)
    assert chosen(read_again(df, "separator is ';'", path)) == chosen(CLEAN)
    with pytest.warns(dfsplit.SplitWarning):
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
    assert chosen(read(text)[0]) == chosen(read(TEXT)[0])


@pytest.mark.parametrize(
    ("usual", "slips"),
    [(["M", "F"], ["m", "f"]), (["y", "n"], ["Y", "N"]), (["NY", "CA"], ["Ny", "ca"])],
)
def test_short_codes_with_a_few_in_another_case_are_merged(read, usual, slips):
    df, _ = read(pd.DataFrame({"code": usual * 20 + slips, "x": range(42)}).to_csv(index=False))
    assert merged(df) == usual * 21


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
def test_a_level_in_markup_is_merged_with_the_plain_one(read, marked):
    words = [letter * 3 for letter in "abcde"]
    cells = words * 5 + [marked.format(word) for word in words]
    df, _ = read(pd.DataFrame({"word": cells, "x": range(len(cells))}).to_csv(index=False))
    assert merged(df) == words * 6


def test_many_spellings_are_counted(read):
    words = [
        f"{spell(letter * 3)}" for letter in "abcdefgh" for spell in (str, str.upper, "{} ".format)
    ]
    df, _ = read(pd.DataFrame({"word": words * 3, "x": range(72)}).to_csv(index=False))
    assert "and 10 more" in warning_of(df, "spellings")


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


def test_a_line_that_names_the_separator_is_skipped(read):
    df, path = read("sep=;\n" + CLEAN.to_csv(index=False, sep=";"))
    assert chosen(read_again(df, "separator is ';'", path)) == chosen(CLEAN)


def test_points_that_group_thousands_are_read_with_the_decimal_commas(tmp_path):
    lines = [f"{row};{row}.250,5" for row in range(1, 21)]
    (path := tmp_path / "sales.csv").write_text("\n".join(["n;price", *lines]))
    fixed = read_again(pd.read_csv(path), "separator is ';'", path)
    assert fixed["price"].tolist() == [1000 * row + 250.5 for row in range(1, 21)]
