"""COSTCY: the digit of each country, and the time zone of each county."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from gridder.accounts.findings import Findings
from gridder.readers.smoke.syntax import fixed_lines

# SMOKE's names, in hours west of UTC. Of those for one offset, the first is the one to write.
HOURS_WEST = {
    "GMT": 0, "EGT": 1, "FNT": 2, "ART": 3, "AST": 4, "EST": 5, "CST": 6, "MST": 7, "PST": 8,
    "AKT": 9, "HST": 10, "SST": 11, "BIT": 12, "CET": -1, "EET": -2, "MSK": -3, "GST": -4,
    "PKT": -5, "BST": -6, "THA": -7, "HKT": -8, "KST": -9, "AET": -10, "FJT": -12, "NZT": -13,
    "LNT": -14, "EDT": 4, "CDT": 5, "MDT": 6, "PDT": 7, "YST": 9, "CAT": 10, "NT": 11, "ADT": 3,
}  # fmt: skip
# The zones that keep US daylight time.
WITH_DAYLIGHT = {
    "AST": "America/Halifax",
    "EST": "America/New_York",
    "CST": "America/Chicago",
    "MST": "America/Denver",
    "PST": "America/Los_Angeles",
    "AKT": "America/Anchorage",
    "YST": "America/Anchorage",
}
CUSTOMARY_COUNTRIES = {"US": "0", "CANADA": "1", "MEXICO": "2"}


@dataclass(frozen=True)
class Costcy:
    """The digit of each country by name, and the time zone of each six-digit region."""

    countries: dict[str, str]
    zones: dict[str, str]

    def zone_of_state(self, region: str) -> str | None:
        """Return the zone that all the listed counties of a region's state have, if they agree."""
        zones = {zone for county, zone in self.zones.items() if county[:3] == region[:3]}
        return zones.pop() if len(zones) == 1 else None


def read_costcy(path: Path | None, findings: Findings) -> Costcy:
    """Read COSTCY; without one, the countries are the customary three and no zone is known."""
    if path is None:
        return Costcy(CUSTOMARY_COUNTRIES, {})
    countries, states, counties = _packets(path, findings)
    of_state = dict(
        zip(states.str[:3].str.replace(" ", "0"), states.str[31:34].str.strip(), strict=True)
    )
    codes, own = counties.str[25:31].str.replace(" ", "0"), counties.str[39:42].str.strip()
    names = own.mask(own == "", codes.str[:3].map(of_state)).fillna("").str.upper()
    observes = counties.str[42:43].str.strip() == ""
    zones = {
        code: (daylight and WITH_DAYLIGHT.get(name)) or f"Etc/GMT{HOURS_WEST[name]:+d}"
        for code, name, daylight in zip(codes, names, observes, strict=True)
        if name in HOURS_WEST
    }
    return Costcy(
        dict(zip(countries.str[2:22].str.strip().str.upper(), countries.str[:1], strict=True)),
        zones,
    )


def region_names(path: Path, findings: Findings) -> dict[str, str]:
    """Return the name of each county, state and country, by its six digits."""
    countries, states, counties = _packets(path, findings)
    codes = pd.concat([counties.str[25:31], states.str[:3] + "000", countries.str[:1] + "00000"])
    names = pd.concat([counties.str[4:24], states.str[6:26], countries.str[2:22]])
    return dict(zip(codes.str.replace(" ", "0"), names.str.strip(), strict=True))


def _packets(path: Path, findings: Findings) -> list[pd.Series]:
    lines = fixed_lines(path, findings)
    is_title = lines.str.startswith("/")
    section = lines.where(is_title).str.strip("/ ").str.upper().ffill()
    return [lines[(section == name) & ~is_title] for name in ("COUNTRY", "STATE", "COUNTY")]
