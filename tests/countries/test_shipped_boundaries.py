"""The files under `boundaries/` and `countries/`, read directly."""

import re
import tomllib
import unicodedata
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely

from gridder import shipped
from gridder.accounts.findings import Findings
from gridder.allocate.space.definitions import shipped_surrogates
from gridder.readers.geodata import read_layer
from gridder.settings.table_options import TableOptions

BOUNDARIES = Path(__file__).parents[2] / "boundaries"
COUNTRIES = BOUNDARIES.with_name("countries")
EQUAL_AREA = "EPSG:6933"


def read_csv(name):
    return pd.read_csv(COUNTRIES / name, dtype=str, keep_default_na=False)


def letters(name):
    return re.sub("[^a-z]", "", unicodedata.normalize("NFKD", name).lower())


def areas(table):
    return table.to_crs(EQUAL_AREA).area


@pytest.fixture(scope="module")
def mexico():
    return gpd.read_parquet(COUNTRIES / "MX/municipalities.parquet").set_index("region")


@pytest.fixture(scope="module")
def municipalities(mexico):
    return {"MX": mexico, "CO": read_csv("CO/municipalities.csv").set_index("region")}


@pytest.fixture(scope="module")
def parents():
    return read_csv("MX/parents.csv").set_index("region")["parent"]


@pytest.fixture(scope="module")
def population():
    return gpd.read_parquet(BOUNDARIES / "population.parquet")


@pytest.fixture(scope="module")
def mexican_towns(population, mexico):
    """The polygons west of 85° W, each with the region that wholly contains it, if any."""
    towns = population.cx[:-85, :]
    region, town = towns.sindex.query(mexico.geometry, predicate="contains")
    return towns.assign(region=pd.Series(mexico.index[region], towns.index[town]))


@pytest.fixture(scope="module")
def census(data):
    """INEGI's later boundaries in full detail, with the 2020 census in `pob`."""
    return gpd.read_parquet(data / "geo/mexico/municipios.parquet").set_index("cvegeo")


def test_shipped_data_stays_small(mexico):
    assert (
        sum(
            file.stat().st_size
            for file in (*BOUNDARIES.rglob("*"), *COUNTRIES.rglob("*"))
            if file.is_file()
        )
        < 12e6
    )
    assert mexico.count_coordinates().sum() <= 500_000


@pytest.mark.parametrize(("country", "count", "states"), [("MX", 2465, 32), ("CO", 1121, 33)])
def test_keys_are_unique_and_agree_with_the_states(municipalities, country, count, states):
    table = municipalities[country]
    names = read_csv(f"{country}/states.csv").set_index("state")["name"]
    assert (len(table), len(names)) == (count, states)
    assert table.index.is_unique
    assert table.index.str.fullmatch(r"\d{5}").all()
    assert (table.index.str[:2] == table["state"]).all()
    assert (table["state"].map(names) == table["state_name"]).all()
    assert (table["name"].str.len() > 0).all()


@pytest.mark.parametrize("country", ["MX", "CO"])
def test_no_alias_means_two_states(country):
    spellings = [
        spelling
        for state in read_csv(f"{country}/states.csv").itertuples()
        for spelling in {letters(name) for name in [state.name, *state.aliases.split("|")]}
    ]
    assert all(spellings)
    assert len(spellings) == len(set(spellings))


def test_municipalities_are_a_valid_coverage(mexico):
    assert mexico.crs == "EPSG:4326"
    assert mexico.is_valid.all()
    assert not mexico.is_empty.any()
    assert shapely.coverage_is_valid(mexico.geometry.to_numpy())


def test_the_only_holes_are_on_the_coast_at_guaymas(mexico):
    land = shapely.get_parts(shapely.coverage_union_all(mexico.geometry.to_numpy()))
    holes = [ring for part in land for ring in part.interiors]
    assert len(holes) == 2
    assert shapely.box(-110.9, 27.9, -110.8, 28.0).contains(shapely.MultiLineString(holes))


def test_areas_agree_with_the_full_detail(mexico, census):
    shipped, full = areas(mexico), areas(census)
    error = (shipped / full - 1).abs().dropna()
    assert shipped.sum() == pytest.approx(full.sum(), rel=1e-3)
    assert error.median() < 1e-3
    assert (error < 0.01).mean() > 0.97  # the editions differ, so some boundaries have moved


def test_newer_municipalities_have_a_parent_in_their_state(mexico, parents):
    assert parents.index.is_unique
    assert not parents.index.isin(mexico.index).any()
    assert parents.isin(mexico.index).all()
    assert (parents.index.str[:2] == parents.str[:2]).all()


def test_parents_hold_most_people_of_the_newer_municipalities(data, mexico, census, parents):
    newer = census.index.difference(mexico.index)
    places = gpd.read_parquet(data / "geo/mexico/localidades_puntos.parquet")
    places = places.assign(child=places["cvegeo"].str[:5])
    places = places[places["child"].isin(newer)].to_crs(mexico.crs).sjoin(mexico)
    people = places.groupby(["child", "region"])["pob"].sum().unstack(fill_value=0)
    assert people.idxmax(axis="columns").to_dict() == parents[newer].to_dict()


def test_colombian_codes_are_those_of_the_census(data, municipalities):
    codes = pd.read_parquet(data / "geo/colombia/municipios.parquet")["MPIO_CCNCT"]
    assert set(codes) ^ set(municipalities["CO"].index) == {"94663"}  # Mapiripana, not in danecode


def test_population_is_valid_polygons_with_people(population):
    assert population.crs == "EPSG:4326"
    assert list(population.columns) == ["people", "geometry"]
    assert population.geom_type.isin(["Polygon", "MultiPolygon"]).all()
    assert population.is_valid.all()
    assert (population["people"] > 0).all()
    assert (population["people"] / areas(population) * 1e6).max() < 50_000


def test_each_mexican_town_is_inside_one_municipality_and_none_is_empty(mexican_towns, mexico):
    assert mexican_towns["region"].notna().all()
    assert set(mexican_towns["region"]) == set(mexico.index)


@pytest.mark.parametrize(("state", "most_misplaced"), [("09", 0.025), ("15", 0.07)])
def test_municipal_shares_follow_the_census(mexican_towns, census, state, most_misplaced):
    counted = census.loc[census["cve_agee"] == state, "pob"]
    shipped = mexican_towns.groupby("region")["people"].sum()[counted.index]
    assert 0.8 < shipped.sum() / counted.sum() <= 1
    assert (shipped / shipped.sum() - counted / counted.sum()).abs().sum() / 2 < most_misplaced


def test_land_cover_spans_both_countries_and_is_in_place(mexico, population):
    with rasterio.open(BOUNDARIES / "landcover.tif") as raster:
        assert (raster.crs, raster.dtypes, raster.nodata) == ("EPSG:4326", ("uint8",), 255)
        assert raster.res == pytest.approx((0.05, 0.05))
        for table in (mexico, population):
            assert shapely.box(*raster.bounds).contains(shapely.box(*table.total_bounds))
        assert np.isin(raster.read(1), range(17)).all()
        mexico_city, bogota, amazon, gulf = (-99.13, 19.43), (-74.08, 4.63), (-72, -1), (-92, 24)
        classes = [value for (value,) in raster.sample([mexico_city, bogota, amazon, gulf])]
    assert classes == [13, 13, 2, 0]


def test_surrogates_name_files_and_fallbacks_that_exist():
    surrogates = tomllib.loads((BOUNDARIES / "surrogates.toml").read_text(encoding="utf-8"))
    assert {"population", "cropland", "forest", "urban"} <= set(surrogates)
    for surrogate in surrogates.values():
        if "blend" in surrogate:
            assert set(surrogate["blend"]) <= set(surrogates)
        else:
            assert (BOUNDARIES / surrogate["file"]).is_file()
        assert surrogate["fallback"] in {"area", *surrogates}


def test_colombias_departments_are_danes(data):
    ours = gpd.read_parquet(COUNTRIES / "CO/departments.parquet").set_index("region")
    danes = gpd.read_parquet(data / "geo/colombia/municipios.parquet").dissolve("DPTO_CCDGO")
    ours, danes = (table.to_crs(EQUAL_AREA).make_valid() for table in (ours, danes))
    shared = ours.intersection(danes).area / ours.union(danes).area
    assert len(shared) == 33
    assert shared.drop("88").min() > 0.8  # the islands of San Andrés are a few vertices each


def test_every_shipped_layer_has_its_credit():
    readme = (BOUNDARIES / "README.md").read_text("utf-8").split("## Credit and licences")[1]
    credits = readme.split("\n## ")[0]
    for file in (*BOUNDARIES.glob("*.parquet"), *COUNTRIES.glob("*/*.parquet")):
        assert file.name in credits


def test_shipped_layers_need_none_of_the_checks_that_reading_them_skips():
    surrogates = {one.file for one in shipped_surrogates().values() if one.weight}
    for path in [*surrogates, *shipped.COUNTRIES.rglob("*.parquet")]:
        theirs, ours = gpd.read_parquet(path), read_layer(path, {}, TableOptions(), Findings())
        assert theirs.is_valid.all() and not theirs.has_z.any() and theirs.crs == ours.crs
        assert shapely.equals_exact(theirs.geometry.to_numpy(), ours.shapes).all()
