"""Reading a register from a workbook, which has a sheet for each table."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.errors import InputError
from gridder.inventory.pollutants import pollutant_name
from gridder.inventory.terms import canonical
from gridder.language.messages import tr
from gridder.language.spelling import listing, squeeze
from gridder.quantities.arrays import map_distinct
from gridder.readers.geodata import COORDINATE_FIELDS, read_coordinates
from gridder.readers.tables import Table, as_text, fields, read_cells, read_table
from gridder.register import guidance, schema
from gridder.register.schema import Entity, Field, Register
from gridder.settings.table_options import TableOptions

VERSION_LABEL = "gridder register"
PROSE = ("notes", "address", "contact", "name")


def read_workbook(path: Path, options: TableOptions, findings: Findings) -> Register:
    """Return a workbook's records. A sheet that it lacks is an empty table."""
    sheets = {squeeze(cells.sheet): cells for cells in read_cells(path, options, findings)}
    for words in map(guidance.words_in, guidance.LANGUAGES):
        sheets.pop(squeeze(words["sheet"]), None)  # the instructions
        if (lists := sheets.pop(squeeze(words["lists"]), None)) is not None:
            label, version = as_text(lists.values.iloc[0].reindex([0, 1]).astype(object))
            if label == VERSION_LABEL and version.isdigit():
                schema.require_readable(int(version), path.name)
    register: Register = {}
    for name, entity in schema.entities().items():
        spelt = [word for word in map(squeeze, (name, entity.en, entity.es)) if word in sheets]
        if spelt:
            sheet = options.model_copy(update={"sheet": sheets.pop(spelt[0]).sheet})
            register[name] = _read_sheet(path, entity, sheet, register.get("facilities"), findings)
        elif name == "facilities":
            message = tr("The workbook has no sheet {en} or {es}.", en=entity.en, es=entity.es)
            raise InputError(message, tr("Start from `gridder template`."), file=path.name)
        else:
            register[name] = entity.typed({})
    if sheets:
        message = tr(
            "These sheets were not read: {sheets}.",
            sheets=listing(cells.sheet for cells in sheets.values()),
        )
        findings.warning("column-not-used", message, file=path.name)
    return register


def _read_sheet(
    path: Path,
    entity: Entity,
    options: TableOptions,
    facilities: pd.DataFrame | None,
    findings: Findings,
) -> pd.DataFrame:
    vocabulary = {f.name: tuple(map(squeeze, (f.name, f.en, f.es))) for f in entity.fields}
    if entity.has_position:
        vocabulary |= {name: tuple(words) for name, words in fields(*COORDINATE_FIELDS).items()}
    table = read_table(path, vocabulary, options, findings, f"{path.name}, {options.sheet}")
    table.reading.is_strict = False  # any other column is reported below
    given = {f.name: _column(table, f) for f in entity.fields if f.name in table}
    if entity.has_position:
        given["longitude"], given["latitude"] = read_coordinates(_without_zero_utm(table))
    unused = table.cells.columns.difference(list(table.fields.values()))
    if filled := [header for header in unused if (table.peek(header) != "").any()]:
        message = tr(
            "These columns are not the register's, and were not read: {filled}.",
            filled=listing(filled),
        )
        findings.warning("column-not-used", message, tr("Move them to the notes."), file=table.file)
    rows = entity.typed(given | {"file": [table.file] * len(table.index), "row": table.index})
    if facilities is None or rows["year"].notna().all():
        return rows
    # The year need not be repeated on every sheet, unless the facility is there for several.
    only_year = facilities.drop_duplicates("facility", keep=False).set_index("facility")["year"]
    return entity.typed(rows.fillna({"year": rows["facility"].map(only_year)}))


def _without_zero_utm(table: Table) -> Table:
    """The COA writes 0 for a UTM position that is not given."""
    plane = [table.header(name) for name in ("easting", "northing", "zone") if name in table]
    zeros = {
        header: table.cells[header].astype(object).mask(table.text(header) == "0", "")
        for header in plane
    }
    return replace(table, cells=table.cells.assign(**zeros)) if zeros else table


def _column(table: Table, field: Field) -> pd.Series:
    if field.type == "position":
        return pd.Series(np.nan, table.index)
    if not field.is_text:
        return table.quantity(field.name, field.unit) if field.unit else table.numbers(field.name)
    if field.type == "choice":
        return canonical(field.choices, table.text(field.name))
    if field.name == "pollutant":
        return map_distinct(table.text(field.name), pollutant_name).astype("str")
    if field.name in PROSE:  # line breaks and all
        cells = table.cells[table.header(field.name)]
        return cells.where(cells.map(type) == str, table.text(field.name)).astype("str")  # noqa: E721
    return (
        table.codes(field.name)
        if field.name in ("scc", "code", "activity_code")
        else table.text(field.name)
    )
