"""One case for every model, read back with netCDF4, xarray and PseudoNetCDF."""

import f90nml
import netCDF4
import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr
from PseudoNetCDF.camxfiles.Memmaps import point_source, uamiv
from pyproj import Geod, Transformer
from support import TOWER, faults, found, three_models

import gridder
from gridder import shipped

DAY = 1e6 / 365  # grams a day in a tonne a year
CO = {"area": 730 * DAY / 28, "stack": 365 * DAY / 28}
PM = (73 + 36.5) * DAY
LAMBERT = "+proj=lcc +lat_1=17.5 +lat_2=29.5 +lat_0=12 +lon_0=-102 +R=6370000"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("models")
    gridder.run(three_models(folder))
    return folder


def opened(path):
    return xr.load_dataset(
        path, decode_times=False, engine="netcdf4", drop_variables=["ROW", "COL"]
    )


def grams(file, unit="g"):
    fields = [field for field in file.values() if field.attrs.get("units", "").startswith(unit)]
    return sum(
        float(field[:24].sum(dtype=float))
        for field in fields
        if field.name != "POC" or "POA" not in file
    )


def test_cmaq_splits_the_mass_between_its_two_files(out):
    gridded, points = (opened(out / f"cmaq/{kind}_20180411.nc") for kind in ("gridded", "points"))
    assert 3600 * gridded["CO"][:24].sum(dtype=float) == pytest.approx(CO["area"], rel=1e-6)
    assert 3600 * points["CO"][:24].sum(dtype=float) == pytest.approx(CO["stack"], rel=1e-6)
    assert 3600 * (grams(gridded) + grams(points)) == pytest.approx(PM, rel=1e-5)
    assert points["CO"].shape == (25, 1, 1, 1)
    assert not gridded["SESQ"].any()  # CMAQ looks for it
    script = (out / "cmaq/run_script.csh").read_text()
    assert "setenv STK_EMIS_001 $EMISpath/points_${YYYYMMDD}.nc" in script


def test_cmaqs_stack_groups(out):
    x, y = Transformer.from_crs(4326, LAMBERT, always_xy=True).transform(
        TOWER["longitude"], TOWER["latitude"]
    )
    expected = {
        "XLOCA": x,
        "YLOCA": y,
        "COL": 3,
        "ROW": 2,
        "STKHT": 100,
        "STKDM": 4,
        "STKTK": 400,
        "STKVE": 15,
    }
    with netCDF4.Dataset(out / "cmaq/stack_groups.nc") as groups:
        assert {name: groups[name][:].item() for name in expected} == pytest.approx(
            expected, rel=1e-6
        )
        assert groups["STKFLW"][:].item() == pytest.approx(15 * np.pi * 4)
        assert (groups.NCOLS, groups.NROWS, groups.XCELL, groups["ISTACK"].dtype) == (
            1,
            1,
            10000,
            "int32",
        )


def test_camx_carries_the_same_mass_in_its_own_units_and_names(out):
    gridded, points = (opened(out / f"camx/{kind}_20180411.nc") for kind in ("gridded", "points"))
    assert gridded["CO"].sum(dtype=float) == pytest.approx(CO["area"], rel=1e-6)
    assert points["CO"].sum(dtype=float) == pytest.approx(CO["stack"], rel=1e-6)
    assert grams(gridded) + grams(points) == pytest.approx(PM, rel=1e-5)
    assert {"POA", "ECH4", "XYL"} < set(gridded)
    assert not {"PNA", "POC", "CH4", "XYLMN"} & set(gridded)
    assert (gridded.CAMx_NAME, gridded.CPROJ, gridded.ITZON) == ("EMISSIONS", 2, 0)
    assert gridded["ETFLAG"][-1, 0].values.tolist() == [2018102, 0]
    assert (points["CO"].dims, points["stkspeed"].item()) == (("TSTEP", "COL"), 15 * 3600)


def test_camxs_binary_files_by_an_independent_reader(out, tmp_path, monkeypatch):
    gridder.run(three_models(tmp_path, formats="camx", camx={"binary": True}))
    gridded = uamiv(str(tmp_path / "camx/gridded_20180411.bin"))
    # PseudoNetCDF hands an array of one number to int(), which NumPy no longer allows.
    create = point_source.createDimension
    monkeypatch.setattr(
        point_source, "createDimension", lambda self, name, n: create(self, name, np.ravel(n)[0])
    )
    points = point_source(str(tmp_path / "camx/points_20180411.bin"))
    for name in ("CO", "PEC", "PAR"):
        assert (
            gridded.variables[name][:] == opened(out / "camx/gridded_20180411.nc")[name].values
        ).all()
        assert (
            points.variables[name][:] == opened(out / "camx/points_20180411.nc")[name].values
        ).all()
    assert (gridded.XORIG, gridded.XCELL, gridded.NCOLS) == (280000, 10000, 4)
    assert gridded.variables["TFLAG"][[0, -1], 0].tolist() == [[2018101, 0], [2018101, 230000]]
    assert [points.variables[name][0] for name in ("HSTK", "DSTK", "TSTK", "VSTK")] == [
        100,
        4,
        400,
        54000,
    ]


def test_camx_in_its_own_time_zone(tmp_path):
    settings = three_models(tmp_path, formats="camx", camx={"time_zone": 6})
    gridder.run(settings | {"temporal": {"flat": {"hour": [0] * 8 + [1] + [0] * 15}}})
    gridded = opened(tmp_path / "camx/gridded_20180411.nc")
    assert (gridded.ITZON, gridded["CO"].sum(["LAY", "ROW", "COL"]).argmax("TSTEP")) == (
        6,
        8 - 6,
    )  # the sources keep UTC


def test_wrfchem_carries_the_same_mass_over_true_areas(out):
    (path,) = out.glob("wrfchem/wrfchemi_d01_2018-04-11_00?00?00")
    file = opened(path)
    to_degrees, sphere = Transformer.from_crs(LAMBERT, 4326, always_xy=True), Geod(a=6_370_000, f=0)
    corners = np.array([[0, 1, 1, 0], [0, 0, 1, 1]])
    areas = [
        [
            sphere.polygon_area_perimeter(
                *to_degrees.transform(*(1e4 * (corners + np.c_[[28 + column, 82 + row]])))
            )[0]
            for column in range(4)
        ]
        for row in range(3)
    ]
    assert (file["E_CO"] * np.array(areas) / 1e6).sum() == pytest.approx(sum(CO.values()), rel=1e-5)
    particles = sum(field for field in file.values() if field.attrs.get("units") == "ug m^-2 s^-1")
    assert (particles * np.array(areas) * 3600 / 1e6).sum() == pytest.approx(PM, rel=1e-5)
    assert file["Times"].values[[0, -1]].tolist() == [
        b"2018-04-11_00:00:00",
        b"2018-04-11_23:00:00",
    ]
    namelist = f90nml.read(out / "wrfchem/namelist.txt")
    assert (namelist["chem"]["kemit"], namelist["time_control"]["frames_per_auxinput5"]) == (1, 24)


def test_wrfchem_in_half_days_with_geo_ems_own_attributes(data, tmp_path):
    settings = three_models(tmp_path, formats="wrfchem", wrfchem={"io_style": 1})
    gridder.run(settings | {"grid": {"file": data / "geo/grids/mexico_mercator/geo_em.d02.nc"}})
    with netCDF4.Dataset(tmp_path / "wrfchem/wrfchemi_12z_d02") as file:
        assert (file.MMINLU, file.MAP_PROJ, file["E_NO"].shape) == ("USGS", 3, (12, 1, 156, 273))


def test_the_cf_file_has_everything_where_gdal_expects_it(out):
    path = out / "hourly/emissions_20180411.nc"
    file = xr.load_dataset(path)
    assert file["time"][5] == pd.Timestamp("2018-04-11 05:00")
    assert 3600 * file["CO"].sum(dtype=float) == pytest.approx(sum(CO.values()), rel=1e-6)
    with rasterio.open(f"netcdf:{path}:CO") as raster:
        point = Transformer.from_crs(4326, raster.crs.to_wkt(), always_xy=True).transform(
            TOWER["longitude"], TOWER["latitude"]
        )
        assert raster.read(1)[raster.index(*point)] == pytest.approx(CO["stack"] / 86400)


def test_unspeciated_hours_and_compression(tmp_path):
    gridder.run(
        three_models(
            tmp_path, formats=["hourly", "cmaq"], hourly={"speciated": False}, compress=True
        )
    )
    assert 3600 * xr.load_dataset(tmp_path / "hourly/emissions_20180411.nc")[
        "VOC"
    ].sum() == pytest.approx(20 * DAY)
    with netCDF4.Dataset(tmp_path / "cmaq/gridded_20180411.nc") as file:
        assert file["CO"].filters()["zlib"]
        assert 3600 * file["CO"][:24].sum() == pytest.approx(CO["area"], rel=1e-6)


def test_unspeciated_hours_need_no_speciation_profile(tmp_path):
    settings = three_models(tmp_path, formats="hourly", hourly={"speciated": False})
    del settings["assign"][0]["speciation"]
    assert "VOC" in set(gridder.process(settings).ledger["pollutant"])


def test_a_stream_for_each_sector(tmp_path):
    gridder.run(three_models(tmp_path, formats="cmaq", cmaq={"by_sector": True}))
    assert 3600 * opened(tmp_path / "cmaq/gridded_area_20180411.nc")["CO"][
        :24
    ].sum() == pytest.approx(CO["area"])
    assert (tmp_path / "cmaq/stack_groups_plants.nc").exists()
    assert "setenv N_EMIS_GR 2" in (tmp_path / "cmaq/run_script.csh").read_text()


@pytest.mark.parametrize("mechanism", ["saprc07_ae7", "cb6r5_ae7"])
def test_mass_that_the_model_ignores_is_reported(tmp_path, mechanism):
    emissions = gridder.process(
        three_models(tmp_path, formats=["cmaq", "camx"], mechanism=mechanism)
    )
    ignored = found(emissions, "species-ignored")
    tonnes = ignored.set_index("pollutant")["tonnes"]["IVOC"]
    profile = shipped.read(shipped.PROFILES / f"speciation/{mechanism}.csv", "split")
    assert tonnes == pytest.approx(
        20 * 1.2 * profile.query("profile == '8750a' and species == 'IVOC'")["split"].item(),
        rel=0.01,
    )
    assert not {"ARO2", "NAPH", "NAPHTHALENE", "PEC"} & set(ignored["pollutant"])


@pytest.mark.parametrize(("model", "name"), [("cmaq", "SEVENTEEN_LETTERS"), ("camx", "NINE_LONG")])
def test_pitfall_15_a_name_too_long_is_refused_before_anything_is_written(tmp_path, model, name):
    settings = three_models(tmp_path, formats=model)
    settings["speciation"] = {
        "mine": {"pollutant": "CO", "species": {name: 1}, "molar_mass": {name: 28}}
    }
    settings["assign"].append({"pollutant": "CO", "speciation": "mine"})
    assert f"The species name {name!r} does not fit" in faults(settings)


@pytest.mark.parametrize(
    ("output", "grid", "expected"),
    [
        ({"formats": "cmaq", "mechanism": "cb7_cf"}, None, "is a mechanism of CAMx"),
        ({"formats": "cmaq", "mechanism": "cracmm1"}, None, "Add a [[library]]"),
        ({"formats": "wrfchem"}, {"cell": 9000}, "No WRF domain is in UTM"),
        ({"formats": "camx"}, {"cell": 1, "crs": 4326}, "binary = true"),
    ],
)
def test_what_a_model_cannot_take_is_refused(tmp_path, output, grid, expected):
    assert expected in faults(three_models(tmp_path, **output) | ({"grid": grid} if grid else {}))
