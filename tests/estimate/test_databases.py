"""The whole databases of EMEP/EEA and EPA, and searching for factors."""

import pandas as pd
import pytest
from pytest import approx
from support import activity_settings, command, found

import gridder
from gridder.estimate.databases import epa_formula
from gridder.estimate.search import search

LB = 0.45359237e-3  # tonnes


def estimate(rows, database):
    settings = activity_settings(rows)
    settings["inventory"][0]["factors"] = database
    emissions = gridder.process(settings)
    return emissions, emissions.inventory.pivot_table("tonnes", "row", "pollutant", "sum")


@pytest.fixture(scope="module")
def emep(data):
    return data / "profiles/emission_factors/emep_eea_tier1_tier2_2026.csv"


@pytest.fixture
def webfire(tmp_path):
    """Made-up factors, under the columns that public readers of EPA's file use."""
    row = {"SCC": "10199901", "LEVEL2": "Boilers", "LEVEL3": "Coal", "CONTROL": "UNCONTROLLED"}
    row |= {"UNIT": "Lb", "MEASURE": "Tons", "MATERIAL": "Bituminous Coal", "QUALITY": "B"}
    kiln = {"SCC": "39999901", "LEVEL2": "Glass", "LEVEL3": "Furnace", "MATERIAL": "Gas"}
    rows = [
        {"NEI_POLLUTANT_CODE": "NOX", "FACTOR": "2.000E1"},
        {"NEI_POLLUTANT_CODE": "NOX", "FACTOR": "9.000E1", "REVOKED": "9/1/1998"},
        {"NEI_POLLUTANT_CODE": "NOX", "FACTOR": "5.000E1", "CONTROL": "LOW NOX BURNERS"},
        {"NEI_POLLUTANT_CODE": "SO2", "FACTOR": "FORMULA", "FORMULA": "3.0E1*S"},
        {"NEI_POLLUTANT_CODE": "PM10-FIL", "FACTOR": "FORMULA", "FORMULA": "2.0E0*A"},
        {"NEI_POLLUTANT_CODE": "PM25-FIL", "FACTOR": "1"},
        {"NEI_POLLUTANT_CODE": "PM25-PRI", "FACTOR": "3"},
        {"NEI_POLLUTANT_CODE": "CO", "FACTOR": "4"},
        {"NEI_POLLUTANT_CODE": "CO", "FACTOR": "6"},
        {"NEI_POLLUTANT_CODE": "CO", "FACTOR": "9", "MEASURE": "Million Btus", "MATERIAL": "Heat"},
        {"NEI_POLLUTANT_CODE": "VOC", "FACTOR": "7", "MEASURE": "Million Cubic Feet"} | kiln,
    ]
    path = tmp_path / "webfirefactors.csv"
    pd.DataFrame([{"FACTORID": n} | row | own for n, own in enumerate(rows)]).to_csv(path)
    return path


def test_webfire_gives_current_uncontrolled_factors(webfire):
    rows = [
        {"category": "10199901", "amount": 1000, "unit": "t", "sulfur_pct": 2, "ash_pct": 10},
        {"category": "39999901", "amount": 0.3048**3 * 1e6, "unit": "m3"},
    ]
    emissions, got = estimate(rows, webfire)
    assert got.loc[1, ["NOX", "SO2", "PM10", "PM25", "CO"]].tolist() == approx([10, 30, 10, 1.5, 3])
    assert got.loc[2, "VOC"] == approx(7 * LB)
    assert found(emissions, "factor-doubtful")["pollutant"].tolist() == ["CO"]
    rows = emissions.inventory
    assert rows.loc[rows["source"].str.contains("filterable"), "pollutant"].tolist() == ["PM10"]
    assert "6 of the database's 11 rows" in "".join(found(emissions, "factor-database")["message"])


@pytest.mark.parametrize(
    ("text", "material", "read"),
    [
        ("1.57E+02*FS", "Residual Oil", ("157*S", "")),
        ("(9.19E+00*FS)+3.22E+00 ", "Residual Oil", ("9.19*S + 3.22", "")),
        ("5.00E-01*(1.12E+00*FS+3.70E-01)", "Residual Oil", ("0.56*S + 0.185", "")),
        ("1.0E1*A", "Residual Oil", ("11.2*S + 3.7", "")),
        ("2.30E+00*CA", "Lignite", ("230", "ash_pct")),
        ("2.30E+00*A", "Wood", ("", "")),
        ("3.96E1*S*(Ca/S)^-1.9", "Coal", ("", "")),
    ],
)
def test_epas_formulas(text, material, read):
    assert epa_formula(text, material) == read


def test_emeps_export_is_read_as_published(emep):
    stoves = {"category": "1.A.4.b.i", "item": "Table_3-4", "amount": 1000, "unit": "TJ"}
    emissions, got = estimate(stoves, emep)
    # In g/GJ; black carbon is printed as 5.4 % of PM2.5.
    assert got.loc[1, ["NOX", "CO", "PM25", "BC"]].tolist() == approx([51, 26, 1.2, 1.2 * 0.054])
    nox = emissions.inventory.query("pollutant == 'NOX'")["factor_gsd"].item()
    assert nox == approx((71 / 31) ** (1 / 3.92))


def test_search_reads_spanish_and_the_databases(emep, webfire):
    assert search(["campero", "ACPM", "NOx"])["description"].str.contains("Large diesel").all()
    assert set(search(["hornos", "cemento", "CO"])["pollutant"]) == {"CO"}
    assert search(["cerveza", "3.D"]).empty
    assert "2.H.2" in set(search(["cerveza"], [emep])["category"])
    assert "39999901" in set(search(["horno", "vidrio"], [emep, webfire])["category"])


def test_search_refuses_another_file(capsys, tmp_path):
    (tmp_path / "a.csv").write_text("a,b\n1,2\n")
    status, printed = command(capsys, "factors", "search", "--database", tmp_path / "a.csv")
    assert status == 1
    assert "neither EMEP/EEA's export" in printed
