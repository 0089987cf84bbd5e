"""Weather in CF files of longitude and latitude, such as ERA5's."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridder.errors import InputError
from gridder.language.messages import tr
from gridder.machine.netcdf_access import open_netcdf
from gridder.quantities.arrays import Floats, Integers, enumerate_repeats
from gridder.readers.cf import Axis, Mapped, Steps, attribute, mapped_variables, open_cf

# A variable's own name or its standard_name. ERA5's come last.
CF_NAMES = {
    "temperature": ("air_temperature", "tas", "t2m"),
    "wind": ("wind_speed", "sfcWind", "si10"),
    "mixing_height": ("atmosphere_boundary_layer_thickness", "blh"),
    "heat_flux": ("surface_upward_sensible_heat_flux", "hfss"),
    "radiation": ("surface_downwelling_shortwave_flux_in_air", "rsds", "ssrd"),
}
_CELSIUS = ("degc", "celsius", "degree_celsius", "degrees_c", "°c")
_HOUR = pd.Timedelta(hours=1)


def cf_weather(
    path: Path, longitude: Floats, latitude: Floats, quantities: Sequence[str]
) -> dict[str, CfWeather]:
    """Return the quantities that a file has. ERA5 comes with its sums in a file of their own."""
    found = {}
    with open_cf(path) as file:
        names = {attribute(v, "standard_name"): name for name, v in file.variables.items()}
        names |= {name: name for name in file.variables}
        mapped = mapped_variables(file, path.name)
        for quantity in quantities:
            name = next((names[word] for word in CF_NAMES[quantity] if word in names), None)
            if name is None:
                continue
            if name not in mapped or mapped[name].others or (steps := mapped[name].steps) is None:
                message = tr("{variable} is not by time, latitude and longitude.", variable=name)
                remedy = tr("Regrid it to those, or use MCIP's or WRF's files.")
                raise InputError(message, remedy, file=path.name)
            cell = _cells(mapped[name], longitude, latitude)
            found[quantity] = CfWeather(path, quantity, mapped[name], steps, cell)
    return found


class CfWeather:
    """One quantity of a file, which is open only while it is being read.

    A mean or a sum serves each hour that it covers. With no bounds, a sum of energy is of the hour
    that ends at its time, as ERA5's is.
    """

    def __init__(
        self, path: Path, quantity: str, mapped: Mapped, steps: Steps, cell: Integers
    ) -> None:
        self._path, self._quantity, self._name, self.cell = path, quantity, mapped.name, cell
        unit, method = mapped.unit.lower(), attribute(mapped.variable, "cell_methods")
        self.is_summed = unit.startswith("j")
        starts, hours = steps.stamps - _HOUR * int(self.is_summed), np.ones(len(steps.stamps))
        if steps.starts is not None and (self.is_summed or "point" not in method):
            starts, hours = steps.starts, np.maximum((steps.lengths / _HOUR).to_numpy(), 1)
        self._step, hour = enumerate_repeats(hours.astype(int))
        self.times = starts[self._step] + pd.to_timedelta(hour, "h")
        self._scale = 1 / (3600 * hours) if self.is_summed else np.ones(len(hours))
        self._shift = 273.15 * (unit in _CELSIUS)

    def read(self, records: Sequence[int]) -> list[dict[str, Floats]]:
        with open_netcdf(self._path) as file:
            mapped = mapped_variables(file, self._path.name)[self._name]
            return [self._record(mapped, int(self._step[record])) for record in records]

    def _record(self, mapped: Mapped, step: int) -> dict[str, Floats]:
        values = mapped.read({axis.name: step for axis in mapped.axes if axis.role == "time"})
        return {self._quantity: at_cells(values, self.cell) * self._scale[step] + self._shift}


def at_cells(values: Any, cell: Integers) -> Floats:
    """Return some cells of a field as the library read it, with NaN where it has no value."""
    return np.ma.filled(values.astype(float), np.nan).ravel()[cell]


def _cells(mapped: Mapped, longitude: Floats, latitude: Floats) -> Integers:
    """Return the position of each place in a variable's field, or -1 if it is outside."""
    x, y = mapped.plane
    east, north = (_edges(axis, mapped.file) for axis in (x, y))
    if np.isfinite(east[0]):
        longitude = east[0] + (longitude - east[0]) % 360
    column, row = (_among(*pair) for pair in ((east, longitude), (north, latitude)))
    return np.where((row < 0) | (column < 0), -1, row * x.size + column)


def _edges(axis: Axis, file: str) -> Floats:
    """An axis of one point, as a station's series has, serves every place."""
    return axis.edges(file) if axis.size > 1 else np.array([-np.inf, np.inf])


def _among(edges: Floats, values: Floats) -> Integers:
    inside = (values >= edges[0]) & (values <= edges[-1])
    return np.where(inside, np.searchsorted(edges[1:-1], values, "right"), -1)
