"""SMOKE's names for pollutants, countries and time zones: INVTABLE and COSTCY."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from gridder.accounts.findings import Findings
from gridder.inventory.pollutants import pollutant_name
from gridder.language.messages import tr
from gridder.quantities.arrays import map_distinct
from gridder.readers.smoke.syntax import fixed_lines

# Hours west of UTC, and the zone that keeps US daylight time with it.
_ZONES = {
    "GMT": (0, ""), "ADT": (3, ""), "AST": (4, "America/Halifax"), "EDT": (4, ""),
    "EST": (5, "America/New_York"), "CDT": (5, ""), "CST": (6, "America/Chicago"), "MDT": (6, ""),
    "MST": (7, "America/Denver"), "PDT": (7, ""), "PST": (8, "America/Los_Angeles"),
    "AKT": (9, "America/Anchorage"), "YST": (9, "America/Anchorage"), "HST": (10, ""),
}  # fmt: skip
CUSTOMARY_COUNTRIES = {"US": "0", "CANADA": "1", "MEXICO": "2"}


def canonical(names: pd.Series) -> pd.Series:
    """Spell pollutants as gridder does, keeping a mode: ``EXH__PM2_5`` gives ``EXH__PM25``."""

    def spelt(name: str) -> str:
        mode, mark, pollutant = name.rpartition("__")
        return mode.upper() + mark + pollutant_name(pollutant)

    return map_distinct(names, spelt).astype("str")


def read_invtable(path: Path, findings: Findings) -> pd.DataFrame:
    """Return the ``name`` and ``factor`` of each inventory ``code`` that is kept."""
    lines = fixed_lines(path, findings)
    name, mode = lines.str[:11].str.strip(), lines.str[12:15].str.strip()
    keep, factor = lines.str[41:42].str.upper(), pd.to_numeric(lines.str[43:49], errors="coerce")
    findings.error(
        "bad-invtable",
        tr("Position 42 must be Y or N, and positions 44-49 a factor."),
        tr("The file is fixed-width: check its spacing."),
        rows=pd.DataFrame(
            {"file": path.name, "row": lines.index[~keep.isin(["Y", "N"]) | factor.isna()]}
        ),
    )
    names = canonical((mode + "__").where(mode != "", "") + name)
    table = pd.DataFrame(
        {"code": lines.str[16:32].str.strip().str.upper(), "name": names, "factor": factor}
    )
    return table[keep == "Y"]


@dataclass(frozen=True)
class Costcy:
    """The digit of each country by name, and the time zone of each six-digit region."""

    countries: dict[str, str]
    zones: dict[str, str]


def read_costcy(path: Path | None, findings: Findings) -> Costcy:
    """Read COSTCY; without one, the countries are the customary three and no zone is known."""
    if path is None:
        return Costcy(CUSTOMARY_COUNTRIES, {})
    lines = fixed_lines(path, findings)
    is_title = lines.str.startswith("/")
    section = lines.where(is_title).str.strip("/ ").str.upper().ffill()
    countries, states, counties = (
        lines[(section == name) & ~is_title] for name in ("COUNTRY", "STATE", "COUNTY")
    )
    of_state = dict(
        zip(states.str[:3].str.replace(" ", "0"), states.str[31:34].str.strip(), strict=True)
    )
    codes, own = counties.str[25:31].str.replace(" ", "0"), counties.str[39:42].str.strip()
    names = own.mask(own == "", codes.str[:3].map(of_state)).fillna("").str.upper()
    observes = counties.str[42:43].str.strip() == ""
    zones = {
        code: (daylight and _ZONES[name][1]) or f"Etc/GMT+{_ZONES[name][0]}"
        for code, name, daylight in zip(codes, names, observes, strict=True)
        if name in _ZONES
    }
    return Costcy(
        dict(zip(countries.str[2:22].str.strip().str.upper(), countries.str[:1], strict=True)),
        zones,
    )
