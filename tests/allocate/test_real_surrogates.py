"""Published geodata, as it is, against a brute-force overlay with geopandas."""

import re

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from support import case, entry, field, found

import gridder

CITY = {
    "crs": "EPSG:32614",
    "origin": [470_000, 2_125_000],
    "cell": 2000,
    "columns": 12,
    "rows": 18,
}
CALI = {"crs": "EPSG:32618", "origin": [325_000, 370_000], "cell": 1000, "columns": 12, "rows": 16}
BOROUGHS = ["09002", "09012", "09015"]  # Tlalpan is partly off the grid


def overlay(features, regions, grid):
    """Each region's one tonne by cell, from features with a `weight`."""
    features, regions = features.to_crs(grid["crs"]), regions.to_crs(grid["crs"])
    size = [lambda shapes: shapely.get_num_coordinates(shapes), shapely.length, shapely.area][
        shapely.get_dimensions(features.geometry.array).max()
    ]
    features = features[["geometry"]].assign(
        density=features["weight"] / size(features.geometry.array)
    )
    x, y = np.meshgrid(
        *(
            grid["origin"][n] + grid["cell"] * np.arange(grid[k])
            for n, k in enumerate(["columns", "rows"])
        )
    )
    cells = gpd.GeoSeries(
        shapely.box(x, y, x + grid["cell"], y + grid["cell"]).ravel(), crs=grid["crs"]
    )
    result = np.zeros(len(cells))
    for region in regions.geometry:
        inside = features.clip(region)
        parts = inside.overlay(cells.to_frame("geometry").reset_index(), keep_geom_type=True)
        amounts = np.bincount(
            parts["index"], parts["density"] * size(parts.geometry.array), len(cells)
        )
        result += amounts / (inside["density"] * size(inside.geometry.array)).sum()
    return result.reshape(x.shape)


def process(surrogate, regions, codes, grid):
    rows = entry(region=codes, CO=[1] * len(codes))
    return gridder.process(
        case(
            rows,
            grid=grid,
            regions=regions,
            surrogates={"s": surrogate},
            assign=[{"surrogate": "s"}],
        )
    )


@pytest.fixture(scope="module")
def boroughs(data):
    everything = gpd.read_parquet(data / "geo/mexico/municipios.parquet")
    return everything[everything["cvegeo"].isin(BOROUGHS)]


def compare(surrogate, features, boroughs, codes=BOROUGHS, tolerance=1e-5):
    emissions = process(surrogate, {"file": boroughs}, codes, CITY)
    expected = overlay(features, boroughs[boroughs["cvegeo"].isin(codes)], CITY)
    np.testing.assert_allclose(field(emissions), expected, rtol=tolerance, atol=1e-9)
    assert expected.any()
    return emissions


def test_inegis_urban_blocks(data, boroughs):
    path = data / "geo/mexico/cdmx/inegi_shp/09a.shp"
    blocks = gpd.read_file(path)
    compare({"file": path}, blocks.assign(weight=blocks.to_crs(CITY["crs"]).area), boroughs)


def test_inegis_latin1_multipoints_filtered_by_an_accented_word(data, boroughs):
    path = data / "geo/mexico/cdmx/inegi_shp/09cd.shp"
    homes = gpd.read_file(path, encoding="latin1").query("TIPOMZA == 'Caserío Disperso'").explode()
    compare(
        {"file": path, "where": {"TIPOMZA": "Caserío Disperso"}},
        homes.assign(weight=1),
        boroughs,
        ["09012"],
    )


def test_polygons_with_counts(data, boroughs):
    path = data / "geo/mexico/cdmx/ageb_poblacion.parquet"
    compare(
        {"file": path, "weight": "pob_suma"},
        gpd.read_parquet(path).rename(columns={"pob_suma": "weight"}),
        boroughs,
    )


def test_iter_with_its_totals_and_typed_degrees(data, boroughs):
    path = data / "geo/mexico/cdmx/ITER_09CSV20.csv"
    table = pd.read_csv(path).dropna(subset="LONGITUD")

    def angle(text):
        return sum(float(part) / 60**n for n, part in enumerate(re.findall(r"[\d.]+", text)))

    points = gpd.points_from_xy(
        -table["LONGITUD"].map(angle), table["LATITUD"].map(angle), crs=4326
    )
    compare(
        {"file": path, "weight": "POBTOT"},
        gpd.GeoDataFrame({"weight": table["POBTOT"]}, geometry=points),
        boroughs,
    )


def test_the_ghs_raster_in_mollweide(data, boroughs):
    path = data / "geo/mexico/cdmx/ghs_pop_2020_100m.tif"
    with rasterio.open(path) as raster:
        people = raster.read(1)
        row, column = np.nonzero(people > 0)
        x, y = raster.transform.c + 100 * column, raster.transform.f - 100 * row
        pixels = gpd.GeoDataFrame(
            {"weight": people[row, column]},
            geometry=shapely.box(x, y - 100, x + 100, y),
            crs=raster.crs.to_wkt(),
        )
    pixels = pixels.iloc[
        pixels.sindex.query(
            boroughs.to_crs(pixels.crs).buffer(200).union_all(), predicate="intersects"
        )
    ]
    emissions = compare({"file": path}, pixels, boroughs, tolerance=5e-3)
    cut_short = boroughs[~boroughs.to_crs(pixels.crs).within(shapely.box(*raster.bounds))]
    assert cut_short["cvegeo"].item() in found(emissions, "surrogate-partial")["message"].item()


def test_calis_streets_in_colombias_topojson(data):
    path, streets = (
        data / "geo/colombia/colombia_2018.topojson",
        data / "geo/colombia/cali_vias.parquet",
    )
    regions = {"country": "CO", "file": path, "layer": "MGN_MPIO_POLITICO", "crs": "EPSG:4686"}
    emissions = process({"file": streets}, regions, ["76001"], CALI)
    cali = gpd.read_file(path, layer=regions["layer"]).set_crs(4686).query("MPIO_CCNCT == '76001'")
    lines = gpd.read_parquet(streets)
    expected = overlay(lines.assign(weight=lines.to_crs(CALI["crs"]).length), cali, CALI)
    np.testing.assert_allclose(field(emissions), expected, rtol=1e-5, atol=1e-9)
    assert "76001" in found(emissions, "surrogate-partial")["message"].item()
