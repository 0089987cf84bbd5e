"""The annual inventories that came before FF10: ORL, and the fixed-width IDA."""

from __future__ import annotations

import re
from functools import partial
from pathlib import Path

import pandas as pd
from pyproj import Proj

from gridder.errors import InputError
from gridder.language.messages import tr
from gridder.quantities.units import TONNES_PER_SHORT_TON
from gridder.readers.smoke.ff10 import POINT_KEYS, refuse_activity, require_positions, stack_columns
from gridder.readers.smoke.syntax import FixedLines, Lines

# The first and last position of each text, the first of the amounts, the width of one amount and
# that of all the fields of one pollutant.
_IDA = {
    "point": (
        {
            "facility": (6, 20),
            "smoke_unit": (21, 35),
            "stack": (36, 47),
            "smoke_process": (60, 61),
            "facility_name": (62, 101),
            "category": (102, 111),
            "smoke_sic": (227, 230),
        },
        (250, 13, 52),
    ),
    "mobile": ({"category": (16, 25)}, (26, 10, 20)),
    "area": ({"category": (6, 15)}, (16, 10, 47)),
}
_IDA_STACK = ((120, 123), (124, 129), (130, 133), (134, 143), (144, 152))


def orl_rows(lines: Lines, kind: str) -> pd.DataFrame:
    """Return a row for each line of a point, nonpoint, nonroad or onroad file."""
    lines.drop_column_names(region=1)
    if "NONPOINT" in kind or _is_plainly_nonpoint(lines):
        rows, annual = lines.table(region=1, category=2, smoke_sic=3, smoke_mact=4, pollutant=7), 8
    elif "POINT" in kind or lines.text(18).str.upper().isin(["L", "U"]).any():
        rows, annual = _orl_points(lines), 23
    else:
        rows, annual = lines.table(region=1, category=2, pollutant=3), 4
    rows["tonnes"] = lines.amounts(annual) * TONNES_PER_SHORT_TON
    return _with_annual_values(rows, lines.amounts(annual + 1), lines)


def _is_plainly_nonpoint(lines: Lines) -> bool:
    """EPA's first such files say so in another header, and have a SIC where others a pollutant."""
    says_so = lines.headers.str.contains("(?i)NON-?POINT").any()
    return bool(says_so and lines.text(3).str.fullmatch(r"-9|\d{0,4}").all())


def _orl_points(lines: Lines) -> pd.DataFrame:
    keys = dict(zip(POINT_KEYS, range(2, 6), strict=True))
    rows = lines.table(
        region=1, **keys, facility_name=6, category=7, smoke_sic=15, smoke_mact=16, pollutant=22
    )
    stack = [lines.numbers(n, required=False) for n in range(10, 15)]
    rows = rows.assign(
        **stack_columns(stack, lines.text(8)),
        longitude=lines.numbers(19),
        latitude=lines.numbers(20),
    )
    in_utm, zones = lines.text(18).str.upper() == "U", lines.numbers(21, required=False)
    zoned = in_utm & zones.isin(range(1, 61))
    message = tr("The position is in UTM, and field 21 is not a zone.")
    lines.findings.error(
        "not-a-number", message, tr("Correct it."), rows=lines.rows(in_utm & ~zoned)
    )
    for zone, points in rows[zoned].groupby(zones):
        utm = Proj(proj="utm", zone=int(zone), ellps="WGS84")
        degrees = utm(points["longitude"].to_numpy(), points["latitude"].to_numpy(), inverse=True)
        rows.loc[points.index, "longitude"], rows.loc[points.index, "latitude"] = degrees
    return rows


def ida_rows(headed: Lines, path: Path) -> pd.DataFrame:
    """Return a row for each line and pollutant of a point, area or mobile file."""
    lines = FixedLines(path, headed.findings)
    texts, (first, width, step) = _IDA[kind := _ida_kind(headed)]
    state, county = lines.text(1, 2).str.rjust(2, "0"), lines.text(3, 5).str.rjust(3, "0")
    sources = lines.table(**texts).assign(region=state + county)
    if kind == "point":
        number = partial(lines.numbers, required=False)
        sources = sources.assign(
            **stack_columns([number(*span) for span in _IDA_STACK], pd.Series("", lines.index)),
            longitude=number(240, 248),
            latitude=number(231, 239),
        )
        require_positions(sources, lines.findings)
    named = headed.header("(?:DATA|POLID)", ".+").reindex(lines.index, method="ffill")
    if named.isna().any() or named.empty:
        message = tr("The file needs lines of data, and above them the pollutants that they hold.")
        raise InputError(message, tr("Name those as in #DATA CO NOX."), file=lines.file)
    parts = []
    for names, own in sources.groupby(named):
        pollutants, part = re.findall(r"[^\s,\"']+", names), lines.only(own.index)
        beyond = part.text(first + step * len(pollutants), None) != ""
        message = tr("The line has more amounts than #DATA has pollutants.")
        lines.findings.error("bad-input", message, tr("Name them all."), rows=own[beyond])
        for position, pollutant in enumerate(pollutants):
            start = first + step * position
            tons = part.amounts(start, start + width - 1)
            day = part.amounts(start + width, start + 2 * width - 1)
            rows = own.assign(pollutant=pollutant, tonnes=tons * TONNES_PER_SHORT_TON)
            given = tons.notna() | day.notna()
            parts.append(_with_annual_values(rows[given], day[given], headed))
    return pd.concat(parts).sort_index(kind="stable")


def _ida_kind(lines: Lines) -> str:
    said = " ".join(lines.header("TYPE", ".+"))
    refuse_activity(said, lines)
    for kind, words in {
        "area": r"AREA|NON-?(POINT|ROAD)|OFF-?ROAD",
        "point": "POINT",
        "mobile": "MOBILE|ON-?ROAD|VEHICLE",
    }.items():
        if re.search(words, said):
            return kind
    raise InputError(
        tr("No #TYPE line says which of IDA's three layouts the file has."),
        tr("Add #TYPE Point, #TYPE Area or #TYPE Mobile."),
        file=lines.file,
    )


def _with_annual_values(rows: pd.DataFrame, average_day: pd.Series, lines: Lines) -> pd.DataFrame:
    only_day = ~(rows["tonnes"] > 0) & (average_day > 0)
    lines.findings.warning(
        "no-value",
        tr("The line has only an average day's value, which is not read."),
        tr("Give the annual value."),
        rows=rows[only_day],
    )
    lines.findings.warning(
        "no-value",
        tr("The annual value is empty: taken as not reported."),
        rows=rows[rows["tonnes"].isna() & ~only_day],
    )
    return rows.dropna(subset="tonnes")
