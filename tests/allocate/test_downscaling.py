"""A coarse pixel's tonnes follow a surrogate inside it."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from support import fates, faults, field
from world import centres, edgar, warned

import gridder


def boxes(*bounds, **columns):
    return gpd.GeoDataFrame(columns, geometry=[shapely.box(*one) for one in bounds], crs=4326)


def settings(folder, **sections):
    """Two pixels of four cells each. Regions hold the first and half of the second, inland."""
    edgar(
        folder,
        "CO",
        "RCO",
        [[80, 40], [0, 0]],
        lon=centres(-102, -101.6, 0.2),
        lat=centres(22, 22.4, 0.2),
    )
    outlines = boxes((-102, 22, -101.9, 22.2), (-101.9, 22, -101.7, 22.2), code=["01001", "01002"])
    towns = shapely.points([[-101.98, 22.1], [-101.83, 22.1], [-101.72, 22.1]])
    return {
        "grid": {"crs": 4326, "origin": [-102, 22], "cell": [0.05, 0.2], "columns": 8, "rows": 1},
        "regions": {"file": outlines, "key": "code"},
        "surrogates": {
            "population": {
                "file": gpd.GeoDataFrame({"n": [1, 3, 9]}, geometry=towns, crs=4326),
                "weight": "n",
            }
        },
        "inventory": [{"name": "world", "gridded": folder, "downscale": True}],
    } | sections


def test_a_pixel_keeps_its_tonnes_and_the_part_abroad_its_share(tmp_path):
    emissions = gridder.process(settings(tmp_path))
    assert field(emissions)[0] == pytest.approx([20, 0, 0, 60, 0, 20, 10, 10])
    by_region = emissions.inventory.groupby("region")["tonnes"].sum().to_dict()
    assert by_region == pytest.approx({"01001": 20, "01002": 80, "": 20})
    assert not warned(emissions)


def test_a_rule_chooses_the_surrogate_and_a_blend_mixes_inside_the_pixel(tmp_path):
    case = settings(tmp_path, assign=[{"surrogate": "mixed"}])
    case["surrogates"]["mixed"] = {"blend": {"population": 0.5, "area": 0.5}}
    assert field(gridder.process(case))[0] == pytest.approx([20, 10, 10, 40, 5, 15, 10, 10])


def test_a_pixel_without_the_surrogate_goes_by_area(tmp_path):
    case = settings(tmp_path)
    case["surrogates"]["population"]["file"] = case["surrogates"]["population"]["file"].iloc[:2]
    assert field(gridder.process(case))[0, 4:] == pytest.approx([10] * 4)


def test_a_region_at_the_grids_edge_keeps_its_whole_total(tmp_path):
    case = settings(tmp_path)
    case["grid"]["columns"] = 3
    emissions = gridder.process(case)
    assert emissions.inventory.groupby("region")["tonnes"].sum()["01002"] == pytest.approx(80)
    assert fates(emissions) == pytest.approx({"on_grid": 20, "off_grid": 100, "excluded": 0})


def test_on_a_coast_homes_go_ashore_and_ships_stay_at_sea(tmp_path):
    case = settings(tmp_path / "inland")
    lon, lat = centres(-96.4, -95.6, 0.4), centres(19.2, 20, 0.4)  # off Veracruz
    for sector in ("RCO", "TNR_Ship"):
        edgar(tmp_path / "coast", "CO", sector, [[8, 0], [0, 0]], lon=lon, lat=lat)
    case["inventory"][0]["gridded"] = tmp_path / "coast"
    case["grid"] |= {"origin": [-96.4, 19.2], "cell": [0.1, 0.4], "columns": 4}
    case["regions"]["file"] = boxes((-96.4, 19.2, -96.3, 19.6), code=["01001"])
    assert field(gridder.process(case))[0] == pytest.approx(np.array([8, 0, 0, 0]) + 2)


def test_without_downscaling_a_rule_still_finds_its_region(tmp_path):
    case = settings(tmp_path, adjust=[{"region": "01002", "remove": True}])
    case["inventory"][0]["downscale"] = False
    assert field(gridder.process(case))[0] == pytest.approx([20, 20, 0, 0, 0, 0, 10, 10])


def test_downscaling_needs_regions(tmp_path):
    assert "no regions" in faults(settings(tmp_path, regions={}))
