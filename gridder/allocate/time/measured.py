"""A source's measured days and hours, in place of its profile."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from gridder.allocate.time.clock import Clock, TimeProfile
from gridder.quantities.arrays import Floats, Integers
from gridder.readers.smoke import OwnHours


@dataclass(frozen=True)
class Measured:
    """A profile that gives way to a source's own hourly values, or else its daily ones.

    Each keeps its mass on a day when the clocks change.
    """

    profile: TimeProfile
    own: OwnHours

    def fractions(self, clock: Clock) -> Floats:
        measured = self.measured(clock)
        rest = 0.0 if self.own.is_whole else self.profile.fractions(clock)
        return np.where(np.isnan(measured), rest, measured)

    def measured(self, clock: Clock) -> Floats:
        """Return the fraction in each hour that was measured, and NaN in the others."""
        values = self._by_wall_clock(clock)
        for day in self.own.spans:
            if (on_day := clock.day == day).any():
                values[on_day] = self._on_odd_day(day, plain_day(clock, day))[clock.hour[on_day]]
        for year in range(clock.year.min(), clock.year.max() + 1):
            for day, whole in _odd_days(clock.zone, year).items():
                if (on_day := clock.day == day).any():
                    values[on_day] = self._on_odd_day(day, whole)[clock.hour[on_day]]
        return values

    def hour_shares(self, clock: Clock) -> Floats:
        return self.profile.hour_shares(clock)

    def in_month(self, month: int) -> Measured:
        return replace(self, profile=self.profile.in_month(month))

    def _by_wall_clock(self, clock: Clock) -> Floats:
        hourly = _at(self.own.hours, 24 * clock.day + clock.hour)
        daily = _at(self.own.days, clock.day) * self.hour_shares(clock)
        return np.where(np.isnan(hourly), daily, hourly)

    def _on_odd_day(self, day: int, whole: Clock) -> Floats:
        """Return what falls in one real hour of each of the 24 on the wall clock."""
        counts = np.bincount(whole.hour, minlength=24)
        shares: Floats = np.zeros(24)
        first, last = self.own.spans.get(day, (0, 23))
        within = (np.arange(24) >= first) & (np.arange(24) <= last)
        shares[whole.hour] = self.hour_shares(whole)
        # A profile may have all of its day in the hour that is skipped, or outside the span.
        choices: list[Floats] = [shares * within, 1.0 * within, np.ones(24)]
        shares = next(one for one in choices if one @ counts)
        daily = self.own.days.get(day, np.nan) * shares / (shares @ counts)
        hourly = _at(self.own.hours, 24 * day + np.arange(24))
        values = np.where(np.isnan(hourly), daily, hourly / counts.clip(min=1))
        for skipped in np.flatnonzero((counts == 0) & (hourly > 0)):
            after = whole.hour[min(int(np.searchsorted(whole.hour, skipped)), len(whole.hour) - 1)]
            values[after] = np.nan_to_num(values[after]) + hourly[skipped]
        return values


def plain_day(clock: Clock, day: int) -> Clock:
    """Return the 24 hours of one of a clock's local days, as if the clocks never changed."""
    at = np.argmax(clock.day == day)
    same = {
        key: np.full(24, getattr(clock, key)[at]) for key in ("year", "month", "day", "weekday")
    }
    return Clock("UTC", hour=np.arange(24), **same)


def _at(amounts: dict[int, float], times: Integers) -> Floats:
    if not amounts:
        return np.full(len(times), np.nan)
    return np.array([amounts.get(at, np.nan) for at in times.tolist()])


@lru_cache(maxsize=256)
def _odd_days(zone: str, year: int) -> dict[int, Clock]:
    """Return the real hours of each local day that has more or fewer than 24."""
    hours = pd.date_range(f"{year - 1}-12-30", f"{year + 1}-01-03", freq="h", tz="UTC")
    clock = Clock.at(hours, zone)
    days, counts = np.unique(clock.day[clock.year == year], return_counts=True)
    return {int(day): Clock.at(hours[clock.day == day], zone) for day in days[counts != 24]}


def misrepresented(profile: TimeProfile, real: Clock, standing_in: Clock) -> bool:
    """Tell whether hours that stand for others would change what was measured in either."""
    if not isinstance(profile, Measured):
        return False
    same = np.isclose(profile.measured(real), profile.measured(standing_in), atol=0, equal_nan=True)
    return not same.all()
