"""The rules that a register must keep, wherever it is stored."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.errors import InputError
from gridder.language.messages import mark, tr, tr_each
from gridder.language.spelling import listing
from gridder.quantities import units
from gridder.quantities.arrays import Floats, Labels, Mask
from gridder.readers.sources import are_all_nines
from gridder.register.schema import Entity, Field, Register, entities

# What each kind of unit must measure: its name in a message, and a unit of each dimension.
_MEASURES = {
    "fuel_unit": (mark("a mass, a volume or an energy"), ("t", "m3", "GJ", "t/h", "m3/h", "GJ/h")),
    "capacity_unit": (mark("a power or a rate"), ("MW", "t/h", "m3/h", "unit/h")),
    "concentration_unit": (mark("a concentration"), ("ppm", "mg/m3")),
    "flow_unit": (mark("a flow"), ("m3/h",)),
    "emission_unit": (mark("a mass"), ("t", "t/h")),
}
# The codes for no data that fit within a field's range, though they are no likely value of it.
_SHORT_CODES = {
    "altitude_m": (-99, -99.9),
    "temperature_c": (-9, -9.9, -9.99, 999, 999.9, 999.99),
    "pressure_mmhg": (999, 999.9, 999.99),
    "diameter_m": (99, 99.9, 99.99),
}
_SELDOM_SMALL = (
    "efficiency_pct",
    "capture_pct",
    "uptime_pct",
    "dry_pct",
    "transfer_pct",
    "voc_pct",
)


def validate(register: Register, findings: Findings) -> None:
    """Record an error for each record that breaks a range, a list, a key or a relation."""
    for name, entity in entities().items():
        rows = register[name]
        if rows.empty:
            continue
        columns = dict(zip(rows, rows.to_numpy(object).T, strict=True))
        for field in entity.fields:
            _check_field(rows, field, columns[field.name], findings)
        if len(rows) > 1 and (is_twice := rows.duplicated(entity.key, keep=False)).any():
            twice = rows[is_twice]
            message = tr_each(
                "Another row has the same {key}: {values}.",
                key=listing(entity.key),
                values=_key_of(twice, entity),
            )
            remedy = tr("Keep one, or tell them apart.")
            findings.error("register-duplicate", message, remedy, rows=twice)
        for owner in entity.references:
            _check_relation(rows, owner, register[owner.name], findings)


def _check_relation(
    rows: pd.DataFrame, owner: Entity, owners: pd.DataFrame, findings: Findings
) -> None:
    known, named = (
        zip(*(table[name].tolist() for name in owner.key), strict=True) for table in (owners, rows)
    )
    keys = set(known)
    if not any(is_orphan := [key[-1] != "" and key not in keys for key in named]):
        return
    orphans = rows[is_orphan]
    message = tr_each(
        "There is no {key} {values}.", key=owner.key[-1], values=_key_of(orphans, owner)
    )
    remedy = tr("Add it to the {owner}, or correct the name.", owner=owner.name)
    findings.error("register-relation", message, remedy, rows=orphans)


def _key_of(rows: pd.DataFrame, entity: Entity) -> pd.Series:
    text = rows["facility"]
    for name in entity.key[2:]:
        text = text + (" / " + rows[name]).where(rows[name] != "", "")
    return tr_each("'{name}' in {year:.0f}", name=text, year=rows["year"])


def _check_field(rows: pd.DataFrame, field: Field, values: Labels, findings: Findings) -> None:
    given = values != "" if field.is_text else pd.notna(values)
    if field.is_required and not given.all():
        message = tr("The {field} is missing.", field=field.name)
        findings.error("register-required", message, tr("Fill it in."), rows=rows[~given])
    if not given.any():
        return
    if field.type == "choice":
        if (wrong := given & ~np.isin(values, list(field.options("en")))).any():
            message = tr_each(
                "The {field} cannot be '{values}'.",
                field=field.name,
                values=rows[field.name][wrong],
            )
            remedy = tr("Pick one of: {options}.", options=listing(field.options("en"), 30))
            findings.error("register-choice", message, remedy, rows=rows[wrong])
    elif not field.is_text:
        _check_numbers(rows, field, findings)
    elif field.choices in _MEASURES:
        what, examples = _MEASURES[field.choices]
        for unit in dict.fromkeys(values[given]):
            if not _measures(unit, examples):
                message = tr(
                    "The {field} {unit!r} is not {what}.",
                    field=field.name,
                    unit=unit,
                    what=tr(what),
                )
                remedy = tr("Use one such as {options}.", options=listing(field.options("en")))
                findings.error("bad-unit", message, remedy, rows=rows[values == unit])


def _check_numbers(rows: pd.DataFrame, field: Field, findings: Findings) -> None:
    values = rows[field.name].to_numpy()
    wrong = (values < field.lowest) | (values > field.highest)
    if field.type == "integer":
        wrong |= np.isinf(values) | (values > np.floor(values))
    if wrong.any():
        span = (
            tr("from {lowest:g} to {highest:g}", lowest=field.lowest, highest=field.highest)
            if np.isfinite(field.highest)
            else tr("from {lowest:g}", lowest=field.lowest)
        )
        template = (
            mark("The {field} is {value:g}, and must be a whole number {span}.")
            if field.type == "integer"
            else mark("The {field} is {value:g}, and must be {span}.")
        )
        message = tr_each(template, field=field.name, value=rows[field.name][wrong], span=span)
        remedy = tr("Correct it or leave the cell empty.")
        findings.error(
            "out-of-range",
            message,
            tr("Correct it.") if field.is_required else remedy,
            rows=rows[wrong],
        )
    if (coded := _says_no_data(values, field) & ~wrong).any():
        message = tr_each(
            "{header!r} holds {value:.12g}, which often stands for no data. It was read as it is.",
            header=field.name,
            value=rows[field.name][coded],
        )
        remedy = tr("If there is no value, empty the cell.")
        findings.warning("odd-number", message, remedy, rows=rows[coded])
    if field.name in _SELDOM_SMALL and (small := (values > 0) & (values <= 1)).any():
        message = tr("The {field} is 1 or less, and was read as a percentage.", field=field.name)
        findings.warning("looks-like-fraction", message, tr("Write 90 % as 90."), rows=rows[small])


def _says_no_data(values: Floats, field: Field) -> Mask:
    """A leak detector stops at 9999 or 99999 ppm, so those are true readings."""
    if field.name == "screening_ppm":
        return np.zeros(len(values), bool)
    return are_all_nines(values) | np.isin(values, _SHORT_CODES.get(field.name, ()))


@lru_cache
def _measures(unit: str, examples: tuple[str, ...]) -> bool:
    try:
        return any(units.parse(unit, "metric").is_compatible_with(units.parse(e)) for e in examples)
    except InputError:
        return False
