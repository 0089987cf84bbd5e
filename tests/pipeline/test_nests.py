"""Several grids from one case, and the grid that is fitted for WRF."""

import netCDF4
import numpy as np
import pandas as pd
import pytest
import rasterio
from rasterio.transform import from_origin
from support import CRS, SOUTH, TOWER, WEST, case, entry, faults, found, grid, regions

import gridder
from gridder.accounts.findings import Findings
from gridder.readers.grids import read_grid_file

DAY = {"start": "2018-04-11", "end": "2018-04-11"}


def test_each_format_is_written_for_each_nest(tmp_path):
    nests = [{"ratio": 4, "columns": [2, 2], "rows": [1, 1]}]
    settings = case(
        entry(region=["01001", "01002"], CO=[365, 730]),
        grid=grid() | {"nests": nests},
        period=DAY | {"representative": True},
        output={"folder": tmp_path, "formats": ["netcdf", "cmaq"]},
    )
    assert found(gridder.run(settings), "off-grid").empty
    nest = tmp_path / "nests/d02"
    with netCDF4.Dataset(nest / "annual.nc") as annual:
        assert np.asarray(annual["CO"][0]) == pytest.approx(np.full((4, 4), 730 / 16), rel=1e-3)
    with netCDF4.Dataset(nest / "cmaq/gridded_20180411.nc") as file:
        assert (file.XORIG, file.XCELL) == (481_000, 250)
        assert file["CO"][:24].sum() * 3600 * 28e-6 == pytest.approx(2, rel=1e-3)
    ledger = pd.read_csv(nest / "ledger.csv").set_index("fate")["tonnes"]
    assert ledger[["on_grid", "off_grid"]].tolist() == pytest.approx([730, 365], rel=1e-3)
    assert (nest / "calendar.csv").read_text() == (tmp_path / "calendar.csv").read_text()
    gridder.run(settings | {"grid": grid()})
    assert not [path for path in nest.rglob("*") if path.is_file()]


def test_a_fault_on_a_nest_alone_names_it(tmp_path):
    (tmp_path / "GRIDDESC").write_text(
        "' '\n'S'\n5 14 0 0 0 0\n' '\n'FAR'\n'S' 300000 2140000 1000 1000 2 2 1\n' '\n"
    )
    settings = case(
        entry(region="01001", CO=365),
        grid=grid() | {"nests": {"file": tmp_path / "GRIDDESC"}},
        period=DAY,
        output={"formats": "cmaq", "cmaq": {"mask": "municipalities"}},
    )
    assert "On the nest d02: No region of the mask is on the grid." in faults(settings)


def forest(folder, **sections):
    """An even forest in 3 x 3 cells, with a nest in the middle one."""
    corner = from_origin(WEST, SOUTH + 3000, 1000, 1000)
    with rasterio.open(folder / "cover.tif", "w", "GTiff", 3, 3, 1, CRS, corner, "int32") as raster:
        raster.write(np.full((1, 3, 3), 2))
    hours = pd.date_range("2018-04-11", periods=25, freq="h")
    weather = {"Fecha": hours, "Temperatura (°C)": 10 + np.arange(25), "Radiación (W/m2)": 300}
    pd.DataFrame(weather).to_csv(folder / "station.csv", index=False)
    trees = {"land_cover": folder / "cover.tif", "meteorology": folder / "station.csv"}
    return case(
        {"name": "trees", "legend": "MODIS", "timezone": "UTC", **trees},
        grid=grid(3, 3) | {"nests": {"ratio": 2, "columns": [2, 2], "rows": [2, 2]}},
        regions=regions({"01001": (0, 0, 3, 3)}),
        period=DAY,
        **sections,
    )


def test_emissions_by_cell_and_hour_are_worked_out_on_each_grid(tmp_path):
    output = {"folder": tmp_path, "formats": ["camx", "cmaq"]}
    tables = gridder.run(forest(tmp_path, output=output)).tables
    master, nest = (
        tables[name].groupby(["model", "fate"])["period_tonnes"].sum()["camx"]
        for name in ("uptake", "nests/d02/uptake")
    )
    assert master["skipped_cells"] == pytest.approx(master.sum() * 8 / 9, rel=1e-3)
    assert nest["read"] == pytest.approx(master["read"], rel=1e-3)
    assert "setenv CTM_BIOGEMIS_BE N" in (tmp_path / "cmaq/run_script.csh").read_text()


def test_a_rule_need_not_reach_a_nest(tmp_path):
    settings = forest(tmp_path, adjust={"region": "01002", "remove": True})
    settings["regions"] = regions({"01001": (1, 0, 3, 3), "01002": (0, 0, 0.9, 3)})
    emissions = gridder.process(settings)
    whole, nest = (
        t["tonnes"].sum() for t in (emissions.ledger, emissions.tables["nests/d02/ledger"])
    )
    assert nest == pytest.approx(whole / 6, rel=1e-3)


def test_a_total_meant_for_the_whole_grid_is_not_given_to_a_nest(tmp_path):
    settings = forest(tmp_path, adjust={"pollutant": "VOC", "tonnes": 1})
    assert "the nest alone would get them all" in faults(settings)


@pytest.mark.parametrize(
    ("latitude", "kind"), [(19.4, "lambert"), (4.6, "mercator"), (-33, "lambert")]
)
def test_the_namelist_of_a_fitted_grid_makes_that_grid(tmp_path, latitude, kind):
    places = {"longitude": [-74.3, -73.8], "latitude": [latitude - 0.3, latitude + 0.2]}
    emissions = gridder.run(
        case(
            entry(CO=[5, 7], **TOWER | places),
            grid={"cell": 9000, "projection": "wrf", "margin": 2},
            regions={},
            period=DAY,
            output={"folder": tmp_path, "formats": ["cmaq", "camx"]},
        )
    )
    assert not emissions.findings["code"].str.contains("grid|camx").any()
    row, column = np.nonzero(emissions.annual()["CO"].sum("sector").to_numpy())
    for model, trimmed in (("cmaq", 6), ("camx", 5)):
        assert kind in (tmp_path / model / "namelist.wps").read_text()
        wrf = read_grid_file(tmp_path / model / "namelist.wps", None, None, Findings())
        ours = read_grid_file(tmp_path / model / "gridded_20180411.nc", None, None, Findings())
        inner = np.array(wrf.centres())[:, trimmed:-trimmed, trimmed:-trimmed]
        assert np.abs(inner - ours.centres()).max() < 1e-5
        assert (row.min(), column.max()) == (2, ours.columns - 3)
    if kind == "mercator":  # where WRFCAMx will count from
        assert ours.frame.projection.ycent == pytest.approx(wrf.middle[1], abs=1e-5)
