"""``run.json``: what a run was given, and what it worked with."""

from __future__ import annotations

import platform
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from gridder.machine.libraries import library_version
from gridder.shipped import __version__

RECORD, RECORD_FORMAT = "run.json", 1

_LIBRARIES = (
    "numpy",
    "pandas",
    "scipy",
    "shapely",
    "pyproj",
    "exactextract",
    "netCDF4",
    "tzfpy",
    "tzdata",
    "holidays",
)


@dataclass(frozen=True)
class Manifest:
    """What a folder holds after a run, with the keys that tell whether a file is up to date.

    Attributes
    ----------
    record
        ``run.json``, less what the writing adds.
    daily_key, whole_key
        Stand for what a day's files are made from, and for what the others are.
    keys
        Which of the two each file has.
    inputs
        The checksum of each file that was read.
    """

    folder: Path
    record: dict[str, Any]
    daily_key: str
    whole_key: str
    keys: dict[str, str]
    inputs: dict[Path, str]


@cache
def versions() -> dict[str, str]:
    """Return the versions of all that results depend on."""
    ours = {"gridder": __version__, "python": platform.python_version()}
    return ours | {name: library_version(name) for name in _LIBRARIES}
