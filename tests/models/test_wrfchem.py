"""WRF-Chem's files against WRF 4.7.1: its registry, its way of opening files, and what it adds."""

import shutil

import f90nml
import netCDF4
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support import faults, found

import gridder
from gridder.models.inspection import inspect_file

MODES = "PM25I PM25J ECI ECJ ORGI ORGJ SO4I SO4J NO3I NO3J "
RADM2 = "ISO SO2 NO NO2 CO ETH HC3 HC5 HC8 XYL OL2 OLT OLI TOL CSL HCHO ALD KET ORA2 NH3 "
BY_ORIGIN = "ORGI_A ORGJ_A ORGI_BB ORGJ_BB "
# Each mechanism's emiss_opt, and the fields of that package in registry.chem.
REGISTRY = {
    "radm2_sorgam": (
        3,
        RADM2 + MODES + BY_ORIGIN + "CH4 TERP HONO CO2 PM_10 NAAJ NAAI HCL CLI CLJ CH3CL",
    ),
    "cbmz_mosaic": (4, RADM2 + MODES + "CH3OH C2H5OH SO4C NO3C ORGC ECC"),
    "mozcart": (
        8,
        "CO NO NO2 BIGALK BIGENE C2H4 C2H5OH C2H6 C3H6 C3H8 CH2O CH3CHO CH3COCH3 CH3OH MEK SO2 "
        "TOLUENE NH3 ISOP C10H16 PM_10 PM_25 BC OC sulf",
    ),
    "saprc99": (
        13,
        MODES + BY_ORIGIN + "SO2 C2H6 C3H8 C2H2 ALK3 ALK4 ALK5 ETHENE C3H6 OLE1 OLE2 ARO1 ARO2 "
        "HCHO CCHO RCHO ACET MEK ISOPRENE TERP SESQ CO NO NO2 PHEN CRES MEOH GLY MGLY BACL ISOPROD "
        "METHACRO MVK PROD2 CH4 BALD HCOOH CCO_OH RCO_OH NH3",
    ),
    "cb05": (
        15,
        MODES + "ACET PAR ALK3 ALK4 ALK5 TOL XYL BALD ALD2 CCOOH CO CRES ETH ETHA GLY FORM HCOOH "
        "IPROD ISOP MACR MEK MEOH MEO2 ETOH MGLY NH3 HCL NO NO2 IOLE OLE PHEN PROD2 ALDX SO2 PSULF "
        "TERP SO4C NO3C ORGC ECC PM10",
    ),
}
# The fields of black carbon, organic particles and coarse dust that WRF's routines add.
ADDED = {
    "radm2_sorgam": ("ECI ECJ", "ORGI ORGJ", "PM_10"),
    "cbmz_mosaic": ("ECJ", "ORGJ", ""),
    "mozcart": ("BC", "OC", "PM_10"),
    "saprc99": ("ECI ECJ", BY_ORIGIN, ""),
    "cb05": ("ECI ECJ", "ORGI ORGJ", "PM10"),
}
DAY = 1e6 / 365  # grams of a tonne a year
NAMELIST = """&share max_dom = 3 /
&geogrid parent_id = 1, 1, 2, parent_grid_ratio = 1, 3, 3, i_parent_start = 1, 3, 4,
 j_parent_start = 1, 3, 4, e_we = 8, 10, 10, e_sn = 8, 10, 10, dx = 9000, dy = 9000,
 map_proj = 'lambert', ref_lat = 19.4, ref_lon = -99.1, truelat1 = 17, truelat2 = 29,
 stand_lon = -99.1 /
"""


def plants(folder, *rows, speciation=("gasoline_exhaust", "diesel_exhaust_pm"), **wrfchem):
    """Plants at the surface, by default in the middle of a grid of 7 x 7 cells of 9 km."""
    usual = {"category": "misc", "longitude": -99.1, "latitude": 19.4, "height_m": 0}
    table = pd.DataFrame({"facility": f"P{n}"} | usual | row for n, row in enumerate(rows))
    (folder / "namelist.wps").write_text(NAMELIST)
    return {
        "grid": {"file": folder / "namelist.wps", "domain": 1},
        "period": {"start": "2018-04-11", "end": "2018-04-11"},
        "inventory": [{"name": "plants", "file": table, "unit": "t/yr"}],
        "assign": [{"temporal": "flat", "speciation": list(speciation)}],
        "output": {
            "folder": folder / "out",
            "formats": ["wrfchem"],
            "wrfchem": {"land_use": "USGS", "nocolons": True} | wrfchem,
        },
    }


def amounts(folder, domain=1):
    """The day's moles or grams in each field. Over so few cells the map factor is one number."""
    with netCDF4.Dataset(folder / f"out/wrfchem/wrfchemi_d0{domain}_2018-04-11_00_00_00") as file:
        area = (float(file.DX) / 0.99652) ** 2
        scales = {"mol km^-2 hr^-1": area / 1e6, "ug m^-2 s^-1": area * 3600 / 1e6}
        return {
            name[2:]: field[:].sum(dtype=float) * scales[field.units]
            for name, field in file.variables.items()
            if name.startswith("E_")
        }


def uptake(path, pollutant):
    table = pd.read_csv(path / "uptake.csv").query("pollutant == @pollutant and tonnes > 0")
    return dict(zip(table["fate"], table["tonnes"], strict=True))


def total(fields, names):
    return sum(fields[name] for name in names.split())


@pytest.mark.parametrize("mechanism", REGISTRY)
def test_a_mechanism_has_the_registrys_fields_and_its_mass_is_in_those_that_wrf_adds(
    mechanism, tmp_path
):
    emitted = {"VOC": 50, "BENZENE": 9, "NOX": 46, "PM25": 10, "BC": 1, "OC": 6, "PM10": 30}
    speciation = ["architectural_paint", "firewood_pm", "nox_traffic"]
    settings = plants(tmp_path, emitted, speciation=speciation, mechanism=mechanism)
    settings["output"]["reported_species"] = True
    emissions = gridder.run(settings)
    fields, (option, names) = amounts(tmp_path), REGISTRY[mechanism]
    black, organic, coarse = ADDED[mechanism]

    inert = {"NROG", "NVOL"} if mechanism == "radm2_sorgam" else set()
    assert set(fields) == set(names.split()) | inert
    assert f90nml.read(tmp_path / "out/wrfchem/namelist.txt")["chem"]["emiss_opt"] == option
    assert total(fields, "NO NO2") + fields.get("HONO", 0) == approx(DAY, rel=1e-3)
    assert total(fields, black) == approx(DAY, rel=1e-3)
    # Only GOCART's field is the carbon alone. The others have all the organic matter.
    is_carbon = total(fields, organic) == approx(6 * DAY, rel=1e-3)
    assert is_carbon if mechanism == "mozcart" else 6 < total(fields, organic) / DAY < 9
    rest = "PM_25" if mechanism == "mozcart" else "PM25J SO4J NO3J"
    rest += " PM25I SO4I NO3I" * ("ECI" in black)
    assert total(fields, f"{black} {organic} {rest}") == approx(10 * DAY, rel=1e-3)
    assert total(fields, coarse) == approx(20 * DAY * bool(coarse), rel=1e-3)

    out = tmp_path / "out"
    assert uptake(out, "PM25") == approx({"read": 3, "held": 7})
    assert uptake(out, "PM10") == approx({"held": 10, "read" if coarse else "ignored": 20})
    assert uptake(out, "VOC")["ignored"] < 0.1 * 50
    warned = found(emissions, "species-ignored").query("severity == 'warning'")
    assert list(warned["pollutant"]) == {"cbmz_mosaic": ["ISO", "PM_10"], "saprc99": ["PM_10"]}.get(
        mechanism, []
    )
    inspected = inspect_file(next(out.glob("wrfchem/wrfchemi*")))
    assert inspected.mechanism == f"emiss_opt = {option}"
    assert not inspected.findings.of("error") + inspected.findings.of("warning")


def test_cbmz_is_told_that_hc5_holds_par_and_isoprene_is_known_to_be_lost(tmp_path):
    settings = plants(
        tmp_path, {"VOC": 86.18 + 68.12}, speciation=["mine"], mechanism="cbmz_mosaic"
    )
    compounds = {"n-hexane": 86.18, "isoprene": 68.12, "methane": 16}
    settings["speciation"] = {"mine": {"compounds": compounds}}
    gridder.run(settings)
    fields = {name: moles / DAY for name, moles in amounts(tmp_path).items() if moles}
    assert fields == approx({"HC5": 6, "ISO": 1}, rel=1e-3)
    assert f90nml.read(tmp_path / "out/wrfchem/namelist.txt")["chem"]["emiss_inpt_opt"] == 101
    assert uptake(tmp_path / "out", "VOC") == approx({"read": 86.18, "ignored": 68.12})


def test_saprc99_keeps_the_organic_particles_of_smoke_apart(tmp_path):
    rows = {"category": "stove", "PM25": 3, "OC": 3}, {"category": "truck", "PM25": 2, "OC": 2}
    settings = plants(tmp_path, *rows, mechanism="saprc99")
    settings["assign"].append({"category": "stove", "speciation": "firewood_pm"})
    settings["output"]["reported_species"] = True
    gridder.run(settings | {"layers": {"tops": [50, 500]}})
    fields = amounts(tmp_path)
    assert total(fields, "ORGI_BB ORGJ_BB") == approx(3 * DAY, rel=1e-3)
    assert total(fields, "ORGI_A ORGJ_A") == approx(2 * DAY, rel=1e-3)


def hours_read(folder, start, hours):
    """Read as med_read_wrf_chem_emiss does. It stops on a missing file, or at a file's end."""
    lines = f90nml.read(folder / "namelist.txt")
    records, frames, read = None, 0, []
    for now in pd.date_range(start, periods=hours, freq="h"):
        if records is None:
            name = lines["chem"]["emi_inname"].replace("<domain>", "01")
            for word, code in {"date": "%F_%T", "year": "%Y", "month": "%m", "day": "%d"}.items():
                name = name.replace(f"<{word}>", now.strftime(code))
            with netCDF4.Dataset(folder / name.replace(":", "_")) as file:
                records = iter(netCDF4.chartostring(file["Times"][:]).tolist())
        read.append(next(time for time in records if time == f"{now:%F_%T}"))
        frames += 1
        if frames >= lines["time_control"]["frames_per_auxinput5"]:
            records, frames = None, 0
    return read


def test_a_run_can_start_at_any_hour(tmp_path):
    days, folder = (
        {"period": {"start": "2018-04-30", "end": "2018-05-01"}},
        tmp_path / "out/wrfchem",
    )
    gridder.run(plants(tmp_path, {"CO": 1}) | days)
    assert hours_read(folder, "2018-04-30 00:00", 48)[-1] == "2018-05-01_23:00:00"
    with pytest.raises(FileNotFoundError):
        hours_read(folder, "2018-04-30 06:00", 1)
    gridder.run(plants(tmp_path, {"CO": 1}, any_hour=True) | days)
    assert hours_read(folder, "2018-04-30 18:00", 9)[::8] == [
        "2018-04-30_18:00:00",
        "2018-05-01_02:00:00",
    ]
    assert "cannot restart" in faults(plants(tmp_path, {"CO": 1}, any_hour=True, io_style=1))


def test_every_domain_of_a_namelist_and_the_cells_that_wrf_overwrites(tmp_path):
    # 27 km east of the middle is d01's last column, and 12 km is d02's. d03 reaches 4.5 km.
    rows = [{"CO": 28 * 2**n, "longitude": -99.1 + km / 104.5} for n, km in enumerate([0, 12, 27])]
    settings = plants(tmp_path, *rows, mechanism="mozcart")
    emissions = gridder.run(settings | {"grid": {"file": tmp_path / "namelist.wps"}})
    out = tmp_path / "out"
    moles = [amounts(tmp_path, domain)["CO"] / DAY for domain in (1, 2, 3)]
    assert moles == approx([7, 3, 1], rel=1e-3)
    assert uptake(out, "CO") == approx({"read": 84, "skipped_cells": 112})
    assert uptake(out / "nests/d02", "CO") == approx({"read": 28, "skipped_cells": 56})
    assert uptake(out / "nests/d03", "CO") == approx({"read": 28})
    ring = found(emissions, "wrfchem-outer-ring")
    assert ring[["severity", "tonnes"]].to_numpy().tolist() == [["warning", approx(112)]]
    assert found(emissions, "wrfchem-nest-apart").empty
    lines = f90nml.read(out / "wrfchem/namelist.txt")
    assert (lines["chem"]["emiss_opt"], lines["chem"]["kemit"]) == ([8, 8, 8], 1)
    assert lines["time_control"]["auxinput5_interval_m"] == [60, 60, 60]


def test_geogrids_nests_fit_each_other_and_one_from_another_run_does_not(data, tmp_path):
    real = data / "geo/grids/south_america_mercator"
    settings = plants(tmp_path, {"CO": 1, "longitude": -74.1, "latitude": 4.6})
    nests = [{"file": real / f"geo_em.d0{number}.nc"} for number in (2, 3)]
    nests.append({"file": data / "geo/grids/mexico_lambert/wrfinput.nc"})
    nests[-1]["file"] = shutil.copyfile(nests[-1]["file"], tmp_path / "wrfinput_d04")
    with netCDF4.Dataset(nests[-1]["file"], "a") as file:
        file.GRID_ID = np.int32(4)
    settings["grid"] = {"file": real / "geo_em.d01.nc", "nests": nests}
    (message,) = found(gridder.process(settings), "wrfchem-nest-apart")["message"]
    assert "d04" in message


def test_the_header_is_the_runs_but_for_the_clock_of_wrfinputs_day(data, tmp_path):
    real = data / "geo/met/wrfout_d01_2022-12-07_surface.nc"
    with netCDF4.Dataset(real) as file:
        place, land_use = {"longitude": file.CEN_LON, "latitude": file.CEN_LAT}, file.MMINLU
        assert {"GMT", "JULDAY"} < set(file.ncattrs())
    settings = plants(tmp_path, {"CO": 1} | place, land_use=None)
    settings["grid"] = {"file": real, "nests": [{"ratio": 3, "columns": [6, 9], "rows": [6, 9]}]}
    assert found(gridder.run(settings), "land-use-assumed").empty
    for domain in (1, 2):
        with netCDF4.Dataset(next(tmp_path.glob(f"out/wrfchem/wrfchemi_d0{domain}*"))) as file:
            assert (domain, land_use) == (file.GRID_ID, file.MMINLU)
            assert not {"GMT", "JULDAY", "JULYR"} & set(file.ncattrs())


def with_library(folder, name, lines, **emitted):
    (folder / "gspro.txt").write_text("\n".join(lines))
    settings = plants(folder, emitted, speciation=["MINE", "nox_traffic"], mechanism=name)
    settings["output"]["reported_species"] = True
    return settings | {"library": [{"mechanism": name, "gspro": folder / "gspro.txt"}]}


@pytest.mark.parametrize(
    ("species", "expected"),
    [
        ({"PM_25": 0.5, "BC": 0.5}, {"PM_25": 8, "BC": 2, "PM_10": 20}),  # GOCART
        (
            {"PM25J": 0.5, "ECI": 0.1, "ECJ": 0.4},
            {"PM25J": 8, "ECI": 0.4, "ECJ": 1.6, "PM10": 20},
        ),  # CB05
    ],
)
def test_gridders_own_species_take_the_names_of_a_librarys_option(species, expected, tmp_path):
    lines = [f"MINE PM2_5 {name} {share} 1 {share}" for name, share in species.items()]
    lines.append(f"OTHER TOG {'BIGALK' if 'BC' in species else 'PAR'} 1 14 1")
    gridder.run(with_library(tmp_path, "mine", lines, PM25=10, BC=2, PM10=30, NOX=46))
    fields = {name: amount / DAY for name, amount in amounts(tmp_path).items() if amount}
    assert fields == approx(expected | {"NO": 0.9, "NO2": 0.1}, rel=1e-3)


def test_a_librarys_species_that_no_option_has_is_written_named_and_counted(tmp_path):
    lines = ["MINE PM2_5 PM_25 0.7 1 0.7", "MINE PM2_5 PSO4 0.3 1 0.3"]
    emissions = gridder.run(with_library(tmp_path, "mine", lines, PM25=10))
    assert amounts(tmp_path)["PSO4"] == approx(3 * DAY, rel=1e-3)
    assert list(found(emissions, "species-ignored")["pollutant"]) == ["PSO4"]
    assert uptake(tmp_path / "out", "PM25") == approx({"read": 7, "ignored": 3})


def test_a_library_called_cb05_still_serves_cmaq(tmp_path):
    settings = with_library(tmp_path, "cb05", ["MINE PM2_5 PMFINE 1 1 1"], PM25=10, BC=2, PM10=30)
    settings["output"] |= {"formats": ["cmaq"], "mechanism": "cb05"}
    gridder.run(settings)
    with netCDF4.Dataset(tmp_path / "out/cmaq/gridded_20180411.nc") as file:
        grams = {name: file[name][:24].sum() * 3600 / DAY for name in ("PMFINE", "PEC", "PMC")}
    assert grams == approx({"PMFINE": 8, "PEC": 2, "PMC": 20}, rel=1e-5)


def test_a_cases_own_field_is_written_and_sulf_is_warned_of(tmp_path):
    settings = plants(
        tmp_path, {"PM10": 5, "SO2": 1}, speciation=["dust", "acid"], mechanism="saprc99"
    )
    settings["speciation"] = {
        "dust": {"pollutant": "PM10", "species": {"PM_10": 1}},
        "acid": {"pollutant": "SO2", "species": {"sulf": 1}, "molar_mass": {"sulf": 96}},
    }
    assert len(found(gridder.run(settings), "wrfchem-sulfate")) == 1
    assert amounts(tmp_path)["PM_10"] == approx(5 * DAY, rel=1e-3)


def test_a_profile_of_radm2s_species_keeps_the_moles_that_the_first_release_gave(tmp_path):
    settings = plants(tmp_path, {"VOC": 1}, speciation=["mine"])
    species = {"ALD": 0.9, "MACR": 0.1}  # no shipped profile has MACR any more
    gridder.run(settings | {"speciation": {"mine": {"pollutant": "VOC", "species": species}}})
    assert amounts(tmp_path)["ALD"] == approx(0.9 * DAY / 53.237, rel=1e-4)
