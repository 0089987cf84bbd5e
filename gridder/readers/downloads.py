"""Public files that gridder does not ship, fetched once into the user's cache."""

from __future__ import annotations

import gzip
import os
import shutil
from pathlib import Path

import pandas as pd

from gridder import shipped
from gridder.errors import InputError
from gridder.language.messages import tr
from gridder.language.spelling import listing, suggest
from gridder.machine import cache
from gridder.machine.whole_files import checksum, whole_file


def catalogue() -> pd.DataFrame:
    """Return the files on offer, by name, each with the ``path`` that it has once fetched."""
    table = shipped.read(Path(__file__).with_name("downloads.csv"), "bytes").set_index("name")
    paths = [cache.folder() / "data" / url.rsplit("/", 1)[-1] for url in table["url"]]
    return table.assign(path=paths)


def local_copy(name: str) -> Path:
    """Return a file that has been fetched, or that the mirror holds. A run never goes online."""
    entry = _entry(name)
    mirror = os.environ.get("GRIDDER_MIRROR", "")
    if not _is_whole(entry) and not (
        Path(mirror).is_dir() and mirror and _copy(entry, Path(mirror))
    ):
        raise InputError(
            tr("{description} are not on this computer yet.", description=entry["description"]),
            tr("Run `gridder data {name}` once, or name a file of your own.", name=name),
        )
    return entry["path"]


def fetch(name: str, mirror: str | None = None) -> Path:
    """Download a file, or take it from a mirror (a folder or an address), checking its content."""
    entry = _entry(name)
    mirror = mirror or os.environ.get("GRIDDER_MIRROR")
    if _is_whole(entry):
        return entry["path"]
    if mirror and "://" not in mirror:
        if not _copy(entry, Path(mirror)):
            message = tr(
                "The folder {mirror} has no intact {file}.", mirror=mirror, file=entry["path"].name
            )
            raise InputError(message, tr("Put it there; it comes from {url}.", url=entry["url"]))
        return entry["path"]
    import pooch
    import requests

    url = f"{mirror.rstrip('/')}/{entry['path'].name}" if mirror else entry["url"]
    pooch.get_logger().setLevel("WARNING")
    try:
        pooch.retrieve(url, f"sha256:{entry['sha256']}", entry["path"].name, entry["path"].parent)
    except (requests.RequestException, ValueError) as error:
        cause = tr("its checksum is wrong") if "SHA256" in str(error) else type(error).__name__
        raise InputError(
            tr("{url} could not be downloaded: {cause}.", url=url, cause=cause),
            tr(
                "Try again, or fetch it another way and run `gridder data {name} --mirror FOLDER`.",
                name=name,
            ),
        ) from None
    return entry["path"]


def _entry(name: str) -> pd.Series:
    files = catalogue()
    if name not in files.index:
        hint = suggest(name, files.index) or tr(
            "The files are: {index}.", index=listing(files.index, most=30)
        )
        raise InputError(tr("No file is called {name!r}.", name=name), hint)
    return files.loc[name]


def _is_whole(entry: pd.Series) -> bool:
    return entry["path"].is_file() and checksum(entry["path"]) == entry["sha256"]


def _copy(entry: pd.Series, mirror: Path) -> bool:
    for found in mirror.rglob(f"*{entry['path'].name}*"):
        opener = gzip.open if found.suffix == ".gz" else open
        with (
            whole_file(entry["path"]) as scratch,
            opener(found, "rb") as source,
            scratch.open("wb") as target,
        ):
            shutil.copyfileobj(source, target)
        if _is_whole(entry):
            return True
        entry["path"].unlink()
    return False
