"""The sections that say when: ``[period]`` and ``[temporal]``."""

from __future__ import annotations

from datetime import date, timedelta
from typing import Annotated, Any, Self

import pandas as pd
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from gridder.language.messages import tr
from gridder.machine import limits
from gridder.settings.section import Section, Text, Weight


def _day(value: Any) -> Any:
    if isinstance(value, int | float):
        raise ValueError(tr("must be a date such as 2018-04-11."))
    return value


Day = Annotated[date, BeforeValidator(_day), Field(ge=date(1900, 1, 1), le=date(2200, 12, 31))]


class Period(Section):
    """UTC days, both included."""

    start: Day
    end: Day
    representative: bool = False

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.end < self.start:
            raise ValueError(tr("ends before it starts."))
        if (self.end - self.start).days >= limits.PERIOD_DAYS:
            raise ValueError(
                tr(
                    "is over the limit of {period_days:,} days. Split it up.",
                    period_days=limits.PERIOD_DAYS,
                )
            )
        return self

    @property
    def days(self) -> list[date]:
        return list(pd.date_range(self.start, self.end).date)

    @property
    def calendar(self) -> dict[date, date]:
        """The day whose files each day uses.

        With ``representative``, that is the last of its weekday in its month that is not at the
        month's edge, where a UTC day holds local hours of another month.
        """
        days = self.days
        inner = (
            [day for day in days if day.day > 1 and (day + timedelta(1)).day > 1]
            if self.representative
            else []
        )
        typical = {(day.year, day.month, day.weekday()): day for day in inner}
        return {day: typical.get((day.year, day.month, day.weekday()), day) for day in days}

    @property
    def days_to_write(self) -> list[date]:
        return sorted(set(self.calendar.values()))

    @property
    def hours(self) -> pd.DatetimeIndex:
        """The start of every hour, in UTC."""
        return pd.date_range(self.start, periods=24 * len(self.days), freq="h", tz="UTC")


def _weights(count: int) -> AfterValidator:
    def check(weights: list[float]) -> list[float]:
        if len(weights) != count:
            raise ValueError(
                tr("needs {count} numbers and has {given}.", count=count, given=len(weights))
            )
        if not any(weights):
            raise ValueError(tr("is all zeros, which would leave the emissions with no time."))
        return weights

    return AfterValidator(check)


Hours = Annotated[list[Weight], _weights(24)]


class TemporalSettings(Section):
    """A time profile in local time. A list left out is flat."""

    month: Annotated[list[Weight], _weights(12)] | None = None
    weekday: Annotated[list[Weight], _weights(7)] | None = None
    hour: Hours | None = None
    hour_weekend: Hours | None = None
    holidays: bool = False
    source: Text = ""
