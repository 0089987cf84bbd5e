"""The values of an ``[[inventory]]`` that say what it replaces, and where its downloads are."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import Annotated, Any, Literal

import pandas as pd
from pydantic import PlainSerializer, PlainValidator, TypeAdapter, ValidationInfo

from gridder.settings.section import Choice, Name, OneOrMore, as_path, recorded

BroadSector = Choice[
    Literal[
        "power", "fuels", "industry", "households", "solvents", "road", "offroad", "ships",
        "aviation", "flight", "agriculture", "crop_burning", "waste", "dust", "fires", "nature",
    ]
]  # fmt: skip


def _territory(value: Any, info: ValidationInfo) -> list[str] | Path | pd.DataFrame:
    if isinstance(value, pd.DataFrame):
        return value
    if isinstance(value, os.PathLike) or re.search(r"\.[A-Za-z]{3,}$", str(value)):
        return as_path(value, info)
    return TypeAdapter(OneOrMore[Name]).validate_python(value)


def _recorded(territory: list[str] | Path | pd.DataFrame) -> list[str] | str:
    return territory if isinstance(territory, list) else recorded(territory)


# Regions by code or name, or a layer of polygons.
Territory = Annotated[
    list[str] | Path | pd.DataFrame,
    PlainValidator(_territory),
    PlainSerializer(_recorded, when_used="json"),
]
# A file, a folder or a pattern. It is no Path, since only the files that are read of it count.
Download = Annotated[str, PlainValidator(lambda value, info: as_path(value, info).as_posix())]
