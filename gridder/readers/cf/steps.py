"""The steps of a time axis, in any of CF's calendars."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gridder.errors import InputError
from gridder.language.messages import tr

# CF advises against these units, and whoever uses them means the calendar's months and years.
_BY_CALENDAR = re.compile(r"\s*(month|year)s?\s+since\s+(\d+)-?(\d*)", re.IGNORECASE)


@dataclass(frozen=True)
class Steps:
    """The UTC time of each step and, if the axis has bounds, when each starts and ends."""

    stamps: pd.DatetimeIndex
    starts: pd.DatetimeIndex | None = None
    ends: pd.DatetimeIndex | None = None

    @classmethod
    def of(cls, axis: Any, file: str) -> Steps:
        """Read a coordinate variable whose unit is a time ``since`` a date."""
        bounds = axis.group().variables.get(getattr(axis, "bounds", ""))
        if bounds is None or bounds.size != 2 * axis.size:
            return cls(_dates(axis[...], axis, file))
        pairs = np.asarray(bounds[...])
        is_first = bounds.dimensions[:1] == axis.dimensions or not axis.dimensions
        pairs = np.sort((pairs if is_first else pairs.T).reshape(-1, 2), axis=1)
        return cls(*(_dates(values, axis, file) for values in (axis[...], *pairs.T)))

    @property
    def middles(self) -> pd.DatetimeIndex:
        """A time inside each step, wherever in it the stamp was put."""
        return self.stamps if self.starts is None else self.starts + self.lengths / 2

    @property
    def lengths(self) -> pd.TimedeltaIndex:
        """How long each step lasts: by its bounds, or else the usual gap. NaT if nothing tells."""
        if self.starts is not None:
            return self.ends - self.starts
        gap = pd.Series(self.stamps.sort_values()).diff().median()
        return pd.TimedeltaIndex([gap] * len(self.stamps))


def _dates(values: Any, axis: Any, file: str) -> pd.DatetimeIndex:
    import netCDF4

    numbers: np.ndarray = np.ravel(np.ma.filled(np.ma.asarray(values, float), np.nan))
    unit = str(axis.units)
    try:
        if not np.isfinite(numbers).all():
            raise ValueError(tr("a step has no time"))
        if found := _BY_CALENDAR.match(unit):
            first = 12 * (int(found[2]) - 1970) + int(found[3] or 1) - 1
            months = first + np.floor(numbers * (12 if found[1].lower() == "year" else 1) + 1e-6)
            return pd.DatetimeIndex(months.astype(int).astype("M8[M]").astype("M8[s]"), tz="UTC")
        dates: Any = netCDF4.num2date(numbers, unit, str(getattr(axis, "calendar", "standard")))
    except (ValueError, OverflowError) as error:
        message = tr("The times in {unit!r} cannot be read ({error}).", unit=unit, error=error)
        raise InputError(message, tr("Correct the time axis."), file=file) from None
    parts = [(d.year, d.month, d.day, 3600 * d.hour + 60 * d.minute + d.second) for d in dates]
    year, month, day, second = np.array(parts, np.int64).reshape(-1, 4).T
    start = (12 * (year - 1970) + month - 1).astype("M8[M]")
    # A calendar of 360 days has a 30th of February.
    date = np.minimum(start.astype("M8[D]") + (day - 1), (start + 1).astype("M8[D]") - 1)
    return pd.DatetimeIndex(date.astype("M8[s]") + second, tz="UTC").round("min")
