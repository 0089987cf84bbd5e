"""The columns of a table of activity that choose a factor or change its result."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from gridder.errors import InputError
from gridder.estimate.conversion import DISTANCES, PROPERTIES
from gridder.estimate.selection import WORDS
from gridder.inventory.pollutants import known_pollutant
from gridder.inventory.terms import canonical
from gridder.language.advice import setting
from gridder.language.messages import tr, tr_each
from gridder.language.spelling import fold, squeeze
from gridder.quantities import units
from gridder.quantities.arrays import map_distinct
from gridder.quantities.unit_words import looks_like_unit, span_of
from gridder.readers.sources import (
    DURATIONS,
    read_durations,
    read_gsd,
)
from gridder.readers.tables import Table, Vocabulary, fields, readings, recognise

# The columns whose header may state another unit, and the highest value of those that have one.
_UNITS = PROPERTIES | {
    "capacity_mw": "MW",
    "power_hp": "hp",
    "speed_kmh": "km/h",
    "length_km": "km",
}
_HIGHEST = {"sulfur_pct": 15.0, "hours_per_year": 8784.0, "days_per_year": 366.0, "months": 12.0}
_TEMPERATURES = {"k": "K", "c": "degC", "f": "degF"}
_MOST_SULFUR_PCT = 7.0  # our judgement, for petroleum coke
_PERCENT = ("", "pct", "percent")
_LOOSELY_HEADED = ("ash_pct", "carbon_pct", "km_per_year")
_ALWAYS = ("sulfur_pct", "control_pct", "capture_pct", *PROPERTIES, *DISTANCES, *DURATIONS)


def vocabulary(parameters: Collection[str]) -> Vocabulary:
    """Return the columns that describe an activity, beside its place and its category."""
    named = fields(
        "unit", "gsd", "source", "link", "mix", "subtract", *WORDS[1:], *_ALWAYS, *parameters
    )
    return {**named, "amount": fields("activity")["activity"]}


def details(table: Table, parameters: Collection[str]) -> Mapping[str, pd.Series]:
    """Return the columns that the table has of those that choose or change a factor."""
    given = (name for name in (*_ALWAYS, "subtract", *parameters) if name in table)
    headers = {name: table.header(name) for name in given if not _is_namesake(table, name)}
    headers |= _per_pollutant(table)
    table.reading.taken |= {header: name for name, header in headers.items()}
    found = {
        name: canonical(name, table.codes(name))
        for name in (*WORDS[1:], "link", "mix")
        if name in table
    }
    found |= {name: _number(table, name, header) for name, header in headers.items()}
    found |= read_durations(table, {name: found[name] for name in DURATIONS if name in found})
    if "gsd" in table:
        found["gsd"] = read_gsd(table)
    if "source" in table:
        found["activity_source"] = table.text("source")
    return found


def _is_namesake(table: Table, name: str) -> bool:
    """``Cenizas`` may be tonnes that are sold, and ``Kilometraje anual`` an odometer's reading."""
    header = table.header(name)
    if (
        name not in _LOOSELY_HEADED
        or name in table.options.columns
        or squeeze(header) == squeeze(name)
    ):
        return False
    if not table.is_numeric(header):
        return bool((table.peek(header) != "").any())
    is_other = squeeze(table.unit(header)) not in _PERCENT or table.glimpse(header).max() > 100
    return is_other if name.endswith("_pct") else "km_per_day" in table


def _per_pollutant(table: Table) -> dict[str, str]:
    """Find the columns such as ``control_pct_NOX`` and ``PM10 captura``."""
    found = {}
    for header in sorted(table.spare_headers()):
        for gap in re.finditer(r"[\s_:(]+", header):
            before, after = header[: gap.start()], header[gap.end() :]
            for pollutant, rest in ((before, after), (after, before)):
                field = recognise(rest, fields("control_pct", "capture_pct"))
                if field and (name := known_pollutant(re.sub(r"\(%\)|%", "", pollutant))):
                    found[f"{field[0]}:{name}"] = header
    return found


def _number(table: Table, name: str, header: str) -> pd.Series:
    kind, unit = name.split(":")[0], table.unit(header)
    is_percent, own_name = kind.endswith("_pct"), squeeze(header) == squeeze(name)
    if kind in _UNITS and not unit and name not in table.options.columns and not own_name:
        remedy = tr(
            'State it, as in units = {{ "{header}" = "{units}" }}.',
            header=header,
            units=_UNITS[kind],
        )
        raise InputError(tr("{header!r} states no unit.", header=header), remedy, file=table.file)
    if is_percent and squeeze(unit) not in _PERCENT:
        raise InputError(
            tr("{header!r} must be in percent, not {unit}.", header=header, unit=unit),
            tr("Convert it."),
            file=table.file,
        )
    if kind == "model_year":  # a spreadsheet may show 2010 as 2,010
        years = table.peek(header).str.replace(r"^(1|2)[,.](9\d\d|0\d\d)$", r"\1\2", regex=True)
        table = replace(table, cells=table.cells.assign(**{header: years}))
    values = (
        table.quantity(name, _UNITS[kind])
        if kind in _UNITS
        else table.numbers(header, small=is_percent, per_cent=1.0 if is_percent else None)
    )
    if unit and not is_percent and kind not in (*_UNITS, *DURATIONS, "subtract"):
        values = _in_own_unit(values, table, kind, header)
    highest = _HIGHEST.get(kind, 100.0 if is_percent else np.inf)
    # Only a temperature may be below zero.
    wrong = (values > highest) | ((values < 0) & (not kind.endswith(("_c", "_f"))))
    wrong |= (values == 0) & (kind in (*PROPERTIES, "speed_kmh"))
    fault = (
        tr("outside 0 to {highest:g}", highest=highest)
        if np.isfinite(highest)
        else tr("and must be above zero")
    )
    message = tr_each(
        "{header!r} is {text}, {fault}.", header=header, text=table.text(header)[wrong], fault=fault
    )
    table.findings.error("out-of-range", message, tr("Correct it."), rows=table.rows(wrong))
    if kind in ("control_pct", "capture_pct"):
        message = tr("{header!r} is 1 or less, and was read as a percentage.", header=header)
        rows = table.rows((values > 0) & (values <= 1))
        table.findings.warning("looks-like-fraction", message, tr("Write 90 % as 90."), rows=rows)
    if kind == "sulfur_pct" and not unit and not own_name:
        message = tr(
            "{header!r} was read as a percentage, which is more than most fuels hold.",
            header=header,
        )
        rows = table.rows(values.mask(wrong) > _MOST_SULFUR_PCT)
        table.findings.warning("column-unsure", message, tr("Write 15 ppm as 0.0015."), rows=rows)
    if squeeze(readings(header)[0].stem) == "eficiencia" and not _is_of_a_control(table, name):
        _warn_of_bare_efficiency(table, header)
    return values.mask(wrong)


def _in_own_unit(values: pd.Series, table: Table, name: str, header: str) -> pd.Series:
    """Convert from a header's unit to the one that ends its input's name, as in load_kg_ha."""
    stated, words = table.unit(header), name.split("_")
    if scale := _TEMPERATURES.get(words[-1]):
        with suppress(InputError):
            return table.quantity(name, scale)
    own = list(filter(looks_like_unit, ("/".join(words[at:]) for at in range(1, len(words)))))[:1]
    if "per" in words:
        own = [f"1/{words[-1]}"]
    if name in DISTANCES:
        own = ["km", "km/vehicle", DISTANCES[name], DISTANCES[name].replace("/vehicle", "")]
    # The name of protein_kg leaves out that it is a person's in a year.
    implied = ("", "month" if words[0] == "monthly" else "year")
    is_implied = name not in DISTANCES and span_of(stated.partition("/")[2]) in implied
    spelt = [stated, stated.split("/")[0]] if is_implied and "/" not in "".join(own) else [stated]
    for text, unit in product(spelt, own):
        with suppress(InputError):
            ratio = units.parse(text, table.options.ton or "metric") / units.parse(unit)
            if ratio.dimensionless:
                table.note_unit(header, stated)
                return values * float(ratio.m_as(""))
    if own and looks_like_unit(stated):
        message = tr(
            "{header!r} states {unit}, which cannot be put in the unit of {name}. It was read "
            "as it is.",
            header=header.strip(),
            unit=stated,
            name=name,
        )
        table.findings.warning("units-differ", message, tr("Convert it."), file=table.file)
    return values


def _is_of_a_control(table: Table, name: str) -> bool:
    """Tell whether the case says so, or the table names a device, or has nothing that burns."""
    has_device = any("control" in fold(header) for header in table.cells)
    may_burn = "fuel" in table or "equipment" in table
    return name in table.options.columns or has_device or not may_burn


def _warn_of_bare_efficiency(table: Table, header: str) -> None:
    name = header.strip()
    table.findings.warning(
        "column-unsure",
        tr(
            "{header!r} was read as a control that removes that much of every pollutant.",
            header=name,
        ),
        tr(
            "If it is one, say so with {line}; if it is a boiler's efficiency, write {other}.",
            line=setting("columns", table.options.columns | {"control_pct": name}),
            other=setting("ignore", [*table.options.ignore, name]),
        ),
        file=table.file,
    )


def subtracted(rows: pd.DataFrame, table: Table) -> pd.Series:
    """Return ``subtract`` in each row's own unit, if its header states another."""
    stated, ton = table.unit("subtract"), table.options.ton

    def scale(unit: str) -> float:
        with suppress(InputError):
            if (ratio := units.yearly(stated, ton) / units.yearly(unit, ton)).dimensionless:
                return float(ratio.m_as(""))
        return 1.0 if fold(unit).startswith(fold(stated)) else np.nan

    table.note_unit(table.header("subtract"), stated)
    converted = rows["subtract"] * map_distinct(rows["activity_unit"], scale).astype(float)
    message = tr("What is to be subtracted is in {unit}, and the amount is not.", unit=stated)
    wrong = rows[converted.isna() & (rows["subtract"] > 0) & ~rows["excluded"]]
    table.findings.error("bad-unit", message, tr("Convert it."), rows=wrong)
    return converted
