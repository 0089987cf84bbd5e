"""Inventories of higher rank replace others. Expected values are by hand, or by brute overlay."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from support import case, entry, fates, faults, field, found, grid, layer, lonlat, regions
from world import brute_force, centres, edgar, warned

import gridder
from gridder import shipped
from gridder.allocate.assignments import default_assignments, shipped_patterns
from gridder.inventory.matching import matches_any

NATION = {
    "region": ["01001", "01002"] * 2,
    "category": ["Taxis"] * 2 + ["Combustión doméstica"] * 2,
}


def nation(**amounts):
    return entry("nation", **NATION, **(amounts or {"CO": [10, 20, 1, 2]}))


def city(rank=1, keys=None, **columns):
    columns = {"region": "01001", "category": "2201001000"} | (columns or {"CO": 7})
    return entry("city", **columns) | {"rank": rank} | (keys or {})


def tonnes(emissions):
    return emissions.inventory.groupby("pollutant")["tonnes"].sum().to_dict()


def test_a_city_replaces_its_own_sectors_in_its_own_regions():
    emissions = gridder.process(case(nation(CO=[10, 20, 1, 2], NH3=[3, 0, 0, 0]), city()))
    assert field(emissions)[0] == pytest.approx([7 + 1, 22])
    assert field(emissions, "NH3")[0] == pytest.approx([3, 0])
    assert fates(emissions) == pytest.approx(
        {"on_grid": 30, "replaced": 10, "off_grid": 0, "excluded": 0}
    )
    row = ["city", "nation", "road", "CO", 10, 7, 0.7]
    assert emissions.tables["replaced"].to_numpy().tolist() == [pytest.approx(row)]
    assert not warned(emissions)


def test_without_ranks_nothing_is_replaced_and_the_overlap_is_a_warning():
    unranked = gridder.process(case(nation(), city(rank=None)))
    assert fates(unranked) == pytest.approx({"on_grid": 40, "off_grid": 0, "excluded": 0})
    assert "road" in found(unranked, "inventories-overlap")["message"].item()
    assert not warned(gridder.process(case(nation() | {"rank": 0}, city(rank=0))))


def test_the_parts_of_one_inventory_are_no_overlap():
    plant = entry("plants", category="Química", facility="P", CO=5, **lonlat(0.5, 0.5))
    area = entry(region=["01001", "01002"], category="Combustión industrial", CO=1)
    assert not warned(gridder.process(case(area, plant, nation())))
    again = nation(CO=[11, 25, 1, 3]) | {"name": "again"}
    assert "inventories-overlap" in warned(gridder.process(case(nation(), again)))


def test_a_ranked_revision_of_the_same_sources_is_neither_a_repeat_nor_a_summary():
    revised = gridder.process(case(nation(), nation() | {"name": "again", "rank": 1}))
    assert fates(revised) == pytest.approx(
        {"on_grid": 33, "replaced": 33, "off_grid": 0, "excluded": 0}
    )
    assert not warned(revised)


def test_the_case_can_set_the_territory_and_the_sectors():
    wider = gridder.process(case(nation(), city(keys={"territory": ["01001", "01002"]})))
    assert field(wider)[0] == pytest.approx([8, 2])
    more = gridder.process(case(nation(), city(keys={"replaces": ["road", "households"]})))
    assert field(more)[0] == pytest.approx([7, 22])
    drawn = gridder.process(case(nation(), city(keys={"territory": layer([(0, 0, 1.25, 1)])})))
    assert field(drawn)[0] == pytest.approx([8, 17])


def test_a_category_without_a_sector_is_a_warning_until_it_is_given_one():
    emissions = gridder.process(case(nation(), city(category="Flota", CO=7)))
    assert warned(emissions) == {"no-broad-sector", "rank-idle"}
    told = city(keys={"sectors": {"Flo*": "road"}}, category="Flota", CO=7)
    assert fates(gridder.process(case(nation(), told)))["replaced"] == 10


def test_a_plant_beyond_the_border_brings_only_its_own_sector():
    plant = entry(
        "city", category="Generación de energía eléctrica", facility="P", CO=4, **lonlat(1.5, 0.5)
    )
    power = entry("nation", region="01002", category="1A1a", CO=3)
    emissions = gridder.process(case(nation(), power, city(), plant))
    assert field(emissions)[0] == pytest.approx([8, 22 + 4])


@pytest.mark.parametrize(
    ("lower", "higher", "left"),
    [
        ({"PM10": 9, "PM25": 6, "BC": 2}, {"PM25": 1}, {"PM10": 3, "PM25": 1}),
        ({"PM10": 9, "PM25": 6}, {"PM10": 4}, {"PM10": 4}),
        ({"NOX": 9}, {"NO": 3, "NO2": 1}, {"NO": 3, "NO2": 1}),
        ({"TOG": 9}, {"VOC": 3}, {"VOC": 3}),
        ({"PM25": 6, "CO": 1}, {"TSP": 4, "CO": 2}, {"PM25": 6, "TSP": 4, "CO": 2}),
    ],
)
def test_a_pollutant_goes_with_its_family(lower, higher, left):
    below = entry("nation", region="01001", category="Taxis", **lower)
    assert tonnes(gridder.process(case(below, city(**higher)))) == pytest.approx(left)


def test_dust_whose_fine_part_was_replaced_is_all_coarse_with_no_warning():
    below = entry("nation", region="01001", category="Taxis", PM10=9, PM25=6)
    emissions = gridder.process(
        case(below, city(PM25=1), period={"start": "2018-04-11", "end": "2018-04-11"})
    )
    assert float(emissions.hourly()["PMC"].sum()) * 3600e-6 == pytest.approx(3 / 365, rel=1e-5)
    assert "pm10-without-pm25" not in warned(emissions)


def test_a_mixture_goes_or_stays_whole_with_a_warning():
    mixed = entry("nation", region="01001", category="Fuentes fijas", CO=10)
    stays = gridder.process(case(mixed, city(category="1A1a", CO=7)))
    assert "may count twice" in found(stays, "replaced-in-part")["message"].item()
    goes = gridder.process(case(mixed, city(category="Química", CO=0.7)))
    assert tonnes(goes) == pytest.approx({"CO": 0.7})
    assert {"replaced-in-part", "replacing-far-less"} <= warned(goes)


def test_rules_change_what_is_left_and_the_ledger_still_closes():
    emissions = gridder.process(case(nation(), city(), adjust=[{"factor": 0.5}]))
    assert fates(emissions) == pytest.approx(
        {"on_grid": 15, "replaced": 10, "off_grid": 0, "excluded": 0}
    )


def test_borders_cut_pixels_exactly_for_regions_and_for_outlines(tmp_path):
    lon, lat = centres(-99.25, -99.1, 0.01), centres(19.3, 19.45, 0.01)
    road, ships = np.random.default_rng(1).lognormal(size=(2, 15, 15)).astype("f4")
    edgar(tmp_path, "CO", "TRO", road, lon=lon, lat=lat)
    edgar(tmp_path, "CO", "TNR_Ship", ships, lon=lon, lat=lat)
    land, town = "POLYGON ((-1 -1, 3.3 0.2, 1.7 3.4, -1 -1))", "POLYGON ((2 1, 5 1, 3 2.6, 2 1))"
    settings = case(
        {"name": "world", "gridded": tmp_path},
        city(),
        city(2, {"territory": layer([town])}, CO=0.5) | {"name": "town"},
        grid=grid(4, 3),
        regions=regions({"01001": land}),
    )
    emissions = gridder.process(settings)
    cells = layer([(x, y, x + 1, y + 1) for y in range(3) for x in range(4)]).geometry
    beyond = cells.difference(layer([land, town]).union_all())
    expected = brute_force(beyond, lon, lat, road) + brute_force(cells, lon, lat, ships)
    world = emissions.annual()["CO"].sel(sector="world").to_numpy().ravel()
    assert world == pytest.approx(expected, rel=1e-6)
    ledger = emissions.ledger.query("inventory == 'world'").set_index("fate")["tonnes"]
    taken = brute_force(cells, lon, lat, road).sum() - brute_force(beyond, lon, lat, road).sum()
    assert ledger["replaced"] == pytest.approx(taken, rel=1e-6)
    assert ledger.sum() == pytest.approx(road.sum(dtype=float) + ships.sum(dtype=float))


def test_a_road_that_crosses_a_territory_keeps_only_its_outer_part():
    road = layer(["LINESTRING (0.2 0.5, 1.8 0.5)"], category=["Taxis"], CO=[16])
    roads = {"name": "roads", "file": road, "unit": "t/yr"}
    drawn = city(keys={"territory": layer([(0, 0, 1.4, 1)])})
    assert field(gridder.process(case(roads, drawn)))[0] == pytest.approx([7, 4], 1e-4)
    closed = [{"inventory": "roads", "within": layer([(1.6, 0, 2, 1)]), "remove": True}]
    assert field(gridder.process(case(roads, drawn, adjust=closed)))[0] == pytest.approx(
        [7, 2], 1e-4
    )


def test_a_regional_raster_replaces_a_global_one_within_its_extent(tmp_path):
    edgar(tmp_path / "world", "CO", "TRO", 8)
    edgar(
        tmp_path / "near",
        "CO",
        "TRO",
        3,
        lon=centres(-100.25, -99.75, 0.25),
        lat=centres(19, 20, 0.5),
    )
    entries = [{"name": name, "gridded": tmp_path / name} for name in ("world", "near")]
    settings = {
        "grid": {"crs": 4326, "origin": [-100, 19], "cell": [0.5, 1], "columns": 2, "rows": 1}
    }
    assert warned(gridder.process(settings | {"inventory": entries})) == {"inventories-overlap"}
    entries[1]["rank"] = 1
    assert field(gridder.process(settings | {"inventory": entries}))[0] == pytest.approx([6 + 2, 4])


def test_a_border_along_a_parallel_stays_on_it(tmp_path):
    edgar(tmp_path, "CO", "TRO", 1, lon=centres(-110, -90, 1), lat=centres(15, 25, 1))
    lambert = "+proj=lcc +lat_1=17.5 +lat_2=29.5 +lat_0=20 +lon_0=-100 +R=6370000"
    north = gpd.GeoDataFrame(geometry=[shapely.box(-108, 20, -92, 30)], crs=4326)
    settings = case(
        {"name": "world", "gridded": tmp_path},
        city(keys={"territory": north}),
        grid={
            "crs": lambert,
            "origin": [-500, -5000],
            "cell": [1000, 5000],
            "columns": 1,
            "rows": 2,
        },
    )
    south, rest = gridder.process(settings).annual()["CO"].sel(sector="world").to_numpy().ravel()
    assert south > 0 and rest < 1e-4 * south


@pytest.mark.parametrize(
    ("entries", "said"),
    [
        ([nation(), city(), city(rank=2)], "more than one rank"),
        ([nation(), city(0, {"replaces": "road"})], "rank = 1"),
        ([nation(), city(keys={"replaces": "cars"})], "road"),
        ([nation(), city(keys={"territory": "Narnia"})], "Narnia"),
        ([nation(), city(keys={"territory": "nowhere.gpkg"})], "no such file"),
    ],
)
def test_a_rank_that_cannot_be_followed_is_refused(entries, said):
    assert said in faults(case(*entries))


def test_every_category_with_defaults_has_a_broad_sector():
    crosswalk = shipped_patterns(shipped.PROFILES / "global" / "broad_sectors.csv")
    examples = default_assignments(None)["category"].str.replace("?", "0").str.replace("*", "x")
    assert examples[~matches_any(examples, crosswalk["category"].tolist())].tolist() == []
    assert pd.Series(crosswalk["sectors"]).str.fullmatch(r"[a-z_|]+").all()
