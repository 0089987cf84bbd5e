"""The shipped factors against the publications that they come from."""

import re

import pandas as pd
import pytest

from gridder import shipped
from gridder.estimate.formulas import arguments
from gridder.estimate.library import shipped_factors
from gridder.quantities import units

CHAPTERS = {
    "point": (50, 1925),
    "area": (2128, 5353),
    "mobile": (5353, 6400),
    "natural": (6400, 6624),
}
BOOKS = {"INECC": "inecc", "González Merino": "itesm", "MinAmbiente": "minambiente", "UNAM": "unam"}
ROWS = pd.concat(
    map(shipped.read, (shipped.PROFILES / "factors").glob("*.csv")), ignore_index=True
).fillna("")


def numbers(text):
    found = re.findall(r"\d*\.?\d+(?:[eE][+-]?\d+)?", re.sub(r"(?<=\d),(?=\d{3})", "", text))
    return {float(number) for number in found}


@pytest.fixture(scope="module")
def books(data):
    return {
        path.name.split("-")[0]: path.read_text("utf-8")
        for path in (data.parent / "sources").glob("*.txt")
    }


def table_lines(memo, chapter, number):
    start, end = CHAPTERS[chapter]
    parts = re.split(r"(?m)^Tabla (\d+)\. ", "\n".join(memo.split("\n")[start:end]))
    return "\n".join(
        text for n, text in zip(parts[1::2], parts[2::2], strict=True) if n == number
    ).split("\n")


def test_every_row_has_a_unit_a_source_and_a_rating():
    assert (ROWS["source"] != "").all()
    assert set(ROWS["rating"]) <= set("ABCDEU")
    assert ((ROWS["unit"] != "") ^ (ROWS["of"] != "")).all()
    assert shipped_factors()["constant"].notna().all()
    assert all(arguments(formula) for formula in set(ROWS["formula"]) - {""})
    assert all(units.parse(unit).magnitude > 0 for unit in set(ROWS["unit"]) - {""})


def test_each_of_sedemas_rows_stands_on_a_line_of_its_table(books):
    """The factors of one printed row must all be on one line, unless they say how they depart."""
    cited = (
        ROWS["source"]
        .str.extract(r"memo, (\w+) sources, table (\d+)")
        .set_axis(["chapter", "table"], axis=1)
    )
    rows = ROWS.join(cited).dropna(subset="table")
    rows = rows[
        ~rows["source"].str.contains("ours|our ratio") & ~rows["doubt"].str.contains("taken from")
    ]
    keys = [
        "chapter",
        "table",
        "category",
        "codes",
        "item",
        "fuel",
        "process",
        "mode",
        "power_hp_max",
        "model_year_max",
        "model_year_min",
    ]
    tables = {
        key: list(map(numbers, table_lines(books["sedema"], *key)))
        for key in set(zip(rows["chapter"], rows["table"], strict=True))
    }
    apart = set()
    for key, printed in rows.groupby(keys):
        values, lines = set(map(float, printed["factor"])), tables[key[:2]]
        if not any(values <= line for line in lines):
            assert values <= set().union(*lines), key
            apart.add(" ".join(key[:2]))
    assert len(rows) > 2500
    # These print a row down a column, or over merged cells.
    assert apart == {f"area {n}" for n in (2, 21, 45, 52, 60, 87)}


def test_each_other_row_stands_in_its_publication(books):
    for name, book in BOOKS.items():
        rows = ROWS[ROWS["source"].str.contains(name) & (ROWS["method"] == "")]
        lines = [line for line in books[book].split("\n") if "\t" in line or "|" in line]
        printed = numbers(
            " ".join(lines).replace(".", "") if book == "minambiente" else " ".join(lines)
        )
        assert len(rows) >= 4
        assert numbers(" ".join(rows["factor"])) - printed <= {
            0.26196
        }  # its misprint is documented
