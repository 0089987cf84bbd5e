"""Others' files for the model, added in or passed on. The files are written here by hand."""

import geopandas as gpd
import netCDF4
import numpy as np
import pytest
from shapely import box
from smoke_platform import platform
from support import case, entry, fates, faults, found, regions, three_models
from world import warned

import gridder
from gridder import shipped
from gridder.allocate.species.mechanisms import shipped_mechanisms, shipped_species

LAMBERT = "+proj=lcc +lat_1=17.5 +lat_2=29.5 +lat_0=12 +lon_0=-102 +R=6370000"
GRID = {"crs": LAMBERT, "origin": [280000, 820000], "cell": 10000, "columns": 4, "rows": 3}
HEADER = {
    "FTYPE": 1, "TSTEP": 10000, "GDTYP": 2, "P_ALP": 17.5, "P_BET": 29.5, "P_GAM": -102.0,
    "XCENT": -102.0, "YCENT": 12.0, "XORIG": 280000.0, "YORIG": 820000.0, "XCELL": 1e4,
    "YCELL": 1e4,
}  # fmt: skip
RISING = np.arange(25.0)[:, None, None, None] * np.arange(12.0).reshape(3, 4)


def ioapi(path, day=101, header=None, **species):
    shape = np.shape(next(iter(species.values()))[0])
    with netCDF4.Dataset(path, "w", format="NETCDF3_64BIT_OFFSET") as file:
        for name, size in zip(
            ("TSTEP", "LAY", "ROW", "COL", "VAR", "DATE-TIME"), (*shape, 1, 2), strict=True
        ):
            file.createDimension(name, size)
        hour = np.arange(shape[0])
        flags = np.column_stack([2018000 + day + hour // 24, hour % 24 * 10000])
        file.createVariable("TFLAG", "i4", ("TSTEP", "VAR", "DATE-TIME"))[:] = flags[:, None]
        for name, (values, unit) in species.items():
            variable = file.createVariable(name, "f4", ("TSTEP", "LAY", "ROW", "COL"))
            variable[:], variable.units = values, unit.ljust(16)
        file.setncatts(HEADER | {"NROWS": shape[2], "NCOLS": shape[3]} | (header or {}))
    return path


def settings(folder, files, formats=("cmaq",), **keys):
    return case(
        entry(region="01001", CO=28 * 8760 * 3600e-6),
        {"name": "us", "model_ready": files, **keys},
        grid=GRID,
        regions=regions({"01001": (-3, 0, 1, 15)}) | {"timezone": "UTC"},
        period={"start": "2018-04-11", "end": "2018-04-11"},
        output={"folder": folder / "out", "formats": list(formats)},
    )


def test_species_are_added_in_as_they_are_with_their_tonnes_in_the_accounts(tmp_path):
    species = dict.fromkeys(["CO", "NO", "PAR", "NH3_FERT"], (RISING, "moles/s"))
    path = ioapi(tmp_path / "us.ncf", **species, PEC=(RISING, "g/s"), XYZ=(RISING, "moles/s"))
    emissions = gridder.run(settings(tmp_path, path))
    with netCDF4.Dataset(tmp_path / "out/cmaq/gridded_20180411.nc") as file:
        for name in ("NO", "PAR", "PEC", "NH3_FERT"):
            assert file[name][:].filled() == pytest.approx(RISING, rel=1e-6)
        assert (file["CO"][:] - RISING).sum(axis=(1, 2, 3)).filled() == pytest.approx(1, abs=1e-3)
    ledger = emissions.ledger.query("inventory == 'us' and fate == 'on_grid'").set_index(
        "pollutant"
    )
    moles = RISING[:24].sum() * 3600
    expected = {"CO": 28, "NOX": 46, "VOC": 14, "PM25": 1, "NH3_FERT": 17}
    assert (ledger["period_tonnes"] / moles * 1e6).to_dict() == pytest.approx(expected)
    assert "XYZ" in found(emissions, "file-not-used")["message"].item()


def test_a_stream_of_points_is_passed_on_byte_for_byte(tmp_path):
    stacks = {"LONGITUDE": [-99.13, -80], "LATITUDE": [19.43, 40]}
    groups = ioapi(
        tmp_path / "stacks.ncf", **{k: (np.reshape(v, (1, 1, 2, 1)), "") for k, v in stacks.items()}
    )
    path = ioapi(tmp_path / "inln_20180411.ncf", SO2=(np.ones((25, 1, 2, 1)), "moles/s"))
    assert "stream = true" in faults(settings(tmp_path, path, stack_groups=groups))
    passed = settings(tmp_path, tmp_path / "*.ncf", stack_groups=groups, stream=True)
    emissions, out = gridder.run(passed), tmp_path / "out" / "cmaq"
    assert (out / "points_as_given_us_20180411.nc").read_bytes() == path.read_bytes()
    assert (out / "stack_groups_as_given_us.nc").read_bytes() == groups.read_bytes()
    assert (
        "STK_EMIS_001 $EMISpath/points_as_given_us_${YYYYMMDD}.nc"
        in (out / "run_script.csh").read_text()
    )
    with netCDF4.Dataset(out / "gridded_20180411.nc") as file:
        assert not file["SO2"][:].any()
    tonnes = 25 * 3600 * 64e-6
    assert fates(emissions, "SO2") == pytest.approx(
        {"on_grid": tonnes, "off_grid": tonnes, "excluded": 0}
    )
    assert "no rule or rank" in faults(passed | {"adjust": [{"factor": 0.5}]})


def test_files_that_are_added_in_follow_ranks(tmp_path):
    path = ioapi(tmp_path / "us.ncf", CO=(np.ones((25, 1, 3, 4)), "moles/s"))
    ranked = settings(tmp_path, path, category="Taxis")
    ranked["inventory"][0] |= {"rank": 1, "sectors": {"misc": "road"}}
    emissions = gridder.process(ranked)
    ledger = emissions.ledger.query("inventory == 'us'").set_index("fate")["tonnes"]
    assert ledger["replaced"] / ledger.sum() == pytest.approx(60 / 1200, rel=0.01)  # km2
    assert not warned(emissions) and len(found(emissions, "part-of-year"))


def test_a_rule_for_a_region_reaches_the_cells_whose_middles_it_holds(tmp_path):
    path = ioapi(tmp_path / "us.ncf", NO=(np.ones((25, 1, 3, 4)), "moles/s"))
    west = gpd.GeoDataFrame(
        {"code": ["01001"]}, geometry=[box(2.8e5, 8.2e5, 2.97e5, 8.5e5)], crs=LAMBERT
    )
    given = settings(tmp_path, path) | {"regions": {"file": west, "key": "code", "timezone": "UTC"}}
    halved = gridder.process(given | {"adjust": [{"region": "01001", "factor": 0.5}]})
    assert halved.hourly()["NO"].values[0, 0] == pytest.approx([0.5, 0.5, 1, 1])


def test_a_total_for_some_hours_or_for_part_of_a_region_is_a_warning(tmp_path):
    path = ioapi(tmp_path / "us.ncf", NO=(np.ones((25, 1, 3, 4)), "moles/s"))
    given = settings(tmp_path, path) | {"regions": regions({"01001": (-30, -30, 30, 60)})}
    rules = [{"pollutant": name, "region": "01001", "tonnes": 365} for name in ("CO", "NOX")]
    hours, ground = found(gridder.process(given | {"adjust": rules}), "rule-partial")["message"]
    assert "2 gives its total to the hours" in hours and "2 gives the total of a region" in ground


def test_files_that_do_not_fit_are_refused(tmp_path):
    co = {"CO": (RISING, "moles/s")}
    shifted = ioapi(tmp_path / "a.nc", header={"XORIG": 290000.0}, **co)
    assert "is not the case's" in faults(settings(tmp_path, shifted))
    assert "lack 24 hours" in faults(settings(tmp_path, ioapi(tmp_path / "a.nc", day=102, **co)))
    two = [ioapi(tmp_path / name, **co) for name in ("a.nc", "b.nc")]
    assert "another sector" in faults(settings(tmp_path, two))
    assert "mean others in wrfchem" in faults(settings(tmp_path, two[0], ["cmaq", "wrfchem"]))
    assert "Set its territory" in faults(settings(tmp_path, two[0], rank=1, replaces="road"))


def test_files_of_vegetation_turn_cmaqs_own_off_beside_a_platform(tmp_path):
    one = np.ones((25, 1, 1, 1))
    header = {"YCENT": 24.0, "XORIG": 0.0, "YORIG": 0.0, "XCELL": 9e3, "YCELL": 9e3}
    path = ioapi(tmp_path / "m.ncf", header=header, ISOP=(one, "moles/s"), PAR=(one, "moles/s"))
    given = platform(tmp_path, {})
    gridder.run(given | {"inventory": [given["inventory"], {"name": "m", "model_ready": path}]})
    assert "CTM_BIOGEMIS_MG N" in (tmp_path / "out/cmaq/run_script.csh").read_text()
    with netCDF4.Dataset(tmp_path / "out/cmaq/gridded_20180411.nc") as file:
        assert file["ISOP"][:].filled() == pytest.approx(one)


@pytest.mark.parametrize(("is_ranked", "left"), [(False, 0.25), (True, 0)])
def test_a_species_that_repeats_others_follows_their_rule_or_rank(tmp_path, is_ranked, left):
    path = ioapi(tmp_path / "us.ncf", **dict.fromkeys(["NH3", "NH3_FERT"], (RISING, "moles/s")))
    given = settings(tmp_path, path, category="2801700000")
    given["inventory"][0] = entry(region="01001", category="2801700000", NH3=1) | {
        "rank": int(is_ranked)
    }
    given["regions"] = regions({"01001": (-30, -30, 30, 60)}) | {"timezone": "UTC"}
    given["adjust"] = [{"pollutant": "NH3", "factor": 0.25}]
    emissions = gridder.process(given)
    hourly = emissions.hourly()
    rates = float(hourly["NH3_FERT"].sum()) if "NH3_FERT" in hourly else 0
    assert rates == pytest.approx(left * RISING[:24].sum(), rel=1e-5)
    tonnes = left * RISING.sum() * 3600 * 17e-6
    assert fates(emissions, "NH3_FERT")["on_grid"] == pytest.approx(tonnes)
    uptake = emissions.tables["uptake"].query("pollutant == 'NH3_FERT' and fate != 'held'")
    assert not uptake["tonnes"].any()


def test_a_rule_for_pm25_reaches_every_particle_in_any_unit(tmp_path):
    units = {"PEC": "g s-1", "PMOCN2": "KG/HR", "PMFINE": "grams/sec", "HC10": "mols/s"}
    path = ioapi(tmp_path / "us.ncf", **{name: (RISING, unit) for name, unit in units.items()})
    given = settings(tmp_path, path) | {"adjust": [{"pollutant": "PM25", "factor": 0.5}]}
    sums = gridder.process(given).hourly()[list(units)].sum().to_array() / RISING[:24].sum()
    assert sums.values == pytest.approx([0.5, 0.5 / 3.6, 0.5, 1], rel=1e-5)
    assert "multiplies by 3600" in faults(settings(tmp_path, path, stream=True))


def test_every_species_of_cmaq_and_camx_is_counted_as_some_pollutant():
    species = shipped_species()
    names = species["species"][species["mechanism"].map(shipped_mechanisms()["model"]) != "wrfchem"]
    assert set(names) <= set(shipped.read(shipped.PROFILES / "global/model_species.csv")["species"])


def test_camxs_files_of_a_local_day_serve_that_day(tmp_path):
    first = three_models(tmp_path / "a", formats=["camx"], camx={"time_zone": 6})
    gridder.run(first)
    ready = {"name": "r", "model_ready": tmp_path / "a/camx/gridded_20180411.nc"}
    output = first["output"] | {"folder": tmp_path / "b"}
    emissions = gridder.process(first | {"inventory": [ready], "assign": [], "output": output})
    assert fates(emissions)["on_grid"] == pytest.approx(730 / 365, rel=1e-5)
