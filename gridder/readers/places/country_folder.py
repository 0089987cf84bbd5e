"""Reading a country's folder: a shipped one, or the user's own."""

from __future__ import annotations

import tomllib
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from gridder import shipped
from gridder.accounts.findings import Findings
from gridder.geometry.country import DESCRIPTION, Country, Description, shipped_codes
from gridder.readers.opening import read_toml
from gridder.readers.tables import read_table
from gridder.settings.faults import validated
from gridder.settings.section import Section
from gridder.settings.table_options import TableOptions

S = TypeVar("S", bound=Section)

_ASSIGNED = ("surrogate", "temporal", "gas", "particles", "nox", "coarse")
# The columns that each table must have, and those that it may have.
_TABLES = {
    "states": (("state", "name"), ("aliases",)),
    "municipalities": (("region", "name"), ()),
    "other_names": (("region", "name"), ()),
    "parents": (("region", "name", "parent"), ()),
    "assignments": (("category",), ("scheme", *_ASSIGNED)),
}


def read_country(given: str | Path, findings: Findings) -> Country:
    """Return the shipped country of a code, or the country in a folder."""
    if isinstance(given, str):
        return _shipped(given)
    about = _description(read_toml(given / DESCRIPTION, findings))
    return _with_tables(given, about, partial(_users_table, findings=findings))


def shipped_countries() -> list[Country]:
    """Return every shipped country."""
    return list(map(_shipped, shipped_codes()))


def country_defaults(country: Country | None, name: str, section: type[S]) -> dict[str, S]:
    """Return a country's ``temporal.toml`` or ``surrogates.toml``: tables like a case's own."""
    if country is None or not (path := country.folder / f"{name}.toml").exists():
        return {}
    tables = read_toml(path, Findings())
    return {key: validated(section, keys, path, within=key) for key, keys in tables.items()}


@cache
def _shipped(code: str) -> Country:
    folder = shipped.COUNTRIES / code
    about = _description(tomllib.loads((folder / DESCRIPTION).read_text("utf-8")))
    return _with_tables(folder, about, lambda path, *_: shipped.read(path))


def _description(keys: dict[str, Any]) -> Description:
    return validated(Description, keys, Path(DESCRIPTION))


def _users_table(
    path: Path, needed: Sequence[str], optional: Sequence[str], findings: Findings
) -> pd.DataFrame:
    vocabulary = {name: (name,) for name in (*needed, *optional)}
    table = read_table(path, vocabulary, TableOptions(), findings)
    table.require(*needed)
    return pd.DataFrame({name: table.codes(name) for name in vocabulary})


def _with_tables(
    folder: Path,
    about: Description,
    read: Callable[[Path, Sequence[str], Sequence[str]], pd.DataFrame],
) -> Country:
    widths = {
        "state": about.codes.state_length,
        "region": about.codes.length,
        "parent": about.codes.length,
    }

    def table(name: str) -> pd.DataFrame:
        (needed, optional), path = _TABLES[name], folder / f"{name}.csv"
        rows = read(path, needed, optional) if path.exists() else pd.DataFrame()
        rows = rows.reindex(columns=[*needed, *optional]).astype("str").fillna("")
        # A spreadsheet drops the zeros in front of a code.
        return rows.assign(
            **{key: rows[key].str.zfill(n) for key, n in widths.items() if key in needed}
        )

    named, parents = table("municipalities"), table("parents")
    if named.empty and (outlines := folder / "municipalities.parquet").exists():
        named = pd.read_parquet(outlines, columns=["region", "name"])
    assignments = table("assignments")
    return Country(
        folder,
        about,
        table("states").set_index("state"),
        pd.concat([named, parents]).set_index("region")["name"],
        table("other_names").set_index("region")["name"],
        parents.set_index("region"),
        assignments.assign(scheme=assignments["scheme"].replace("", "name")),
    )
