"""The fires of an inventory on one day: where they burn, how much land and with how much heat."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from gridder.allocate.species.mechanisms import Mechanism
from gridder.allocate.stages import Hourly
from gridder.allocate.stream import Stream
from gridder.allocate.time.clock import Clock, TimeProfile
from gridder.allocate.time.measured import Measured, plain_day
from gridder.inventory.columns import column
from gridder.quantities.arrays import Floats
from gridder.readers.smoke import Fire


def are_fires(allocation: Hourly) -> pd.Series:
    """Return which sources are fires on the grid."""
    return (column(allocation.sources, "release") == "fire") & (allocation.placement.on_grid > 0)


def burning(
    allocation: Hourly, mechanism: Mechanism, chosen: pd.Series, hours: pd.DatetimeIndex
) -> tuple[pd.DataFrame, Floats, Stream]:
    """Return the chosen fires that emit in these hours, their BTU in each, and their stream.

    If none does, the first stands for them, since a model's file cannot be empty.
    """
    sources, timing = allocation.sources, allocation.timing
    emits = chosen & (timing.fractions(hours).sum(axis=0)[timing.group] > 0)
    number = pd.factorize(sources["fire"])[0]
    active = chosen & np.isin(number, number[emits] if emits.any() else number[chosen][:1])
    # Each fire is a stack of its own, whatever else burns at the same place.
    as_stacks = sources.assign(release="stack", stack=number)
    fires, stream = replace(allocation, sources=as_stacks).stack_stream(mechanism, active)
    rows = pd.Series(np.flatnonzero(active)).groupby(number[active]).first()[fires["stack"]]
    clocks = {zone: Clock.at(hours, zone) for zone in sources["timezone"].iloc[rows].unique()}
    acres, heat = [], []
    for row in rows:
        (profile, zone), fire = timing.groups[timing.group[row]], sources["fire"].iloc[row]
        profile = profile.profile if isinstance(profile, Measured) else profile
        acres.append(_acres(fire, profile, clocks[zone]))
        heat.append(fire.heat * Measured(profile, fire.heat_by_day).fractions(clocks[zone]))
    return fires.assign(acres=acres), np.column_stack(heat), stream


def _acres(fire: Fire, profile: TimeProfile, clock: Clock) -> float:
    """Return the area of the last local day of the clock on which the fire burns."""
    area = Measured(profile, fire.acres_by_day)
    for day in np.unique(clock.day)[::-1]:
        if share := area.fractions(plain_day(clock, day)).sum():
            return float(fire.acres * share)
    return 0.0
