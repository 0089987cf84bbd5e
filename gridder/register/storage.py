"""Reading a register from wherever it is kept."""

from __future__ import annotations

import tomllib
from pathlib import Path

import pandas as pd

from gridder.accounts.findings import Findings
from gridder.inventory.pollutants import pollutant_name
from gridder.quantities.arrays import map_distinct
from gridder.readers.opening import require_file
from gridder.register import database
from gridder.register.schema import Register, entities
from gridder.register.validation import validate
from gridder.register.workbook import read_workbook
from gridder.settings.table_options import TableOptions


def is_workbook(place: database.Place) -> bool:
    """Tell a workbook from a database, by its content."""
    if not isinstance(place, Path):
        return False
    with require_file(place).open("rb") as file:
        return file.read(6) != b"SQLite"


def read_register(
    place: database.Place, findings: Findings, options: TableOptions | None = None
) -> Register:
    """Return a sound register, or raise one ``InputError`` for all that is wrong with it."""
    found = Findings()
    with found.collecting():
        if isinstance(place, Path) and is_workbook(place):
            own = TableOptions(decimal=options.decimal if options else None, ton="metric")
            register = read_workbook(place, own, found)
        else:
            with database.opened(place) as opened:
                register = _with_our_names(opened.read())
        validate(register, found)
    findings.items += [item for item in found.items if item.severity != "error"]
    found.raise_errors()
    return register


def _with_our_names(register: Register) -> Register:
    """Read the pollutants that were typed in a database as those of a workbook are read."""
    for name in ("tests", "reported"):
        rows = register[name]
        ours = map_distinct(rows["pollutant"], pollutant_name)
        if not ours.equals(rows["pollutant"]):
            register[name] = entities()[name].typed(rows.assign(pollutant=ours))
    return register


def sample() -> Register:
    """Return the worked sample plant."""
    tables = tomllib.loads(Path(__file__).with_name("sample.toml").read_text("utf-8"))
    return {
        name: entity.typed(pd.DataFrame(tables[name]).assign(year=2018, facility="EJEMPLO"))
        for name, entity in entities().items()
    }
