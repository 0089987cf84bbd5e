"""Write toxics.csv: the share of each gas profile that is each of toxic_compounds.csv.

Usage: python profiles/speciation/derive_toxics.py FOLDER

FOLDER holds ``speciate52/``, as for derive.py. Run it again when a profile is added.
"""

from __future__ import annotations

import sys
from pathlib import Path

import pandas as pd

HERE = Path(__file__).parent


def main(folder: Path) -> None:
    profiles = pd.read_csv(HERE / "profiles.csv", dtype=str).query("pollutant == 'TOG'")["profile"]
    measured = pd.read_csv(folder / "speciate52/SPECIES.csv.gz", usecols=range(3), dtype=str)
    measured = measured.set_axis(["profile", "speciate_id", "percent"], axis=1)
    rows = pd.concat([measured, pd.read_csv(HERE / "compositions.csv", dtype=str)])
    rows = rows[rows["profile"].isin(profiles)].astype({"percent": float}).query("percent > 0")
    toxics = pd.read_csv(HERE / "toxic_compounds.csv", dtype=str).set_index("speciate_id")
    rows["share"] = rows["percent"] / rows.groupby("profile")["percent"].transform("sum")
    rows["pollutant"] = rows["speciate_id"].map(toxics["pollutant"])
    shares = rows.pivot_table("share", "profile", "pollutant", "sum")
    shares = shares.reindex(index=sorted(set(rows["profile"])), columns=toxics["pollutant"])
    shares.fillna(0.0).to_csv(HERE / "toxics.csv", float_format="%.5g")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
