"""EDGAR, CAMS and CEDS as they are downloaded. Expected values are worked out by hand."""

import gzip
import zipfile

import numpy as np
import pytest
from support import fates, faults, field, found
from world import (
    FLUX,
    GRID,
    LAT,
    LON,
    MONTH_DAYS,
    cams,
    ceds,
    centres,
    edgar,
    map_axes,
    months,
    pixel_area,
    warned,
    write_cf,
)

import gridder

APRIL = {"start": "2018-04-11", "end": "2018-04-11"}


def settings(files, period=None, **keys):
    case = {"grid": GRID, "inventory": [{"name": "world", "gridded": files, **keys}]}
    return case | ({"period": period} if period else {})


def read(files, period=None, **keys):
    return gridder.process(settings(files, period, **keys))


def by(emissions, *keys):
    return emissions.inventory.groupby(list(keys))["tonnes"].sum().to_dict()


def zipped(archive, *files):
    with zipfile.ZipFile(archive, "w") as packed:
        for file in files:
            packed.write(file, file.name)
            file.unlink()
        packed.writestr("_readme.html", "Terms of use")


def test_a_folder_gives_its_pollutants_and_sectors_packed_or_not(tmp_path):
    edgar(tmp_path, "NOx", "TRO", [[1, 2], [3, 40]])
    zipped(tmp_path / "ships.zip", edgar(tmp_path, "NOx", "TNR_Ship", 5))
    refining = edgar(tmp_path / "more", "NMVOC", "REF_TRF", 7)
    refining.with_suffix(".nc.gz").write_bytes(gzip.compress(refining.read_bytes()))
    refining.unlink()
    emissions = read(tmp_path, APRIL)
    assert by(emissions, "category", "pollutant") == {
        ("EDGAR TRO", "NOX"): 40,
        ("EDGAR TNR_Ship", "NOX"): 5,
        ("EDGAR REF_TRF", "VOC"): 7,
    }
    assert fates(emissions, "NOX") == {"on_grid": 45, "off_grid": 21, "excluded": 0}
    assert field(emissions, "NOX").tolist() == [[22.5, 22.5]]
    assert set(emissions.inventory["temporal"]) == {"traffic", "flat"}
    assert not warned(emissions)
    assert by(read(tmp_path / "*.zip"), "category") == {"EDGAR TNR_Ship": 5}


def test_a_total_a_copy_and_a_flux_are_not_added_to_the_sectors(tmp_path):
    for sector, tonnes in {"TRO": 30, "RCO": 20, "TNR_Aviation_CRS": 4, "TOTALS": 54}.items():
        edgar(tmp_path, "CO", sector, tonnes)
    zipped(tmp_path / "again.zip", edgar(tmp_path / "copy", "CO", "TRO", 30))
    flux = 20e3 / pixel_area(LAT - 0.5)[:, None] / (365 * 86400)
    name = "v8.1_FT2022_AP_CO_2018_RCO_flx.nc"
    write_cf(tmp_path / name, map_axes(), {"fluxes": (flux, {"units": FLUX})})
    emissions = read(tmp_path)
    assert fates(emissions) == {"on_grid": 50, "off_grid": 150, "excluded": 16}
    assert not warned(emissions)
    assert fates(read(tmp_path, where={"category": "*"}))["on_grid"] == 54
    assert fates(read(tmp_path, exclude={"category": "*RCO"}))["on_grid"] == 30


def test_sectors_that_fall_short_of_their_total_are_a_warning(tmp_path):
    edgar(tmp_path, "CO", "TOTALS", 50)
    assert fates(read(tmp_path))["on_grid"] == 50
    edgar(tmp_path, "CO", "TRO", 30)
    assert found(read(tmp_path), "parts-missing")["tonnes"].tolist() == [80]


def test_the_year_is_the_periods_or_the_nearest_or_the_one_asked_for(tmp_path):
    zipped(tmp_path / "TRO.zip", *(edgar(tmp_path, "CO", "TRO", y, y) for y in (2010, 2017, 2022)))
    assert fates(read(tmp_path, APRIL))["on_grid"] == 2017
    assert fates(read(tmp_path))["on_grid"] == 2022
    assert fates(read(tmp_path, APRIL, year=2010))["on_grid"] == 2010
    assert "2010, 2017, 2022" in faults(settings(tmp_path, year=2018))
    edgar(tmp_path, "CO", "RCO", 1, 2015)
    assert warned(read(tmp_path)) == {"years-mixed"}


def test_older_edgar_has_its_year_and_month_in_its_name_and_counts_to_360(tmp_path):
    axes, flux = map_axes(LON % 360), {"emi_nox": (1e-10, {"units": FLUX})}
    write_cf(tmp_path / "a" / "v50_NOx_2016_TRO_noRES.0.1x0.1.nc", axes, flux)
    write_cf(tmp_path / "b" / "EDGARv6.1_NOx_2018_4_ENE.0.1x0.1.nc", axes, flux)
    a_day = 1e-13 * pixel_area(19) * 86400
    assert by(read(tmp_path / "a"), "category") == pytest.approx({"EDGAR TRO_noRES": 366 * a_day})
    assert by(read(tmp_path / "b", APRIL), "month") == pytest.approx({4: 30 * a_day})
    first = {"start": "2018-04-01", "end": "2018-04-01"}
    assert "lack the months 3" in faults(settings(tmp_path / "b", first))


def test_cams_keeps_its_months_and_its_nox_is_weighed_as_no(tmp_path):
    cams(tmp_path, "nox", shp=30e-6 * np.arange(1, 13), ene=0.0)
    cams(tmp_path, "nmvocs", slv=1e-6)
    cams(tmp_path, "propane", slv=0.5e-6)
    emissions = read(tmp_path, APRIL)
    assert by(emissions, "pollutant") == pytest.approx({"NOX": 46 * 78, "VOC": 12})
    in_april = 4 * 46e6 / 46 / (30 * 86400)  # moles a second
    hourly = emissions.hourly(species=["NO", "NO2", "HONO"]).to_array().sum(["variable", "y", "x"])
    assert hourly.to_numpy() == pytest.approx(
        [in_april * 720 / 719] * 24, rel=1e-4
    )  # clocks skipped an hour
    assert not warned(emissions)


@pytest.mark.parametrize(
    ("name", "category"),
    [
        ("EDGAR_2024_GHG_CH4_2018_bkl_POWER_INDUSTRY_emi.nc", "EDGAR POWER_INDUSTRY"),
        ("v8.0_FT2022_GHG_CH4_2018_SWD_LDF_emi (1).nc", "EDGAR SWD_LDF"),
        ("v6.0_CH4_2018.0.1x0.1.nc", "EDGAR TOTALS"),
        ("v50_CO2_excl_short-cycle_org_C_2018_PRO_COAL.0.1x0.1.nc", "EDGAR PRO_COAL"),
    ],
)
def test_edgars_other_names_tell_their_sectors(tmp_path, name, category):
    axes = {"time": (np.arange(12), {})} | map_axes()
    write_cf(tmp_path / name, axes, {"emissions": (1, {"units": "Tonnes"})})
    emissions = read(tmp_path)
    assert by(emissions, "category") == {category: 12}
    assert len(by(emissions, "month")) == 12


def test_a_file_of_cams_that_was_renamed_is_known_by_its_sectors(tmp_path):
    cams(tmp_path, "nox", tro=30e-6, res=0.0).rename(tmp_path / "nox_2018.nc")
    assert by(read(tmp_path), "category") == pytest.approx({"CAMS tro": 12 * 46})


def test_each_month_keeps_its_own_map(tmp_path):
    tonnes = np.zeros((12, 2, 2))
    tonnes[:, 1, 1], tonnes[3, 1] = 10, [720, 0]
    axes = months() | map_axes(np.array([-99.75, -99.25]))
    path = write_cf(tmp_path / "own.nc", axes, {"CO": (tonnes, {"units": "t"})})
    case = settings(path, APRIL, category="EDGAR TNR_Ship") | {"regions": {"timezone": "UTC"}}
    emissions = gridder.process(case)
    assert field(emissions)[0] == pytest.approx([720, 110])
    assert emissions.hourly()["CO"][5, 0].to_numpy() == pytest.approx([1e6 / 28 / 3600, 0], 1e-3)


def test_ceds_adds_its_sectors_of_one_year_and_leaves_out_its_subsets(tmp_path):
    fluxes = 1e-12 * np.array([np.full(8, 99), np.arange(8)])
    ceds(tmp_path, "NOx", fluxes)
    ceds(tmp_path, "NOx", fluxes / 2, kind="SOLID-BIOFUEL-anthro")
    emissions = read(tmp_path, APRIL)
    one = 1e-15 * pixel_area(19) * 365 * 86400
    codes = ["ENE", "IND", "TRA", "RCO", "SLV", "WST", "SHP"]
    expected = {f"CEDS {code}": n * one for n, code in enumerate(codes, start=1)}
    assert by(emissions, "category") == pytest.approx(expected)
    assert list(by(emissions, "month").values()) == pytest.approx(28 * one * MONTH_DAYS / 365)
    assert not warned(emissions)


@pytest.mark.parametrize("name", ["NO-em-anthro_CMIP_CEDS_2018.nc", "CEDS_NO_0.1x0.1_2018.nc"])
def test_the_copies_of_ceds_for_geos_chem_count_no_and_name_what_is_left(tmp_path, name):
    fluxes = {"NO_tra": 30e-12, "NO_shp": 0, "NO_road": 30e-12}
    variables = {key: (flux, {"units": FLUX}) for key, flux in fluxes.items()}
    write_cf(tmp_path / name, months() | map_axes(), variables)
    emissions, tonnes = read(tmp_path), 46e-15 * pixel_area(19) * 365 * 86400
    assert by(emissions, "category", "pollutant") == pytest.approx({("CEDS TRA", "NOX"): tonnes})
    assert "NO_road" in found(emissions, "file-not-used")["message"].item()
    named = read(tmp_path, variables={"NO_road": "NOX"}, category="Taxis")
    assert by(named, "pollutant") == pytest.approx({"NOX": tonnes})


def test_black_and_organic_carbon_alone_make_pm25_with_a_warning(tmp_path):
    cams(tmp_path, "bc", res=1e-6)
    cams(tmp_path, "oc", res=3e-6)
    case = settings(tmp_path, APRIL) | {"output": {"reported_species": True}}
    emissions = gridder.process(case)
    assert by(emissions, "pollutant") == pytest.approx({"BC": 12, "OC": 36, "PM25": 48})
    assert warned(emissions) == {"only-carbon"}
    grams = emissions.hourly().sum().to_array().to_series()
    assert grams["POC"] / grams["PEC"] == pytest.approx(3)
    assert grams[["POC", "PEC"]].sum() == pytest.approx(grams.sum())


def test_coarse_dust_is_each_pixels_pm10_less_its_pm25(tmp_path):
    lon = np.array([-99.75, -99.25])
    edgar(tmp_path, "PM10", "TNR_Ship", [[0, 0], [10, 10]], lon=lon)
    edgar(tmp_path, "PM2.5", "TNR_Ship", [[0, 0], [10, 1.24]], lon=lon)
    coarse = read(tmp_path, APRIL).hourly()["PMC"][0, 0].to_numpy()
    assert coarse == pytest.approx([0, 8.76e6 / 8760 / 3600], rel=1e-5)


def test_each_cell_keeps_its_own_time_zone(tmp_path):
    edgar(tmp_path, "CO", "TRO", 1, lon=centres(-118, -86, 1), lat=centres(20, 34, 1))
    grid = {"crs": 4326, "origin": [-117, 20], "cell": 1, "columns": 30, "rows": 13}
    hourly = gridder.process(settings(tmp_path, APRIL) | {"grid": grid}).hourly()["CO"].to_numpy()
    tijuana, cancun = hourly[:, 11, 1], hourly[:, 0, 29]
    assert np.argmin(tijuana) - np.argmin(cancun) == 2  # UTC-7 in summer, and UTC-5


def test_a_fine_set_is_a_few_rows(tmp_path):
    lon, lat = centres(-101, -98, 0.01), centres(18, 21, 0.01)
    edgar(tmp_path, "CO", "TRO", 1, lon=lon, lat=lat)
    emissions = read(tmp_path)
    assert len(emissions.inventory) == 1
    assert fates(emissions) == pytest.approx({"on_grid": 1e4, "off_grid": 8e4, "excluded": 0})


def two_products(folder):
    edgar(folder, "CO", "TRO", 1)
    cams(folder, "co", tro=1e-6)


def two_releases(folder):
    edgar(folder, "CO", "TRO", 1)
    write_cf(folder / "v50_CO_2018_TRO.0.1x0.1.nc", map_axes(), {"emi_co": (1, {"units": FLUX})})


def cut_short(folder):
    path = edgar(folder, "CO", "TRO", 1)
    path.write_bytes(path.read_bytes()[:900])


@pytest.mark.parametrize(
    ("write", "said"),
    [
        (two_products, "another inventory"),
        (two_releases, "other amounts"),
        (cut_short, "not a whole NetCDF"),
        (lambda folder: None, "No file here"),
        (lambda folder: (folder / "a.zip").write_text("<html>"), "cannot be read"),
        (lambda folder: edgar(folder, "CO", "TRO", -9999), "negative"),
        (lambda folder: cams(folder, "co", "ppb", tro=1), "ppb"),
        (lambda folder: write_cf(folder / "a.nc", map_axes(), {"z": (1, {})}), "recognises"),
    ],
)
def test_what_cannot_be_read_rightly_is_refused(tmp_path, write, said):
    write(tmp_path)
    assert said in faults(settings(tmp_path))


def test_what_is_not_used_is_said(tmp_path):
    edgar(tmp_path, "CO", "TRO", 1)
    edgar(tmp_path, "CO2bio", "TRO", 1)
    write_cf(tmp_path / "height.nc", map_axes(), {"z": (1, {})})
    assert len(found(read(tmp_path), "file-not-used")) == 2
    assert fates(read(tmp_path, pollutants={"CO2bio": "CO2"}), "CO2")["on_grid"] == 1


def test_a_cropped_file_and_an_older_name_for_the_total_are_edgars(tmp_path):
    for name, tonnes in {"v42_CO_2008_TOT.0.5x0.5": 5, "v42_CO_2008_TRO.0.5x0.5_bogota": 5}.items():
        write_cf(tmp_path / f"{name}.nc", map_axes(), {"emi_co": (tonnes, {"units": "Tonnes"})})
    assert by(read(tmp_path), "category") == pytest.approx({"EDGAR TRO": 5})


def test_excluding_a_part_of_a_total_is_a_warning(tmp_path):
    edgar(tmp_path, "CO", "TOTALS", 10), edgar(tmp_path, "CO", "AWB", 4)
    assert "excluded-in-total" in warned(read(tmp_path, exclude={"category": "EDGAR AWB"}))
    assert "excluded-in-total" not in warned(read(tmp_path, where={"category": "EDGAR TOTALS"}))


@pytest.mark.parametrize(("top", "is_told"), [(800, True), (12_000, False)])
def test_aircraft_above_the_layers_are_a_warning(tmp_path, top, is_told):
    path = edgar(tmp_path, "CO", "TNR_Aviation_CRS", 1)
    case = settings(path, APRIL, where={"category": "*"}) | {"layers": {"tops": [50, top]}}
    emissions = gridder.process(case | {"output": {"formats": "wrfchem"}})
    assert ("aloft-grounded" in warned(emissions)) == is_told


def test_coarse_dust_grows_with_pm10_and_needs_its_own_assignment(tmp_path):
    edgar(tmp_path, "PM10", "RCO", 3 * 8760), edgar(tmp_path, "PM2.5", "RCO", 2 * 8760)
    rules = {
        "assign": [{"temporal": "flat"}, {"pollutant": "PM10", "vertical": "surface"}],
        "adjust": [{"pollutant": ["PM10", "PM25"], "factor": 2}],
    }
    emissions = gridder.process(settings(tmp_path, APRIL) | rules)
    assert emissions.hourly()["PMC"][0].sum() * 3600 == pytest.approx(2e6, rel=1e-5)
    assert "its vertical" in found(emissions, "rule-partial")["message"].item()


def test_one_month_cut_out_of_twelve_is_that_month(tmp_path):
    def of_day(day):
        axes = {"time": ([day], {"units": "days since 2018-01-01"})} | map_axes()
        path = tmp_path / "v8.1_FT2022_AP_CO_2018_bkl_BUILDINGS_emi.nc"
        return read(write_cf(path, axes, {"emissions": (30, {"units": "Tonnes"})}))

    assert by(of_day(104), "month") == pytest.approx({4: 30})
    assert "step-unsure" in warned(of_day(0))


def test_the_countrys_holidays_stop_at_its_border(tmp_path):
    path = edgar(tmp_path, "CO", "TRO", 10, lon=centres(-74, -71, 1), lat=centres(8, 10, 1))
    case = settings(path, {"start": "2018-08-20", "end": "2018-08-21"})
    case["grid"] = {"crs": 4326, "origin": [-74, 8], "cell": 1, "columns": 3, "rows": 1}
    rates = gridder.process(case | {"regions": {"country": "CO"}}).hourly()["CO"].to_numpy()
    in_colombia, _, in_venezuela = (rates[10:24].sum(axis=0) / rates[34:].sum(axis=0))[0]
    assert (in_colombia < 0.7, in_venezuela > 0.9) == (True, True)  # a Monday off, over Tuesday
