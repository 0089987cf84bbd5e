"""Vegetation and soil, hour by hour."""

import netCDF4
import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr
from pytest import approx
from rasterio.transform import from_origin
from support import CRS, SOUTH, WEST, as_read, case, entry, faults, found, layer, totals

import gridder
from gridder.estimate.natural import guenther

DAY = {"start": "2018-04-11", "end": "2018-04-11"}
HOURS = pd.date_range("2018-04-11", periods=25, freq="h")
# A cell of the UTM grid near its central meridian.
CELL_M2 = 1e6 / 0.9996**2


@pytest.mark.parametrize("name", ["par1000-303k", "par500-293k", "par2000-313k", "par0-288k"])
def test_guenthers_responses(worked, name):
    given, expected = worked[f"bio-guenther-{name}"]
    par, kelvin = given.values()
    light, heat = guenther.light_response(par), guenther.isoprene_heat_response(kelvin)
    later = guenther.isoprene_heat_response(kelvin, "guenther1997")
    assert [light, heat, light * heat, guenther.evaporation_response(kelvin), later] == approx(
        list(expected.values())
    )


def test_shade_crowns_and_soil(worked):
    assert guenther.shaded(1500, 5, 0.5) == approx(worked["bio-canopy-par"][1]["par_umol_per_m2_s"])
    assert guenther.crown_cover(200, 30, np.array([True, False])).tolist() == approx(
        list(worked["bio-crown-cover"][1].values())[2:]
    )
    micrograms = 0.9 * guenther.soil_response(293.0) * 3.6 * 30.006 / 14.007
    assert micrograms == approx(worked["bio-soil-no-grassland"][1]["flux_ugNO_per_m2_h"])
    depths = (np.arange(1000) + 0.5) / 1000
    assert guenther.canopy_response(1500.0, 5) == approx(
        guenther.light_response(1500 * np.exp(-3 * depths)).mean(), rel=2e-3
    )


def forest(folder, codes=(2, 2, 2, 10), radiation=500 / 2.1, **keys):
    """Broadleaf forest in the west cell, and half forest and half grass in the east."""
    with rasterio.open(
        folder / "cover.tif",
        "w",
        "GTiff",
        4,
        1,
        1,
        CRS,
        from_origin(WEST, SOUTH + 1000, 500, 1000),
        "int32",
    ) as raster:
        raster.write(np.array([[codes]]))
    weather = {
        "Fecha": HOURS - pd.Timedelta(hours=6),
        "Temperatura (°C)": 19.85,
        "Radiación (W/m2)": radiation,
    }
    pd.DataFrame(weather).to_csv(folder / "station.csv", index=False)
    own = {
        "land_cover": folder / "cover.tif",
        "legend": "MODIS",
        "meteorology": folder / "station.csv",
        "timezone": "Etc/GMT+6",
    }
    return case({"name": "plants", **own, **keys}, period=DAY)


def test_a_stands_flux_by_hand(worked, tmp_path):
    rates = pd.DataFrame([{"cover": "broadleaf", "isoprene": 24, "foliar_g_m2": 300, "lai": 0}])
    emissions = gridder.process(forest(tmp_path, rates=rates))
    tonnes = emissions.inventory.set_index(["category", "region"])["tonnes"]
    flux = worked["bio-isoprene-flux"][1]["flux_ug_isoprene_per_m2_h"]
    assert tonnes["Vegetación: isopreno"].tolist() == approx(
        np.array([1, 0.5]) * flux * CELL_M2 * 24e-12, rel=1e-4
    )
    soil = 0.07 * np.exp(0.071 * (0.84 * 19.85 + 3.6)) * CELL_M2 * 1e-9 / 14.007
    hour = emissions.hourly().isel(time=0, y=0, x=0)
    assert float(hour["NO"]) == approx(soil, rel=1e-4)
    assert float(hour["ISOP"]) == approx(
        flux * CELL_M2 * 1e-6 / 68.1 / 3600, rel=1e-4
    )  # CB6's g/mol
    ledger = emissions.ledger.query("fate == 'on_grid'")
    assert ledger["period_tonnes"].tolist() == approx(ledger["tonnes"].tolist())
    assert "24 hours" in found(emissions, "part-of-year")["message"].iloc[0]


def test_corine_codes_of_any_depth(tmp_path):
    modis = totals(as_read(forest(tmp_path)).inventory)
    assert totals(
        as_read(forest(tmp_path, (31111, 31, 314, 231), legend="corine")).inventory
    ) == approx(modis)
    assert "The usgs legend has no class 99" in faults(
        forest(tmp_path, (2, 2, 2, 99), legend="usgs")
    )


def test_weather_that_misses_the_period_or_is_in_another_unit_is_an_error(tmp_path):
    longer = forest(tmp_path) | {"period": DAY | {"end": "2018-04-12"}}
    assert "The meteorology lacks 23 hours (UTC): 2018-04-12 01:00" in faults(longer)
    assert "radiation of 2018-04-11 00:00 UTC has gaps or impossible" in faults(
        forest(tmp_path, radiation=1.8e6)
    )
    assert "which zone" in faults(forest(tmp_path, timezone=None))


def test_cf_weather_gives_what_a_station_does(tmp_path):
    axes = {
        "time": HOURS,
        "lat": ("lat", [20.0, 19.5, 19.0], {"units": "degrees_north"}),
        "lon": ("lon", [260.0, 261.0], {"units": "degrees_east"}),
    }
    elsewhere = np.ones((25, 3, 2)) * 0.9
    elsewhere[:, 1, 1] = 1
    fields = {"t2m": (293.0, "K"), "ssrd": (3600 * 500 / 2.1, "J m**-2")}
    xr.Dataset(
        {
            name: (list(axes), value * elsewhere, {"units": unit})
            for name, (value, unit) in fields.items()
        },
        axes,
    ).to_netcdf(tmp_path / "era5.nc")
    by_station = totals(as_read(forest(tmp_path)).inventory)
    assert totals(as_read(forest(tmp_path, meteorology=tmp_path / "era5.nc")).inventory) == approx(
        by_station
    )


def test_rules_layers_and_explain_reach_an_hourly_field(tmp_path):
    settings = forest(tmp_path, radiation=np.arange(25) * 30.0)
    whole = gridder.process(settings).hourly()["ISOP"].to_numpy()
    settings["inventory"].append(entry(region="01001", CO=1))
    settings |= {
        "adjust": {"within": layer([(1, 0, 1.5, 1)]), "inventory": "plants", "remove": True},
        "layers": {"tops": [50, 100]},
        "output": {"folder": tmp_path / "out", "formats": ["cmaq"], "cmaq": {"layered": True}},
    }
    emissions = gridder.run(settings)
    with netCDF4.Dataset(tmp_path / "out/cmaq/gridded_20180411.nc") as file:
        written = file["ISOP"][:24].filled()
    assert written[:, 0] == approx(whole * [1, 0.5], rel=1e-5)
    assert not written[:, 1].any()
    assert emissions.explain(cell=(2, 1), hour="2018-04-11 09:00", species="ISOP")[
        "amount"
    ].sum() == approx(written[9, 0, 0, 1], rel=1e-5)


@pytest.mark.parametrize(
    ("weather", "formats"),
    [
        ("METCRO2D_au-test_v1", ["cmaq", "camx", "wrfchem", "netcdf", "gis", "report"]),
        ("wrfout_d01_2022-12-07_surface.nc", ["cmaq"]),
    ],
)
def test_real_weather_gives_no_isoprene_at_night_and_a_peak_near_noon(
    data, tmp_path, weather, formats
):
    met = data / "geo" / "met"
    own = {
        "land_cover": met / "wrfout_d01_2022-12-07_surface.nc",
        "legend": "usgs",
        "meteorology": met / weather,
    }
    emissions = gridder.run(
        {
            "grid": {"file": met / "GRIDCRO2D_au-test_v1"},
            "period": {"start": "2022-12-07", "end": "2022-12-07"},
            "inventory": {"name": "biogenic", **own},
            "output": {"folder": tmp_path, "formats": formats, "maps": "VOC"},
        }
    )
    with netCDF4.Dataset(tmp_path / "cmaq/gridded_20221207.nc") as file:
        isoprene, terpenes = (file[name][:24].sum(axis=(1, 2, 3)) for name in ("ISOP", "TERP"))
    local = np.roll(isoprene, 10)  # Queensland is 10 hours ahead
    assert not local[[*range(5), *range(20, 24)]].any()
    assert 11 <= local.argmax() <= 15
    assert terpenes.min() > 0
    assert isoprene.sum() * 3600 * 68.1e-6 == approx(
        emissions.inventory.query("category.str.endswith('isopreno')")["tonnes"].sum(), rel=1e-4
    )


def test_megans_table(worked):
    species = worked["mx-megan-sample-cell"][0]["kg_per_day"]
    table = pd.DataFrame(
        [
            {
                "Año": 2018,
                "Mes": 4,
                "Día": day,
                "xind": 2,
                "yind": 1,
                "Contaminante": name,
                "Kg/día": kg,
            }
            for day in (10, 11)
            for name, kg in (species | {"COV": 0.18, "NOX": 0.2}).items()
        ]
    )
    emissions = gridder.process(case({"name": "megan", "megan": table}, period=DAY))
    assert totals(emissions.inventory) == approx(
        {"VOC": 2e-3 * worked["mx-megan-sample-cell"][1]["cov_kg_per_day"], "NOX": 4e-4}
    )
    assert len(found(emissions, "species-above-voc")) == 1
    assert emissions.hourly()["FORM"].sum("time").to_numpy()[0] * 3600 * 30.026 == approx(
        [0, 360], rel=1e-3
    )
    assert emissions.ledger["period_tonnes"].sum() == approx(emissions.ledger["tonnes"].sum() / 2)
    assert "lacks the local days 2018-04-10" in faults(
        case({"name": "megan", "megan": table[table["Día"] == 11]}, period=DAY)
    )


def test_a_day_scaled_by_its_period_is_not_kept_for_another(tmp_path):
    settings = forest(tmp_path) | {"adjust": [{"pollutant": "VOC", "tonnes": 10}]}
    hours = pd.date_range("2018-04-10", periods=96, freq="h")
    weather = pd.DataFrame({"time": hours, "temperature_k": 293, "radiation": 300})
    weather.to_csv(tmp_path / "station.csv", index=False)
    first_day = []
    for end in ("2018-04-11", "2018-04-12"):
        output = {"folder": tmp_path / "out", "formats": ["cmaq"]}
        gridder.run(settings | {"period": DAY | {"end": end}, "output": output})
        with netCDF4.Dataset(tmp_path / "out/cmaq/gridded_20180411.nc") as file:
            first_day.append(file["ISOP"][:].sum())
    assert first_day[0] == approx(2 * first_day[1], rel=1e-5)
