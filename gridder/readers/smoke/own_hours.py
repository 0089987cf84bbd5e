"""FF10's daily and hourly values, which take the place of a source's time profile."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from gridder.language.messages import tr
from gridder.quantities.arrays import Floats
from gridder.quantities.units import TONNES_PER_SHORT_TON
from gridder.readers.smoke.syntax import Lines

# Small values are written with few digits, so their sum is only near the line's total.
_ROUNDING = 0.05
# Series that are no more unlike than this differ by the rounding of their files.
ALIKE = 0.01


@dataclass(frozen=True, eq=False)
class OwnHours:
    """Amounts by local day (days since 1970) and by local hour (hours since 1970).

    With ``is_whole`` they are all that the source emits, and no profile fills the rest. ``spans``
    has the first and last hour of the days whose amount falls in only some of their hours.
    """

    days: dict[int, float] = field(default_factory=dict)
    hours: dict[int, float] = field(default_factory=dict)
    is_whole: bool = False
    spans: dict[int, tuple[int, int]] = field(default_factory=dict)

    def times(self, factor: float) -> OwnHours:
        """Return the amounts scaled."""
        days, hours = (
            {at: factor * amount for at, amount in part.items()} for part in (self.days, self.hours)
        )
        return replace(self, days=days, hours=hours)

    def sum(self) -> float:
        """Add the amounts up. A day that has hours counts by those."""
        by_hour = {at // 24 for at in self.hours}
        days = (amount for day, amount in self.days.items() if day not in by_hour)
        return sum(self.hours.values()) + sum(days)

    def years(self) -> set[int]:
        """Return the local years in which there is an amount."""
        days = np.array([*self.days, *(at // 24 for at in self.hours)], "datetime64[D]")
        return set((days.astype("datetime64[Y]").astype(int) + 1970).tolist())

    def has_times_of(self, other: OwnHours) -> bool:
        return self.days.keys() == other.days.keys() and self.hours.keys() == other.hours.keys()

    def less(self, other: OwnHours) -> OwnHours:
        """Return what is left, and never less than nothing, of a series with the same times."""
        days, hours = (
            {at: max(amount - theirs[at], 0.0) for at, amount in ours.items()}
            for ours, theirs in ((self.days, other.days), (self.hours, other.hours))
        )
        return replace(self, days=days, hours=hours)

    def unlikeness(self, other: OwnHours) -> float:
        """Return how far apart two series are, as a share of the larger: 0 if they are alike."""
        apart = sum(
            abs(ours.get(at, 0.0) - theirs.get(at, 0.0))
            for ours, theirs in ((self.days, other.days), (self.hours, other.hours))
            for at in ours.keys() | theirs.keys()
        )
        return apart / (max(self.sum(), other.sum()) or 1.0)

    @classmethod
    def total(cls, parts: list[OwnHours]) -> OwnHours:
        """Join several lines; those for the same time add, as repeated lines do in SMOKE."""
        joined = cls()
        for part in parts:
            joined.spans.update(part.spans)
            for own, other in ((joined.days, part.days), (joined.hours, part.hours)):
                own.update({at: own.get(at, 0.0) + amount for at, amount in other.items()})
        return joined


def read_own_hours(rows: pd.DataFrame, lines: Lines, hourly: bool) -> pd.DataFrame:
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
        unreal = np.arange(count) >= start.dt.days_in_month.to_numpy(float)[:, None]
        message = tr("The line has a value for a day that its month lacks, which is not used.")
        dropped = (unreal & (values > 0)).any(axis=1)
        lines.findings.warning(
            "bad-date", message, tr("Check its month."), rows=lines.rows(dropped)
        )
        values[unreal] = np.nan
    _check_totals(values, lines)
    first = start.to_numpy("datetime64[h]" if hourly else "datetime64[D]").astype(np.int64)
    amounts = (
        {int(at + n): float(line[n]) for n in np.flatnonzero(~np.isnan(line))}
        for at, line in zip(first, values, strict=True)
    )
    own = [OwnHours(hours=given) if hourly else OwnHours(days=given) for given in amounts]
    return rows.assign(tonnes=0.0, own_hours=own)[start.notna()]


def _check_totals(values: Floats, lines: Lines) -> None:
    total = pd.to_numeric(lines.text(14), errors="coerce").to_numpy(float) * TONNES_PER_SHORT_TON
    differs = (total > 0) & ~np.isclose(np.nansum(values, axis=1), total, rtol=_ROUNDING, atol=0)
    lines.findings.warning(
        "series-differs",
        tr("The line's days or hours were used, and they do not add up to its total in field 14."),
        tr("Check that they begin in field 15."),
        rows=lines.rows(differs),
    )
