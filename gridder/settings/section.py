"""What every section of a case shares."""

from __future__ import annotations

import os
import unicodedata
from pathlib import Path
from typing import Annotated, Any, TypeVar

import pandas as pd
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    ValidationInfo,
)
from pyproj import CRS

from gridder.errors import InputError
from gridder.geometry.projection import read_crs
from gridder.language.messages import tr
from gridder.machine.connection import Connection, is_connection

T = TypeVar("T")


class Section(BaseModel):
    """A table of the case file. Unknown keys are errors, and values never change."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        arbitrary_types_allowed=True,
        allow_inf_nan=False,
        defer_build=True,
    )


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _text(value: Any) -> Any:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return str(value)
    return unicodedata.normalize("NFC", value.strip()) if isinstance(value, str) else value


def _lowered(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def as_path(value: Any, info: ValidationInfo) -> Path:
    """Read a path, which is relative to the folder in the validation's context."""
    if not isinstance(value, str | os.PathLike) or not str(value).strip():
        raise ValueError(tr("must be the name of a file or folder, in quotes"))
    # Cases travel between Windows and Linux, so both kinds of slash separate folders.
    path = Path(str(value).strip().replace("\\", "/")).expanduser()
    return Path(os.path.normpath((info.context or {}).get("folder", Path.cwd()) / path))


def _data(value: Any, info: ValidationInfo) -> Path | pd.DataFrame:
    return value if isinstance(value, pd.DataFrame) else as_path(value, info)


def _database(value: Any, info: ValidationInfo) -> Path | Connection:
    if isinstance(value, str) and is_connection(value):
        return Connection(value.strip())
    return as_path(value, info)


def _crs(value: Any) -> CRS:
    try:
        return read_crs(value)
    except InputError as error:
        raise ValueError(tr("is not usable: {error}", error=error)) from None


def describe(data: Path | pd.DataFrame) -> str:
    """Name a file, or a table that was given in Python. Results keep it, so it is in English."""
    return data.name if isinstance(data, Path) else f"<{type(data).__name__} of {len(data)} rows>"


def recorded(data: Path | pd.DataFrame) -> str:
    """Write a file or a table as ``run.json`` has it."""
    return data.as_posix() if isinstance(data, Path) else describe(data)


OneOrMore = Annotated[list[T], BeforeValidator(_listed)]
Choice = Annotated[T, BeforeValidator(_lowered)]
Text = Annotated[str, BeforeValidator(_text)]
Name = Annotated[Text, Field(min_length=1)]
Weight = Annotated[float, Field(ge=0)]
FilePath = Annotated[Path, PlainValidator(as_path), PlainSerializer(recorded, when_used="json")]
# A file, or in Python a DataFrame or GeoDataFrame in its place.
Data = Annotated[
    Path | pd.DataFrame, PlainValidator(_data), PlainSerializer(recorded, when_used="json")
]
# A register: a file, or a PostgreSQL database, whose text never shows a password.
Database = Annotated[
    Path | Connection,
    PlainValidator(_database),
    PlainSerializer(lambda place: place.as_posix() if isinstance(place, Path) else str(place)),
]
Crs = Annotated[CRS, PlainValidator(_crs), PlainSerializer(lambda crs: crs.srs)]
