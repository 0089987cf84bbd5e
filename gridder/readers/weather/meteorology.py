"""Hourly surface weather at given places: from MCIP, wrfout, CF NetCDF or a table of stations."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.errors import InputError
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.machine.netcdf_access import NETCDF_MARKS, open_netcdf
from gridder.quantities.arrays import Floats, Integers
from gridder.readers.grids import read_grid_file
from gridder.readers.opening import require_file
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
# A variable's own name or its standard_name. ERA5's come last.
_CF = {
    "temperature": ("air_temperature", "tas", "t2m"),
    "wind": ("wind_speed", "sfcWind", "si10"),
    "mixing_height": ("atmosphere_boundary_layer_thickness", "blh"),
    "heat_flux": ("surface_upward_sensible_heat_flux", "hfss"),
    "radiation": ("surface_downwelling_shortwave_flux_in_air", "rsds", "ssrd"),
}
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

    def read(self, record: int) -> Mapping[str, Floats]: ...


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
        self._records: dict[pd.Timestamp, tuple[str, _Records, int]] = {}
        for path in map(require_file, paths):
            with path.open("rb") as file:
                is_netcdf = file.read(8).startswith(NETCDF_MARKS)
            records: _Records = (
                _Gridded(path, longitude, latitude, quantities, findings)
                if is_netcdf
                else Stations(path, longitude, latitude, quantities, timezone, findings)
            )
            self._records |= {time: (path.name, records, n) for n, time in enumerate(records.times)}

    def require(self, hours: pd.DatetimeIndex) -> None:
        """Raise an ``InputError`` unless there is a record for each of these hours."""
        if missing := [f"{hour:%Y-%m-%d %H:%M}" for hour in hours if hour not in self._records]:
            message = tr(
                "The meteorology lacks {count} hours (UTC): {missing}.",
                count=len(missing),
                missing=listing(missing, most=3),
            )
            raise InputError(message, tr("Add their files, or shorten the period."))

    def at(self, hour: pd.Timestamp) -> Mapping[str, Floats]:
        """Return each quantity at the start of an hour."""
        self.require(pd.DatetimeIndex([hour]))
        file, records, record = self._records[hour]
        values = records.read(record)
        for name, value in values.items():
            low, high = _POSSIBLE.get(name, (-np.inf, np.inf))
            if not ((value >= low) & (value <= high)).all():
                message = tr(
                    "The {name} of {hour:%Y-%m-%d %H:%M} UTC has gaps or impossible values.",
                    name=name,
                    hour=hour,
                )
                raise InputError(message, tr("Check its unit."), file=file)
        return values


class _Gridded:
    """One NetCDF file, which is open only while it is being read."""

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
            model = (
                _MCIP if "TFLAG" in file.variables else _WRF if "Times" in file.variables else None
            )
            known = model or _cf_variables(file)
            self._variables = {quantity: known[quantity] for quantity in quantities}
            needed = [name for names in self._variables.values() for name in names]
            if missing := [name for name in needed if name not in file.variables]:
                message = tr("The file lacks {missing}.", missing=listing(missing))
                raise InputError(
                    message, tr("Use METCRO2D, wrfout or CF surface fields."), file=path.name
                )
            if model is None:
                self.times, self._cell = _cf_axes(
                    file, file[needed[0]], longitude, latitude, path.name
                )
            else:
                self.times = (
                    ioapi_times(file["TFLAG"][:, 0])
                    if model is _MCIP
                    else wrf_times(file["Times"][:])
                )
        if model is not None:
            grid = read_grid_file(path, None, None, findings)
            self._cell = grid.cell_at(*grid.project(longitude, latitude))
        if (self._cell < 0).any():
            message = tr(
                "{count:,} emitting places are outside the meteorology's domain.",
                count=(self._cell < 0).sum(),
            )
            raise InputError(message, tr("Use files that cover the grid."), file=path.name)

    def read(self, record: int) -> dict[str, Floats]:
        with open_netcdf(self._path) as file:
            fields = {
                q: [self._values(file[n], record) for n in names]
                for q, names in self._variables.items()
            }
        return {q: np.hypot(*parts) if len(parts) > 1 else parts[0] for q, parts in fields.items()}

    def _values(self, variable: Any, record: int) -> Floats:
        values = np.ma.filled(variable[record].astype(float), np.nan).ravel()[self._cell]
        unit = str(getattr(variable, "units", "")).strip().lower()
        if unit in ("degc", "celsius", "degree_celsius", "degrees_c", "°c"):
            return values + 273.15
        return values / 3600 if unit.startswith("j") else values  # ERA5 gives an hour's sum


def _cf_variables(file: Any) -> dict[str, list[str]]:
    names = {str(getattr(v, "standard_name", "")): name for name, v in file.variables.items()}
    names |= {name: name for name in file.variables}
    return {
        q: [next((names[w] for w in words if w in names), words[0])] for q, words in _CF.items()
    }


def _cf_axes(
    file: Any, variable: Any, longitude: Floats, latitude: Floats, name: str
) -> tuple[pd.DatetimeIndex, Integers]:
    """Return a variable's times, and the position in its field of each place; -1 if outside."""
    import netCDF4

    axes = [file.variables.get(dimension) for dimension in variable.dimensions]
    kinds = [str(getattr(axis, "units", "")) for axis in axes]
    if (
        len(axes) != 3
        or "since" not in kinds[0]
        or "north" not in kinds[1]
        or "east" not in kinds[2]
    ):
        message = tr("{variable} is not by time, latitude and longitude.", variable=variable.name)
        raise InputError(
            message, tr("Regrid it to those, or use MCIP's or WRF's files."), file=name
        )
    times = netCDF4.num2date(axes[0][:], kinds[0], only_use_cftime_datetimes=False)
    y, x = (np.asarray(axis[:], float) for axis in axes[1:])
    row, column = (
        _nearest(y, latitude),
        _nearest(x, longitude % 360 if x.max() > 180 else longitude),
    )
    cell = np.where((row < 0) | (column < 0), -1, row * len(x) + column)
    return pd.to_datetime(np.ravel(np.asarray(times)), utc=True).round("min"), cell


def _nearest(axis: Floats, values: Floats) -> Integers:
    reach = np.abs(np.diff(axis)).max(initial=0.0) / 2 or np.inf
    return pd.Index(axis).get_indexer(values, method="nearest", tolerance=reach * (1 + 1e-9))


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
