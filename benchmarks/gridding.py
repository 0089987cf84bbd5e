"""Mexico's full-detail municipalities onto a 3 km grid, with emiproc beside it.

Usage: python benchmarks/gridding.py [PYTHON_WITH_EMIPROC]

Each side runs in its own process, is given the projected outlines, and is timed until it has the
share of each municipality in each cell. The two results are then compared.
"""

from __future__ import annotations

import sys
import tempfile
import time
from pathlib import Path

import geopandas as gpd
import numpy as np
from scipy import sparse
from timing import data_folder, measure, verdict

CRS = "+proj=lcc +lat_1=17.5 +lat_2=29.5 +lat_0=24 +lon_0=-102 +R=6370000"
WEST, SOUTH, CELL, COLUMNS, ROWS = -1_746_000.0, -1_062_000.0, 3000.0, 1134, 720


def with_gridder(outlines: gpd.GeoSeries) -> tuple[float, sparse.sparray]:
    from gridder.geometry.coverage import cover
    from gridder.geometry.grid import Grid

    started = time.perf_counter()
    shares = cover(outlines.to_numpy(), Grid(WEST, SOUTH, CELL, CELL, COLUMNS, ROWS, outlines.crs))
    return time.perf_counter() - started, shares.cells


def with_emiproc(outlines: gpd.GeoSeries) -> tuple[float, sparse.sparray]:
    import shapely
    from emiproc.regrid import calculate_weights_mapping

    x, y = np.meshgrid(WEST + CELL * np.arange(COLUMNS), SOUTH + CELL * np.arange(ROWS))
    cells = gpd.GeoSeries(shapely.box(x, y, x + CELL, y + CELL).ravel(), crs=outlines.crs)
    started = time.perf_counter()
    found = calculate_weights_mapping(outlines, cells)
    seconds = time.perf_counter() - started
    entries = found["weights"], (found["inv_indexes"], found["output_indexes"])
    return seconds, sparse.csr_array(entries, (len(outlines), len(cells)))


def one_side(name: str, result: str) -> None:
    outlines = gpd.read_parquet(data_folder() / "geo/mexico/municipios.parquet").geometry.to_crs(
        CRS
    )
    seconds, shares = {"gridder": with_gridder, "emiproc": with_emiproc}[name](outlines)
    sparse.save_npz(result, shares)
    print(seconds)


def compare(python_with_emiproc: str) -> None:
    seconds, shares = {}, {}
    with tempfile.TemporaryDirectory() as folder:
        for name, python in (("gridder", sys.executable), ("emiproc", python_with_emiproc)):
            result = Path(folder, f"{name}.npz")
            run = measure(python, __file__, name, result)
            seconds[name], shares[name] = float(run.printed.split()[-1]), sparse.load_npz(result)
            memory = f" (target 1.5: {verdict(run.gigabytes, 1.5)})" * (name == "gridder")
            print(f"{name}: {seconds[name]:.2f} s, peak {run.gigabytes:.2f} GB{memory}")
    ratio = seconds["emiproc"] / seconds["gridder"]
    print(f"gridder is {ratio:.0f} times faster (target 60: {verdict(60, ratio)})")
    print(f"largest difference in a share: {abs(shares['gridder'] - shares['emiproc']).max():.1e}")


if __name__ == "__main__":
    if len(sys.argv) == 3:
        one_side(*sys.argv[1:])
    else:
        compare(sys.argv[1] if len(sys.argv) == 2 else sys.executable)
