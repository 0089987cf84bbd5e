"""Where results are kept between runs, and names made from everything that they depend on."""

from __future__ import annotations

import hashlib
import os
from functools import cache
from pathlib import Path

import platformdirs

from gridder import shipped

_SOURCES = (".py", ".csv", ".toml", ".jinja", ".js", ".html", ".css", ".po", ".txt")


def folder() -> Path:
    """Return the user's cache folder, which the variable ``GRIDDER_CACHE`` overrides."""
    return Path(os.environ.get("GRIDDER_CACHE") or platformdirs.user_cache_path("gridder", False))


def fingerprint(*parts: object) -> str:
    """Return a name for these values and for the code that will work on them."""
    digest = hashlib.sha256(_code_digest())
    for part in parts:
        content = part if isinstance(part, bytes) else repr(part).encode()
        digest.update(len(content).to_bytes(8))
        digest.update(content)
    return digest.hexdigest()[:32]


@cache
def _code_digest() -> bytes:
    ours = {
        *Path(__file__).parents[1].rglob("*.*"),
        *shipped.PROFILES.rglob("*.*"),
        *shipped.BOUNDARIES.rglob("*.*"),
        *shipped.COUNTRIES.rglob("*.*"),
    }
    sources = sorted(path for path in ours if path.suffix in _SOURCES)
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).digest()
