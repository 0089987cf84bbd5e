"""A source's local clock, and what any time profile must tell from it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pandas as pd

from gridder.quantities.arrays import Floats, Integers


@dataclass(frozen=True)
class Clock:
    """What a wall clock and calendar show at the start of some hours. Everything counts from 0."""

    zone: str
    year: Integers
    month: Integers
    day: Integers  # days since 1970
    weekday: Integers
    hour: Integers

    @classmethod
    def at(cls, hours: pd.DatetimeIndex, zone: str) -> Clock:
        """Read the clock of ``zone`` at these UTC hours."""
        local = hours.tz_convert(zone).tz_localize(None)
        days = local.to_numpy().astype("datetime64[D]").astype(np.int64)
        parts = (local.year, local.month - 1, days, local.day_of_week, local.hour)
        return cls(zone, *(np.asarray(part, np.int64) for part in parts))


class TimeProfile(Protocol):
    """Anything that says what fraction of a year's emissions falls in an hour."""

    def fractions(self, clock: Clock) -> Floats:
        """Return the fraction for each hour of the clock."""

    def hour_shares(self, clock: Clock) -> Floats:
        """Return each hour's share of its day."""

    def in_month(self, month: int) -> TimeProfile:
        """Return the profile of an amount that all falls in one month, counted from 0."""
