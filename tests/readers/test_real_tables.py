"""Published tables, unedited, against the totals that their publishers give."""

import tomllib

import pandas as pd
import pytest
from support import as_read, found

import gridder
from gridder import shipped

pytestmark = pytest.mark.xdist_group("cached_surrogates")

POLLUTANTS = ["PM10", "PM25", "SO2", "CO", "NOX", "VOC", "NH3"]
AREA = [603_763, 391_647, 17_640, 2_727_762, 130_341, 1_591_541, 843_906]
TOTALS_2016 = {
    "fuentes-de-area-municipal.csv": AREA,
    "Fuentes-de-area-categorias-estatal.csv": AREA,
    "fuentes-moviles-municipio-tipo.csv.gz": [
        92_455,
        82_843,
        28_989,
        5_225_820,
        1_337_571,
        519_008,
        9_076,
    ],
    "fuentes-fijas-municipal-sector.csv": [
        193_527,
        128_063,
        1_314_310,
        288_916,
        439_065,
        101_035,
        3_028,
    ],
    "Fuentes-naturales-municipal.csv": [0, 0, 0, 0, 1_152_964, 9_789_402, 0],
    "Resumen-municipio.csv": [
        889_745,
        602_553,
        1_360_939,
        8_242_497,
        3_059_941,
        12_000_987,
        856_011,
    ],
}
WITHOUT_CATEGORY = {
    "fuentes-de-area-municipal.csv": "Fuentes de área",
    "Fuentes-naturales-municipal.csv": "Fuentes naturales",
    "Resumen-municipio.csv": "Fuentes de área",
}


def process(path, regions=None, **options):
    """Run with no [[assign]], and with everything that a model's files would need."""
    return gridder.process(
        {
            "grid": {"name": "MEXICO_27KM"},
            "period": {"start": "2018-04-11", "end": "2018-04-11"},
            "regions": {"country": "MX"} | (regions or {}),
            "inventory": {"name": "all", "file": path, "unit": "t/yr"} | options,
            "output": {"formats": "cmaq"},
        }
    )


def totals(emissions):
    return emissions.ledger.groupby("pollutant")["tonnes"].sum()[POLLUTANTS].tolist()


@pytest.mark.parametrize("name", TOTALS_2016)
def test_semarnat_2016(data, name):
    path = data / f"inventories/mx_inem2016_semarnat/INEM-2016-{name}"
    emissions = process(path, category=WITHOUT_CATEGORY.get(name))
    assert totals(emissions) == pytest.approx(TOTALS_2016[name], abs=1)


def test_semarnat_2018_by_names_alone(data):
    emissions = process(data / "inventories/mx_inem2018_semarnat/d3_aire01_49_1.csv")
    sums = emissions.inventory.pivot_table("tonnes", "category", "pollutant", "sum")[POLLUTANTS]
    assert sums.loc["Fuentes fijas"].tolist() == pytest.approx(
        [234_914, 150_264, 1_303_985, 308_415, 505_636, 126_137, 3_004], abs=1
    )
    assert sums.loc["Fuentes de área"].tolist() == pytest.approx(
        [549_013, 345_573, 15_754, 2_378_196, 118_802, 1_974_042, 855_735], abs=1
    )
    assert emissions.inventory["region"].nunique() == 2459


def test_sedema_whose_fourth_entity_is_the_sum_of_the_others(data):
    folder = data / "inventories/mx_zmvm2016_sedema"
    groups = tomllib.loads((shipped.EXAMPLE / "case.toml").read_text("utf-8"))["regions"]["groups"]
    lookup = {
        "id_categoria": folder / "cat_categoria.csv",
        "id_entidad": {1: "09", 2: "edomex", 3: "13069", 4: "zmvm"},
    }
    emissions = process(folder / "IE_2016.csv", {"groups": groups}, lookup=lookup)
    assert totals(emissions) == pytest.approx(
        [37_968, 15_433, 2_662, 728_561, 140_607, 416_089, 47_717], abs=1
    )
    assert "zmvm" in found(emissions, "total-row")["message"].iloc[0]


def test_the_2013_point_file_and_its_three_positive_longitudes(data):
    path = data / "inventories/mx_2013_unam_point/Puntual2013.csv"
    emissions = process(path)
    assert totals(emissions) == pytest.approx(
        [123_812, 92_943, 1_297_479, 115_087, 485_048, 66_559, 4_833], abs=1
    )
    suspects = found(emissions, "coordinates-suspect").drop_duplicates("row")
    assert suspects["message"].str.contains("lost its minus sign").all()
    rows = {
        int(n)
        for first, more in suspects[["row", "more_rows"]].to_numpy()
        for n in [first, *filter(None, more.split(", "))]
    }
    table = pd.read_csv(path)
    assert rows == set(table.index[table["LONGITUD"] > 0] + 2)
    assert len(rows) == 3


def test_unams_mobile_file_in_mac_roman(data):
    path = data / "inventories/mx_2018_unam_mobile/emiss_2018.csv.gz"
    emissions = process(path, pollutants={"NO": "NOX", "NO2": "NOX"})
    assert totals(emissions) == pytest.approx(
        [144_316, 110_700, 15_040, 7_517_131, 1_959_387 + 147_185, 1_490_712, 9_491], abs=1.5
    )
    assert "gasoline_evaporation" in emissions.inventory["speciation"].unique()


def test_edgars_national_totals_go_to_colombias_municipalities(data, mirrored):
    path = data / "inventories/co_mx_edgar_national/edgar_v6.1_COL_MEX.csv"
    entry = {
        "name": "edgar",
        "file": path,
        "unit": "Gg",
        "columns": {"amount": "Y_2018"},
        "where": {"country": "COL"},
    }
    emissions = gridder.process(
        {"grid": {"name": "COLOMBIA_9KM"}, "regions": {"country": "CO"}, "inventory": entry}
    )
    nox = emissions.ledger.query("pollutant == 'NOX'").set_index("fate")["tonnes"]
    assert nox.to_dict() == pytest.approx(
        {"on_grid": 519_600, "off_grid": 0, "excluded": 1_768_000}, abs=50
    )
    assert emissions.inventory.groupby("region")["tonnes"].sum().idxmax() == "11001"


def test_unams_area_file_has_its_codes_one_column_left(data):
    path = data / "inventories/mx_inem2018_unam_area/INH3_2018.csv"
    settings = {"grid": {"name": "MEXICO_27KM"}, "regions": {"country": "MX"}}
    read = as_read(settings | {"inventory": {"name": "a", "file": path}})
    tonnes = read.inventory.groupby("category")["tonnes"].sum()
    assert tonnes.sum() == pytest.approx(858_696, abs=1)
    assert tonnes.idxmax() == "2805020000"  # livestock
    assert "warning" not in set(read.findings["severity"])
