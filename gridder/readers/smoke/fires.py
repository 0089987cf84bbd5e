"""Fires: the points that have a burned area and a heat, and ORL's two files of them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.inventory.columns import column
from gridder.language.messages import tr
from gridder.quantities.units import TONNES_PER_SHORT_TON
from gridder.readers.smoke.ff10 import POINT_KEYS
from gridder.readers.smoke.names import AREA, FUEL, HEAT, HEAT_CONTENT
from gridder.readers.smoke.own_hours import OwnHours
from gridder.readers.smoke.syntax import Lines

_NEARLY_ALL = 0.99
_POUNDS_PER_SHORT_TON = 2000
_NONE = 0.0, OwnHours()


@dataclass(frozen=True, eq=False)
class Fire:
    """A fire's acres and BTU in the year, and the fractions of those on its own days."""

    acres: float
    acres_by_day: OwnHours
    heat: float
    heat_by_day: OwnHours


def orl_fire_rows(lines: Lines, kind: str) -> pd.DataFrame:
    """Return a row for each fire of an ORL FIRE file, or each daily value of a FIREEMIS one."""
    lines.drop_column_names(region=1)
    rows = lines.table(region=1, facility=2, smoke_unit=3, category=4)
    rows = rows.assign(**dict.fromkeys(POINT_KEYS[2:], ""))
    if "FIREEMIS" in kind:
        return _orl_days(rows.assign(pollutant=lines.text(5)), lines)
    return rows.assign(
        facility_name=lines.text(5),
        latitude=lines.numbers(6),
        longitude=lines.numbers(7),
        smoke_mact=lines.text(8),
        smoke_sic=lines.text(9),
        pollutant=HEAT_CONTENT,
        tonnes=lines.amounts(10).fillna(0.0) * TONNES_PER_SHORT_TON,
    )


def _orl_days(rows: pd.DataFrame, lines: Lines) -> pd.DataFrame:
    date = pd.to_datetime(lines.text(6), format="%m/%d/%y", errors="coerce")
    first = lines.numbers(8, required=False).fillna(0)
    last = lines.numbers(9, required=False).fillna(23)
    sound = date.notna() & first.isin(range(24)) & last.isin(range(24)) & (first <= last)
    message = tr("A fire's day needs a date as MM/DD/YY, and a first and last hour from 0 to 23.")
    lines.findings.error("bad-date", message, tr("Correct it."), rows=lines.rows(~sound))
    day = date.to_numpy("datetime64[D]").astype(np.int64)
    value = lines.amounts(7) * TONNES_PER_SHORT_TON
    given = pd.DataFrame({"day": day, "value": value, "first": first, "last": last})
    given = given[sound & given["value"].notna()]
    own = [
        OwnHours({at: tonnes}, spans={} if end - start == 23 else {at: (int(start), int(end))})
        for at, tonnes, start, end in given.itertuples(index=False)
    ]
    return rows.loc[given.index].assign(tonnes=0.0, own_hours=own)


def with_fires(
    annual: pd.DataFrame, measures: pd.DataFrame, findings: Findings
) -> tuple[pd.DataFrame, list[int]]:
    """Make a fire of each point that has both an area and a heat; return the keys that serve."""
    at_points = measures[measures["longitude"].notna()]
    rows = at_points[at_points["pollutant"].isin([AREA, HEAT, FUEL, HEAT_CONTENT])]
    parts = rows.groupby(["site", "pollutant"]).agg({"amount": "sum", "own_hours": "first"})
    given: dict[int, dict[str, tuple[float, OwnHours]]] = {}
    for (site, name), amount, own in parts.itertuples():
        given.setdefault(site, {})[name] = amount, own if isinstance(own, OwnHours) else OwnHours()
    fires = {site: fire for site, own in given.items() if (fire := _fire(own))}
    burns = rows["site"].isin(fires)
    findings.warning(
        "fire-incomplete",
        tr("A fire needs both its area and its heat, so this one is taken as a plain point."),
        tr("Give both ACRESBURNED and HFLUX."),
        rows=rows[~burns & rows["pollutant"].isin([AREA, HEAT])],
    )
    if not fires:
        return annual, []
    fire = annual["site"].map(fires).astype(object)
    cold = annual["site"].isin([site for site, one in fires.items() if not one.heat])
    findings.warning(
        "fire-incomplete",
        tr("The fire emits and has no heat, so nothing lifts its plume."),
        tr("Give its HFLUX, or ACRESBURNED and FUEL_LOAD on each of its days."),
        rows=annual[cold & (annual["tonnes"] > 0)],
    )
    release = column(annual, "release").mask(fire.notna(), "fire")
    dated = fire.notna() & annual["own_hours"].notna()
    ended = {own: _burnt_out(own) for own in annual["own_hours"][dated]}
    own_hours = annual["own_hours"].mask(dated, annual["own_hours"][dated].map(ended))
    overruled = rows["site"].isin(rows["site"][rows["pollutant"] == HEAT])
    serves = burns & (rows["pollutant"].isin([AREA, HEAT]) | ~overruled)
    annual = annual.assign(fire=fire, release=release, own_hours=own_hours)
    return annual, rows["key"][serves].tolist()


def _fire(given: dict[str, tuple[float, OwnHours]]) -> Fire | None:
    """A heat content marks one of ORL's fires, which may burn no area or no fuel."""
    if HEAT_CONTENT not in given and not {AREA, HEAT} <= given.keys():
        return None
    acres, by_day = given.get(AREA, _NONE)
    heat, heat_by_day = given.get(HEAT) or _heat_of_fuel(given)
    return Fire(acres, _burnt_out(by_day), heat, _burnt_out(heat_by_day))


def _heat_of_fuel(given: dict[str, tuple[float, OwnHours]]) -> tuple[float, OwnHours]:
    """Multiply each day's acres by its short tons of fuel an acre, and by the BTU of a pound."""
    (acres, area), (load, fuel) = given.get(AREA, _NONE), given.get(FUEL, _NONE)
    if any(share and day not in fuel.days for day, share in area.days.items()):
        return _NONE
    scale = acres * load * given[HEAT_CONTENT][0] * _POUNDS_PER_SHORT_TON
    days = {day: scale * share * fuel.days.get(day, 0.0) for day, share in area.days.items()}
    heat = OwnHours(days, spans=area.spans)
    return (total, heat.times(1 / total)) if (total := heat.sum()) else _NONE


def _burnt_out(fractions: OwnHours) -> OwnHours:
    """Keep a fire whose days hold its whole year from smouldering on through all the others."""
    return replace(fractions, is_whole=True) if fractions.sum() > _NEARLY_ALL else fractions
