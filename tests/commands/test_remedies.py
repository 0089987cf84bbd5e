"""A remedy that spells out a line must work: each is followed here, word for word."""

import re
import shlex
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx
from support import command
from tables_in_use import REGIONS, Read, saved

from gridder.language.advice import settings_in

pytestmark = pytest.mark.usefixtures("here")

FACTORS = pd.DataFrame({"category": ["Taxis"], "unit": "t/km", "NOX": 1})
# The table, the header that its user knows to be meant, and the tonnes of NOX once it is mended.
TABLES = {
    "no unit": ("Municipio,NOx\nComala,5", "", 5),
    "ton": ("Municipio,NOx (kton/año)\nComala,5", "", 5000),
    "two meanings": ("Municipio,NOx (MT/año)\nComala,5", "", 5),
    "decimal": ("Municipio,NOx (t)\nComala,5.200", "", 5.2),
    "years down": ("Año,Municipio,NOx (t)\n2016,Comala,5\n2018,Comala,7", "", 7),
    "years across": ("Municipio,NOx (t) 2016,NOx (t) 2018\nComala,5,7", "", 7),
    "years above": (",2016,2018\nMunicipio,NOx (t),NOx (t)\nComala,5,7", "", 7),
    "two tables": (
        "Año 2016\nMunicipio,NOx (t)\nComala,5\nAño 2018\nMunicipio,NOx (t)\nComala,7",
        "",
        7,
    ),
    "side by side": ("Municipio,NOx (t),,Municipio,NOx (t)\nComala,5,,Comala,7", "", 5),
    "twins": ("Municipio,NOx (t),Óxidos de nitrógeno (t)\nComala,5,7", "", 5),
    "methods": ("Municipio,Método,NOx (t)\nComala,A,5\nComala,B,7", "", 5),
    "idle column": ("Municipio,Área,NOx (t)\nComala,315.2,5", "-", 5),
    "negative": ("Municipio,NOx (t)\nComala,5\nArmería,-7", "", 5),
    "doubtful total": ("Municipio,Tipo,NOx (t)\nComala,A,1\nComala,B,2\nComala,C,3", "", 3),
    "no amount": (
        "Municipio,Contaminante,Tipo de fuente,Masa (t),Sobra\nComala,NOx,a,5,1",
        "Masa (t)",
        5,
    ),
    "daily title": ("Emisiones diarias\nMunicipio,NOx (t)\nComala,5", "", 1825),
}


def followed(entry, meant):
    """Follow the first remedy that spells out a line, until none is left; return the reading."""
    for _ in range(4):
        result = Read(entry)
        findings = [*result.findings.of("error"), *result.findings.of("warning")]
        remedies = (finding.remedy.replace("its header", meant) for finding in findings)
        lines = [pair for remedy in remedies for pair in settings_in(remedy)]
        lines = [(key, value) for key, value in lines if "its name" not in str(value)]
        if not lines:
            return result
        entry = entry | dict(lines[:1])
    raise AssertionError(f"The remedies lead nowhere: {findings}")


@pytest.mark.parametrize("name", TABLES)
def test_in_a_case(name):
    text, meant, tonnes = TABLES[name]
    result = followed({"file": saved(text, "e.xlsx"), "category": "all"}, meant)
    assert result.quietly()["NOX"] == approx(tonnes)


@pytest.mark.parametrize(
    "name", ["years down", "years above", "two tables", "negative", "no amount"]
)
def test_on_the_command_line(name, capsys):
    text, meant, tonnes = TABLES[name]
    REGIONS["file"].rename(columns={"code": "CVEGEO"}).to_file("own.gpkg")
    words = [
        "map",
        saved(text, "e.xlsx"),
        "--country",
        "MX",
        "--boundaries",
        "own.gpkg",
        "--format",
        "svg",
    ]
    status, printed = command(capsys, *words)
    advice = re.findall(r'--[a-z-]+ (?:"[^"]*"|\d+)', printed.partition("to mend")[2])
    assert (status, bool(advice)) == (1, True), printed
    status, printed = command(capsys, *words, *shlex.split(advice[0].replace("its header", meant)))
    assert status == 0, printed
    assert pd.read_csv("maps/map_tonnes.csv")["NOX"].sum() == tonnes


def test_for_the_counts_of_links():
    Path("datos").mkdir()
    rows = [["link", "hour", "category", "Aforo total"], *(["A", h, "Taxis", 1] for h in range(24))]
    links = saved("link,region,length_km\nA,06003,1", "l.csv")
    entry = {"links": links, "counts": saved(rows, "datos/c.csv"), "factors": FACTORS}
    assert followed(entry, "Aforo total").quietly() == approx({"NOX": 8760})


def test_for_an_indicator_of_two_years():
    people = saved("Municipio,2010,2020\nComala,1,3\nArmería,1,1", "i.csv")
    entry = {"file": saved("region,category,NOx (t)\n06,a,8"), "indicator": people}
    assert followed(entry, "").tonnes("region") == {"06003": 6, "06001": 2}


def test_for_a_table_of_factors():
    factors = saved("Categoría,Unidad,Contaminante,Gramos\nTaxis,t/km,NOx,2", "f.csv")
    entry = {"activity": saved("region,category,amount,unit\n06003,Taxis,3,km"), "factors": factors}
    assert followed(entry, "Gramos").quietly() == approx({"NOX": 6})


def test_for_an_activity_in_an_ambiguous_unit():
    factors = pd.DataFrame({"category": ["A"], "unit": "kg/m3", "NOX": 1})
    entry = {"activity": saved("region,category,Consumo (Mm3)\n06003,A,3"), "factors": factors}
    assert "1000 m3 or 1e6 m3" in Read(entry).said("error")
    assert followed(entry, "").quietly() == approx({"NOX": 3})
