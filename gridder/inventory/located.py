"""The municipality of a point whose row names only its state or its country."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gridder.geometry.regions import Regions
from gridder.inventory.columns import has_value


def as_rules_see(sources: pd.DataFrame, selectors: pd.DataFrame, regions: Regions) -> pd.DataFrame:
    """Give each such point the region in which it lies, so that a rule for that one reaches it.

    The inventory keeps what the row says. So does a point that lies outside what its row names.
    """
    if not any(selectors["region"]):
        return sources
    loose = has_value(sources, "longitude") & sources["region"].isin(regions.aggregates)
    if not loose.any():
        return sources
    points, region = sources[loose], sources["region"].to_numpy(object, copy=True)
    found = regions.locate(points["longitude"].to_numpy(), points["latitude"].to_numpy())
    lies_in, named = np.append(regions.codes.to_numpy(object), "")[found], region[loose]
    members = {code: set(regions.members(code)) for code in set(named)}
    is_inside = [own in members[code] for own, code in zip(lies_in, named, strict=True)]
    region[loose] = np.where(is_inside, lies_in, named)
    return sources.assign(region=pd.array(region, "str"))
