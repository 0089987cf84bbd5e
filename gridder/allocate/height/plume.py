"""How high a stack's plume rises."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gridder.quantities.arrays import Floats
from gridder.readers.weather import Weather

GRAVITY = 9.80616  # m/s2
_LAPSE_RATE = 0.0065  # K/m
_STABLE_GRADIENT = 0.02  # K/m of potential temperature: Pasquill class E
_LEAST_WIND = 1.0  # m/s; the formulas have no limit in a calm

# Without meteorology: the standard atmosphere's temperature, neutral, with a light wind.
STANDARD_ATMOSPHERE = Weather(*np.array([[288.15], [3.0], [np.inf], [0.0]]))


def plume_rise(stacks: pd.DataFrame, weather: Weather) -> Floats:
    """Return the final rise above each stack, in metres.

    Briggs's formulas as in the ISC3 model (US EPA, EPA-454/B-95-003b, section 1.1.4), without
    downwash: the larger of the buoyant and the momentum rise. The air is stable where the ground
    cools it or the stack stands above the mixed layer.

    A plume that starts in the mixed layer stops where the stable air above holds it, by the
    equilibrium rise of AERMOD's penetration. The top of a weak one then just touches the lid.
    """
    height, diameter, exit_temperature, velocity = (
        stacks[name].to_numpy()
        for name in ("height_m", "diameter_m", "temperature_k", "velocity_m_s")
    )
    stable = (weather.heat_flux < 0) | (height > weather.mixing_height)
    air = weather.temperature - _LAPSE_RATE * height
    wind = weather.wind * (np.maximum(height, 10) / 10) ** np.where(stable, 0.35, 0.15)
    wind = np.maximum(wind, _LEAST_WIND)
    buoyancy = GRAVITY * velocity * diameter**2 * np.maximum(1 - air / exit_temperature, 0) / 4
    momentum = (velocity * diameter) ** 2 * air / exit_temperature / 4
    buoyant = np.where(buoyancy < 55, 21.425 * buoyancy**0.75, 38.71 * buoyancy**0.6) / wind
    jet = 3 * diameter * velocity / wind
    stability = GRAVITY / air * _STABLE_GRADIENT
    stable_buoyant = 2.6 * np.cbrt(buoyancy / (wind * stability))
    stable_jet = np.minimum(1.5 * np.cbrt(momentum / (wind * np.sqrt(stability))), jet)
    in_stable_air = np.maximum(stable_buoyant, stable_jet)
    under_lid = np.cbrt(in_stable_air**3 + (2 / 3 * (weather.mixing_height - height)) ** 3)
    return np.where(stable, in_stable_air, np.minimum(np.maximum(buoyant, jet), under_lid))
