"""A country, as its folder of data describes it."""

from __future__ import annotations

import tomllib
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path
from typing import Annotated, Self

import pandas as pd
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from gridder import shipped
from gridder.language.messages import tr
from gridder.quantities.yearly_days import checked_day, date_in, day_number

DESCRIPTION = "country.toml"


class _Keys(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class Codes(_Keys):
    """A municipality's code has ``length`` characters, and begins with its state's."""

    length: Annotated[int, Field(ge=2)] = 5
    state_length: Annotated[int, Field(ge=1)] = 2
    letters: bool = False
    header_marks: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _state_is_a_part(self) -> Self:
        if self.state_length >= self.length:
            raise ValueError(tr("needs a state_length below its length."))
        return self

    @property
    def local_length(self) -> int:
        return self.length - self.state_length

    @property
    def without_zeros(self) -> str:
        """A pattern for a code, whether or not a spreadsheet has dropped its leading zeros."""
        return rf"\d{{{self.local_length + 1},{self.length}}}"

    def states_of(self, codes: pd.Series) -> pd.Series:
        """Return the state of each municipality's code, and blank for any other text."""
        whole = codes.str.fullmatch(("." if self.letters else r"\d") + f"{{{self.length}}}")
        return codes.str[: self.state_length].where(whole, "")

    def joined(self, state: pd.Series, local: pd.Series) -> pd.Series:
        """Return the codes that two columns make. A whole code in the second stays as it is."""
        both = state.str.zfill(self.state_length) + local.str.zfill(self.local_length)
        return both.where(local.str.len() <= self.local_length, local)


class Boundaries(_Keys):
    """Outlines: a file of the folder, or one that ``gridder data`` offers."""

    file: str | None = None
    download: str | None = None
    layer: str | None = None
    key: str | None = None
    crs: str | None = None
    credit: dict[str, str] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.file is None) == (self.download is None):
            raise ValueError(tr("needs either a file or a download."))
        return self


class Holidays(_Keys):
    """A ``calendar`` of the holidays library, days of ``every_year``, and single days."""

    calendar: str | None = None
    every_year: tuple[Annotated[str, AfterValidator(checked_day)], ...] = ()
    dates: tuple[date, ...] = ()

    def days(self, year: int) -> list[int]:
        """Return a year's holidays, in days since 1970."""
        return _days(self, year)


@cache
def _days(listed: Holidays, year: int) -> list[int]:
    days = [*listed.dates, *(date_in(day, year) for day in listed.every_year)]
    if listed.calendar:
        import holidays

        days.extend(holidays.country_holidays(listed.calendar, years=year))
    return list(map(day_number, days))


class ActivityCodes(_Keys):
    """The classification of industries that registers use."""

    scheme: str
    digits: int


class InSmoke(_Keys):
    """The country's name in FF10 files, its digit in COSTCY, and whether that digit is usual."""

    name: str
    digit: Annotated[int, Field(ge=0, le=9)]
    customary: bool = False


class Description(_Keys):
    """The keys of ``country.toml``."""

    code: Annotated[str, Field(pattern="^[A-Z]{2,3}$")]
    name: Annotated[dict[str, str], Field(min_length=1)]
    listed: int = 100
    abbreviations: tuple[str, ...] = ()
    other_names: tuple[str, ...] = ()
    box: tuple[float, float, float, float]
    decimal_comma: tuple[str, ...] = ()
    codes: Codes
    boundaries: Boundaries | None = None
    state_boundaries: Boundaries | None = None
    holidays: Holidays
    activity_codes: ActivityCodes | None = None
    smoke: InSmoke | None = None


@dataclass(frozen=True, eq=False)
class Country:
    """A description, and the tables beside it. A table that the folder lacks is empty.

    Attributes
    ----------
    states
        ``name`` and ``aliases``, by code.
    municipalities, other_names
        Official names, and further spellings, by code.
    parents
        ``name`` and ``parent`` of each municipality that is newer than the boundaries.
    assignments
        Default profiles by category, above those for all countries.
    """

    folder: Path
    about: Description
    states: pd.DataFrame
    municipalities: pd.Series
    other_names: pd.Series
    parents: pd.DataFrame
    assignments: pd.DataFrame

    def __str__(self) -> str:
        return self.code

    @property
    def code(self) -> str:
        return self.about.code

    def name_in(self, language: str) -> str:
        return in_language(self.about.name, language)


def in_language(texts: dict[str, str], language: str) -> str:
    """Return a text in one language, or else in the first that it has."""
    return texts.get(language) or next(iter(texts.values()), "")


def codes_of(country: Country | None) -> Codes:
    """Return how codes are made. Without a country, five digits are read as usual."""
    return country.about.codes if country else Codes()


@cache
def shipped_codes() -> list[str]:
    """Return the codes of the shipped countries, in the order in which messages list them."""
    paths = sorted(shipped.COUNTRIES.glob(f"*/{DESCRIPTION}"))
    paths.sort(key=lambda path: tomllib.loads(path.read_text("utf-8")).get("listed", 100))
    return [path.parent.name for path in paths]
