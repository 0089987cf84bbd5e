"""Hourly weather from a table of one station or several."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.errors import InputError
from gridder.language.messages import tr
from gridder.quantities.arrays import Floats
from gridder.readers.geodata import COORDINATE_FIELDS, read_coordinates
from gridder.readers.tables import Table, fields, read_table, read_times
from gridder.settings.table_options import TableOptions

_DATE = ("year", "month", "day")
_COLUMNS = {
    "temperature": ("temperature_k", "K"),
    "radiation": ("radiation", "W/m2"),
    "wind": ("wind", "m/s"),
    "mixing_height": ("mixing_height", "m"),
    "heat_flux": ("heat_flux", "W/m2"),
}


class Stations:
    """In each hour, a place takes the values of the nearest station that has them all."""

    def __init__(
        self,
        path: Path,
        longitude: Floats,
        latitude: Floats,
        quantities: Sequence[str],
        timezone: str | None,
        findings: Findings,
    ) -> None:
        columns = {quantity: _COLUMNS[quantity] for quantity in quantities}
        needed = ["time", *(field for field, _ in columns.values())]
        vocabulary = fields(*needed, "hour", *_DATE, *COORDINATE_FIELDS)
        table = read_table(path, vocabulary, TableOptions(), findings)
        table.reading.is_strict = False  # a station measures much else
        table.require(*needed[all(name in table for name in _DATE) :])
        rows = pd.DataFrame(
            {quantity: table.quantity(*column) for quantity, column in columns.items()}
        )
        rows["x"], rows["y"] = np.nan_to_num(read_coordinates(table))
        rows = rows.assign(time=_times(table, timezone)).dropna()
        twice = rows.duplicated(["time", "x", "y"])
        findings.error(
            "hour-twice",
            tr("The station has this hour twice."),
            tr("Keep one."),
            rows=table.rows(twice),
        )
        self._hours = [hour for _, hour in rows.groupby("time")]
        self.times = pd.DatetimeIndex([hour["time"].iloc[0] for hour in self._hours])
        self._quantities, self._places = quantities, np.column_stack([longitude, latitude])

    def read(self, records: Sequence[int]) -> list[dict[str, Floats]]:
        from scipy.spatial import KDTree

        squeeze = np.array([np.cos(np.radians(self._places[:, 1].mean())), 1.0])
        read, before = [], None
        for hour in (self._hours[record] for record in records):
            stations = np.column_stack([hour["x"].to_numpy(), hour["y"].to_numpy()])
            if before is None or not np.array_equal(stations, before):  # some came or went
                nearest = KDTree(stations * squeeze).query(self._places * squeeze)[1]
            read.append({name: hour[name].to_numpy()[nearest] for name in self._quantities})
            before = stations
        return read


def _times(table: Table, timezone: str | None) -> pd.Series:
    if "time" in table:
        text = table.text("time")
    else:
        year, month, day = (table.text(name).str.zfill(2) for name in _DATE)
        text = year + "-" + month + "-" + day
    zoned = text.str.contains(r"\d:\d\d.*(?:Z|[+-]\d\d:?\d\d)$").all()
    if not zoned and timezone is None:
        remedy = tr('Give the inventory a timezone, such as "UTC" or "America/Mexico_City".')
        raise InputError(
            tr("The times do not say which zone they are in."), remedy, file=table.file
        )
    times = read_times(text, bool(zoned))
    if "hour" in table and (times.dropna() == times.dropna().dt.normalize()).all():
        times += _clock(table.text("hour"))
    message = tr("The time cannot be read.")
    table.findings.error(
        "not-a-time", message, tr("Write it like 2018-04-11 13:00."), rows=table.rows(times.isna())
    )
    if zoned:
        return times
    # The hour that a clock repeats is first in summer time and then in winter time.
    places = [table.text(name) for name in ("longitude", "latitude") if name in table]
    first = ~pd.concat([times, *places], axis=1).duplicated().to_numpy()
    return times.dt.tz_localize(timezone, ambiguous=first, nonexistent="NaT").dt.tz_convert("UTC")


def _clock(text: pd.Series) -> pd.Series:
    """Read ``7``, ``07:00`` or ``07:00:00`` as the time since midnight. 24 is the next one."""
    parts = text.str.extract(r"^(\d{1,2})(?::(\d\d))?(?::\d\d)?$").astype(float)
    minutes = 60 * parts[0] + parts[1].fillna(0)
    return pd.to_timedelta(minutes.where(minutes <= 24 * 60), "min")
