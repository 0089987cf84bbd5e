"""Grids from MCIP's and CAMx's files, with the headers that those programs really wrote."""

import numpy as np
import pytest
from model_files import MCIP_GRIDDESC, camx_file, mcip_file, mercator
from pyproj import Proj

from gridder import InputError
from gridder.accounts.findings import Findings
from gridder.geometry.frames import camx_frame, cmaq_frame
from gridder.readers.grids import read_grid_file, read_nests
from gridder.settings.space import GridSettings


def read(path):
    findings = Findings()
    grid = read_grid_file(path, None, None, findings)
    return grid, [(one.severity, one.code) for one in findings.items]


def degrees_apart(grid, coordinates):
    return np.abs(np.array(grid.centres()) - coordinates).max()


@pytest.mark.parametrize("true_latitude", [20, 4.6, -33, 0])
def test_mcips_mercator_is_placed_by_its_coordinates_and_keeps_its_header(tmp_path, true_latitude):
    grid, said = read(mcip_file(tmp_path / "file", true_latitude))
    assert degrees_apart(grid, mercator(7, 6, 36000, -100, 20, true_latitude)) < 2e-5
    assert abs(grid.projection.alpha) == pytest.approx(abs(true_latitude), abs=0.01)
    frame = cmaq_frame(grid)
    assert (frame.projection.alpha, frame.west, frame.south) == (0, -126000, 2162131)
    assert said == ([("note", "grid-by-coordinates")] if true_latitude else [])


@pytest.mark.parametrize("name", ["GRIDDESC", "METCRO2D"])
def test_a_header_without_coordinates_is_placed_by_the_gridcro2d_beside_it(tmp_path, name):
    (tmp_path / "GRIDDESC").write_text(MCIP_GRIDDESC)
    mcip_file(tmp_path / "METCRO2D", names=())
    mcip_file(tmp_path / "GRIDCRO2D_another", XORIG=-90000.0)
    (tmp_path / "GRIDCRO2D_broken").write_text("no NetCDF")
    assert read(tmp_path / name)[1] == [("warning", "mercator-unsure")]
    mcip_file(tmp_path / "gridcro2d_trial.nc")
    grid, said = read(tmp_path / name)
    assert degrees_apart(grid, mercator(7, 6, 36000, -100, 20, 20)) < 2e-5
    assert said == [("note", "grid-by-coordinates")]


@pytest.mark.parametrize("name", ["TRIAL_DOT", "A_NAME_CUT_SHORT"])
def test_a_dot_file_gives_the_cells_between_its_corners(tmp_path, name):
    corners = {"XORIG": -144000.0, "YORIG": 2144131.0, "NCOLS": 8, "NROWS": 7, "GDNAM": name}
    # As MCIP writes them: LOND and LATD follow its header, and LONU and LATV are WRF's.
    places = [*mercator(8, 7, 36000, -100, 20, 0), *mercator(8, 7, 36000, -100, 20, 20)]
    names = ("LOND", "LATD", "LONU", "LATV")
    grid, _ = read(mcip_file(tmp_path / "dot", names=names, coordinates=places, **corners))
    assert degrees_apart(grid, mercator(7, 6, 36000, -100, 20, 20)) < 2e-5
    assert (cmaq_frame(grid).west, cmaq_frame(grid).south) == (-126000, 2162131)


def test_a_cropped_file_is_placed_with_a_warning_and_a_garbled_one_is_refused(tmp_path):
    grid, said = read(mcip_file(tmp_path / "cropped", 0, XORIG=-198000.0))
    assert (round(grid.west, -1), cmaq_frame(grid).west) == (-126000, -198000)
    assert said == [("warning", "grid-by-coordinates")]
    with pytest.raises(InputError, match="no grid of that projection fits"):
        read(mcip_file(tmp_path / "garbled", names=("LAT", "LON")))


def test_mcips_polar_centre_is_settled_by_the_coordinates(tmp_path):
    x, y = np.meshgrid(np.arange(7) * 36e3 - 108e3, np.arange(6) * 36e3 - 3e6)
    places = Proj(proj="stere", lat_0=90, lat_ts=60, lon_0=-100, R=6370000)(x, y, inverse=True)
    header = {"GDTYP": 6, "P_ALP": 1.0, "P_BET": 60.0, "YCENT": 62.0, "YORIG": -3018000.0}
    grid, said = read(mcip_file(tmp_path / "polar", coordinates=places, **header))
    assert degrees_apart(grid, places) < 1e-5
    assert (cmaq_frame(grid).projection.ycent, said) == (62, [])


def test_camx_counts_mercator_from_its_own_origin(tmp_path):
    grid, said = read(camx_file(tmp_path / "average"))
    # The first and last cells, as CAMx 7.20 wrote them.
    corners = np.array(grid.centres())[:, [0, -1], [0, -1]].ravel()
    assert corners == pytest.approx([-74.42485, -73.775146, 4.2356186, 4.96418], abs=2e-5)
    frame = camx_frame(grid)
    assert (frame.projection.alpha, frame.projection.ycent, frame.south) == (4.6, 4.6, -45000)
    assert said == []


def test_camxs_utm_is_placed_on_its_own_ellipsoid(tmp_path):
    x, y = np.meshgrid(454500 + 9000 * np.arange(9), 2104500 + 9000 * np.arange(10))
    places = Proj(proj="utm", zone=14, ellps="clrk66")(x, y, inverse=True)
    header = {"CPROJ": 1, "IUTM": 14, "P_BET": 0.0, "XORIG": 450000.0, "YORIG": 2100000.0}
    grid, said = read(camx_file(tmp_path / "utm", places, **header))
    assert degrees_apart(grid, places) < 1e-4
    assert (camx_frame(grid).south, said) == (2100000, [("note", "grid-by-coordinates")])
    with pytest.raises(InputError, match="utm: There is no UTM zone 0"):
        read(camx_file(tmp_path / "utm", **header | {"IUTM": 0}))


@pytest.mark.parametrize(
    "header",
    [
        {"XORIG": -13500.0, "YORIG": -18000.0, "NCOLS": 9, "NROWS": 12, "NCOLS_BUF": 11},
        {"XORIG": -16500.0, "YORIG": -21000.0, "NCOLS": 11, "NROWS": 14},
    ],
)
def test_a_nests_buffer_cells_are_left_out(tmp_path, header):
    places = mercator(11, 14, 3000, -74.1, 4.6, 4.6)
    nest = camx_file(tmp_path / "nest", places, XCELL=3000.0, YCELL=3000.0, **header)
    master = camx_file(tmp_path / "master")
    settings = GridSettings(file=master, nests={"file": nest})
    (grid,) = read_nests(settings, read(master)[0], Findings()).values()
    assert degrees_apart(grid, places[:, 1:-1, 1:-1]) < 2e-5
