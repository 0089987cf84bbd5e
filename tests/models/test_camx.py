"""CAMx's grids, nests and heights, against the budgets of real runs of CAMx 7.20."""

from types import SimpleNamespace

import f90nml
import netCDF4
import numpy as np
import pytest
from model_files import camx_file
from pyproj import CRS
from real_runs import camx_case
from support import faults, found

import gridder
from gridder.allocate.domains import Domain
from gridder.geometry.grid import Grid
from gridder.geometry.nesting import Block
from gridder.models.camx_grids import nest_blocks
from gridder.models.inspection import inspect_file

# The moles that CAMx emitted in the day on each grid, from its .mass file of five digits an hour.
# They were the same with a 3-D file, with given plumes in NetCDF, and with those in binary.
BUDGETS = {
    "uptake": {"SO2": 64896.1, "CO": 79872.24, "NOX": 25003.44 + 2778.17},
    "nests/d02/uptake": {"SO2": 49920.0, "CO": 79872.24, "NOX": 25003.44 + 2778.17},
}
GRAMS = {"SO2": 64, "CO": 28, "NOX": 46}


@pytest.fixture(scope="module")
def layered(tmp_path_factory):
    folder = tmp_path_factory.mktemp("camx")
    return gridder.run(camx_case(folder, layered=True)), folder / "out/camx"


def fate(table, name, measure="period_tonnes"):
    return table[table["fate"] == name].set_index("pollutant")[measure]


@pytest.mark.parametrize("table", BUDGETS)
def test_the_uptake_is_camxs_own_budget(layered, table):
    read = fate(layered[0].tables[table], "read")
    for name, moles in BUDGETS[table].items():
        assert read[name] == pytest.approx(moles * GRAMS[name] / 1e6, rel=1e-5)
    assert read["PM25"] == pytest.approx(0.159744, rel=1e-5)


def test_the_outer_ring_is_skipped_and_said(layered):
    emissions, ring = layered[0], {"SO2": 200, "NOX": 100}
    skipped = fate(emissions.tables["uptake"], "skipped_cells", "tonnes")
    assert skipped[skipped > 0].to_dict() == pytest.approx(ring)
    warnings = emissions.findings.query("severity == 'warning'")
    assert set(warnings["code"]) == {"camx-outer-ring"}
    assert warnings.set_index("pollutant")["tonnes"].to_dict() == pytest.approx(ring)


def test_the_ledger_counts_the_files_own_days(layered, tmp_path):
    with netCDF4.Dataset(layered[1] / "points_20180115.nc") as file:
        tonnes = file["SO2"][:].sum(dtype=float) * 64e-6
    assert fate(layered[0].ledger, "on_grid")["SO2"] == pytest.approx(tonnes, rel=1e-6)
    both = camx_case(tmp_path)
    both["grid"]["domain"], both["output"]["formats"] = 1, ["camx", "hourly"]
    emissions = gridder.process(both)
    assert len(found(emissions, "ledger-days")) == 1
    uptake = emissions.tables["uptake"].query("pollutant == 'SO2'")
    in_days = uptake.groupby("model")["period_tonnes"].sum()
    assert in_days["camx"] == pytest.approx(tonnes, rel=1e-6)
    assert in_days["hourly"] == pytest.approx(fate(emissions.ledger, "on_grid")["SO2"])
    assert in_days["hourly"] < 0.95 * tonnes  # it begins on Sunday evening


def test_the_files_and_lines_are_those_that_camx_ran_with(layered):
    folder = layered[1]
    names = ["gridded_20180115.nc", "gridded_d02_20180115.nc", "namelist.txt", "points_20180115.nc"]
    assert sorted(path.name for path in folder.iterdir()) == names
    lines = f90nml.reads(f"&camx\n{(folder / 'namelist.txt').read_text()}/")["camx"]
    expected = {
        "Latitude_Pole": 4.6, "True_Latitude1": 4.6, "Master_SW_XCoord": -40.5,
        "Master_SW_YCoord": -45, "Number_of_Layers": 5, "Number_of_Grids": 2,
        "Nest_Meshing_Factor": [3], "Nest_Beg_I_Index": [4], "Nest_End_I_Index": [6],
        "Nest_Beg_J_Index": [4], "Nest_End_J_Index": [7],
    }  # fmt: skip
    assert {key: lines[key] for key in expected} == expected
    with netCDF4.Dataset(folder / names[1]) as nest:
        assert (nest.XORIG, nest.YORIG, nest.XCELL, nest.NLAYS) == (-13500, -18000, 3000, 5)
        by_layer = nest["CO"][:].sum(axis=(0, 2, 3), dtype=float)
    assert by_layer.tolist() == pytest.approx(79872.24 * np.array([0.25, 0, 0.75, 0, 0]), rel=1e-5)
    points = inspect_file(folder / names[3])
    assert not points.findings.of("error")
    kiln = points.stacks.loc[points.amounts["SO2"].argmax()]
    cell = (kiln["x"] - points.grid.west) // 9000, (kiln["y"] - points.grid.south) // 9000
    assert cell == (4, 5)  # CAMx emitted in column 5, row 6


def test_a_point_with_a_profile_gets_its_plume_in_either_format(tmp_path):
    for binary in (False, True):
        settings = camx_case(tmp_path, binary=binary)
        del settings["layers"]
        settings["grid"]["domain"], settings["output"]["folder"] = 1, tmp_path / str(binary)
        assert found(gridder.run(settings), "profile-idle").empty
    with netCDF4.Dataset(tmp_path / "False/camx/points_20180115.nc") as file:
        moles = file["CO"][:].sum(axis=0, dtype=float)
        plumes = np.array([file["plume_bottom"][23], file["plume_top"][23]]).T
    # A bottom of 0 would make CAMx work the plume out itself.
    assert plumes[moles > 0].ravel() == pytest.approx([0.1, 50, 200, 400])
    assert not plumes[moles == 0].any()
    assert moles[moles > 0].tolist() == pytest.approx([79872.24 / 4, 79872.24 * 3 / 4], rel=1e-5)
    record = np.hstack([np.zeros((len(plumes), 3)), 0 - plumes]).astype(">f4").tobytes()
    assert (tmp_path / "True/camx/points_20180115.bin").read_bytes().count(record) == 24


def test_mercators_origin_is_the_meteorologys_or_else_in_doubt(tmp_path):
    settings = camx_case(tmp_path) | {"grid": {"file": camx_file(tmp_path / "met.nc")}}
    assert found(gridder.run(settings), "camx-origin").empty
    with netCDF4.Dataset(tmp_path / "out/camx/gridded_20180115.nc") as file:
        assert (file.P_ALP, file.YCENT, file.YORIG) == (4.6, 4.6, -45000)
    settings["grid"] = {"crs": "+proj=merc +lat_ts=4.6 +lon_0=-74.1 +R=6370000", "cell": 9000}
    emissions = gridder.process(settings)
    assert len(found(emissions, "camx-origin")) == 1
    assert found(emissions, "camx-outer-ring").empty  # a fitted grid has a ring to spare


def block(ratio, columns, rows=(3, 6)):
    return {"ratio": ratio, "columns": columns, "rows": rows}


@pytest.mark.parametrize(
    ("nests", "camx", "expected"),
    [
        ([block(3, (1, 4))], {}, "within columns 2 to 8 and rows 2 to 9"),
        ([block(3, (4, 10))], {}, "the outer grid has 9 x 10 cells"),
        ([block(3, (2, 5)), block(3, (4, 7))], {}, "cannot take the nests d02 and d03"),
        ([{"domain": 2}, {"domain": 2}], {}, "has the grid d02 twice"),
        ([{"ratio": 3}], {}, "all of ratio, columns and rows"),
        ([], {"layered": True, "binary": True}, "only one layer"),
    ],
)
def test_what_camx_would_stop_on_is_refused(tmp_path, nests, camx, expected):
    settings = camx_case(tmp_path, **camx)
    settings["grid"]["nests"] = nests
    assert expected in faults(settings)


def test_a_nest_within_a_nest_needs_a_multiple_of_its_ratio():
    master = Grid(0, 0, 9, 9, 9, 9, CRS.from_epsg(32614))

    def blocks(*ratios):
        spans = zip(ratios, [(2, 7), (4, 5)], strict=True)
        grids = (Block(ratio, span, span).grid_in(master) for ratio, span in spans)
        nests = [Domain(n, SimpleNamespace(grid=grid), None) for n, grid in enumerate(grids, 2)]
        return nest_blocks(master, nests)

    assert blocks(3, 9)["d03"] == Block(9, (4, 5), (4, 5))
    with pytest.raises(gridder.InputError, match="cannot take the nests d02 and d03"):
        blocks(2, 3)


def test_a_nest_that_cuts_the_masters_cells_is_refused_with_the_nearest(tmp_path):
    cells = {"XORIG": -19500.0, "YORIG": -18000.0, "XCELL": 3000.0, "YCELL": 3000.0}
    nest = {"file": camx_file(tmp_path / "nest.nc", **cells)}
    settings = camx_case(tmp_path) | {"grid": {"file": camx_file(tmp_path / "m.nc"), "nests": nest}}
    assert "The nearest is ratio = 3, columns = [4, 5], rows = [4, 6]" in faults(settings)
