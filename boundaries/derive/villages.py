"""Derive `villages.parquet`: the places of `population.parquet`, weighted by their rural people.

Run `population.py` first.
"""

import geopandas as gpd
from sources import BOUNDARIES, write_parquet

RURAL_BELOW = 2_500  # INEGI calls a locality of fewer people rural
# Our judgement: the rural people at the edge of any larger place. Without the share, one listed
# hamlet would hold most of a great city's.
OUTSKIRTS, OUTSKIRTS_SHARE = 500, 0.01


def main() -> None:
    """Keep a village's count, and give a town only that of its outskirts."""
    towns = gpd.read_parquet(BOUNDARIES / "population.parquet")
    outskirts = (OUTSKIRTS_SHARE * towns["people"]).round().clip(lower=OUTSKIRTS)
    people = towns["people"].where(towns["people"] < RURAL_BELOW, outskirts)
    write_parquet(towns.assign(people=people), BOUNDARIES / "villages.parquet")


if __name__ == "__main__":
    main()
