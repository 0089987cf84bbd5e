"""How far the default fields are from independent references, against the most that we accept.

The references, and the script that compares with them, are in $GRIDDER_TEST_DATA/realism.
A first run takes some minutes. Exits 1 if a figure is over its limit.
"""

import runpy
import sys

import numpy as np
import pandas as pd
from timing import data_folder, verdict

import gridder

# Per cent of mass misplaced at 3 km. Only the cities' domains have a reference for wild land.
SPACE = {
    ("aircraft ~ airports", "national"): 15,
    ("locomotives ~ railways", "national"): 59,
    ("road dust ~ streets and highways", "national"): 35,
    ("firewood ~ rural people", "national"): 45,
    ("heavy trucks ~ highways", "national"): 45,
    ("fertiliser ~ farmland", "national"): 31,
    ("crop burning ~ farmland", "national"): 31,
    ("livestock ~ farmland", "national"): 32,
    ("forest fires ~ wild vegetation", "cities"): 27,
    ("on-road ~ streets and highways", "national"): 25.5,
    ("household solvents ~ census 2010", "national"): 25,
}
# Per cent in the wrong hour of the week, or in the wrong month.
TIME = {
    "Mexico City traffic counts, Apr 2003": 8,
    "MODIS fires on farmland, 2003-19": 20,
    "MODIS fires in forest, 2003-19": 20,
    "MODIS vegetation fires, 2003-22": 20,
}


# Colombia has two cities' references, and no limits.
COLOMBIA = {"bogota_blocks": "2465200000", "cali_streets": "2201001330"}
SIDE = 144  # km: the Capital District reaches far south of the city


def colombia():
    """Print the per cent misplaced at 1, 3 and 9 km."""
    cells = pd.read_csv(data_folder() / "realism/co_city_cells.csv")
    regions = {"country": "CO", "file": data_folder() / "geo/colombia/municipios.parquet"}
    for name, city in cells.groupby("layer"):
        corner = city[["col", "row"]].min().to_numpy() // 9 * 9
        truth = np.zeros((SIDE, SIDE))
        np.add.at(truth, (city["row"] - corner[1], city["col"] - corner[0]), city["weight"])
        grid = {"crs": "EPSG:9377", "origin": (1000 * corner).tolist(), "cell": 1000}
        rows = city[["region"]].head(1).assign(category=COLOMBIA[name], CO=1.0)
        case = {"grid": grid | {"columns": SIDE, "rows": SIDE}, "regions": regions}
        made = gridder.process(case | {"inventory": [{"name": "a", "file": rows, "unit": "t/yr"}]})
        excess = truth / truth.sum() - made.annual()["CO"].sum("sector").to_numpy()
        by_size = (excess.reshape(SIDE // km, km, -1, km).sum((1, 3)) for km in (1, 3, 9))
        print(f"{name:40}", *(f"{100 * one.clip(0).sum():5.0f}" for one in by_size))


def main():
    colombia()
    measure = runpy.run_path(str(data_folder() / "realism/measure.py"))
    space, time = measure["space"]({"assign": []}), measure["time"]()
    figures = [(name, space.at[name, (where, 3)], most) for (name, where), most in SPACE.items()]
    figures += [(name, time[name], most) for name, most in TIME.items()]
    print(f"\n{'% misplaced':40} measured  at most")
    for name, figure, most in figures:
        print(f"{name:40} {figure:8.1f} {most:8g}  {verdict(figure, most)}")
    return not all(figure <= most for _, figure, most in figures)


if __name__ == "__main__":
    sys.exit(main())
