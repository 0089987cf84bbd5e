"""A source's measured days and hours, in place of its profile."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from gridder.allocate.time.clock import Clock, TimeProfile
from gridder.quantities.arrays import Floats
from gridder.readers.smoke import OwnHours


@dataclass(frozen=True)
class Measured:
    """A profile that gives way to a source's own hourly values, or else its daily ones."""

    profile: TimeProfile
    own: OwnHours

    def fractions(self, clock: Clock) -> Floats:
        hourly = np.array(
            [self.own.hours.get(at, np.nan) for at in (24 * clock.day + clock.hour).tolist()]
        )
        daily = np.array(
            [self.own.days.get(at, np.nan) for at in clock.day.tolist()]
        ) * self.hour_shares(clock)
        return np.where(
            np.isnan(hourly),
            np.where(np.isnan(daily), self.profile.fractions(clock), daily),
            hourly,
        )

    def hour_shares(self, clock: Clock) -> Floats:
        return self.profile.hour_shares(clock)

    def in_month(self, month: int) -> Measured:
        return replace(self, profile=self.profile.in_month(month))
