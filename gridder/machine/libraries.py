"""The versions of the libraries that are installed."""

from __future__ import annotations

import re
from functools import cache
from importlib import metadata


@cache
def library_version(library: str) -> str:
    """Return a version, without importing the library."""
    # `metadata.version` would parse the whole README and licence that follow.
    line = re.search(
        r"^Version: (\S+)", metadata.distribution(library).read_text("METADATA") or "", re.M
    )
    return line[1] if line else metadata.version(library)
