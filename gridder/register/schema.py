"""The register's tables and fields, from which the workbook, the databases and the forms are made.

In memory a register is a frame for each table, with blank text and NaN for what is not given,
and the ``file`` and ``row`` that each record came from.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gridder import shipped
from gridder.errors import InputError
from gridder.inventory.terms import terms
from gridder.language.messages import tr

VERSION = 1
# Begins the notes of an amount that was copied from an earlier year, until someone confirms it.
CARRIED_OVER = "[?]"

Register = dict[str, pd.DataFrame]

_POLLUTANTS = ("NOX", "SO2", "CO", "VOC", "TOG", "NH3", "TSP", "PM10", "PM25", "CO2", "CH4", "N2O")
# What a text field offers without insisting on it.
_SUGGESTIONS = {
    "pollutant": _POLLUTANTS,
    "controlled": ("PM", *_POLLUTANTS),
    "fuel_unit": ("m3", "L", "t", "kg", "gal", "bbl", "ft3", "GJ"),
    "amount_unit": ("t", "kg", "lb", "m3", "L", "gal", "bbl", "unidades", "MWh", "kWh"),
    "capacity_unit": ("cc", "MJ/h", "GJ/h", "kcal/h", "Btu/h", "MMBtu/h", "MW"),
    "concentration_unit": ("ppm", "mg/m3"),
    "flow_unit": ("m3/min", "m3/h", "m3/s", "ft3/min"),
    "emission_unit": ("t", "kg", "lb", "t/mes", "kg/mes"),
}


@dataclass(frozen=True)
class Field:
    """A column. Its ``type`` is text, choice, integer, real or position."""

    name: str
    type: str
    role: str
    lowest: float
    highest: float
    unit: str
    choices: str
    en: str
    es: str

    @property
    def is_key(self) -> bool:
        return self.role.endswith("key")

    @property
    def is_required(self) -> bool:
        return self.role in ("key", "required")

    @property
    def is_text(self) -> bool:
        return self.type in ("text", "choice")

    def label(self, language: str) -> str:
        return getattr(self, language) + (f" ({self.unit})" if self.unit else "")

    def options(self, language: str) -> dict[str, str]:
        """Return what may be picked: the label of each stored value."""
        if self.type == "choice":
            return terms(self.choices)[language].to_dict()
        return {value: value for value in _SUGGESTIONS.get(self.choices, ())}


@dataclass(frozen=True)
class Entity:
    """A table. Forms show it inside its ``parent``."""

    name: str
    parent: str
    en: str
    es: str
    fields: tuple[Field, ...]

    def label(self, language: str) -> str:
        return getattr(self, language)

    @property
    def columns(self) -> list[str]:
        return [field.name for field in self.fields]

    @property
    def key(self) -> list[str]:
        return [field.name for field in self.fields if field.is_key]

    @property
    def has_position(self) -> bool:
        return "longitude" in self.columns

    @cached_property
    def references(self) -> list[Entity]:
        """The tables whose whole key stands among this one's columns."""
        earlier = list(entities().values())[: list(entities()).index(self.name)]
        owners = [other for other in earlier if other.name in ("facilities", "stacks", "equipment")]
        return [other for other in owners if set(other.key) <= set(self.columns)]

    def typed(self, given: Mapping[str, Any] | pd.DataFrame) -> pd.DataFrame:
        """Return the columns ``given`` as exactly this table's, in the order of its key."""
        blanks: dict[str, str | float] = {f.name: "" if f.is_text else np.nan for f in self.fields}
        blanks |= {"file": "", "row": 0}
        count = max((len(given[name]) for name in ("file", *self.key) if name in given), default=0)
        columns = {name: _filled(given.get(name), blank, count) for name, blank in blanks.items()}
        order = np.lexsort([columns[name] for name in reversed(self.key)])
        return pd.DataFrame(
            {
                name: pd.array(values[order], "str") if values.dtype == object else values[order]
                for name, values in columns.items()
            },
            copy=False,
        )


def _filled(given: Any, blank: str | float, count: int) -> NDArray[Any]:
    """Return values of the type of ``blank``, which stands for each that is missing."""
    values = np.full(count, None) if given is None else np.asarray(given, object)
    values = np.where(pd.isna(values), blank, values)
    if isinstance(blank, str):
        return np.array(list(map(str, values)), object)
    return values.astype(type(blank))


@cache
def entities() -> dict[str, Entity]:
    """Return the tables, each after those that it refers to."""
    rows = shipped.read(Path(__file__).with_name("fields.csv"), "lowest", "highest")
    rows = rows.fillna({"lowest": -np.inf, "highest": np.inf})

    def fields_of(name: str) -> tuple[Field, ...]:
        own = rows[rows["table"].isin(["(first)", name, "(last)"])].drop(columns="table")
        return tuple(Field(**record) for record in own.to_dict("records"))

    tables = shipped.read(Path(__file__).with_name("tables.csv")).to_dict("records")
    return {table["name"]: Entity(**table, fields=fields_of(table["name"])) for table in tables}


def empty() -> Register:
    """Return a register with no records."""
    return {name: entity.typed({}) for name, entity in entities().items()}


def require_readable(version: int, file: str) -> None:
    """Refuse a register that a later gridder made."""
    if version > VERSION:
        message = tr(
            "The register has version {version}, and this gridder knows up to {known}.",
            version=version,
            known=VERSION,
        )
        raise InputError(message, tr("Install a newer gridder."), file=file)
