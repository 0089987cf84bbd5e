"""A register in a GeoPackage or in PostGIS, open for one transaction."""

from __future__ import annotations

import sqlite3
import struct
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from gridder.errors import InputError
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.machine.connection import Connection, without_password
from gridder.machine.whole_files import require_new, whole_file
from gridder.readers.opening import require_file
from gridder.register import schema, sql
from gridder.register.schema import Entity, Field, Register

Place = Path | Connection

_BLOB_HEADER = b"GP\x00\x01" + struct.pack("<i", 4326)
_ENVELOPE_BYTES = (0, 32, 48, 48, 64)
_CONNECT_SECONDS = 30
# Enough for someone's save to end. An edit that is left open may last for hours.
_LOCK_SECONDS, _LOCK_TRIES = 1.5, 6


@dataclass(frozen=True)
class Database:
    """``name`` is what results call it, and has no login or host. A ``row`` is a ``fid``."""

    connection: Any
    name: str

    @property
    def is_file(self) -> bool:
        return isinstance(self.connection, sqlite3.Connection)

    def run(self, statement: str, records: Sequence[Sequence[object]] | None = None) -> Any:
        """Run a statement once, or once for each of ``records``, with ``?`` for each value."""
        if records is None:
            return self.connection.execute(statement)
        return self.connection.cursor().executemany(
            statement if self.is_file else statement.replace("?", "%s"), records
        )

    def read(self) -> Register:
        """Return every record."""
        return {name: self._read(entity) for name, entity in schema.entities().items()}

    def history(self) -> pd.DataFrame:
        """Return what changed, when and, in PostgreSQL, by whom."""
        columns = ", ".join(f"CAST({sql.quoted(name)} AS TEXT)" for name in sql.HISTORY)
        rows = self.run(f"SELECT {columns} FROM history ORDER BY fid").fetchall()
        return pd.DataFrame(rows, columns=sql.HISTORY, dtype="str").fillna("")

    def insert(self, entity: Entity, rows: pd.DataFrame) -> None:
        names, marks, records = self._values(entity, rows)
        self.run(
            f"INSERT INTO {entity.name} ({sql.listed(names)}) VALUES ({', '.join(marks)})", records
        )

    def update(self, entity: Entity, rows: pd.DataFrame) -> None:
        names, marks, records = self._values(entity, rows)
        changes = ", ".join(
            f"{sql.quoted(name)} = {mark}" for name, mark in zip(names, marks, strict=True)
        )
        numbered = [
            [*record, fid] for record, fid in zip(records, rows["row"].tolist(), strict=True)
        ]
        self.run(f"UPDATE {entity.name} SET {changes} WHERE fid = ?", numbered)

    def delete(self, entity: Entity, rows: pd.DataFrame) -> None:
        self.run(
            f"DELETE FROM {entity.name} WHERE fid = ?", [[fid] for fid in rows["row"].tolist()]
        )

    def _read(self, entity: Entity) -> pd.DataFrame:
        names = [field.name for field in sql.stored_fields(entity)]
        shape = (
            "NULL"
            if not entity.has_position
            else sql.GEOMETRY
            if self.is_file
            else f"ST_AsBinary({sql.GEOMETRY})"
        )
        records = self.run(
            f"SELECT fid, {shape}, {sql.listed(names)} FROM {entity.name}"
        ).fetchall()
        values = np.array(records, object).reshape(len(records), 2 + len(names))
        columns = dict(zip(["row", "shape", *names], values.T, strict=True))
        wkb = [
            blob and blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :] if self.is_file else blob
            for blob in columns["shape"]
        ]
        bounds = shapely.bounds(shapely.from_wkb(np.array(wkb, object)))
        columns["longitude"], columns["latitude"] = bounds.T[:2]
        return entity.typed(columns | {"file": [f"{self.name}, {entity.name}"] * len(records)})

    def _values(
        self, entity: Entity, rows: pd.DataFrame
    ) -> tuple[list[str], list[str], list[tuple[object, ...]]]:
        columns = {f.name: _stored(rows[f.name], f) for f in sql.stored_fields(entity)}
        marks = ["?"] * len(columns)
        if entity.has_position:
            wkb = shapely.to_wkb(
                shapely.points(rows[["longitude", "latitude"]].fillna(0.0).to_numpy())
            )
            header = _BLOB_HEADER if self.is_file else b""
            columns[sql.GEOMETRY] = [
                header + one if given else None
                for one, given in zip(wkb, rows["longitude"].notna(), strict=True)
            ]
            marks.append("?" if self.is_file else "ST_GeomFromWKB(CAST(? AS bytea), 4326)")
        return list(columns), marks, list(zip(*columns.values(), strict=True))


def _stored(values: pd.Series, field: Field) -> list[object]:
    """Return a column as a database takes it, with None for what is not given."""
    kind = {"integer": int, "real": float}.get(field.type, str)
    return [None if value == "" or pd.isna(value) else kind(value) for value in values.tolist()]


@contextmanager
def opened(place: Place, writing: bool = False) -> Iterator[Database]:
    """Open a register. What the block changes is kept only if it ends without error.

    Readers see one moment's data. A writer has the tables to itself, though others may read.
    A writer that finds someone editing says so, and does not queue: others would wait behind it.
    """
    with _sqlite(require_file(place)) if isinstance(place, Path) else _postgres(place) as database:
        if database.is_file:
            database.run("BEGIN IMMEDIATE" if writing else "BEGIN")
            found = database.run(
                "SELECT 1 FROM sqlite_master WHERE name = 'register_version'"
            ).fetchone()
        else:
            if not writing:
                database.run("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
            _use_schema(database)
            found = database.run(
                f"SELECT 1 FROM pg_namespace WHERE nspname = '{sql.SCHEMA}'"
            ).fetchone()
        if not found:
            raise InputError(
                tr("This is not a register."),
                tr("Make one with `gridder register create`."),
                file=database.name,
            )
        if writing and not database.is_file:
            _lock(database)
        schema.require_readable(
            database.run("SELECT max(version) FROM register_version").fetchone()[0], database.name
        )
        yield database


@contextmanager
def created(place: Place) -> Iterator[Database]:
    """Make an empty register, which comes to exist only if the block ends without error."""
    if isinstance(place, Path):
        require_new(place, ".gpkg")
        with whole_file(place) as scratch, _sqlite(scratch, place.name) as database:
            database.run("BEGIN")
            for statement in sql.geopackage():
                database.run(statement)
            yield database
        return
    with _postgres(place) as database:
        name = database.connection.info.dbname
        database.run("CREATE EXTENSION IF NOT EXISTS postgis")
        _use_schema(database)
        for role in (sql.role_name(name, kind) for kind in ("editor", "reader")):
            if not database.connection.execute(
                "SELECT 1 FROM pg_roles WHERE rolname = %s", [role]
            ).fetchone():
                database.run(f"CREATE ROLE {sql.quoted(role)} NOLOGIN")
        for statement in sql.postgis(name):
            database.run(statement)
        yield database


def grant(place: Place, user: str, role: str) -> None:
    """Make an existing login an ``editor`` or a ``reader``, or with ``none`` neither."""
    if isinstance(place, Path):
        raise InputError(
            tr("A GeoPackage has no logins."), tr("Use its folder's permissions."), file=place.name
        )
    with opened(place) as database:
        for kind in ("editor", "reader"):
            group = sql.quoted(sql.role_name(database.connection.info.dbname, kind))
            verb, preposition = ("GRANT", "TO") if kind == role else ("REVOKE", "FROM")
            database.run(f"{verb} {group} {preposition} {sql.quoted(user)}")


def public_address(place: Connection) -> dict[str, str]:
    """Return the parts of an address that everyone shares: no user, and no password."""
    from psycopg.conninfo import conninfo_to_dict

    parts = conninfo_to_dict(place.address)
    return {
        key: str(parts[key])
        for key in ("service", "dbname", "host", "port", "sslmode")
        if key in parts
    }


def _lock(database: Database) -> None:
    """Take every table, or none. In this mode no row can be locked by another either."""
    from psycopg.errors import LockNotAvailable

    for _ in range(_LOCK_TRIES):
        try:
            with database.connection.transaction():
                database.run(f"LOCK TABLE {', '.join(schema.entities())} IN EXCLUSIVE MODE NOWAIT")
            return
        except LockNotAvailable:
            time.sleep(_LOCK_SECONDS / _LOCK_TRIES)
    raise _locked(database.name, [login for (login,) in database.run(sql.EDITORS)])


def _locked(name: str, logins: Sequence[str] = ()) -> InputError:
    message = (
        tr("The register is locked by an open edit of {logins}.", logins=listing(logins))
        if logins
        else tr("The register is locked by an edit that someone has open.")
    )
    remedy = tr(
        "Nothing was changed. Try again when that edit has been saved or discarded, and editing is "
        "turned off in QGIS."
    )
    return InputError(message, remedy, file=name)


def _use_schema(database: Database) -> None:
    path = f"'{sql.SCHEMA}, ' || current_setting('search_path')"
    database.run(
        f"SELECT set_config('search_path', {path}, true), set_config('lock_timeout', "
        f"'{_LOCK_SECONDS}s', true)"
    )


@contextmanager
def _sqlite(path: Path, name: str = "") -> Iterator[Database]:
    try:
        with (
            closing(sqlite3.connect(path, _LOCK_SECONDS, isolation_level=None)) as connection,
            connection,
        ):
            yield Database(connection, name or path.name)
    except sqlite3.Error as error:
        if getattr(error, "sqlite_errorname", "").startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
            raise _locked(name or path.name) from None
        message = tr("The GeoPackage refused ({error}). Nothing was changed.", error=error)
        raise InputError(
            message, tr("If QGIS is editing it, stop that first."), file=name or path.name
        ) from None


@contextmanager
def _postgres(place: Connection) -> Iterator[Database]:
    try:
        import psycopg
    except ImportError:
        raise InputError(
            tr("PostgreSQL needs a driver."), tr("Install gridder with its [postgres] extra.")
        ) from None
    try:
        parts = psycopg.conninfo.conninfo_to_dict(place.address)
    except psycopg.Error:  # its message may quote any part of the address
        parts = None
    if parts is None or "@" in str(parts.get("host")):
        remedy = tr(
            "Write it like postgresql://user@host/database or service=name, with the password in "
            "PGPASSWORD."
        )
        raise InputError(tr("The database's address cannot be read."), remedy)
    try:
        with psycopg.connect(place.address, connect_timeout=_CONNECT_SECONDS) as connection:
            # A database that is not named takes the name of its login.
            info = connection.info
            name = "PostGIS" if info.dbname in (info.user, info.host) else f"PostGIS {info.dbname}"
            yield Database(connection, name)
    except psycopg.errors.LockNotAvailable:
        raise _locked(str(place)) from None
    except psycopg.Error as error:
        reason = " ".join(without_password(str(error)).split())
        raise InputError(
            tr("PostgreSQL refused ({reason}). Nothing was changed.", reason=reason),
            file=str(place),
        ) from None
