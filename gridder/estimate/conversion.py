"""How an activity's unit and a factor's meet in tonnes a year."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.errors import InputError
from gridder.inventory.columns import column
from gridder.language.messages import tr
from gridder.language.spelling import either, fold, together
from gridder.quantities import units
from gridder.quantities.arrays import Floats, Mask, distinct_rows
from gridder.quantities.unit_words import ambiguous_unit, in_si, span_of
from gridder.readers.sources import DURATIONS, share_of_year, warn_of_unsure_duration

# What can turn an activity into the kind of quantity that a factor is for.
PROPERTIES = {
    "density_kg_m3": "kg/m3",
    "heating_value_mj_kg": "MJ/kg",
    "heating_value_mj_m3": "MJ/m3",
    "fuel_g_km": "g/km",
}
# What turns vehicles into the distance that they drive.
DISTANCES = {
    "km_per_year": "km/vehicle/yr",
    "km_per_day": "km/vehicle/day",
    "length_km": "km/vehicle",
}


@dataclass(frozen=True)
class Route:
    """One way to tonnes: a constant, and the power of each property that must multiply it."""

    tonnes: float
    powers: dict[str, int]
    is_rate: bool


def tonnes_per_unit(rows: pd.DataFrame, ton: units.Ton | None, findings: Findings) -> pd.Series:
    """Return the tonnes a year in one ``activity_unit`` times one ``factor_unit``."""
    scale = np.full(len(rows), np.nan)
    pair, first = distinct_rows(rows, ["activity_unit", "factor_unit"])
    named = (rows[name].array[first] for name in ("activity_unit", "factor_unit"))
    columns = set(rows.columns.tolist())
    for number, (activity, factor) in enumerate(zip(*named, strict=True)):
        waiting = pair == number
        try:
            ways = routes(activity, factor, ton)
        except InputError as error:
            fault = error.faults[0]
            findings.error("bad-unit", fault.message, fault.remedy, rows=rows[waiting])
            continue
        _warn_of_millions(activity, factor, rows, waiting, findings)
        for route in (way for way in ways if set(way.powers) <= columns):
            terms = [rows[name].to_numpy()[waiting] ** n for name, n in route.powers.items()]
            found = np.full(waiting.sum(), route.tonnes) * np.prod(terms, axis=0)
            if route.is_rate:
                span = "day" if "km_per_day" in route.powers else span_of(f"{factor} {activity}")
                found *= _share_of_year(rows, waiting, span, findings)
            scale[waiting] = found
            waiting = waiting & np.isnan(scale)
            if not waiting.any():
                break
        simplest = (together(w.powers) for w in ways if len(w.powers) == len(ways[0].powers))
        if waiting.any():
            findings.error(
                "no-property",
                tr(
                    "To use a factor in {factor} on an activity in {activity}, the row needs its "
                    "{simplest}.",
                    factor=factor,
                    activity=activity,
                    simplest=either(simplest),
                ),
                tr("Add that column."),
                rows=rows[waiting],
            )
    return pd.Series(scale, rows.index)


def _warn_of_millions(
    activity: str, factor: str, rows: pd.DataFrame, chosen: Mask, findings: Findings
) -> None:
    for unit in (activity, factor):
        if in_si(unit) != unit and not cancel(activity, factor) and (error := ambiguous_unit(unit)):
            message = tr(
                "The M of {unit!r} was read as a million, but may be a thousand.", unit=unit
            )
            findings.warning("units-differ", message, error.faults[0].remedy, rows=rows[chosen])


def _share_of_year(rows: pd.DataFrame, chosen: Mask, span: str, findings: Findings) -> Floats:
    given = {name: rows[name].to_numpy(float)[chosen] for name in DURATIONS if name in rows}
    share, is_unsure = share_of_year(given, span, chosen.sum())
    if span == "year":
        season = column(rows, "season").to_numpy(float)[chosen]
        share = np.where(np.isnan(season), share, season)
    if is_unsure.any():
        warn_of_unsure_duration(rows[chosen][is_unsure], findings)
    if np.isnan(share).any() and span != "year":
        findings.note(
            "all-year",
            tr("The row gives a rate and no duration, so it is taken to last all year."),
            tr("If it does not, add hours_per_year, days_per_year or months."),
            rows=rows[chosen][np.isnan(share)],
        )
    return np.nan_to_num(share, nan=1.0)


@cache
def routes(activity: str, factor: str, ton: units.Ton | None) -> list[Route]:
    """Return every way from an activity times a factor to tonnes a year, the shortest first."""
    quantity, found = _product(activity, factor, ton), []
    for powers, bridge in _bridges():
        kind = quantity.dimensionality * bridge.dimensionality
        for target in ("t", "t/yr"):
            if kind == units.parse(target).dimensionality:
                tonnes = float((quantity * bridge).m_as(units.parse(target).units))
                # An activity that is already a year's is not cut again by hours of operation.
                yearly = units.is_yearly(activity) or "km_per_year" in powers
                found.append(Route(tonnes, powers, target == "t/yr" and not yearly))
    if not found:
        message = tr(
            "An activity in {activity} times a factor in {factor} is not a mass.",
            activity=activity,
            factor=factor,
        )
        raise InputError(message, tr("Check both units."))
    return found


def _product(activity: str, factor: str, ton: units.Ton | None) -> Any:
    with suppress(InputError):
        return units.parse(activity, ton) * units.parse(factor, ton)
    activity, factor = cancel(activity, factor) or (activity, factor)
    return units.parse(in_si(activity), ton) * units.parse(in_si(factor), ton)


def cancel(activity: str, factor: str) -> tuple[str, str] | None:
    """Return both units without the thing that is counted, if they name it alike."""
    (counted, *per_time), (mass, *per) = activity.split("/"), factor.split("/")
    rest = [term for term in per if fold(term) != fold(counted)]
    is_shared = len(rest) == len(per) - 1
    return ("/".join(["1", *per_time]), "/".join([mass, *rest])) if is_shared else None


@cache
def _bridges() -> list[tuple[dict[str, int], Any]]:
    def combinations() -> Iterator[dict[str, int]]:
        for distance, *powers in product([None, *DISTANCES], *[(0, 1, -1)] * len(PROPERTIES)):
            named = {name: int(n or 0) for name, n in zip(PROPERTIES, powers, strict=True) if n}
            # Density and the two heating values are tied, so a route never needs all three.
            if len(set(named) - {"fuel_g_km"}) < 3:
                yield named | ({str(distance): 1} if distance else {})

    known = {name: units.parse(unit) for name, unit in (PROPERTIES | DISTANCES).items()}
    bridges = []
    for powers in sorted(combinations(), key=len):
        bridge = units.parse("1")
        for name, power in powers.items():
            bridge = bridge * known[name] ** power
        bridges.append((powers, bridge))
    return bridges
