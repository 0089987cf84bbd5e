"""Bogotá's 88,001 street segments onto a 500 m grid, against reading and projecting them."""

from __future__ import annotations

import time

import geopandas as gpd
import numpy as np
from timing import data_folder, verdict

from gridder.geometry.coverage import cover
from gridder.readers.grids import fit_grid
from gridder.settings.space import GridSettings


def main() -> None:
    path = data_folder() / "geo/colombia/bogota_vias_parcial.parquet"
    grid = fit_grid(GridSettings(cell=[500]), gpd.read_parquet(path).geometry.to_numpy())
    times = []
    for _ in range(5):
        started = time.perf_counter()
        streets = gpd.read_parquet(path).geometry.to_crs(grid.crs).to_numpy()
        read = time.perf_counter()
        shares = cover(streets, grid)
        times.append((read - started, time.perf_counter() - read))
    reading, gridding = np.median(times, axis=0)
    print(f"{len(streets):,} segments, {shares.on_grid.sum():,.0f} of them on the grid")
    print(f"reading and projecting {reading:.3f} s; gridding {gridding:.3f} s")
    print(f"ratio {gridding / reading:.2f} (target 1: {verdict(gridding / reading, 1)})")


if __name__ == "__main__":
    main()
