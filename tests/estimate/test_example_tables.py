"""The demo's tables against the publications. Its totals are in test_area_sources.py."""

import tomllib

import geopandas as gpd
import pandas as pd
import shapely
from support import EXAMPLE

CASE = tomllib.loads((EXAMPLE / "case.toml").read_text("utf-8"))


def test_tula(worked):
    table = worked["thesis-emission-indices"][0]
    plants = pd.DataFrame(table["rows"], columns=table["columns"]).set_index("plant")
    published = plants.loc["Tula (Fco. Pérez Ríos)"]
    (tula,) = pd.read_csv(EXAMPLE / "tula.csv").to_dict("records")
    assert (tula["SO2"], tula["NOX"]) == (published["so2_Mg"], published["nox_Mg"])
    assert "2002" in tula["source"]


def test_every_row_of_activity_names_its_source(demo):
    rows = demo.inventory.query("inventory != 'tula'")
    assert rows["activity_source"].str.contains("SEDEMA").all()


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
