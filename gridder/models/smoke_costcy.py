"""The COSTCY file that SMOKE needs for the codes of the inventories that we write."""

from __future__ import annotations

import pandas as pd

from gridder.accounts.findings import Findings
from gridder.language.messages import tr, tr_each
from gridder.quantities.arrays import map_distinct
from gridder.readers.smoke import HOURS_WEST, WITH_DAYLIGHT


def with_counties(sources: pd.DataFrame, year: int, findings: Findings) -> pd.DataFrame:
    """Give each source, which has a ``timezone``, its ``county`` and that county's ``zone``.

    A zone is SMOKE's name for it, with an ``x`` after it unless it keeps US daylight time.
    """
    zone = map_distinct(sources["timezone"], lambda name: _zone(name, year)).astype("str")
    fits = map_distinct(sources["timezone"], lambda name: _is_exact(name, year)).astype(bool)
    message = tr_each(
        "COSTCY cannot hold the clock of {zone} in {year}, so SMOKE will keep to the nearest "
        "standard time all year.",
        zone=sources["timezone"][~fits],
        year=year,
    )
    findings.note("zone-not-for-smoke", message, rows=sources[~fits])
    county = sources["region"]
    if (loose := ~county.str.fullmatch(r"\d{5}")).any():
        taken = set(county[~loose].str[:2])
        state = next((str(n) for n in range(98, 9, -1) if str(n) not in taken), "00")
        numbers = zone[loose].map({name: n for n, name in enumerate(zone[loose].unique(), 1)})
        county = county.mask(loose, numbers.map(lambda n: f"{state}{n:03d}"))
        message = tr_each(
            "These points are in no municipality, and SMOKE needs one: they were given {county}.",
            county=county[loose],
        )
        remedy = tr("Use the costcy.txt written beside them, or copy its lines to your COSTCY.")
        findings.warning("county-made-up", message, remedy, rows=sources[loose])
    return sources.assign(county=county, zone=zone)


def costcy_text(sources: pd.DataFrame, country: str, digit: str) -> str:
    """Return the file. A county has the zone of its largest source."""
    largest = sources.sort_values("tonnes", ascending=False, kind="stable")
    counties = largest.drop_duplicates("county").set_index("county")["zone"].sort_index()
    states = counties.groupby(counties.index.str[:2]).first()
    lines = [
        "/COUNTRY/",
        f"{digit} {country}",
        "/STATE/",
        *(f"{digit}{code}{code} {code:25}{zone[:3]}" for code, zone in states.items()),
        "/COUNTY/",
        *(f" {code[:2]} {code:21}{digit}{code}{'':8}{zone}" for code, zone in counties.items()),
    ]
    return "\n".join(lines) + "\n"


def _hours_west(timezone: str, year: int) -> pd.Index:
    noons = pd.date_range(f"{year}-01-01 12:00", f"{year}-12-31 12:00", tz="UTC")
    local = noons.tz_convert(timezone).tz_localize(None)
    return (noons.tz_localize(None) - local) / pd.Timedelta(hours=1)


def _zone(timezone: str, year: int) -> str:
    west = _hours_west(timezone, year)
    name = min(HOURS_WEST, key=lambda name: abs(HOURS_WEST[name] - west.max()))
    as_in_us = name in WITH_DAYLIGHT and west.equals(_hours_west(WITH_DAYLIGHT[name], year))
    return name if as_in_us else f"{name}x"


def _is_exact(timezone: str, year: int) -> bool:
    name = _zone(timezone, year)
    return name in WITH_DAYLIGHT or bool(
        (_hours_west(timezone, year) == HOURS_WEST[name[:3]]).all()
    )
