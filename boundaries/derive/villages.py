"""Derive `villages.parquet`: the places of `population.parquet`, weighted by their rural people.

Run `population.py` first.
"""

import geopandas as gpd
from sources import BOUNDARIES, write_parquet

RURAL_BELOW = 2_500  # INEGI calls a locality of fewer people rural
OUTSKIRTS = 500  # our judgement: the rural people at the edge of any larger place


def main() -> None:
    """Keep a village's count, and give a town only that of its outskirts."""
    towns = gpd.read_parquet(BOUNDARIES / "population.parquet")
    people = towns["people"].where(towns["people"] < RURAL_BELOW, OUTSKIRTS)
    write_parquet(towns.assign(people=people), BOUNDARIES / "villages.parquet")


if __name__ == "__main__":
    main()
