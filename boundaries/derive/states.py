"""Derive each country's `states.csv`: official names, with our model-labelled aliases.

Run `mx_municipalities.py` and `co_municipalities.py` first.
"""

from pathlib import Path

import pandas as pd
from sources import COUNTRIES, write_csv

ALIASES = Path(__file__).with_name("state_aliases.csv")


def main() -> None:
    """Join the aliases to the states that the municipalities name."""
    aliases = pd.read_csv(ALIASES, dtype=str).set_index(["country", "state"])
    municipalities = {
        "MX": pd.read_parquet(COUNTRIES / "MX/municipalities.parquet"),
        "CO": pd.read_csv(COUNTRIES / "CO/municipalities.csv", dtype=str),
    }
    for country, table in municipalities.items():
        states = table[["state", "state_name"]].drop_duplicates()
        states = states.rename(columns={"state_name": "name"})
        write_csv(
            states.join(aliases.loc[country], on="state"), COUNTRIES / f"{country}/states.csv"
        )


if __name__ == "__main__":
    main()
