"""The GIS files, read by GDAL and opened in real QGIS."""

import shutil
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import rasterio
from pyproj import Transformer
from support import TOWER, case, command, entry, in_qgis, layer, three_models

import gridder

HOSTILE = "<script>=1+1 \"a\" & 'b' [% 1 %]"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """A run that has been moved since it was written."""
    folder = tmp_path_factory.mktemp("gis")
    settings = three_models(
        folder / "first", formats=["gis", "netcdf", "cmaq", "camx", "wrfchem"], language="en"
    )
    settings["name"], settings["inventory"][1]["file"]["facility"] = HOSTILE, HOSTILE
    settings["inventory"][0]["name"] = "Área; 'x'"
    settings["regions"]["file"] = layer(
        [(-3, 0, 1, 15), (1, 0, 9, 15)], code=["01001", "01002"], pob=[1000, 0]
    )
    gridder.run(settings)
    return Path(shutil.move(folder / "first", folder / "moved año"))


def test_the_geopackage_holds_the_inventory(out):
    regions, cells, points = (
        gpd.read_file(out / "gis/emissions.gpkg", layer=n) for n in ("regions", "cells", "points")
    )
    assert regions["CO"].tolist() == [730, 365]
    assert regions["CO_per_km2"].tolist() == pytest.approx([730 / 60, 365 / 120], rel=0.005)
    assert regions["CO_kg_per_person"].tolist() == pytest.approx([730, np.nan], nan_ok=True)
    assert regions[["CO_in_area_x", "CO_in_plants"]].values.tolist() == [[730, 0], [0, 365]]
    assert cells["CO"].sum() == pytest.approx(1095)
    assert points[["facility", "height_m", "CO", "VOC"]].values.tolist() == [[HOSTILE, 100, 365, 0]]


def test_pitfall_8_gdal_finds_the_only_cell_over_the_source(tmp_path):
    grid = {
        "crs": "EPSG:32618",
        "origin": [600_000, 508_000],
        "cell": 1000,
        "columns": 3,
        "rows": 5,
    }
    rows = entry(longitude=-74.08, latitude=4.61, NOX=7)
    gridder.run(case(rows, grid=grid, regions={}, output={"folder": tmp_path, "formats": "gis"}))
    with rasterio.open(tmp_path / "gis/NOX.tif") as raster:
        point = Transformer.from_crs(4326, raster.crs.to_wkt(), always_xy=True).transform(
            -74.08, 4.61
        )
        assert np.argwhere(raster.read(1)).tolist() == [list(raster.index(*point))]
        assert (raster.read().sum(), raster.tags(ns="IMAGE_STRUCTURE")["LAYOUT"]) == (7, "COG")


def test_real_qgis_finds_every_layer_styled_and_the_stack_in_its_place(out):
    found = in_qgis("in_qgis.py", out, TOWER["longitude"], TOWER["latitude"], "CO")
    layers = found["layers"]
    assert found["title"] == HOSTILE
    assert len(layers) > 20
    for name, one in layers.items():
        assert one["valid"] and "moved año" in one["source"] and not one.get("undrawn"), name
        assert one["style"] in ("graduatedSymbol", "singlebandpseudocolor") or "boundaries" in name
    names = [
        "Point sources: CO (t/yr)",
        "Grid: CO (t/yr)",
        "Municipalities: CO (t/yr)",
        "cells",
        "points",
    ]
    assert [found["annual"], *(layers[name]["value"] for name in names)] == pytest.approx([365] * 6)
    assert "&lt;script>=1+1 \"a\" &amp; 'b' [% 1 %]" in layers["points"]["tip"]
    assert "CO: 365 t/yr" in layers["points"]["tip"]


@pytest.mark.parametrize(
    ("pattern", "kind", "tonnes"),
    [
        ("cmaq/gridded*", "cells", 2),
        ("cmaq/points*", "points", 1),
        ("camx/gridded*", "cells", 2),
        ("camx/points*", "points", 1),
        ("wrfchem/wrfchemi*", "cells", 3),
    ],
)
def test_convert_puts_a_models_day_in_its_place(capsys, out, tmp_path, pattern, kind, tonnes):
    assert command(capsys, "convert", next(out.glob(pattern)), "--out", tmp_path)[0] == 0
    ours, theirs = (
        gpd.read_file(folder / "emissions.gpkg", layer=kind).to_crs(4326)
        for folder in (out / "gis", tmp_path)
    )
    assert theirs["CO"].sum() == pytest.approx(tonnes * 1e6 / 28, rel=1e-5)
    assert theirs.total_bounds[:2] == pytest.approx(ours.total_bounds[:2], abs=1e-4)
    assert (tmp_path / "project.qgz").exists()
