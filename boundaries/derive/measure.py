"""Measure the shipped files against censuses and GHS-POP. Nothing is derived from these.

Usage: python measure.py FOLDER, where FOLDER is that of GRIDDER_TEST_DATA.
"""

import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
import shapely
from sources import BOUNDARIES, COUNTRIES, EQUAL_AREA, read_towns
from towns import counted_once

CELL_M = 1_000
RURAL_LOCALITY_RADIUS_M = 300


def read(path: Path) -> gpd.GeoDataFrame:
    """Read a GeoParquet file into the equal-area plane."""
    table = gpd.read_parquet(path).to_crs(EQUAL_AREA)
    return table.set_geometry(table.make_valid(method="structure"))


def cut(people: gpd.GeoDataFrame, regions: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Cut polygons by regions, sharing their people by area."""
    people = people.assign(density=people["people"] / people.area)
    pieces = people.overlay(regions[["region", "geometry"]], keep_geom_type=True)
    return pieces.assign(people=pieces["density"] * pieces.area)


def points_by_cell(points: gpd.GeoDataFrame) -> pd.Series:
    """Sum the people at points by region and cell."""
    cells = (points.get_coordinates().to_numpy() // CELL_M).T
    return points.groupby(["region", *cells])["people"].sum().rename_axis(["region", "x", "y"])


def polygons_by_cell(polygons: gpd.GeoDataFrame) -> pd.Series:
    """Sum the people in polygons by region and cell."""
    rows: list[tuple[str, float, float, float]] = []
    for polygon in polygons.itertuples():
        west, south, east, north = np.floor_divide(polygon.geometry.bounds, CELL_M)
        x, y = np.mgrid[west : east + 1, south : north + 1].reshape(2, -1)
        cells = shapely.box(x * CELL_M, y * CELL_M, (x + 1) * CELL_M, (y + 1) * CELL_M)
        shapely.prepare(polygon.geometry)
        areas = shapely.contains(polygon.geometry, cells) * shapely.area(cells)
        on_edge = shapely.intersects(polygon.geometry, cells) & (areas == 0)
        areas[on_edge] = shapely.area(shapely.intersection(cells[on_edge], polygon.geometry))
        cell_people = zip(x, y, polygon.people * areas / areas.sum(), strict=True)
        rows.extend((polygon.region, *cell) for cell in cell_people if cell[-1] > 0)
    table = pd.DataFrame(rows, columns=["region", "x", "y", "people"])
    return table.groupby(["region", "x", "y"])["people"].sum()


def misplaced(estimate: pd.Series, truth: pd.Series) -> float:
    """Give the fraction of people misplaced when `estimate` shares out each group's true total.

    The groups are the first level of the index.
    """
    estimate = estimate.mul(truth.groupby(level=0).sum() / estimate.groupby(level=0).sum(), level=0)
    agreed = np.minimum(*estimate.dropna().align(truth, fill_value=0))
    return float(1 - agreed.sum() / truth.sum())


def by_state(table: pd.DataFrame) -> pd.Series:
    """Sum people by state and region."""
    return table.groupby([table["region"].str[:2].rename("state"), "region"])["people"].sum()


def report(title: str, estimates: dict[str, pd.Series], truth: pd.Series) -> None:
    """Print how much each estimate misplaces."""
    scores = (f"{name} {misplaced(values, truth):.1%}" for name, values in estimates.items())
    print(f"{title}: {', '.join(scores)}")


def share_estimates(people: gpd.GeoDataFrame, regions: gpd.GeoDataFrame) -> dict[str, pd.Series]:
    """Weigh the regions by the shipped file, by uncorrected GeoNames points and by area."""
    return {
        "shipped": by_state(cut(people, regions)),
        "raw points": by_state(
            read_towns().to_crs(EQUAL_AREA).sjoin(regions[["region", "geometry"]])
        ),
        "area": by_state(regions.assign(people=regions.area)),
    }


def report_mexican_shares(people: gpd.GeoDataFrame, census: gpd.GeoDataFrame) -> None:
    """Compare the municipal shares of each state with the 2020 census."""
    estimates, truth = share_estimates(people, census), by_state(census)
    report("Mexico", estimates, truth)
    report("Mexico City", estimates, truth[["09"]])
    report("State of Mexico", estimates, truth[["15"]])
    states = {key: misplaced(estimates["shipped"], truth[[key]]) for key in truth.index.levels[0]}
    print("Worst states:", pd.Series(states).nlargest(4).round(3).to_dict())
    for state, least in (("09", 0), ("15", 200_000)):
        shipped = estimates["shipped"][state]
        ratio = (shipped / shipped.sum()) / (truth[state] / truth[state].sum())
        ratio = ratio[truth[state] > least].sort_values().round(2)
        print(f"Share over census share in {state}:", ratio.to_dict())


def report_colombian_shares(people: gpd.GeoDataFrame, geo: Path) -> None:
    """Compare the municipal shares of each department with the 2018 census."""
    census = read(geo / "colombia/municipios.parquet")
    census = census.rename(columns={"MPIO_CCNCT": "region", "STP27_PERS": "people"})
    estimates = share_estimates(people, census)
    report("Colombia", estimates, by_state(census))
    print("Colombian municipalities with nobody:", len(census) - len(estimates["shipped"]))


def read_ghs(geo: Path, regions: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Read GHS-POP's pixels as points, in the regions that it covers by 95 % or more."""
    with rasterio.open(geo / "mexico/cdmx/ghs_pop_2020_100m.tif") as raster:
        values = raster.read(1)
        rows, columns = np.nonzero(values > 0)
        centres = gpd.points_from_xy(*raster.xy(rows, columns), crs=raster.crs)
        frame = gpd.GeoSeries([shapely.box(*raster.bounds)], crs=raster.crs).segmentize(CELL_M)
    covered = regions.intersection(frame.to_crs(EQUAL_AREA)[0]).area >= 0.95 * regions.area
    pixels = gpd.GeoDataFrame({"people": values[rows, columns]}, geometry=centres)
    return pixels.to_crs(EQUAL_AREA).sjoin(regions[covered])


def read_localities(geo: Path) -> gpd.GeoDataFrame:
    """Read the census localities: urban ones as polygons, rural ones as small discs."""
    urban = read(geo / "mexico/localidades_urbanas.parquet")
    rural = gpd.read_parquet(geo / "mexico/localidades_puntos.parquet").to_crs(EQUAL_AREA)
    rural = rural[~rural["cvegeo"].isin(urban["cvegeo"])]
    both = pd.concat([urban, rural.set_geometry(rural.buffer(RURAL_LOCALITY_RADIUS_M, 2))])
    return both.assign(region=both["cvegeo"].str[:5], people=both["pob"].fillna(0).astype(float))


def report_patterns(people: gpd.GeoDataFrame, regions: gpd.GeoDataFrame, geo: Path) -> None:
    """Compare the pattern inside each municipality with GHS-POP and with the census localities."""
    estimates = {
        "shipped": polygons_by_cell(cut(people, regions)),
        "points": points_by_cell(counted_once(regions).dropna(subset="region")),
        "area": polygons_by_cell(regions.assign(people=1.0)),
    }
    pixels = read_ghs(geo, regions)
    title = f"GHS-POP, {pixels['region'].nunique()} municipalities"
    report(title, estimates, points_by_cell(pixels))
    localities = read_localities(geo)
    localities = localities[localities["region"].isin(regions["region"])]
    report("Census localities", estimates, polygons_by_cell(localities))


def report_areas(regions: gpd.GeoDataFrame, census: gpd.GeoDataFrame) -> None:
    """Compare the municipalities' areas with those of a later edition in full detail."""
    error = (regions.set_index("region").area / census.set_index("region").area - 1).abs().dropna()
    print(f"Area: median error {error.median():.3%}, {(error < 0.01).mean():.1%} within 1 %")


def main(geo: Path) -> None:
    """Print every figure of the README."""
    people = read(BOUNDARIES / "population.parquet")
    regions = read(COUNTRIES / "MX/municipalities.parquet")
    census = read(geo / "mexico/municipios.parquet")
    census = census.rename(columns={"cvegeo": "region", "pob": "people"}).astype({"people": float})
    report_areas(regions, census)
    report_mexican_shares(people, census)
    report_colombian_shares(people, geo)
    report_patterns(people, regions, geo)


if __name__ == "__main__":
    main(Path(sys.argv[1]) / "geo")
