"""CMAQ's files, read back by PseudoNetCDF and by netCDF4."""

from datetime import UTC, datetime, timedelta

import netCDF4
import numpy as np
import PseudoNetCDF
import pytest
import rasterio
from pyproj import Transformer
from support import case, entry

import gridder
from gridder.allocate.stream import FactoredStream

STACK = {"longitude": -99.13, "latitude": 19.43}
GRIDS = {
    "lambert": ("2 17.5 29.5 -102 -102 12", "280000 820000 10000 10000"),
    "polar": ("6 1 45 -98 -98 90", "-175000 -7705000 10000 10000"),
    "mercator": ("7 0 0 -100 -100 0", "70000 2190000 10000 10000"),
    "latlon": ("1 0 0 0 0 0", "-101.5 18 1 1"),
}


def settings(folder, day="2018-07-02", projection="lambert", end=None):
    system, frame = GRIDS[projection]
    (folder / "GRIDDESC").write_text(f"' '\n'S'\n{system}\n' '\n'DEMO'\n'S' {frame} 4 3 1\n' '\n")
    return case(
        entry(CO=8784, NOX=10, PM10=5, height_m=0, **STACK),
        grid={"file": folder / "GRIDDESC"},
        regions={},
        period={"start": day, "end": end or day},
        temporal={"rising": {"hour": list(range(1, 25))}},
        assign=[{"temporal": "flat"}, {"pollutant": "NOX", "temporal": "rising"}],
        output={"folder": folder / "out", "formats": ["cmaq", "netcdf"]},
    )


def written(folder, day="2018-07-02", **keywords):
    gridder.run(settings(folder, day, **keywords))
    return folder / "out/cmaq" / f"gridded_{day.replace('-', '')}.nc"


@pytest.mark.parametrize("projection", GRIDS)
def test_pitfall_14_an_independent_reader_finds_the_times_and_the_stack(
    tmp_path, monkeypatch, projection
):
    monkeypatch.setenv("IOAPI_ISPH", "6370000.")
    file = PseudoNetCDF.pncopen(str(written(tmp_path, projection=projection)), format="ioapi")
    start = datetime(2018, 7, 2, tzinfo=UTC)
    assert list(file.getTimes()) == [start + timedelta(hours=n) for n in range(25)]
    assert np.argwhere(file.variables["CO"][0, 0]).tolist() == [[1, 2]]
    if projection != "latlon":  # PseudoNetCDF has no projection for those
        assert file.ll2ij(*STACK.values()) == (2, 1)
    described = PseudoNetCDF.pncopen(
        str(tmp_path / "out/cmaq/GRIDDESC"), format="griddesc", GDNAM="DEMO"
    )
    for name in (
        "GDTYP",
        "P_ALP",
        "P_BET",
        "P_GAM",
        "YCENT",
        "XORIG",
        "YORIG",
        "XCELL",
        "NCOLS",
        "NROWS",
    ):
        assert getattr(described, name) == getattr(file, name)


def test_pitfall_14_the_header_agrees_with_the_contents(tmp_path):
    with netCDF4.Dataset(written(tmp_path)) as file:
        names = list(file.variables)[1:]
        assert file.data_model == "NETCDF3_64BIT_OFFSET"
        assert list(file.dimensions) == ["TSTEP", "DATE-TIME", "LAY", "VAR", "ROW", "COL"]
        assert file.dimensions["TSTEP"].isunlimited()
        assert file.getncattr("VAR-LIST") == "".join(f"{name:16}" for name in names)
        assert (len(names), 2018183, 0, 10000) == (file.NVARS, file.SDATE, file.STIME, file.TSTEP)
        stamps = [[2018183, hour * 10000] for hour in range(24)] + [[2018184, 0]]
        assert file["TFLAG"][:].transpose(1, 0, 2).tolist() == [stamps] * len(names)
        assert {file[name].dtype for name in names} == {np.dtype("float32")}
        assert (file["CO"].units, file["PMC"].units) == (f"{'moles/s':16}", f"{'g/s':16}")
        assert {len(file[name].var_desc) for name in names} == {80}
        whole = (
            "FTYPE CDATE CTIME WDATE WTIME SDATE STIME TSTEP NTHIK NCOLS NROWS NLAYS "
            "NVARS GDTYP VGTYP"
        )
        real = "P_ALP P_BET P_GAM XCENT YCENT XORIG YORIG XCELL YCELL"
        for kind, attributes in {
            "int32": whole,
            "float64": real,
            "float32": "VGTOP VGLVLS",
        }.items():
            assert {file.getncattr(name).dtype.name for name in attributes.split()} == {kind}
        assert {"GDNAM", "UPNAM", "FILEDESC", "HISTORY"} < set(file.ncattrs())


def test_pitfall_7_the_last_day_of_a_leap_year_ends_in_the_next(tmp_path):
    with netCDF4.Dataset(written(tmp_path, "2020-12-31")) as file:
        assert file.SDATE == 2020366
        assert file["TFLAG"][24, 0].tolist() == [2021001, 0]
        assert np.asarray(file["CO"][:, 0, 1, 2]) == pytest.approx(1e6 / 28 / 3600, rel=1e-6)


def test_a_days_last_record_is_the_next_days_first(tmp_path):
    first = written(tmp_path, end="2018-07-03")
    with (
        netCDF4.Dataset(first) as one,
        netCDF4.Dataset(first.with_name("gridded_20180703.nc")) as two,
    ):
        assert (one["NO"][24] == two["NO"][0]).all()
        assert one["NO"][24].sum() != one["NO"][23].sum()


def test_a_field_that_does_not_add_up_leaves_no_file(tmp_path, monkeypatch):
    honest = FactoredStream.rates
    monkeypatch.setattr(FactoredStream, "rates", lambda *args: honest(*args) * np.float32(1.0001))
    with pytest.raises(gridder.CheckError, match="hourly field of"):
        written(tmp_path)
    assert not list((tmp_path / "out").rglob("*gridded*"))


@pytest.mark.parametrize("projection", GRIDS)
def test_pitfall_8_gdal_finds_the_stack_in_annual_nc(tmp_path, projection):
    written(tmp_path, projection=projection)
    with rasterio.open(f"netcdf:{tmp_path / 'out/annual.nc'}:CO") as raster:
        point = Transformer.from_crs(4326, raster.crs.to_wkt(), always_xy=True).transform(
            *STACK.values()
        )
        assert raster.read(1)[raster.index(*point)] == 8784
