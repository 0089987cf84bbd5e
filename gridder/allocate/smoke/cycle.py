"""SMOKE's arithmetic of time. Its monthly weights are daily intensities, not shares of the year."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from gridder.allocate.time.clock import Clock
from gridder.quantities.arrays import Floats, Integers, ratio

MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


@dataclass(frozen=True)
class SmokeProfile:
    """SMOKE's arithmetic. A year's hours need not add up exactly to the annual amount."""

    month: Floats
    weekday: Floats
    hour: Floats  # weekday by hour, each day adding up to 1
    day_of_month: Floats | None
    holidays: Mapping[int, int]
    only_month: int | None = None

    def fractions(self, clock: Clock) -> Floats:
        first = clock.day.astype("datetime64[D]").astype("datetime64[M]")
        start, end = (
            month.astype("datetime64[D]").astype(np.int64) for month in (first, first + 1)
        )
        weekly = 7 * ratio(self.weekday, self.weekday.sum())[self._weekdays(clock)]
        if self.day_of_month is not None:
            share = (
                self.month / self.month.sum()
                if self.only_month is None
                else np.arange(12) == self.only_month
            )
            # A month that is not given is even; a run that needs one is refused.
            weights = np.nan_to_num(self.day_of_month, nan=1.0)
            in_real_days = weights.cumsum(axis=1)[clock.month, end - start - 1]
            day = share[clock.month] * ratio(weights[clock.month, clock.day - start], in_real_days)
        elif self.only_month is not None:
            day = (clock.month == self.only_month) / (end - start) * weekly
        else:
            day = self.month[clock.month] / (self.month @ MONTH_DAYS) * weekly
        return day * self.hour_shares(clock)

    def hour_shares(self, clock: Clock) -> Floats:
        return self.hour[self._weekdays(clock), clock.hour]

    def in_month(self, month: int) -> SmokeProfile:
        return replace(self, only_month=month)

    def months_without_days(self) -> set[int]:
        """Return the months, from 0, that emit and that ``day_of_month`` has no weights for."""
        if self.day_of_month is None:
            return set()
        emits = self.month > 0 if self.only_month is None else np.arange(12) == self.only_month
        return set(np.flatnonzero(emits & ~(self.day_of_month.sum(axis=1) > 0)).tolist())

    def _weekdays(self, clock: Clock) -> Integers:
        weekdays = clock.weekday.copy()
        for day in self.holidays.keys() & set(clock.day.tolist()):
            weekdays[clock.day == day] = self.holidays[day]
        return weekdays
