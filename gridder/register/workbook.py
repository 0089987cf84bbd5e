"""The register as a workbook: a sheet for each table, with pick lists and ranges."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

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
from gridder.register import schema
from gridder.register.schema import Entity, Field, Register
from gridder.settings.table_options import TableOptions

_LISTS = {"en": "Lists", "es": "Listas"}
_VERSION_LABEL = "gridder register"
# Other ways to type a position. Reading turns them into a longitude and a latitude.
_PLANE = {
    "en": ("UTM X", "UTM Y", "UTM zone", "EPSG"),
    "es": ("UTM X", "UTM Y", "Zona UTM", "EPSG"),
}
_HEADER = {"bold": True, "text_wrap": True, "valign": "top", "border": 1, "border_color": "white"}
_LAST_ROW = 100_000
_PROSE = ("notes", "address", "contact", "name")


def read_workbook(path: Path, options: TableOptions, findings: Findings) -> Register:
    """Return a workbook's records. A sheet that it lacks is an empty table."""
    sheets = {squeeze(cells.sheet): cells for cells in read_cells(path, options, findings)}
    for name in _LISTS.values():
        if (lists := sheets.pop(squeeze(name), None)) is not None:
            label, version = as_text(lists.values.iloc[0].reindex([0, 1]).astype(object))
            if label == _VERSION_LABEL and version.isdigit():
                schema.require_readable(int(version), path.name)
    register = schema.empty()
    for name, entity in schema.entities().items():
        spelt = [word for word in map(squeeze, (name, entity.en, entity.es)) if word in sheets]
        if spelt:
            sheet = options.model_copy(update={"sheet": sheets.pop(spelt[0]).sheet})
            register[name] = _read_sheet(path, entity, sheet, register["facilities"], findings)
        elif name == "facilities":
            message = tr("The workbook has no sheet {en} or {es}.", en=entity.en, es=entity.es)
            raise InputError(message, tr("Start from `gridder template`."), file=path.name)
    if sheets:
        message = tr(
            "These sheets were not read: {sheets}.",
            sheets=listing(cells.sheet for cells in sheets.values()),
        )
        findings.warning("column-not-used", message, file=path.name)
    return register


def _read_sheet(
    path: Path, entity: Entity, options: TableOptions, facilities: pd.DataFrame, findings: Findings
) -> pd.DataFrame:
    vocabulary = {f.name: tuple(map(squeeze, (f.name, f.en, f.es))) for f in entity.fields}
    if entity.has_position:
        vocabulary |= {name: tuple(words) for name, words in fields(*COORDINATE_FIELDS).items()}
    table = read_table(path, vocabulary, options, findings, f"{path.name}, {options.sheet}")
    table.reading.is_strict = False  # any other column is reported below
    rows = pd.DataFrame({f.name: _column(table, f) for f in entity.fields if f.name in table})
    rows = rows.reindex(table.index).assign(file=table.file, row=table.index)
    if entity.has_position:
        rows["longitude"], rows["latitude"] = read_coordinates(_without_zero_utm(table))
    unused = table.cells.columns.difference(list(table.fields.values()))
    if filled := [header for header in unused if (table.peek(header) != "").any()]:
        message = tr(
            "These columns are not the register's, and were not read: {filled}.",
            filled=listing(filled),
        )
        findings.warning("column-not-used", message, tr("Move them to the notes."), file=table.file)
    rows = entity.typed(rows)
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
    return replace(table, cells=table.cells.assign(**zeros))


def _column(table: Table, field: Field) -> pd.Series:
    if field.type == "position":
        return pd.Series(np.nan, table.index)
    if not field.is_text:
        return table.quantity(field.name, field.unit) if field.unit else table.numbers(field.name)
    if field.type == "choice":
        return canonical(field.choices, table.text(field.name))
    if field.name == "pollutant":
        return map_distinct(table.text(field.name), pollutant_name).astype("str")
    if field.name in _PROSE:  # line breaks and all
        cells = table.cells[table.header(field.name)]
        return cells.where(cells.map(type) == str, table.text(field.name)).astype("str")  # noqa: E721
    return (
        table.codes(field.name)
        if field.name in ("scc", "code", "activity_code")
        else table.text(field.name)
    )


def write_workbook(register: Register, language: str, path: Path) -> None:
    """Write a register, ready for more rows. Text is written as text, so none can be a formula."""
    import xlsxwriter

    with path.open("wb") as file, xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheets = {
            name: book.add_worksheet(e.label(language)) for name, e in schema.entities().items()
        }
        lists = book.add_worksheet(_LISTS[language])
        lists.write_row(0, 0, [_VERSION_LABEL, schema.VERSION])
        ranges: dict[str, str] = {}
        for name, entity in schema.entities().items():
            sheet = sheets[name]
            for column, field in enumerate(entity.fields):
                if field.choices and field.choices not in ranges:
                    ranges[field.choices] = _write_list(lists, len(ranges), field.options(language))
                values = register[name][field.name]
                _write_column(book, sheet, column, field, values, language)
                if rule := _rule(entity, field, ranges, language):
                    sheet.data_validation(1, column, _LAST_ROW, column, rule)
            if entity.has_position:
                sheet.write_row(0, len(entity.fields), _PLANE[language], _header(book, False))
            sheet.set_row(0, 48)
            sheet.freeze_panes(1, 2)


def _header(book: Any, required: bool) -> Any:
    colours = ("white", "#14507a") if required else ("black", "#dce8f1")
    return book.add_format(_HEADER | dict(zip(("font_color", "bg_color"), colours, strict=True)))


def _write_list(sheet: Any, column: int, options: dict[str, str]) -> str:
    from xlsxwriter.utility import xl_range_abs

    sheet.write_column(2, column, list(options.values()))
    sheet.set_column(column, column, 28)
    return f"={sheet.name}!{xl_range_abs(2, column, 1 + len(options), column)}"


def _write_column(
    book: Any, sheet: Any, column: int, field: Field, values: pd.Series, language: str
) -> None:
    # Formatted as text, a point 1.10 stays apart from 1.1 and a code keeps its zeros.
    style = book.add_format({"num_format": "@"}) if field.is_text else None
    wide = field.type == "choice" or field.name in (*_PROSE, "material", "product")
    sheet.set_column(column, column, 26 if wide else 8 if field.name == "year" else 16, style)
    sheet.write_string(0, column, field.label(language), _header(book, field.is_required))
    if field.is_text:
        for row, text in enumerate(values.replace(field.options(language)), start=1):
            if text:
                sheet.write_string(row, column, text, style)
    else:
        for row, number in enumerate(values, start=1):
            if not np.isnan(number):
                sheet.write_number(row, column, number)


def _rule(entity: Entity, field: Field, ranges: dict[str, str], language: str) -> dict[str, object]:
    """Return what Excel should let into a column."""
    if field.choices:
        return {
            "validate": "list",
            "source": ranges[field.choices],
            "show_error": field.type == "choice",
        }
    for owner in entity.references:
        if field.name == owner.key[-1]:
            letter = chr(ord("A") + owner.columns.index(field.name))
            source = f"={owner.label(language)}!${letter}$2:${letter}${_LAST_ROW}"
            return {"validate": "list", "source": source}
    if field.type not in ("integer", "real"):
        return {}
    rule: dict[str, object] = {"validate": "integer" if field.type == "integer" else "decimal"}
    if np.isinf(field.highest):
        return rule | {
            "criteria": ">=",
            "value": field.lowest,
            "error_message": f"≥ {field.lowest:g}",
        }
    span = {"minimum": field.lowest, "maximum": field.highest}
    return (
        rule
        | span
        | {"criteria": "between", "error_message": f"{field.lowest:g} – {field.highest:g}"}
    )
