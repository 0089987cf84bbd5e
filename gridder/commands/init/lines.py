"""A line of the case that ``init`` writes, and the names that it gives to entries."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from gridder.language.spelling import fold


@dataclass(frozen=True)
class CaseLine:
    """One line of a case. A value of None is left for the user, commented out with ``example``."""

    key: str
    value: object
    comment: str = ""
    example: object = ""


def entry_names(files: Iterable[Path], otherwise: str) -> list[str]:
    """Name each entry after its file, less any endings, and no two alike."""
    names: list[str] = []
    for file in files:
        stem = re.sub(r"^(\d+)\.(?=.*\.)", r"\1_", file.name).split(".")[0]  # as in 1.Ganado.xlsx
        name = re.sub(r"[^a-z0-9]+", "_", fold(stem)).strip("_") or otherwise
        names.append(f"{name}_{len(names) + 1}" if name in names else name)
    return names
