"""The demo's tables against the publications. Its totals are in test_area_sources.py."""

import tomllib

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from support import EXAMPLE

import gridder
from gridder.commands.demo import write_example

CASE = tomllib.loads((EXAMPLE / "case.toml").read_text("utf-8"))


def test_tula_is_the_national_inventorys(data):
    path = data / "inventories/mx_inem2016_semarnat/INEM-2016-fuentes-fijas-municipal-sector.csv"
    table = pd.read_csv(path, encoding="latin-1").rename(columns=str.strip)
    row = table[(table["Municipio"] == "Tula de Allende") & table["Categoría"].str.match("Genera")]
    (tula,) = pd.read_csv(EXAMPLE / "tula.csv").to_dict("records")
    ours = [tula[name] for name in ("PM10", "PM25", "SO2", "CO", "NOX", "VOC", "NH3")]
    assert ours == row.iloc[0, -7:].astype(float).round().tolist()
    assert "2016" in tula["source"]


def test_the_published_tonnes_are_sedemas(data):
    table = pd.read_csv(data / "inventories/mx_zmvm2016_sedema/IE_2016.csv")
    ids = dict.fromkeys([*range(1, 22), 23], "Industria regulada") | {
        22: "Generación de energía eléctrica",
        41: "Limpieza de superficies industriales",
        79: "Vialidades sin pavimentar",
        91: "Vegetación",
    }
    region = table["id_entidad"].map({1: "09", 2: "edomex", 3: "13069"})
    theirs = table.groupby([table["id_categoria"].map(ids), region]).sum().iloc[:, 2:10]
    ours = pd.read_csv(EXAMPLE / "published_2016.csv", dtype={"region": str}, index_col=[0, 1])
    assert ours.iloc[:, :8].to_numpy() == pytest.approx(theirs.to_numpy(), abs=0.051)


def test_every_row_of_activity_names_its_source(demo):
    rows = demo.inventory.query("inventory not in ('tula', 'published')")
    assert rows["activity_source"].str.contains("SEDEMA").all()


def test_the_demo_has_few_warnings_and_prints_them_all(demo):
    warnings = demo.findings.query("severity == 'warning'")
    warnings = warnings.drop_duplicates(["message", "file", "inventory"])
    assert len(warnings) <= 4, warnings["message"].tolist()
    assert warnings["code"].value_counts().max() <= 3


def test_bogota_runs_offline_and_labels_its_figures(tmp_path):
    emissions = gridder.process(write_example(tmp_path, "co"))
    rows = emissions.inventory
    assert rows["activity_source"].str.contains("(?i)ilustrativ|de segunda mano").all()
    assert emissions.ledger.query("fate != 'on_grid'")["tonnes"].sum() == 0
    # 20,000 conventional trucks drive 20,000 km at the guidebook's 8.92 g/km.
    trucks = rows.query("category == 'Camiones' and standard == 'Pre-Euro' and pollutant == 'NOX'")
    assert trucks["tonnes"].sum() == pytest.approx(400 * 8.92)
    assert set(emissions.findings.query("severity == 'warning'")["code"]) <= {"species-ignored"}


def test_a_country_without_a_demo_is_told_the_others(tmp_path):
    with pytest.raises(gridder.InputError, match="CO, MX"):
        write_example(tmp_path, "PE")


def test_grid_covers_the_municipalities_and_tula(data):
    grid, edomex = CASE["grid"], CASE["regions"]["groups"]["edomex"]
    municipalities = gpd.read_parquet(data / "geo/mexico/municipios.parquet")
    keys = municipalities["cvegeo"]
    valley = municipalities[keys.str.startswith("09") | keys.isin([*edomex, "13069"])]
    assert (len(edomex), len(valley)) == (59, 76)

    west, south = grid["origin"]
    east, north = west + grid["columns"] * grid["cell"], south + grid["rows"] * grid["cell"]
    frame = shapely.box(west, south, east, north)
    tula = pd.read_csv(EXAMPLE / "tula.csv")
    stacks = gpd.GeoSeries.from_xy(tula["longitude"], tula["latitude"], crs=4326)
    assert valley.to_crs(grid["crs"]).within(frame).all()
    assert stacks.to_crs(grid["crs"]).within(frame).all()
