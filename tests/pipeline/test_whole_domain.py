"""City inside nation inside world, on real inventories, boundaries and detections."""

import tomllib

import geopandas as gpd
import national
import netCDF4
import numpy as np
import pandas as pd
import pytest
import shapely
from support import EXAMPLE, fates
from world import brute_force, centres, edgar, finn, warned

import gridder
from gridder import shipped

LAMBERT = "+proj=lcc +lat_1=17.5 +lat_2=29.5 +lat_0=24 +lon_0=-102 +R=6370000"
# From the Valley to the Gulf, the Pacific and Guatemala.
GRID = {"crs": LAMBERT, "origin": [189e3, -1080e3], "cell": 54e3, "columns": 19, "rows": 13}
LON, LAT = centres(-101, -89), centres(13, 22)


def nested_case(data, folder, grid, formats):
    """The demo in the inventory of 2018, with the folder's ``edgar`` and ``finn``."""
    demo = tomllib.loads((EXAMPLE / "case.toml").read_text("utf-8"))
    valley = [entry for entry in demo["inventory"] if entry["name"] != "tula"]
    for entry in valley:
        for key in entry.keys() & {"activity", "file", "fleet", "factors"}:
            entry[key] = [EXAMPLE / name for name in np.atleast_1d(entry[key])]
        entry |= {"name": "valle", "rank": 2, "sectors": {"Industria regulada": "industry"}}
        entry |= {"fleet": entry["fleet"][0]} if "fleet" in entry else {}
    summary = pd.read_csv(data / "inventories/mx_inem2018_semarnat/d3_aire01_49_1.csv")
    summary = summary[
        summary["Tipo_de_Fuente"].isin(["Fuentes fijas", "Fuentes móviles carreteros"])
    ]
    nation = [summary.iloc[:, [0, 1, 2, 4]], national.straightened(data).query("pollutant == 'CO'")]
    return {
        "grid": grid,
        "period": demo["period"],
        "regions": demo["regions"],
        "layers": {"tops": [40, 3000]},
        "inventory": [
            *valley,
            {"name": "inem", "file": nation, "unit": "t/yr", "rank": 1, "territory": "MX"},
            {"name": "edgar", "gridded": folder / "edgar"},
            {"name": "finn", "fires": folder / "finn", "rank": 3},
        ],
        "assign": [
            {"surrogate": "area"},
            *(rule for rule in demo["assign"] if "speciation" in rule and "surrogate" not in rule),
            {
                "category": "Industria regulada",
                "temporal": "industry",
                "speciation": ["generic", "generic_pm"],
            },
        ],
        "output": {"folder": folder / "out", "formats": formats, "camx": {"layered": True}},
    }


def test_the_valley_in_mexico_in_the_world_with_fires_for_three_models(data, tmp_path):
    road, ships = np.random.default_rng(1).lognormal(size=(2, len(LAT), len(LON))).astype("f4")
    edgar(tmp_path / "edgar", "CO", "TRO", road, lon=LON, lat=LAT)
    edgar(tmp_path / "edgar", "CO", "TNR_Aviation_LTO", 0, lon=LON, lat=LAT)
    edgar(tmp_path / "edgar", "SO2", "TNR_Ship", ships, lon=LON, lat=LAT)
    fire = {"LATI": 17, "LONGI": -93, "CO": 1e6}
    finn(
        tmp_path / "finn",
        [fire | {"DAY": day, "GENVEG": kind} for day in (100, 101) for kind in (3, 9)],
    )
    emissions = gridder.run(nested_case(data, tmp_path, GRID, ["cmaq", "camx", "wrfchem"]))
    assert warned(emissions).isdisjoint(
        {"inventories-overlap", "no-broad-sector", "replaced-in-part"}
    )

    # At the border and the coasts: road traffic only abroad and at sea, and ships everywhere.
    x, y = (
        axis.ravel()
        for axis in np.meshgrid(189e3 + 54e3 * np.arange(19), -1080e3 + 54e3 * np.arange(13))
    )
    cells = gpd.GeoSeries(shapely.box(x, y, x + 54e3, y + 54e3), crs=LAMBERT)
    towns = gpd.read_parquet(shipped.COUNTRIES / "MX/municipalities.parquet").to_crs(LAMBERT)
    mexico = towns[towns.intersects(shapely.box(*cells.total_bounds))].union_all()
    world = emissions.annual().sel(sector="edgar")
    abroad = brute_force(cells.difference(mexico), LON, LAT, road)
    assert world["CO"].to_numpy().ravel() == pytest.approx(abroad, rel=1e-5, abs=1e-5)
    assert world["SO2"].to_numpy().ravel() == pytest.approx(
        brute_force(cells, LON, LAT, ships), 1e-5
    )

    # Each region's traffic, homes and fires come from one inventory.
    rows = emissions.inventory.query("pollutant == 'CO' and tonnes > 0")
    in_valley = rows["region"].isin(rows.query("inventory == 'valle'")["region"])
    left = rows[in_valley & (rows["inventory"] == "inem")]["category"]
    assert not left.isin(["Fuentes móviles carreteros", "Fuentes fijas", "2104011000"]).any()
    assert not rows["category"].isin(["2810001000", "2801500100", "Incendios forestales"]).any()
    assert (rows.query("inventory == 'edgar'")["region"] == "").all()

    def moles(pattern, variable="CO"):
        sums = []
        for path in (tmp_path / "out").glob(pattern):
            with netCDF4.Dataset(path) as file:
                sums.append(file[variable][:24].sum(dtype=float))
        return sum(sums)

    in_day = emissions.ledger.query("pollutant == 'CO' and fate == 'on_grid'")[
        "period_tonnes"
    ].sum()
    assert 3600 * moles("cmaq/[gpf]*_20180411.nc") * 28e-6 == pytest.approx(in_day, rel=1e-5)
    assert moles("camx/*.nc") * 28e-6 == pytest.approx(in_day, rel=1e-5)
    assert 54**2 * moles("wrfchem/wrfchemi*", "E_CO") * 28e-6 == pytest.approx(in_day, rel=0.02)
    assert 3600 * moles("cmaq/fires_*") == pytest.approx(2e6, rel=1e-5)


def test_colombias_detections_of_2018_place_and_time_a_yearly_total(data):
    path, outlines = (
        data / "fires/modis_2018_Colombia.csv.gz",
        data / "geo/colombia/municipios.parquet",
    )
    total = pd.DataFrame({"region": ["50"], "category": "Incendios forestales", "CO": 1000.0})
    emissions = gridder.process(
        {
            "grid": {"crs": 4326, "origin": [-75, 1], "cell": 0.5, "columns": 9, "rows": 9},
            "period": {"start": "2018-02-01", "end": "2018-02-28"},
            "regions": {"country": "CO", "file": outlines},
            "inventory": [{"name": "meta", "file": total, "unit": "t/yr", "detections": path}],
        }
    )
    seen = pd.read_csv(path, dtype={"acq_time": str}).query("type == 0")
    towns = gpd.read_parquet(outlines).to_crs(4326)
    meta = towns[towns.iloc[:, 0].str.startswith("50")].union_all()
    seen = seen[shapely.intersects_xy(meta, seen["longitude"], seen["latitude"])]
    tonnes = 1000 * seen["frp"].clip(lower=0.1) / seen["frp"].clip(lower=0.1).sum()
    edges = 1 + 0.5 * np.arange(10), -75 + 0.5 * np.arange(10)
    expected = np.histogram2d(seen["latitude"], seen["longitude"], edges, weights=tonnes)[0]
    assert emissions.annual()["CO"][0].to_numpy() == pytest.approx(expected, rel=1e-6)
    local = pd.to_datetime(
        seen["acq_date"] + seen["acq_time"].str.zfill(4), format="%Y-%m-%d%H%M"
    ) - pd.Timedelta(hours=5)
    by_day = emissions.inventory.groupby("fire_day")["tonnes"].sum().to_dict()
    assert by_day == pytest.approx(tonnes.groupby(local.dt.strftime("%Y-%m-%d")).sum().to_dict())
    assert fates(emissions)["on_grid"] == pytest.approx(1000)
    assert not warned(emissions)
