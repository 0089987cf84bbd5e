"""The shipped profiles that are means of published ones, made from a case's own library."""

from __future__ import annotations

import pandas as pd

from gridder import shipped
from gridder.allocate.species.mechanisms import FOLDER


def with_mixtures(splits: pd.DataFrame) -> pd.DataFrame:
    """Add each mean of ``mixtures.csv`` whose every part a library's splits hold."""
    parts = shipped.read(FOLDER / "mixtures.csv", "weight")
    by, known = parts["profile"], splits["profile"].unique()
    parts["weight"] /= parts["weight"].groupby(by).transform("sum")
    wanted = parts["part"].isin(known).groupby(by).transform("all") & ~by.isin(known)
    rows = parts[wanted].merge(splits.rename(columns={"profile": "part"}), on="part")
    amounts = rows[["per_gram", "mass_fraction"]].mul(rows["weight"], axis=0)
    means = amounts.groupby([rows["profile"], rows["basis"], rows["species"]]).sum()
    return pd.concat([splits, means.reset_index()], ignore_index=True) if len(means) else splits
