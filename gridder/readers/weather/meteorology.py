"""Hourly surface weather at given places: from MCIP, wrfout, CF NetCDF or a table of stations."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.errors import InputError
from gridder.language.messages import mark, tr
from gridder.language.spelling import listing
from gridder.machine.netcdf_access import NETCDF_MARKS, open_netcdf
from gridder.quantities.arrays import Floats
from gridder.readers.cf import open_cf
from gridder.readers.grids import read_grid_file
from gridder.readers.opening import require_file
from gridder.readers.weather.reanalyses import CF_NAMES, CfWeather, at_cells, cf_weather
from gridder.readers.weather.stations import Stations

# Each quantity is the length of the vector of these variables, or the one variable itself.
_MCIP = {
    "temperature": ["TEMP2"],
    "wind": ["WSPD10"],
    "mixing_height": ["PBL"],
    "heat_flux": ["HFX"],
    "radiation": ["RGRND"],
}
_WRF = {
    "temperature": ["T2"],
    "wind": ["U10", "V10"],
    "mixing_height": ["PBLH"],
    "heat_flux": ["HFX"],
    "radiation": ["SWDOWN"],
}
_USUAL_FILES = mark("Use METCRO2D, wrfout or CF surface fields.")
# Outside these, a value is in another unit or is a code for no data.
_POSSIBLE = {"temperature": (180.0, 340.0), "radiation": (-20.0, 1600.0)}


@dataclass(frozen=True)
class Weather:
    """What a plume rises in, at each place: K at 2 m, m/s at 10 m, m, and W/m2 upward."""

    temperature: Floats
    wind: Floats
    mixing_height: Floats
    heat_flux: Floats


class _Records(Protocol):
    @property
    def times(self) -> pd.DatetimeIndex: ...

    def read(self, records: Sequence[int]) -> Sequence[Mapping[str, Floats]]: ...


class _Record(NamedTuple):
    file: str
    records: _Records
    number: int


class Meteorology:
    """Files of weather, indexed by hour. A place takes the values of the cell that holds it.

    ``quantities`` are those of ``Weather``, or ``radiation``: sunlight at the ground in W/m2.
    """

    def __init__(
        self,
        paths: Sequence[Path],
        longitude: Floats,
        latitude: Floats,
        quantities: Sequence[str],
        findings: Findings,
        timezone: str | None = None,
    ) -> None:
        self._findings, self._summed = findings, set[str]()
        self._records: dict[str, dict[pd.Timestamp, _Record]] = {name: {} for name in quantities}
        for path in map(require_file, paths):
            found = _records_in(path, longitude, latitude, quantities, findings, timezone)
            for name, records in found.items():
                times = enumerate(records.times)
                self._records[name] |= {time: _Record(path.name, records, n) for n, time in times}
                if isinstance(records, CfWeather) and records.is_summed:
                    self._summed.add(name)
        if paths and (missing := [name for name in quantities if not self._records[name]]):
            message = tr(
                "The file lacks {missing}.", missing=listing(CF_NAMES[q][0] for q in missing)
            )
            raise InputError(message, tr(_USUAL_FILES), file=paths[0].name)

    def require(self, hours: pd.DatetimeIndex) -> None:
        """Raise an ``InputError`` unless there is a record for each of these hours."""
        for name in self._summed if len(hours) > 1 else ():
            self._hold_last(name, hours.max())
        lacking = (hour for hour in hours if any(hour not in own for own in self._records.values()))
        if missing := [f"{hour:%Y-%m-%d %H:%M}" for hour in lacking]:
            message = tr(
                "The meteorology lacks {count} hours (UTC): {missing}.",
                count=len(missing),
                missing=listing(missing, most=3),
            )
            raise InputError(message, tr("Add their files, or shorten the period."))

    def _hold_last(self, name: str, last: pd.Timestamp) -> None:
        """Files that end with the period lack its last hour's sum, which is stamped an hour on."""
        records, before = self._records[name], last - pd.Timedelta(hours=1)
        if last not in records and before in records:
            records[last] = records[before]
            message = tr(
                "The {name} is a sum over the hour before its time, so the files lack that of "
                "{hour:%Y-%m-%d %H:%M} UTC. The hour before it stands in.",
                name=name,
                hour=last,
            )
            remedy = tr("Add one more hour to the files.")
            self._findings.warning("last-hour-held", message, remedy, file=records[last].file)

    def at(self, hour: pd.Timestamp) -> Mapping[str, Floats]:
        """Return each quantity at the start of an hour, or its mean over that hour."""
        return self.over(pd.DatetimeIndex([hour]))[0]

    def over(self, hours: pd.DatetimeIndex) -> list[Mapping[str, Floats]]:
        """Return what ``at`` gives for each hour. A file is opened once for all its hours."""
        if any(hour not in own for own in self._records.values() for hour in hours):
            self.require(hours)
        found = [{name: own[hour] for name, own in self._records.items()} for hour in hours]
        wanted: dict[_Records, list[_Record]] = {}
        for record in dict.fromkeys(record for own in found for record in own.values()):
            wanted.setdefault(record.records, []).append(record)
        read: dict[_Record, Mapping[str, Floats]] = {}
        for file, records in wanted.items():
            read |= zip(records, file.read([record.number for record in records]), strict=True)
        return [
            {name: _possible(read[one][name], name, hour, one.file) for name, one in own.items()}
            for hour, own in zip(hours, found, strict=True)
        ]


def _possible(values: Floats, name: str, hour: pd.Timestamp, file: str) -> Floats:
    low, high = _POSSIBLE.get(name, (-np.inf, np.inf))
    if not ((values >= low) & (values <= high)).all():
        message = tr(
            "The {name} of {hour:%Y-%m-%d %H:%M} UTC has gaps or impossible values.",
            name=name,
            hour=hour,
        )
        raise InputError(message, tr("Check its unit."), file=file)
    return values


def _records_in(
    path: Path,
    longitude: Floats,
    latitude: Floats,
    quantities: Sequence[str],
    findings: Findings,
    timezone: str | None,
) -> Mapping[str, _Records]:
    """Return the records of each quantity that a file has."""
    with path.open("rb") as file:
        if not file.read(8).startswith(NETCDF_MARKS):
            stations = Stations(path, longitude, latitude, quantities, timezone, findings)
            return dict.fromkeys(quantities, stations)
    with open_cf(path) as dataset:
        is_cf = not {"TFLAG", "Times"} & set(dataset.variables)
    records: Mapping[str, CfWeather | _OfModel] = (
        cf_weather(path, longitude, latitude, quantities)
        if is_cf
        else dict.fromkeys(quantities, _OfModel(path, longitude, latitude, quantities, findings))
    )
    if outside := max(((one.cell < 0).sum() for one in records.values()), default=0):
        message = tr(
            "{count:,} emitting places are outside the meteorology's domain.", count=outside
        )
        raise InputError(message, tr("Use files that cover the grid."), file=path.name)
    return records


class _OfModel:
    """One of MCIP's or WRF's files, which is open only while it is being read."""

    def __init__(
        self,
        path: Path,
        longitude: Floats,
        latitude: Floats,
        quantities: Sequence[str],
        findings: Findings,
    ) -> None:
        self._path = path
        with open_netcdf(path) as file:
            is_mcip = "TFLAG" in file.variables
            self._variables = {name: (_MCIP if is_mcip else _WRF)[name] for name in quantities}
            needed = [name for names in self._variables.values() for name in names]
            if missing := [name for name in needed if name not in file.variables]:
                message = tr("The file lacks {missing}.", missing=listing(missing))
                raise InputError(message, tr(_USUAL_FILES), file=path.name)
            self.times = (
                ioapi_times(file["TFLAG"][:, 0]) if is_mcip else wrf_times(file["Times"][:])
            )
        grid = read_grid_file(path, None, None, findings)
        self.cell = grid.cell_at(*grid.project(longitude, latitude))

    def read(self, records: Sequence[int]) -> list[dict[str, Floats]]:
        with open_netcdf(self._path) as file:
            return [self._record(file, record) for record in records]

    def _record(self, file: Any, record: int) -> dict[str, Floats]:
        fields = {
            q: [at_cells(file[n][record], self.cell) for n in names]
            for q, names in self._variables.items()
        }
        return {q: np.hypot(*parts) if len(parts) > 1 else parts[0] for q, parts in fields.items()}


def ioapi_times(flags: Any) -> pd.DatetimeIndex:
    """Turn rows of YYYYDDD and HHMMSS into UTC times; NaT for a row that is no date."""
    date, clock = np.asarray(flags, np.int64).T
    years = pd.to_datetime(
        pd.Index(date // 1000).astype("str"), format="%Y", errors="coerce", utc=True
    )
    seconds = (
        (date % 1000 - 1) * 86400 + clock // 10000 * 3600 + clock // 100 % 100 * 60 + clock % 100
    )
    return years + pd.to_timedelta(seconds, "s")


def wrf_times(characters: Any) -> pd.DatetimeIndex:
    """Turn WRF's ``Times`` into UTC times; NaT for a record that is no date."""
    texts = [bytes(np.ma.filled(row, b" ")).decode("ascii", "replace") for row in characters]
    return pd.to_datetime(texts, format="%Y-%m-%d_%H:%M:%S", errors="coerce", utc=True)
