"""Hourly isoprene, monoterpenes, other VOC and soil NO, from land cover and weather."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gridder.estimate.natural import guenther
from gridder.quantities.arrays import Floats, Integers
from gridder.readers.weather import Meteorology

ISOPRENE, MONOTERPENES, OTHER_VOC, SOIL = (
    f"Vegetación: {name}" for name in ("isopreno", "monoterpenos", "otros COV", "NO del suelo")
)
_TERPENE_PER_CARBON = 68.119 / 60.055
_OTHER_PER_CARBON = 1.856  # of the shipped profile other_biogenic
# The category and pollutant of each rate, and the tonnes in an hour of one unit of it on 1 m2.
RESULTS = {
    "isoprene": (ISOPRENE, "VOC", 1e-12 * _TERPENE_PER_CARBON),
    "monoterpenes": (MONOTERPENES, "VOC", 1e-12 * _TERPENE_PER_CARBON),
    "other_voc": (OTHER_VOC, "VOC", 1e-12 * _OTHER_PER_CARBON),
    "soil_no": (SOIL, "NOX", 1e-15 * 3600 * 46 / 14.007),
}


class Canopy:
    """The vegetation of the emitting cells, in their weather."""

    def __init__(
        self,
        covers: pd.DataFrame,
        areas: pd.DataFrame,
        weather: Meteorology,
        algorithm: str,
        par_per_watt: float,
    ) -> None:
        self._covers: dict[str, dict[str, Any]] = covers.to_dict("index")
        self._areas = {name: areas[name].to_numpy() for name in covers.index}
        self._weather = weather
        self._algorithm, self._par_per_watt = algorithm, par_per_watt

    def tonnes(self, rate: str, hours: pd.DatetimeIndex) -> Floats:
        return np.array([self._in_an_hour(rate, one) for one in self._weather.over(hours)])

    def _in_an_hour(self, rate: str, weather: Mapping[str, Floats]) -> Floats:
        kelvin, par = weather["temperature"], weather["radiation"].clip(min=0) * self._par_per_watt
        total = np.zeros(len(kelvin))
        for name, cover in self._covers.items():
            if not cover[rate] > 0:
                continue
            flux = self._areas[name] * cover[rate]
            if rate == "isoprene":
                flux = flux * guenther.canopy_response(par, cover["lai"])
            elif rate == "soil_no":
                flux = flux * guenther.soil_response(
                    guenther.soil_temperature(kelvin, cover["soil"])
                )
            total += flux
        if rate == "isoprene":
            total *= guenther.isoprene_heat_response(kelvin, self._algorithm)
        elif rate != "soil_no":
            total *= guenther.evaporation_response(kelvin)
        return total * RESULTS[rate][2]


@dataclass(frozen=True)
class Flux:
    canopy: Canopy
    rate: str
    cells: Integers

    def tonnes(self, hours: pd.DatetimeIndex) -> Floats:
        return self.canopy.tonnes(self.rate, hours)
