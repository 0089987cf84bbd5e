"""Speciating a source that has one pollutant by month and another, its part, by year."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from gridder.allocate.smoke.cycle import MONTH_DAYS
from gridder.allocate.species.splitting import Speciation
from gridder.inventory.columns import column
from gridder.inventory.families import Families
from gridder.inventory.rows import source_numbers
from gridder.quantities.arrays import ratio, sum_by

_PARTICLES = ["TSP", "PM10", "PMC", "PM25", "BC", "OC", "PB"]


def across_months(
    speciate: Callable[[pd.DataFrame], Speciation], sources: pd.DataFrame
) -> Speciation:
    """Speciate such a source by its whole year, so that the part is not counted twice."""
    month = column(sources, "month")
    if month.isna().all():
        return speciate(sources)
    pollutant, tonnes, monthly = sources["pollutant"], sources["tonnes"].to_numpy(), month.notna()
    group = 2 * source_numbers(sources.assign(month=np.nan)) + pollutant.isin(_PARTICLES).to_numpy()
    mixed = monthly.to_numpy() & (sum_by(group, tonnes * ~monthly)[group] > 0)
    speciation = speciate(sources.assign(month=month.mask(mixed)))
    # As in SMOKE, a month's coarse dust is its PM10 less its days' share of the year's PM25.
    fine = sum_by(group, tonnes * (~monthly & (pollutant == "PM25")))[group]
    coarse = mixed & (pollutant == "PM10").to_numpy() & (fine > 0)
    days = MONTH_DAYS[month.fillna(1).to_numpy(int) - 1]
    slot = 12 * group + month.fillna(1).to_numpy(int) - 1
    in_month = sum_by(slot, tonnes * coarse)[slot]
    left = coarse * np.maximum(in_month - fine * days / 365, 0) * ratio(tonnes, in_month)
    shares = ratio(left, sum_by(group, left)[group])
    in_year = sum_by(group, speciation.tonnes * coarse)[group]
    split = np.where(coarse, in_year * shares, speciation.tonnes)
    return replace(speciation, tonnes=split, families=Families.of(sources))
