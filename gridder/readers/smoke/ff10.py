"""FF10 inventories: nonpoint, nonroad, onroad and point, with monthly, daily and hourly values."""

from __future__ import annotations

import gzip
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from gridder.errors import InputError
from gridder.inventory.columns import column
from gridder.inventory.rows import standardise
from gridder.language.messages import tr, tr_each
from gridder.language.spelling import listing
from gridder.quantities.arrays import map_distinct
from gridder.quantities.units import TONNES_PER_SHORT_TON
from gridder.readers.context import Context
from gridder.readers.opening import read_text, require_file
from gridder.readers.places import REGION_FIELDS, check_positions, resolve_regions
from gridder.readers.smoke.names import canonical, read_costcy, read_invtable
from gridder.readers.smoke.own_hours import read_own_hours
from gridder.readers.smoke.syntax import Lines
from gridder.settings.entry import EntrySettings
from gridder.settings.smoke import SmokeSettings

METRES_PER_FOOT = 0.3048
# The fields of the category, the pollutant, the annual value and January, by kind of source.
_NONPOINT, _POINT = (6, 8, 9, 21), (12, 13, 14, 53)
_ANNUAL = {
    "FF10_NONPOINT": _NONPOINT,
    "FF10_NONROAD": _NONPOINT,
    "FF10_ONROAD": _NONPOINT,
    "FF10_POINT": _POINT,
}
_MARK = re.compile(rb"(?im)^(?:\xef\xbb\xbf)?#\s*(LIST\b|FORMAT[\s=]+FF10|FF10|IDA\b|ORL\b)")


def is_smoke_inventory(path: Path) -> bool:
    """Tell an inventory of SMOKE's, or a list of them, by its header."""
    path = require_file(path)
    try:
        with (gzip.open if path.suffix.lower() == ".gz" else open)(path, "rb") as file:
            return bool(_MARK.search(file.read(20_000)))
    except (OSError, EOFError):
        return False  # the table reader will say what is wrong with it


def read_ff10(
    path: Path,
    settings: EntrySettings,
    smoke: SmokeSettings,
    context: Context,
    listed_in: tuple[Path, ...] = (),
) -> Iterator[pd.DataFrame]:
    """Yield the inventory rows of an FF10 file, or of each file of a ``#LIST``."""
    findings = context.findings
    lines = Lines(require_file(path), findings)
    if lines.headers.str.match(r"(?i)#\s*LIST\b").any():
        if path in listed_in:
            raise InputError(tr("The list names itself."), tr("Remove that line."), file=path.name)
        for name in re.findall(r"(?m)^\s*([^#\s].*?)\s*$", read_text(path, findings)):
            yield from read_ff10(path.parent / name, settings, smoke, context, (*listed_in, path))
        return
    if extra := settings.model_fields_set - {"name", "file", "repair_coordinates", "unit"}:
        message = tr(
            "An FF10 file's layout is fixed, so {extra} cannot apply to it.",
            extra=listing(sorted(extra)),
        )
        raise InputError(message, tr("Remove those settings."), file=path.name)
    if settings.unit:
        message = tr(
            "FF10 amounts are short tons; the case's unit {unit!r} was not used.",
            unit=settings.unit,
        )
        findings.warning("unit-from-file", message, file=path.name)
    kind = _format(lines)
    lines.keep(~lines.text(2).str.contains("(?i)region|fips"))  # the row of column names
    rows = _sources(lines, kind, smoke).assign(inventory=settings.name)
    if kind in _ANNUAL:
        rows = _annual(rows, lines, kind, smoke.monthly_values)
    else:
        rows = read_own_hours(rows, lines, hourly="HOURLY" in kind)
    rows = _named(rows.reset_index(drop=True), smoke, context)
    yield _placed(standardise(rows), settings, smoke, context)


def _format(lines: Lines) -> str:
    kinds = lines.headers.str.upper().str.extract(r"^#\s*(?:FORMAT[\s=]+)?(FF10\w+)")[0].dropna()
    kind = kinds.iloc[0] if len(kinds) else ""
    if kind == "FF10_ACTIVITY":
        message = tr("The file holds traffic activity, not emissions, and needs emission factors.")
        raise InputError(message, tr("Give the emissions that MOVES makes of it."), file=lines.file)
    if kind not in _ANNUAL and not re.fullmatch(r"FF10_(DAILY|HOURLY)_\w+", kind):
        raise InputError(
            tr("Of SMOKE's inventory formats, only FF10 is read."),
            tr("Convert it."),
            file=lines.file,
        )
    return kind


def _sources(lines: Lines, kind: str, smoke: SmokeSettings) -> pd.DataFrame:
    # The country is the last #COUNTRY above the line; SMOKE does not read the first field.
    named = lines.headers.str.upper().str.extract(r"^#\s*COUNTRY[\s=]+\"?([^\",]*\w)")[0].dropna()
    country = named.reindex(lines.index, method="ffill").fillna("").astype("str")
    countries = read_costcy(smoke.costcy, lines.findings).countries
    digit, code = map_distinct(country, countries.get), lines.text(2)
    unknown = digit.isna() & bool(smoke.gref or smoke.tref or smoke.gsref)
    lines.findings.error(
        "unknown-country",
        tr_each(
            "The #COUNTRY above the line is '{country}', which is not in COSTCY.",
            country=country[unknown],
        ),
        tr("Use one of: {countries}.", countries=listing(countries)),
        rows=lines.rows(unknown),
    )
    message = tr("Field 2 must be a region's code of up to five digits.")
    lines.findings.error(
        "unknown-region", message, rows=lines.rows(~code.str.fullmatch(r"0?\d{1,5}"))
    )
    region = code.str.rjust(5, "0").str[-5:]
    rows = pd.DataFrame(
        {"region": region, "country": country, "file": lines.file, "row": lines.index}
    )
    rows["smoke_region"] = digit.astype("str").fillna("") + region
    is_point = kind.endswith("_POINT")
    names = {"facility": 4, "smoke_unit": 5, "stack": 6, "smoke_process": 7} if is_point else {}
    fields = _ANNUAL.get(kind, (8, 9))
    return rows.assign(
        **{name: lines.text(number) for name, number in names.items()},
        category=lines.text(fields[0]),
        pollutant=lines.text(fields[1]),
    )


def _annual(rows: pd.DataFrame, lines: Lines, kind: str, monthly_values: bool) -> pd.DataFrame:
    _, _, annual, january = _ANNUAL[kind]
    months = np.column_stack([lines.numbers(january + n, required=False) for n in range(12)])
    months = np.nan_to_num(months) * TONNES_PER_SHORT_TON
    by_month = (months > 0).any(axis=1) & monthly_values
    rows["tonnes"] = lines.numbers(annual, required=False) * TONNES_PER_SHORT_TON
    findings = lines.findings
    findings.error(
        "negative-amount",
        tr("The amount is negative."),
        rows=rows[(rows["tonnes"] < 0) | (months < 0).any(axis=1)],
    )
    findings.warning(
        "no-value",
        tr("The annual value is empty: taken as not reported."),
        rows=rows[rows["tonnes"].isna() & ~by_month],
    )
    if kind == "FF10_POINT":
        rows = rows.assign(**_stack(lines))
    if not by_month.any():
        return rows.dropna(subset="tonnes")
    differing = by_month & ~np.isclose(months.sum(axis=1), rows["tonnes"], rtol=1e-3)
    message = tr("The monthly values were used, and they do not add up to this annual value.")
    findings.warning(
        "months-differ",
        message,
        tr("To use it instead, set [smoke] monthly_values = false."),
        rows=rows[differing],
    )
    row, month = np.nonzero(months * by_month[:, None])
    monthly = rows.iloc[row].assign(tonnes=months[row, month], month=month + 1.0)
    return pd.concat([rows[~by_month].dropna(subset="tonnes"), monthly]).sort_index(kind="stable")


def _stack(lines: Lines) -> dict[str, pd.Series]:
    height, diameter, fahrenheit, flow, velocity = (
        lines.numbers(n, required=False) for n in range(18, 23)
    )
    feet = {"height_m": height, "diameter_m": diameter, "velocity_m_s": velocity}
    return {
        **{name: value.where(value > 0) * METRES_PER_FOOT for name, value in feet.items()},
        "temperature_k": (fahrenheit.where(fahrenheit >= 0) - 32) / 1.8 + 273.15,
        "flow_m3_s": flow.where(flow > 0) * METRES_PER_FOOT**3,
        "longitude": lines.numbers(24),
        "latitude": lines.numbers(25),
        "release": lines.text(17)
        .str.fullmatch("0?1")
        .map({True: "fugitive", False: "stack"})
        .astype("str"),
        "facility_name": lines.text(16),
        "smoke_sic": lines.text(30),
    }


def _named(rows: pd.DataFrame, smoke: SmokeSettings, context: Context) -> pd.DataFrame:
    """Turn inventory codes into pollutants, through INVTABLE if there is one."""
    names = canonical(rows["pollutant"])
    if smoke.invtable:
        table = read_invtable(smoke.invtable, context.findings)
        rows = rows.assign(code=rows["pollutant"].str.upper(), own=names).merge(
            table, how="left", on="code"
        )
        rows["excluded"] = rows["name"].isna()
        rows["tonnes"] *= rows["factor"].fillna(1.0)
        if column(rows, "own_hours").notna().any():
            rows["own_hours"] = [
                own.times(factor)
                for own, factor in zip(rows["own_hours"], rows["factor"].fillna(1.0), strict=True)
            ]
        names = rows["name"].fillna(rows["own"])
        message = tr(
            "{invtable} does not keep these pollutants, so the ledger has them as excluded.",
            invtable=smoke.invtable.name,
        )
        context.findings.warning("not-in-invtable", message, rows=rows[rows["excluded"]])
        rows = rows.drop(columns=["code", "own", "name", "factor"])
    if not names.str.contains("__").any():
        return rows.assign(pollutant=names)
    parts = names.str.rpartition("__")
    return rows.assign(mode=parts[0], pollutant=parts[2])


def _placed(
    rows: pd.DataFrame, settings: EntrySettings, smoke: SmokeSettings, context: Context
) -> pd.DataFrame:
    regions, findings = context.regions, context.findings
    # With SMOKE's surrogates, and for points without boundaries, a region is only a code.
    is_point = rows["facility"] != ""
    needed = ~rows["excluded"] & np.where(is_point, len(regions) > 0, smoke.gref is None)
    if needed.any():
        named = rows[needed].assign(**dict.fromkeys(REGION_FIELDS[1:-1], ""))
        rows.loc[needed, "region"] = resolve_regions(named, regions, findings)
        rows = rows[is_point | (rows["region"] != "")]
    rows = check_positions(rows, regions, context.grid, settings.repair_coordinates, findings)
    return rows.drop(columns="country")
