"""FF10's daily and hourly values, which take the place of a source's time profile."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gridder.language.messages import tr
from gridder.quantities.arrays import Floats, Integers
from gridder.quantities.units import TONNES_PER_SHORT_TON
from gridder.readers.smoke.lists import DateRange
from gridder.readers.smoke.syntax import Lines


@dataclass(frozen=True, eq=False)
class OwnHours:
    """Amounts by local day (days since 1970) and by local hour (hours since 1970).

    With ``is_whole`` they are all that the source emits, and no profile fills the rest.
    """

    days: dict[int, float] = field(default_factory=dict)
    hours: dict[int, float] = field(default_factory=dict)
    is_whole: bool = False

    def times(self, factor: float) -> OwnHours:
        """Return the amounts scaled."""
        days, hours = (
            {at: factor * amount for at, amount in part.items()} for part in (self.days, self.hours)
        )
        return OwnHours(days, hours, self.is_whole)

    def sum(self) -> float:
        """Add the amounts up. A day that has hours counts by those."""
        by_hour = {at // 24 for at in self.hours}
        days = (amount for day, amount in self.days.items() if day not in by_hour)
        return sum(self.hours.values()) + sum(days)

    @classmethod
    def total(cls, parts: list[OwnHours]) -> OwnHours:
        """Join several lines; those for the same time add, as repeated lines do in SMOKE."""
        joined = cls()
        for part in parts:
            for own, other in ((joined.days, part.days), (joined.hours, part.hours)):
                own.update({at: own.get(at, 0.0) + amount for at, amount in other.items()})
        return joined


def read_own_hours(
    rows: pd.DataFrame, lines: Lines, hourly: bool, days: DateRange | None
) -> pd.DataFrame:
    """Give each daily or hourly line its ``own_hours``, in tonnes, and no annual amount."""
    if hourly:
        start = pd.to_datetime(lines.text(13), format="%Y%m%d", errors="coerce")
    else:
        years = lines.header("YEAR", r"\d{4}")
        year = years.reindex(lines.index, method="ffill").fillna("").astype("str")
        start = pd.to_datetime(
            year + lines.text(13).str.rjust(2, "0"), format="%Y%m", errors="coerce"
        )
    message = (
        tr("Field 13 is not a date.")
        if hourly
        else tr("Field 13 is not a month, or no #YEAR is above it.")
    )
    lines.findings.error("bad-date", message, tr("Correct it."), rows=lines.rows(start.isna()))
    count = 24 if hourly else 31
    values = np.column_stack([lines.amounts(15 + n) for n in range(count)]) * TONNES_PER_SHORT_TON
    if not hourly:
        values[np.arange(count) >= start.dt.days_in_month.to_numpy(float)[:, None]] = np.nan
    first = start.to_numpy("datetime64[h]" if hourly else "datetime64[D]").astype(np.int64)
    if days:
        _keep_within(
            days, values, (first[:, None] + np.arange(count)) // (24 if hourly else 1), lines
        )
    amounts = (
        {int(at + n): float(line[n]) for n in np.flatnonzero(~np.isnan(line))}
        for at, line in zip(first, values, strict=True)
    )
    own = [OwnHours(hours=given) if hourly else OwnHours(days=given) for given in amounts]
    return rows.assign(tonnes=0.0, own_hours=own)[start.notna()]


def _keep_within(days: DateRange, values: Floats, day: Integers, lines: Lines) -> None:
    """Blank the values whose local ``day`` is outside a range, which may span the new year."""
    month = day.astype("datetime64[D]").astype("datetime64[M]")
    in_month = day - month.astype("datetime64[D]").astype(np.int64) + 1
    date = 100 * (month.astype(np.int64) % 12 + 1) + in_month
    early, late = date < days[0], date > days[1]
    outside = early | late if days[0] <= days[1] else early & late
    message = tr(
        "The list's DATERANGE is {first:04d} to {last:04d}, so the values of other days are not "
        "used.",
        first=days[0],
        last=days[1],
    )
    lines.findings.warning(
        "outside-daterange", message, rows=lines.rows((outside & (values > 0)).any(axis=1))
    )
    values[outside] = np.nan
