"""When each source emits: profiles in its own local time, evaluated at UTC hours."""

from __future__ import annotations

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache

import numpy as np
import pandas as pd

from gridder import shipped
from gridder.allocate.time.clock import Clock, TimeProfile
from gridder.allocate.time.measured import Measured
from gridder.geometry.country import Holidays
from gridder.inventory.columns import select
from gridder.quantities.arrays import Floats, Integers, distinct_rows, ratio
from gridder.readers.smoke import OwnHours
from gridder.settings.time import TemporalSettings

FLAT, HOURLY = "flat", "its own hours"
SUNDAY = 6
_RECENT_VALUES = 20_000_000


@dataclass(frozen=True)
class Cycle:
    """Month, weekday and hour weights, scaled so that each local year adds up exactly."""

    month: Floats | None  # shares of the year
    week: Floats  # weekday by hour
    holidays: Holidays | None = None

    @classmethod
    def from_settings(cls, settings: TemporalSettings, holidays: Holidays | None) -> Cycle:
        """Build from a ``[temporal]`` section; ``holidays`` are those that it may ask for."""
        workday = settings.hour or [1.0] * 24
        hours = np.array([workday] * 5 + [settings.hour_weekend or workday] * 2)
        week = (
            np.array(settings.weekday or [1.0] * 7)[:, None]
            * hours
            / hours.sum(axis=1, keepdims=True)
        )
        month = np.array(settings.month) / sum(settings.month) if settings.month else None
        return cls(month, week, holidays if settings.holidays else None)

    def fractions(self, clock: Clock) -> Floats:
        return _cycle_fractions([self], clock)[:, 0]

    def hour_shares(self, clock: Clock) -> Floats:
        shares = ratio(self.week, self.week.sum(axis=1, keepdims=True))
        # A day on which the profile emits nothing may still have a measured amount.
        shares[~shares.any(axis=1)] = self.week.sum(axis=0) / self.week.sum()
        return shares[_day_kinds(clock, self.holidays), clock.hour]

    def in_month(self, month: int) -> Cycle:
        return replace(self, month=np.eye(12)[month])


def _cycle_fractions(cycles: Sequence[Cycle], clock: Clock) -> Floats:
    """Return hours by cycles, for cycles of the same holidays. Each road link may have its own."""
    holidays, weeks = (
        cycles[0].holidays,
        np.array([cycle.week for cycle in cycles]).reshape(-1, 7 * 24),
    )
    seasonal = [position for position, cycle in enumerate(cycles) if cycle.month is not None]
    fractions = weeks.T[24 * _day_kinds(clock, holidays) + clock.hour].astype(float)
    for year in range(clock.year.min(), clock.year.max() + 1):
        months = _hour_counts(clock.zone, year, holidays).reshape(12, -1) @ weeks.T
        scale = np.tile(ratio(1.0, months.sum(axis=0)), (12, 1))
        shares = np.array([cycles[position].month for position in seasonal]).reshape(-1, 12)
        scale[:, seasonal] = ratio(shares.T, months[:, seasonal])
        fractions[clock.year == year] *= scale[clock.month[clock.year == year]]
    return fractions


def _day_kinds(clock: Clock, holidays: Holidays | None) -> Integers:
    if holidays is None:
        return clock.weekday
    days = [
        day for year in range(clock.year.min(), clock.year.max() + 1) for day in holidays.days(year)
    ]
    return np.where(np.isin(clock.day, days), SUNDAY, clock.weekday)


@lru_cache(maxsize=1024)
def _hour_counts(zone: str, year: int, holidays: Holidays | None) -> Integers:
    """Count a local year's real hours by month, weekday and hour; clock changes show here."""
    clock = Clock.at(
        pd.date_range(f"{year - 1}-12-31", f"{year + 1}-01-02", freq="h", tz="UTC"), zone
    )
    slot = (clock.month * 7 + _day_kinds(clock, holidays)) * 24 + clock.hour
    return np.bincount(slot[clock.year == year], minlength=12 * 7 * 24).reshape(12, 7, 24)


@dataclass
class Timing:
    """The distinct pairs of profile and zone, and the ``group`` of each source."""

    groups: Sequence[tuple[TimeProfile, str]]
    group: Integers
    _recent: dict[object, Floats] = field(default_factory=dict, repr=False)

    @classmethod
    def of(cls, sources: pd.DataFrame, profiles: Mapping[str, TimeProfile]) -> Timing:
        """Group sources by profile and zone, and by FF10's ``month`` and ``own_hours``."""
        keys = select(sources, ["temporal", "timezone", "month", "own_hours"])
        group, first = distinct_rows(keys, list(keys))
        groups = []
        for key in keys.iloc[first].to_dict("records"):
            profile = profiles[key["temporal"]]
            if isinstance(key["own_hours"], OwnHours):
                profile = Measured(profile, key["own_hours"])
            if key["month"] > 0:
                profile = profile.in_month(int(key["month"]) - 1)
            groups.append((profile, key["timezone"]))
        return cls(groups, group)

    def fractions(self, hours: pd.DatetimeIndex) -> Floats:
        """Return the fraction of the annual amount emitted in each hour, as hours by groups."""
        key = hours.asi8.tobytes(), hours.unit
        fractions = self._recent.get(key)
        if fractions is None:
            clocks = {zone: Clock.at(hours, zone) for zone in {zone for _, zone in self.groups}}
            fractions = np.empty((len(hours), len(self.groups)))
            alike: dict[tuple[str, Holidays | None], dict[int, Cycle]] = {}
            for position, (profile, zone) in enumerate(self.groups):
                if isinstance(profile, Cycle):
                    alike.setdefault((zone, profile.holidays), {})[position] = profile
                else:
                    fractions[:, position] = profile.fractions(clocks[zone])
            for (zone, _), cycles in alike.items():
                fractions[:, list(cycles)] = _cycle_fractions(list(cycles.values()), clocks[zone])
            # Every species asks for the same hours, and several days are being written at once.
            most = int(np.clip(_RECENT_VALUES // max(fractions.size, 1), 8, 256))
            self._recent = dict([*self._recent.items(), (key, fractions)][-most:])
        return fractions

    def period_shares(self, hours: pd.DatetimeIndex) -> Floats:
        """Return the fraction of each source's annual amount that falls in these hours."""
        month = 24 * 31
        pieces = [hours[start : start + month] for start in range(0, len(hours), month)]
        return np.sum([self.fractions(piece).sum(axis=0) for piece in pieces], axis=0)[self.group]


@cache
def shipped_profiles() -> dict[str, TemporalSettings]:
    """Return the default time profiles."""
    tables = tomllib.loads((shipped.PROFILES / "temporal" / "profiles.toml").read_text("utf-8"))
    return {FLAT: TemporalSettings()} | {name: TemporalSettings(**t) for name, t in tables.items()}
