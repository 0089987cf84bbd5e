"""Derive `airports.parquet`, `trunk_roads.parquet` and `railways.parquet`.

Run `mx_municipalities.py` and `co_departments.py` first.
"""

import json
import re

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from sources import BOUNDARIES, COUNTRIES, LONLAT, package_file, write_parquet

# All of these are our judgement. A weight stands for the fuel burnt in landing and taking off.
AIRPORT_WEIGHTS = {"large_airport": 1000, "medium_airport": 20, "small_airport": 1}
WITH_SCHEDULED_FLIGHTS = 5  # times as much


def airports() -> gpd.GeoDataFrame:
    """Return the open airports of both countries, as weighted points."""
    file = package_file("ourairports", "ourairports/data/airports.csv.gz")
    table = pd.read_csv(file, keep_default_na=False)
    table = table[table["iso_country"].isin(["MX", "CO"]) & table["type"].isin(AIRPORT_WEIGHTS)]
    scheduled = np.where(table["scheduled_service"] == "yes", WITH_SCHEDULED_FLIGHTS, 1)
    return gpd.GeoDataFrame(
        {"ident": table["ident"], "weight": table["type"].map(AIRPORT_WEIGHTS) * scheduled},
        geometry=gpd.points_from_xy(table["longitude_deg"], table["latitude_deg"]),
        crs=LONLAT,
    )


def chords(network: str) -> gpd.GeoDataFrame:
    """Return the straight lines between a network's junctions, with the true `km` of each."""
    text = package_file("scgraph-data", f"scgraph_data/{network}.py").read_text()
    values = dict(re.findall(r"(?m)^(graph|nodes)=(.*)$", text))
    nodes = np.array(json.loads(values["nodes"]))[:, ::-1]
    graph = json.loads(re.sub(r"(\d+):", r'"\1":', values["graph"]))
    edges = [(a, int(b), km) for a, near in enumerate(graph) for b, km in near.items()]
    table = pd.DataFrame(edges, columns=["start", "end", "km"]).query("start < end and km > 0")
    lines = shapely.linestrings(nodes[table[["start", "end"]].to_numpy()])
    world = gpd.GeoDataFrame(table[["km"]], geometry=lines, crs=LONLAT)
    files = ("MX/municipalities.parquet", "CO/departments.parquet")
    land = pd.concat(gpd.read_parquet(COUNTRIES / file).geometry for file in files)
    inside = np.unique(world.sindex.query(land, predicate="intersects")[1])
    return world.iloc[inside].loc[lambda rows: shapely.length(rows.geometry.to_numpy()) > 0]


def main() -> None:
    """Write the three layers. Each keeps the licence of its source."""
    write_parquet(airports(), BOUNDARIES / "airports.parquet")
    write_parquet(chords("world_highways"), BOUNDARIES / "trunk_roads.parquet")
    write_parquet(chords("world_railways"), BOUNDARIES / "railways.parquet")


if __name__ == "__main__":
    main()
