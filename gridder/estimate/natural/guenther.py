"""How leaves and soil respond to light and heat, as in MinAmbiente's guide, chapter 5.

Leaves follow Guenther et al. (1995) and soil Williams et al. (1992). Temperatures are in kelvin,
and light is photosynthetically active radiation (PAR) in µmol/m2/s.
"""

from __future__ import annotations

import numpy as np

from gridder.quantities.arrays import Floats

_STANDARD_K, _OPTIMUM_K, _GAS_CONSTANT = 303.0, 314.0, 8.314
_EXTINCTION = 0.6
_LAYERS = 5
# The first term of the denominator: the later one makes the response 1 at 303 K.
DENOMINATORS = {"guenther1995": 1.0, "guenther1997": 0.961}
# The soil's temperature is a line in the air's, both in °C.
SOILS = {"grass": (0.66, 8.8), "forest": (0.84, 3.6), "crop": (0.72, 5.8)}
_FREEZING_K = 273.15


def light_response(par: Floats) -> Floats:
    """Isoprene's response to the light on a leaf."""
    return 0.0027 * 1.066 * par / np.sqrt(1 + (0.0027 * par) ** 2)


def shaded(par: Floats, leaf_area_index: float, depth: float) -> Floats:
    """The light under a share ``depth`` of the canopy's leaves."""
    return par * np.exp(-_EXTINCTION * leaf_area_index * depth)


def canopy_response(par: Floats, leaf_area_index: float) -> Floats:
    """The mean of ``light_response`` over equal layers of leaves."""
    depths = (np.arange(_LAYERS) + 0.5) / _LAYERS
    return np.mean(
        [light_response(shaded(par, leaf_area_index, depth)) for depth in depths], axis=0
    )


def isoprene_heat_response(kelvin: Floats, algorithm: str = "guenther1995") -> Floats:
    """Isoprene's response to the leaf's temperature, which falls again past an optimum."""
    scale = _GAS_CONSTANT * _STANDARD_K * kelvin
    decline = DENOMINATORS[algorithm] + np.exp(230_000 * (kelvin - _OPTIMUM_K) / scale)
    return np.exp(95_000 * (kelvin - _STANDARD_K) / scale) / decline


def evaporation_response(kelvin: Floats) -> Floats:
    """The response of monoterpenes and other stored compounds."""
    return np.exp(0.09 * (kelvin - _STANDARD_K))


def soil_response(soil_kelvin: Floats) -> Floats:
    """Nitric oxide relative to Williams' rate at 0 °C. Frozen soil gives none."""
    celsius = soil_kelvin - _FREEZING_K
    return np.where(celsius > 0, np.exp(0.071 * celsius), 0.0)


def soil_temperature(air_kelvin: Floats, soil: str) -> Floats:
    """The temperature of a kind of soil."""
    slope, offset = SOILS[soil]
    return slope * (air_kelvin - _FREEZING_K) + offset + _FREEZING_K


def crown_cover(trees_per_ha: Floats, trunk_cm: Floats, is_conifer: Floats) -> Floats:
    """The ground under crowns. The guide multiplies by their diameter where it means their area."""
    diameter = np.where(is_conifer, 0.47 + 0.166 * trunk_cm, 1.13 + 0.205 * trunk_cm)
    return trees_per_ha * np.pi * diameter**2 / 4 / 10_000
