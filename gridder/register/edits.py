"""What an import or a new year would change in a register, and making the change."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridder.errors import InputError
from gridder.language.messages import mark, tr
from gridder.language.spelling import listing
from gridder.quantities.arrays import Labels
from gridder.register.database import Database
from gridder.register.schema import CARRIED_OVER, Entity, Register, entities

Key = tuple[object, ...]

_OF_ONE_YEAR = ("tests", "reported")


@dataclass(frozen=True)
class Change:
    """One table's records to add, to change and to remove. ``before`` pairs with ``changed``."""

    entity: Entity
    added: pd.DataFrame
    changed: pd.DataFrame
    before: pd.DataFrame
    removed: pd.DataFrame

    def lines(self) -> Iterator[str]:
        """Describe each record that is touched."""
        for verb, rows in (
            (mark("add {record}"), self.added),
            (mark("remove {record}"), self.removed),
        ):
            yield from (tr(verb, record=self._name(record)) for record in self._each(rows))
        for old, new in zip(self._each(self.before), self._each(self.changed), strict=True):
            pairs = ((name, _shown(old[name]), _shown(new[name])) for name in self.entity.columns)
            yield tr("change {record}: ", record=self._name(new)) + "; ".join(
                tr("{field} from {old} to {new}", field=n, old=a, new=b)
                for n, a, b in pairs
                if a != b
            )

    @staticmethod
    def _each(rows: pd.DataFrame) -> list[dict[str, object]]:
        return rows.to_dict("records") if len(rows) else []

    def _name(self, record: dict[str, object]) -> str:
        return f"{self.entity.name} " + " / ".join(
            _shown(record[name]) for name in self.entity.key if record[name]
        )


def _shown(value: object) -> str:
    return (
        tr("blank")
        if value != value or value == ""
        else f"{value:.15g}"
        if isinstance(value, float)
        else repr(value)
    )


def changes_to(stored: Register, given: Register) -> list[Change]:
    """Return what makes each given facility, in its year, as given. Others are left alone."""
    facilities = set(_records(given["facilities"], entities()["facilities"].key))
    return [
        _change(entity, stored[name], given[name], facilities)
        for name, entity in entities().items()
    ]


def _change(entity: Entity, old: pd.DataFrame, new: pd.DataFrame, facilities: set[Key]) -> Change:
    # Every key begins with the facility's.
    known = {key: at for at, key in enumerate(_records(old, entity.key)) if key[:2] in facilities}
    at = np.array([known.pop(key, -1) for key in _records(new, entity.key)], int)
    kept = np.flatnonzero(at >= 0)
    a, b = _values(old, entity.columns)[at[kept]], _values(new, entity.columns)[kept]
    changed = kept[~((a == b) | (pd.isna(a) & pd.isna(b))).all(axis=1)]
    before = old.take(at[changed])
    after = new.take(changed).assign(row=before["row"].to_numpy())
    return Change(entity, new[at < 0], after, before, old.take(list(known.values())))


def _records(rows: pd.DataFrame, columns: list[str]) -> Iterator[Key]:
    return map(tuple, _values(rows, columns))


def _values(rows: pd.DataFrame, columns: list[str]) -> Labels:
    return rows.to_numpy(object)[:, rows.columns.get_indexer(columns)]


def describe(changes: list[Change]) -> list[str]:
    """Return a line for each record that would be touched."""
    return [line for change in changes for line in change.lines()]


def apply(changes: list[Change], database: Database) -> None:
    """Make the changes, in an order that keeps every relation at every step."""
    for change in changes:
        if len(change.added):
            database.insert(change.entity, change.added)
        if len(change.changed):
            database.update(change.entity, change.changed)
    for change in reversed(changes):
        database.delete(change.entity, change.removed)


def next_year(stored: Register, year: int, name: str) -> Register:
    """Return the latest earlier year as ``year``, less its tests and its reported emissions."""
    years = sorted(map(int, stored["facilities"]["year"].unique()))
    if year in years or not years or year < years[0]:
        message = tr(
            "{year} cannot be started: the register has {years}.",
            year=year,
            years=listing(years) or tr("no year"),
        )
        raise InputError(
            message, tr("Choose a year that it lacks, after one that it has."), file=name
        )
    source, copy = max(earlier for earlier in years if earlier < year), {}
    for table, rows in stored.items():
        rows = rows[(rows["year"] == source) & (table not in _OF_ONE_YEAR)].assign(year=float(year))
        if "amount" in rows:  # so that last year's amounts do not pass for this year's
            notes = rows["notes"].str.removeprefix(CARRIED_OVER).str.strip()
            rows["notes"] = (CARRIED_OVER + " " + notes).str.strip()
        copy[table] = rows
    return copy
