"""Factors that depend on local conditions.

Each function takes the ``factor`` of a row of factors and returns its value, in that row's unit.
Its other arguments are columns of the activity table, or else ``parameters`` of the factor.
"""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable, Mapping

import numpy as np

from gridder.quantities.arrays import Floats

KM_PER_MILE = 1.609344
_MM_PER_INCH = 25.4
_RANKINE_PER_KELVIN = 1.8

_FUNCTIONS: dict[str, Callable[..., Floats]] = {}


def _formula(function: Callable[..., Floats]) -> Callable[..., Floats]:
    _FUNCTIONS[function.__name__] = function
    return function


def arguments(formula: str) -> list[str] | None:
    """Return what a formula needs: a function's arguments, or the terms of ``a * b_pct``."""
    if formula in _FUNCTIONS:
        return list(inspect.signature(_FUNCTIONS[formula]).parameters)[1:]
    terms = [term.strip() for term in formula.split("*")]
    return terms if all(re.fullmatch(r"[a-z]\w*", term) for term in terms) else None


def evaluate(formula: str, factor: Floats, values: Mapping[str, Floats]) -> Floats:
    """Work a formula out. In a product, a name that ends in ``_pct`` counts as a fraction."""
    with np.errstate(all="ignore"):  # the engine reports what is not a number
        if formula in _FUNCTIONS:
            return _FUNCTIONS[formula](factor, **values)
        terms = [values[n] / (100 if n.endswith("_pct") else 1) for n in arguments(formula) or []]
        return factor * np.prod(terms, axis=0)


@_formula
def paved_road(
    factor: Floats, silt_g_m2: Floats, weight_t: Floats, wet_days: Floats, season_days: Floats
) -> Floats:
    """Dust raised from paved roads: AP-42 13.2.1, as in SEDEMA's memo."""
    return factor * silt_g_m2**0.91 * weight_t**1.02 * (1 - wet_days / (4 * season_days))


@_formula
def unpaved_road(
    factor: Floats,
    silt_pct: Floats,
    speed_kmh: Floats,
    moisture_pct: Floats,
    wet_days: Floats,
    season_days: Floats,
    wear_g_km: Floats,
) -> Floats:
    """Dust from public unpaved roads: AP-42 13.2.2. The memo misprints the bracket and the 365."""
    raised = factor * silt_pct / 12 * np.sqrt(speed_kmh / KM_PER_MILE / 30)
    return (raised / (moisture_pct / 0.5) ** 0.2 - wear_g_km) * (1 - wet_days / season_days)


@_formula
def material_drop(factor: Floats, wind_m_s: Floats, moisture_pct: Floats) -> Floats:
    """Dust from loading and tipping, in kg/t: AP-42 13.2.4."""
    return factor * 0.0016 * (wind_m_s / 2.2) ** 1.3 / (moisture_pct / 2) ** 1.4


@_formula
def loading_loss(
    factor: Floats,
    saturation: Floats,
    vapour_psia: Floats,
    vapour_g_mol: Floats,
    liquid_k: Floats,
    recovery_pct: Floats,
) -> Floats:
    """Vapour displaced by filling a tank: AP-42 5.2."""
    displaced = saturation * vapour_psia * vapour_g_mol / (liquid_k * _RANKINE_PER_KELVIN)
    return factor * displaced * (1 - recovery_pct / 100)


@_formula
def refuelling(
    factor: Floats,
    tank_excess_f: Floats,
    dispensed_f: Floats,
    rvp_psi: Floats,
    recovery_pct: Floats,
) -> Floats:
    """Vapour displaced from a vehicle's tank: AP-42 5.2."""
    displaced = -5.909 - 0.0949 * tank_excess_f + 0.0884 * dispensed_f + 0.485 * rvp_psi
    return factor * displaced * (1 - recovery_pct / 100)


@_formula
def first_order_decay(
    factor: Floats, methane_m3_t: Floats, decay_per_year: Floats, age_years: Floats
) -> Floats:
    """Methane from one year's waste, ``age_years`` later. The factor is its density."""
    return factor * methane_m3_t * decay_per_year * np.exp(-decay_per_year * age_years)


@_formula
def pesticide(factor: Floats, active_pct: Floats, inert_voc_pct: Floats) -> Floats:
    """What evaporates of the active ingredient, which is the factor, and of the rest."""
    return (factor * active_pct + (100 - active_pct) * inert_voc_pct / 100) / 100


@_formula
def overspray(factor: Floats, solids_pct: Floats, transfer_pct: Floats) -> Floats:
    """The solids of a coating that miss the part: MinAmbiente's guide."""
    return factor * solids_pct / 100 * (1 - transfer_pct / 100)


@_formula
def solvent_balance(factor: Floats, voc_pct: Floats, retained_pct: Floats) -> Floats:
    """The solvent that comes in, less what leaves in the product, the water and the waste."""
    return factor * voc_pct / 100 * (1 - retained_pct / 100)


@_formula
def leak_correlation(factor: Floats, screening_ppm: Floats, exponent: Floats) -> Floats:
    """A component's leak from its screening value."""
    return factor * screening_ppm**exponent


@_formula
def speed_guide(
    factor: Floats,
    speed_kmh: Floats,
    a: Floats,
    b: Floats,
    c: Floats,
    d: Floats,
    e: Floats,
    f: Floats,
) -> Floats:
    """Hot exhaust by mean speed, as MinAmbiente's guide writes it."""
    v = speed_kmh
    return factor * ((a + c * v + e * v**2) / (1 + b * v + d * v**2) + f / v)


@_formula
def speed_emep(
    factor: Floats,
    speed_kmh: Floats,
    alpha: Floats,
    beta: Floats,
    gamma: Floats,
    delta: Floats,
    epsilon: Floats,
    zita: Floats,
    hta: Floats,
) -> Floats:
    """Hot exhaust by mean speed, as the EMEP/EEA guidebook of 2019 writes it."""
    v = speed_kmh
    return (
        factor * (alpha * v**2 + beta * v + gamma + delta / v) / (epsilon * v**2 + zita * v + hta)
    )


@_formula
def cold_start(factor: Floats, cold_pct: Floats) -> Floats:
    """The excess over hot exhaust, for a factor that is cold over hot: EMEP/EEA."""
    return cold_pct / 100 * (factor - 1)


@_formula
def daily_evaporation(factor: Floats, km_per_year: Floats, km_per_day: Floats) -> Floats:
    """What a vehicle loses in a day, over the distance that it drives in one: EMEP/EEA, tier 1."""
    return factor / np.where(km_per_day > 0, km_per_day, km_per_year / 365)


def climate_factor(wind_m_s: Floats, monthly_rain_mm: Floats, mean_temperature_c: Floats) -> Floats:
    """The USDA's climatic factor for twelve like months. The memo omits the inner brackets."""
    # The floors are the USDA's: without them a dry or cold place would erode without limit.
    rain = np.maximum(monthly_rain_mm / _MM_PER_INCH, 0.5)
    fahrenheit = np.maximum(mean_temperature_c * 1.8 + 32, 28.4)
    effectiveness = 115 * 12 * (rain / (fahrenheit - 10)) ** (10 / 9)
    return 0.345 * (wind_m_s * 3.6 / KM_PER_MILE) ** 3 / effectiveness**2


@_formula
def wind_erosion(
    factor: Floats,
    erodibility: Floats,
    roughness: Floats,
    field_width: Floats,
    vegetation: Floats,
    wind_m_s: Floats,
    monthly_rain_mm: Floats,
    mean_temperature_c: Floats,
) -> Floats:
    """The USDA's equation, in short tons an acre a year. The factor is the share suspended."""
    climate = climate_factor(wind_m_s, monthly_rain_mm, mean_temperature_c)
    return factor * erodibility * climate * roughness * field_width * vegetation
