"""When each source emits: profiles in its own local time, evaluated at UTC hours."""

from __future__ import annotations

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from itertools import product
from typing import get_args

import numpy as np
import pandas as pd

from gridder import shipped
from gridder.allocate.time.clock import Clock, TimeProfile
from gridder.allocate.time.measured import Measured
from gridder.geometry.country import Holidays
from gridder.inventory.columns import select
from gridder.quantities.arrays import Floats, Integers, distinct_rows, ratio, sum_by
from gridder.quantities.yearly_days import date_in, day_number
from gridder.readers.smoke import OwnHours
from gridder.settings.time import KindOfDay, TemporalSettings

FLAT, HOURLY = "flat", "its own hours"
SUNDAY, HOLIDAY = 6, 7
_AS_SUNDAY = [*range(7), SUNDAY]  # the weekday that each kind of day takes after
_RECENT_VALUES = 20_000_000


@dataclass(frozen=True)
class SpecialDays:
    """The days that are holidays, and those whose emissions are multiplied by a factor."""

    holidays: Holidays | None = None
    factors: tuple[tuple[str, float], ...] = ()

    @classmethod
    def from_settings(cls, settings: TemporalSettings, public: Holidays | None) -> SpecialDays:
        holidays = public if settings.holidays else None
        if settings.days_off:
            holidays = holidays or Holidays()
            every_year = (*holidays.every_year, *settings.days_off)
            holidays = holidays.model_copy(update={"every_year": every_year})
        return cls(holidays, tuple(settings.day_factors.items()))

    def kinds(self, clock: Clock) -> Integers:
        """Return each hour's weekday, or ``HOLIDAY``."""
        if self.holidays is None:
            return clock.weekday
        days = [day for year in _years(clock) for day in self.holidays.days(year)]
        return np.where(np.isin(clock.day, days), HOLIDAY, clock.weekday)

    def scale(self, clock: Clock) -> Floats:
        """Return each hour's factor."""
        scale = np.ones(len(clock.day))
        for (day, factor), year in product(self.factors, _years(clock)):
            scale[clock.day == day_number(date_in(day, year))] *= factor
        return scale


@dataclass(frozen=True)
class Cycle:
    """Month, weekday and hour weights, scaled so that each local year adds up exactly."""

    month: Floats | None  # shares of the year
    week: Floats  # weekday by hour; an eighth row, if there is one, is for holidays
    special: SpecialDays = SpecialDays()

    @classmethod
    def from_settings(cls, settings: TemporalSettings, holidays: Holidays | None) -> Cycle:
        """Build from a ``[temporal]`` section; ``holidays`` are those that it may ask for."""
        workday = settings.hour or [1.0] * 24
        usual = [workday] * 5 + [settings.hour_weekend or workday] * 2
        *weekdays, holiday = get_args(KindOfDay)
        days = [settings.hour_on.get(day, one) for day, one in zip(weekdays, usual, strict=True)]
        hours = np.array([*days, settings.hour_on.get(holiday, days[SUNDAY])])
        totals = np.array(settings.weekday or [1.0] * 7)[_AS_SUNDAY, None]
        week = totals * hours / hours.sum(axis=1, keepdims=True)
        month = np.array(settings.month) / sum(settings.month) if settings.month else None
        return cls(month, week, SpecialDays.from_settings(settings, holidays))

    @property
    def by_kind(self) -> Floats:
        """The weight of each hour of each kind of day."""
        return self.week if len(self.week) > HOLIDAY else self.week[_AS_SUNDAY]

    def fractions(self, clock: Clock) -> Floats:
        return _cycle_fractions([self], clock)[:, 0]

    def hour_shares(self, clock: Clock) -> Floats:
        shares = ratio(self.by_kind, self.by_kind.sum(axis=1, keepdims=True))
        # A day on which the profile emits nothing may still have a measured amount.
        week = self.week[:HOLIDAY]
        shares[~shares.any(axis=1)] = week.sum(axis=0) / week.sum()
        return shares[self.special.kinds(clock), clock.hour]

    def in_month(self, month: int) -> Cycle:
        return replace(self, month=np.eye(12)[month])


def _cycle_fractions(cycles: Sequence[Cycle], clock: Clock) -> Floats:
    """Return hours by cycles, for cycles of the same special days. Each link may have its own."""
    special = cycles[0].special
    weeks = np.array([cycle.by_kind for cycle in cycles]).reshape(len(cycles), -1)
    seasonal = [position for position, cycle in enumerate(cycles) if cycle.month is not None]
    fractions = weeks.T[24 * special.kinds(clock) + clock.hour] * special.scale(clock)[:, None]
    for year in _years(clock):
        months = _hour_counts(clock.zone, year, special) @ weeks.T
        scale = np.tile(ratio(1.0, months.sum(axis=0)), (12, 1))
        shares = np.array([cycles[position].month for position in seasonal]).reshape(-1, 12)
        scale[:, seasonal] = ratio(shares.T, months[:, seasonal])
        fractions[clock.year == year] *= scale[clock.month[clock.year == year]]
    return fractions


def _years(clock: Clock) -> range:
    return range(clock.year.min(), clock.year.max() + 1)


@lru_cache(maxsize=1024)
def _hour_counts(zone: str, year: int, special: SpecialDays) -> Floats:
    """Count a local year's real hours by month, and by kind of day and hour, with their factors."""
    clock = Clock.at(
        pd.date_range(f"{year - 1}-12-31", f"{year + 1}-01-02", freq="h", tz="UTC"), zone
    )
    slot = (clock.month * len(_AS_SUNDAY) + special.kinds(clock)) * 24 + clock.hour
    weights = special.scale(clock) * (clock.year == year)
    return sum_by(slot, weights, 12 * len(_AS_SUNDAY) * 24).reshape(12, -1)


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
            alike: dict[tuple[str, SpecialDays], dict[int, Cycle]] = {}
            for position, (profile, zone) in enumerate(self.groups):
                if isinstance(profile, Cycle):
                    alike.setdefault((zone, profile.special), {})[position] = profile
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
