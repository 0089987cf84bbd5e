"""Recognising the national datasets, and writing out the surrogates that each one gives."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from gridder.accounts.findings import Findings
from gridder.allocate.assignments import default_assignments
from gridder.allocate.space.definitions import shipped_surrogates
from gridder.errors import InputError
from gridder.inventory.matching import matches_any
from gridder.language.messages import tr
from gridder.language.spelling import squeeze
from gridder.readers.geodata import has_shapes, is_raster, layer_names, read_features
from gridder.readers.opening import require_file
from gridder.readers.tables import as_text, read_cells, recognise_pollutant
from gridder.settings.table_options import TableOptions

_HEAD_BYTES, _HEAD_ROWS = 20_000, 6
# A larger extract takes minutes to search, and surely holds a little of everything.
_SEARCHED_OSM_BYTES = 20e6

Keys = dict[str, Any]


@dataclass(frozen=True)
class Offer:
    """A ``[surrogates.NAME]`` table. Its ``file``, if it has one, is a ``Path``."""

    name: str
    keys: Keys
    comment: str


@dataclass(frozen=True)
class Dataset:
    """A file that was recognised. If it is a ``census``, it also serves as ``[regions] census``."""

    path: Path
    title: str
    surrogates: list[Offer]
    census: bool = False


def recognise_dataset(path: Path) -> Dataset | None:
    """Return what a file gives if it is one of ``datasets.toml``, and holds no emissions."""
    known = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
    try:
        for kind, keys, columns in _contents(require_file(path)):
            for about in known.values():
                fits = about["kind"] == kind or (about["kind"], kind) == ("table", "layer")
                if fits and (found := _settings_if_it_is(about, path, columns)) is not None:
                    offers = _offers(about, path, keys | found)
                    return Dataset(path, about["title"], offers, about.get("census", False))
    except InputError:
        return None  # whatever reads it next will say what is wrong with it
    return None


def without_clashes(datasets: Sequence[Dataset]) -> list[Offer]:
    """Return every surrogate. Where two files give one, the first keeps the name."""
    offers: dict[str, Offer] = {}
    for number, dataset in enumerate(datasets, start=1):
        for offer in dataset.surrogates:
            if offer.name in offers:
                comment = tr(
                    "CHECK: an earlier file gives {name} too. To use this one, swap their names.",
                    name=offer.name,
                )
                offer = Offer(f"{offer.name}_{number}", offer.keys, comment)
            offers[offer.name] = offer
    return list(offers.values())


def _contents(path: Path) -> Iterator[tuple[str, Keys, pd.DataFrame]]:
    """Yield each layer's kind, the keys that select it, and its columns."""
    if path.suffix.lower() in (".pbf", ".osm"):
        yield "osm", {}, pd.DataFrame()
    elif is_raster(path):
        yield "raster", {}, pd.DataFrame()
    elif has_shapes(path):
        names = layer_names(path)
        for name in names:
            frame = read_features(path, TableOptions(layer=name))
            columns = pd.DataFrame(frame.drop(columns=frame.active_geometry_name))
            yield "layer", {"layer": name} if len(names) > 1 else {}, columns
    elif path.is_file():
        yield "table", {}, pd.DataFrame(columns=_top_cells(path))


def _top_cells(path: Path) -> list[str]:
    """Return the text of a table's first rows, without reading all of a national file."""
    if path.suffix.lower() in (".xlsx", ".xls"):
        top = read_cells(path, TableOptions(), Findings())[0].values.head(_HEAD_ROWS)
        return list(map(str, top.to_numpy().ravel()))
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    text = head.decode("utf-16" if head.startswith(b"\xff\xfe") else "utf-8-sig", "replace")
    lines = (head.decode("latin-1") if "\ufffd" in text[:-1] else text).splitlines()
    # A row of headers stands alone; titles are followed by theirs.
    rows = lines[:1] if len(re.findall("[,;\t]", "".join(lines[:1]))) > 2 else lines[:_HEAD_ROWS]
    return [cell.strip('" ') for cell in re.split("[,;\t]", ",".join(rows))]


def _settings_if_it_is(about: Keys, path: Path, columns: pd.DataFrame) -> Keys | None:
    headers = [str(header) for header in columns]
    if not re.search(about.get("named", ""), path.name, re.IGNORECASE):
        return None
    if not set(map(squeeze, about.get("columns", ()))) <= set(map(squeeze, headers)):
        return None
    if any(map(recognise_pollutant, headers)):
        return None
    if "legend" not in about:
        return {}
    for header in headers:
        if as_text(columns[header].drop_duplicates()).str.fullmatch(about["legend"], False).any():
            return {"class_column": header}
    return None


def _offers(about: Keys, path: Path, shared: Keys) -> list[Offer]:
    tables = {
        name: keys if "blend" in keys else {"file": path, **shared, **keys}
        for name, keys in about.get("surrogates", {}).items()
    }
    if about["kind"] == "osm" and path.stat().st_size < _SEARCHED_OSM_BYTES:
        tables = _found_in_extract(tables)
    defaults = {*shipped_surrogates(), *default_assignments(None)["better"]}
    defaults |= {part for keys in tables.values() for part in keys.get("blend", ())}
    return [
        Offer(
            name,
            keys,
            tr("From {title}. The defaults use it.", title=about["title"])
            if name in defaults
            else tr("From {title}. To use it, name it in an [[assign]].", title=about["title"]),
        )
        for name, keys in tables.items()
    ]


def _found_in_extract(tables: dict[str, Keys]) -> dict[str, Keys]:
    """Leave out what a small extract lacks, so that the shipped surrogate goes on serving."""
    layers: dict[str, pd.DataFrame] = {}
    absent = set()
    for name, keys in tables.items():
        if "blend" in keys:
            continue
        if keys["layer"] not in layers:
            layers[keys["layer"]] = read_features(keys["file"], TableOptions(layer=keys["layer"]))
        values = layers[keys["layer"]].get(keys["class_column"], pd.Series([], dtype="str"))
        wanted = [pattern for pattern, weight in keys["classes"].items() if weight]
        if not matches_any(as_text(values), wanted).any():
            absent.add(name)
    return {
        name: keys for name, keys in tables.items() if not absent & {name, *keys.get("blend", ())}
    }
