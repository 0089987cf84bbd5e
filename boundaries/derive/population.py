"""Derive `population.parquet`: each GeoNames town spread over a plausible area.

Run `mx_municipalities.py` and `landcover.py` first.
"""

from collections.abc import Iterator
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import rasterio
import rasterio.features
import shapely
from shapely import Geometry, Point
from sources import BOUNDARIES, COUNTRIES, EQUAL_AREA, LONLAT, write_parquet
from towns import NOMINAL_PEOPLE, counted_once


class Zone(NamedTuple):
    """A disc that holds part of a town's people. Zones overlap, so the centre is the densest."""

    share: float
    people_per_km2: float  # in a town of TOWN_PEOPLE
    built_up: bool  # whether a city's zone keeps to MODIS's built-up cells


# All of these are our judgement. Colombia's zones are tight because no boundary holds them in.
VILLAGE_ZONES = {"MX": [Zone(1.0, 1_500, False)], "CO": [Zone(1.0, 6_000, False)]}
TOWN_ZONES = {
    "MX": [Zone(0.7, 2_800, True), Zone(0.3, 300, False)],
    "CO": [Zone(0.5, 13_000, True), Zone(0.5, 3_500, True)],
}
TOWN_PEOPLE = 10_000
CITY_PEOPLE = 100_000
DENSITY_EXPONENT = 0.1  # density grows as this power of the population
GROWTH = np.geomspace(1, 2, 15)  # the radii tried for a hemmed-in disc, as multiples of its own
LEAST_BUILT_UP = 0.3  # built-up cells that hold less of a zone's area than this are ignored
MARGIN_M = 30  # keeps towns clear of the boundary, so that rounding moves nobody across it
STEP_DEGREES = 2.0**-16  # about 1.7 m

IGBP_BUILT_UP = 13


def read_built_up() -> Geometry:
    """Outline the built-up cells of the land cover."""
    with rasterio.open(BOUNDARIES / "landcover.tif") as raster:
        classes = raster.read(1)
        shapes = rasterio.features.shapes(
            classes, mask=classes == IGBP_BUILT_UP, transform=raster.transform
        )
        patches = [shapely.geometry.shape(shape) for shape, _ in shapes]
    return gpd.GeoSeries(patches, crs=LONLAT).to_crs(EQUAL_AREA).union_all()


def disc(centre: Point, area: float) -> Geometry:
    """Draw a regular polygon of the given area: 8 sides up to 10 km², 16 above."""
    sides = 8 if area <= 10e6 else 16
    radius = np.sqrt(2 * area / (sides * np.sin(2 * np.pi / sides)))
    return centre.buffer(radius, quad_segs=sides // 4)


def fill(centre: Point, area: float, room: Geometry) -> Geometry:
    """Cut a disc to `room`, widening it to make up for the area that it loses."""
    for growth in GROWTH:
        footprint = disc(centre, area * growth**2).intersection(room)
        if footprint.area >= 0.95 * area:
            break
    return footprint


def spread(
    centre: Point, people: int, country: str, room: Geometry, built_up: Geometry
) -> Iterator[tuple[float, Geometry]]:
    """Yield the count and the footprint of each zone of one town."""
    for zone in (TOWN_ZONES if people >= TOWN_PEOPLE else VILLAGE_ZONES)[country]:
        count = zone.share * people
        area = 1e6 * count / (zone.people_per_km2 * (people / TOWN_PEOPLE) ** DENSITY_EXPONENT)
        if zone.built_up and people >= CITY_PEOPLE:
            footprint = fill(centre, area, room.intersection(built_up))
            if footprint.area >= LEAST_BUILT_UP * area:
                yield count, footprint
                continue
        yield count, fill(centre, area, room)


def main() -> None:
    """Spread, check and write the towns."""
    municipalities = gpd.read_parquet(COUNTRIES / "MX/municipalities.parquet").to_crs(EQUAL_AREA)
    inner = municipalities.set_index("region").buffer(-MARGIN_M, join_style="mitre")
    rooms = inner.simplify(MARGIN_M / 2)
    towns = counted_once(municipalities)
    anywhere = towns.union_all().envelope.buffer(100_000)
    built_up = read_built_up()

    rows: list[tuple[float, Geometry]] = []
    for town in towns.itertuples():
        room = rooms[town.region] if town.country == "MX" else anywhere
        rows.extend(spread(town.geometry, town.people, town.country, room, built_up))
    # With a user's own boundaries, a municipality without a town would otherwise have all of its
    # emissions placed on any sliver of a neighbour's town that crosses the line.
    rows.extend((NOMINAL_PEOPLE, room) for room in rooms[~rooms.index.isin(towns["region"])])

    table = gpd.GeoDataFrame(rows, columns=["people", "geometry"], crs=EQUAL_AREA).to_crs(LONLAT)
    table["people"] = table["people"].round(1)
    table.geometry = table.make_valid(method="structure").set_precision(STEP_DEGREES)
    if table.is_empty.any() or not table.geom_type.isin(["Polygon", "MultiPolygon"]).all():
        raise SystemExit("A town has no area inside its municipality: lower MARGIN_M.")
    neighbours_together = table.hilbert_distance().argsort(kind="stable")
    write_parquet(table.iloc[neighbours_together], BOUNDARIES / "population.parquet")


if __name__ == "__main__":
    main()
