"""Tables that are laid out across, over several sheets or in two files."""

import pandas as pd
import pytest
from pytest import approx
from tables_in_use import Read, read, saved

from gridder.accounts.findings import Findings
from gridder.readers.weather.stations import Stations

pytestmark = pytest.mark.usefixtures("here")

BODY = "Comala,11,150\nArmería,20,80"
FACTORS = pd.DataFrame({"category": ["Autos", "Buses"], "unit": "g/km", "NOX": [1, 10]})


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("Municipio,Taxis,Hogares\n" + BODY, {"pollutant": "NOx", "unit": "t"}),
        ("Emisiones de NOx por fuente (t/año)\nMunicipio,Taxis,Hogares\n" + BODY, {}),
        (",NOx (t/año),\nMunicipio,Taxis,Hogares\n" + BODY, {}),
        ("Municipio,NOx (t/año),\n,Taxis,Hogares\n" + BODY, {}),
        (",Taxis,Hogares\nMunicipio,NOx,NOx\n" + BODY, {"unit": "t"}),
        ("Municipio,Taxis (t/año),Hogares (t/año)\n,NOx,NOx\n" + BODY, {}),
        ("Municipio,NOx Taxis (t),NOx Hogares (t)\n" + BODY, {}),
        (
            "Municipio,Contaminante,Taxis,Hogares,Total\nComala,NOx,11,150,161\nArmería,NOx,20,80,100",
            {"unit": "t"},
        ),
        (
            "Municipio,Taxis,Hogares,Total\nComala,11,150,161\nArmería,20,80,100\nTotal,31,230,261",
            {"pollutant": "NOx", "unit": "t"},
        ),
    ],
)
def test_categories_across_columns(text, keys):
    tonnes = read(text, "e.xlsx", **keys).quietly(["pollutant", "category"])
    assert tonnes == {("NOX", "Taxis"): 31, ("NOX", "Hogares"): 230}


def test_sector_over_pollutant_with_a_total_of_another_name():
    text = """Municipio,Móviles,,Área,,Antropogénicas,
    ,NOx,CO,NOx,CO,NOx,CO
    Comala,11,150,4,7,15,157
    Armería,20,80,25,2,45,82"""
    assert read(text, unit="t").tonnes("category") == {"Móviles": 261, "Área": 38}


def test_what_describes_a_row_is_no_category():
    text = "Municipio,Población,Taxis,Hogares\nComala,21661,11,150"
    result = read(text, pollutant="NOx", unit="t")
    assert result.tonnes() == {"NOX": 161}
    assert "were not used: Población" in result.said("warning")


@pytest.mark.parametrize(
    ("head", "keys", "line"),
    [
        ("Municipio,2016,2018", {"pollutant": "NOx"}, {"amount": "2018"}),
        ("Municipio,NOx 2016,NOx 2018", {}, {"NOX": "NOx 2018"}),
        (",2016,2018\nMunicipio,NOx,NOx", {}, {"NOX": "2018 NOx"}),
    ],
)
def test_years_across_are_not_added(head, keys, line):
    keys = keys | {"unit": "t", "category": "all"}
    assert "columns = {" in read(f"{head}\n{BODY}", **keys).said("error")
    assert read(f"{head}\n{BODY}", columns=line, **keys).quietly() == {"NOX": 230}


def test_a_sheet_for_each_pollutant():
    head = ["Municipio", "Taxis", "Hogares"]
    sheets = {"NOx": [head, ["Comala", 1, 5]], "PM2.5": [head, ["Comala", 2, 9]]}
    result = Read({"file": saved([], "e.xlsx", **sheets), "unit": "t"})
    assert result.quietly() == {"NOX": 6, "PM25": 11}
    assert result.account["numbers"].sum() == 4


@pytest.mark.parametrize("beside", ["NOx (%)", "NOx (kg/hab)", "NOx (kg/día)"])
def test_a_share_or_another_unit_beside_tonnes(beside):
    text = f"Municipio,NOx (t/año),{beside}\nComala,36.5,100"
    assert read(text, category="all").quietly() == {"NOX": 36.5}


def test_dietes_codes_stand_one_column_left_of_their_values():
    text = """CVE ESTADO,CVE MUNICIPIO,Emisiones de NOx,,
    ,,Leña,Quemas,
    2,Mg_per_year,2104008000,2801500100,
    6,3,6003,1.5,40.25
    6,1,6001,2.5,0"""
    assert read(text).quietly("category") == {"2104008000": 4, "2801500100": 40.25}


def test_coordinates_in_a_second_file():
    plants = saved(
        """NRA,Latitud norte,Longitud oeste,Altura (m)
        b2,19°21'18",99°10'30",30\nA1,19.357,99.187,12\nZ9,north,west,""",
        "plantas.csv",
    )
    text = "NRA,Municipio,Sustancia,Unidad,Aire\n"
    text += "A1,Comala,CO,kg,5\nB2,Comala,CO,kg,7\nC3,Comala,CO,kg,1"
    result = read(text, category="all", join=plants)
    assert result.rows["longitude"].tolist() == approx(
        [-99.187, -99.175, float("nan")], nan_ok=True
    )
    assert result.rows["height_m"].tolist()[:2] == [12, 30]
    assert "row 4: plantas.csv has no row" in result.said("warning")
    twice = saved("NRA,lat,lon\nA1,19.357,-99.187\nA1,19.3,-99.1", "plantas.csv")
    assert "says something else" in read(text, category="all", join=twice).said("error")


def by_year(fleet):
    factors = pd.DataFrame(
        {"category": "Autos", "model_year": [2016, 2017, 2018], "unit": "g/km", "NOX": [100, 10, 1]}
    )
    text = "Municipio,Categoría,Cantidad,Unidad\nComala,Autos,1000000,km"
    return read(text, key="activity", fleet=fleet, factors=factors)


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("Categoría,2016 y anteriores,2017,2018,Total\nAutos,20,30,50,100\nTotal,20,30,50,100", {}),
        ("Categoría,Combustible,2018,2017,2016\nAutos,Gasolina,0.5,0.3,0.2", {}),
        ("Categoría,Combustible,0,1,2 o más\nAutos,Gasolina,500,300,200", {"year": 2018}),
        ("Flota de 2018\nCategoría,Combustible,0,1,2\nAutos,Gasolina,50%,30%,20%", {}),
    ],
)
def test_a_fleet_with_ages_across(text, keys):
    assert by_year({"file": saved(text, "flota.csv")} | keys).tonnes()["NOX"] == approx(23.5)


def test_a_fleet_of_two_years_is_not_averaged():
    fleet = saved("Año,Categoría,Modelo,Vehículos\n2016,Autos,2016,5\n2018,Autos,2018,5", "f.csv")
    assert 'fleet = { file = "f.csv", where = { "Año" = "2018" } }' in by_year(fleet).said("error")
    assert by_year({"file": fleet, "where": {"Año": 2018}}).tonnes()["NOX"] == approx(1)


def counted(rows):
    links = saved("link,region,length_km\nA,06003,2", "l.csv")
    return Read({"links": links, "counts": saved(rows, "c.csv"), "factors": FACTORS})


@pytest.mark.parametrize("total", ["Total", "Flujo mixto"])
def test_counts_with_kinds_of_vehicle_across(total):
    rows = [["A", f"{h}:00 - {h + 1}:00", 100 + h, 7, 107 + h] for h in range(24)]
    tonnes = counted([["Tramo", "Hora", "Autos", "Buses", total], *rows]).tonnes("category")
    assert tonnes == approx({"Autos": 2676 * 2 * 365e-6, "Buses": 168 * 20 * 365e-6})


def test_counts_by_date_and_hour():
    days = {f"{day:02d}/04/2018": 10 if day in (8, 14) else 100 for day in range(8, 15)}
    days["16/04/2018"] = 200  # a second Monday
    rows = [["A", "Autos", day, h, n] for day, n in days.items() for h in range(24)]
    tonnes = counted([["Tramo", "Categoría", "Fecha", "Hora", "Aforo"], *rows]).quietly()
    assert tonnes["NOX"] == approx((150 + 4 * 100 + 2 * 10) / 7 * 24 * 2 * 365e-6)


def test_fuels_across_an_activity_table():
    factors = pd.DataFrame(
        {"category": "A", "fuel": ["diesel", "lpg"], "unit": "kg/m3", "NOX": [2, 1]}
    )
    text = "Municipio,Categoría,Diésel (m3),Gas LP (mil litros)\nComala,A,1000,3000"
    assert read(text, key="activity", factors=factors).tonnes("fuel") == approx(
        {"diesel": 2, "lpg": 3}
    )


@pytest.mark.parametrize(
    "text",
    [
        "Fecha,Hora,Temperatura (K)\n11/04/2018,23,290\n11/04/2018,24,291",
        "Fecha,Hora,Temperatura (K)\n2018-04-11,23:00,290\n2018-04-12,00:00,291",
        "Año,Mes,Día,Hora,Temperatura (K)\n2018,4,11,23,290\n2018,4,12,0,291",
    ],
)
def test_weather_with_date_and_hour_apart(text, tmp_path):
    weather = Stations(tmp_path / saved(text), [-99.0], [19.0], ["temperature"], "UTC", Findings())
    assert list(weather.times) == list(
        pd.date_range("2018-04-11 23:00", periods=2, freq="h", tz="UTC")
    )


MOVES = (
    "MOVESRunID,iterationID,yearID,monthID,dayID,countyID,pollutantID,sourceTypeID,fuelTypeID,"
    "SCC,modelYearID,emissionQuant\n"
)


def test_moves_nonroad_by_scc():
    result = read(MOVES + "1,1,2018,0,0,6003,3,NULL,23,2270002036,2010,5", key="moves", unit="t")
    assert result.quietly(["category", "fuel"]) == {("2270002036", "diesel"): 5}


def test_moves_by_portion_of_the_week():
    # April 2018 has 21 working days and 9 others.
    text = MOVES + "1,1,2018,4,5,6003,3,21,1,0,0,50\n1,1,2018,4,2,6003,3,21,1,0,0,16"
    assert "portion of the week" in read(text, key="moves", unit="t").said("warning")
    result = read(text, key="moves", unit="t", time_step="portion of week")
    assert result.tonnes() == approx({"NOX": 21 * 10 + 9 * 8})


def test_moves_iterations_are_not_added():
    text = MOVES + "1,1,2018,0,0,6003,3,21,1,0,0,5\n1,2,2018,0,0,6003,3,21,1,0,0,6"
    assert "mixes the iterationID" in read(text, key="moves", unit="t").said("error")
