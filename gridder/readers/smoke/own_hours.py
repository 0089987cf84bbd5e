"""FF10's daily and hourly values, which take the place of a source's time profile."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.inventory.columns import column, filled
from gridder.language.messages import tr
from gridder.quantities.arrays import distinct_rows
from gridder.quantities.units import TONNES_PER_SHORT_TON
from gridder.readers.smoke.syntax import Lines

_SOURCE = [
    "inventory",
    "smoke_region",
    "facility",
    "smoke_unit",
    "stack",
    "smoke_process",
    "category",
    "mode",
    "pollutant",
]


@dataclass(frozen=True, eq=False)
class OwnHours:
    """Amounts by local day (days since 1970) and by local hour (hours since 1970)."""

    days: dict[int, float] = field(default_factory=dict)
    hours: dict[int, float] = field(default_factory=dict)

    def times(self, factor: float) -> OwnHours:
        """Return the amounts scaled."""
        return OwnHours(
            *(
                {at: factor * amount for at, amount in part.items()}
                for part in (self.days, self.hours)
            )
        )

    @classmethod
    def total(cls, parts: list[OwnHours]) -> OwnHours:
        """Join several lines; those for the same time add, as repeated lines do in SMOKE."""
        joined = cls()
        for part in parts:
            for own, other in ((joined.days, part.days), (joined.hours, part.hours)):
                own.update({at: own.get(at, 0.0) + amount for at, amount in other.items()})
        return joined


def read_own_hours(rows: pd.DataFrame, lines: Lines, hourly: bool) -> pd.DataFrame:
    """Give each daily or hourly line its ``own_hours``, in tonnes, and no annual amount."""
    if hourly:
        start = pd.to_datetime(lines.text(13), format="%Y%m%d", errors="coerce")
    else:
        years = lines.headers.str.extract(r"(?i)^#\s*YEAR[\s=]+(\d{4})")[0].dropna()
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
    values = (
        np.column_stack([lines.numbers(15 + n, required=False) for n in range(count)])
        * TONNES_PER_SHORT_TON
    )
    lines.findings.error(
        "negative-amount", tr("An amount is negative."), rows=lines.rows((values < 0).any(axis=1))
    )
    if not hourly:
        values[np.arange(count) >= start.dt.days_in_month.to_numpy(float)[:, None]] = np.nan
    first = start.to_numpy("datetime64[h]" if hourly else "datetime64[D]").astype(np.int64)
    amounts = (
        {int(at + n): float(line[n]) for n in np.flatnonzero(~np.isnan(line))}
        for at, line in zip(first, values, strict=True)
    )
    own = [OwnHours(hours=given) if hourly else OwnHours(days=given) for given in amounts]
    return rows.assign(tonnes=0.0, own_hours=own)[start.notna()]


def attach_own_hours(rows: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Move daily and hourly lines onto their annual rows, as fractions of the annual amount."""
    is_series = column(rows, "own_hours").notna()
    if not is_series.any():
        return rows
    source = pd.Series(distinct_rows(rows, filled(rows, _SOURCE))[0], rows.index)
    annual, series = rows[~is_series], rows[is_series & ~rows["excluded"]]
    tonnes = annual["tonnes"].groupby(source).sum()
    own = {key: OwnHours.total(list(parts)) for key, parts in series["own_hours"].groupby(source)}
    emitting = [
        key for key, one in own.items() if any(one.days.values()) or any(one.hours.values())
    ]
    findings.error(
        "no-annual-source",
        tr("The line has no source with an annual amount above zero in the same inventory."),
        tr("List the annual file in the same [[inventory]], with the same codes."),
        rows=series[source[series.index].isin(set(emitting) - set(tonnes.index[tonnes > 0]))],
    )
    fractions = {
        key: one.times(1 / tonnes[key]) for key, one in own.items() if tonnes.get(key, 0) > 0
    }
    annual = annual.assign(own_hours=source[annual.index].map(fractions).astype(object))
    message = tr(
        "Daily or hourly values replace the profile where they are given, so the hours need not "
        "add up to the annual amount."
    )
    findings.note("own-hours", message, rows=annual[annual["own_hours"].notna()])
    return annual.reset_index(drop=True)
