"""The shares of pixels in cells, against GEOS."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from pyproj import CRS
from world import brute_force, centres

from gridder.geometry.grid import Grid
from gridder.geometry.pixels import Pixels

WORLD = Pixels(np.linspace(0, 360, 3601), np.linspace(-90, 90, 1801))
LAMBERT = "+proj=lcc +lat_1=17.5 +lat_2=29.5 +lat_0=24 +lon_0=-102 +R=6370000"


@pytest.mark.parametrize(
    "grid",
    [
        Grid(-1_500_000, 900_000, 27_000, 27_000, 3, 2, CRS(LAMBERT)),
        Grid(-9000, 0, 3000, 3000, 6, 5, CRS(LAMBERT)),
        Grid(690_000, 5_700_000, 9000, 9000, 4, 3, CRS(32630)),  # across Greenwich
    ],
)
def test_cells_agree_with_an_overlay(grid):
    _, _, pixels = WORLD.window(np.array([shapely.box(*grid.bounds)]), grid)
    tonnes = np.random.default_rng(1).lognormal(size=pixels.size)
    cells = gpd.GeoSeries(shapely.box(*grid.cell_bounds(np.arange(grid.size))), crs=grid.crs)
    lon, lat = (centres(*edges[[0, -1]]) for edges in (pixels.x, pixels.y))
    assert pixels.in_cells(grid) @ tonnes == pytest.approx(
        brute_force(cells, lon, lat, tonnes), 1e-6
    )


def test_a_grid_across_the_date_line_takes_pixels_from_both_ends():
    grid = Grid(-20_000, 0, 20_000, 20_000, 2, 1, CRS("+proj=merc +lon_0=180 +R=6370000"))
    world = Pixels(np.linspace(-180, 180, 361), np.linspace(-90, 90, 181))
    _, columns, pixels = world.window(np.array([shapely.box(*grid.bounds)]), grid)
    assert columns.tolist() == [359, 0]
    shares = pixels.in_cells(grid).toarray()[:, -2:]
    assert shares == pytest.approx(np.eye(2) * (20 / 111.177) ** 2, rel=1e-3)
