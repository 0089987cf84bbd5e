"""The section that names SMOKE's own files: ``[smoke]``."""

from __future__ import annotations

from typing import Self

from pydantic import Field, model_validator

from gridder.language.messages import tr
from gridder.settings.section import FilePath, Name, OneOrMore, Section

_TOGETHER = (
    ("srgdesc", "gref"),
    ("tref", "tpro_monthly", "tpro_weekly", "tpro_hourly"),
    ("gspro", "gsref"),
)
_ONLY_WITH = {
    "tpro_daily": "tref",
    "holidays": "tref",
    "gscnv": "gspro",
    "gspro_combo": "gspro",
    "fallback": "gref",
}


class SmokeSettings(Section):
    """Each group of files takes the place of gridder's surrogates, time profiles or speciation."""

    srgdesc: FilePath | None = None
    gref: FilePath | None = None
    fallback: Name | None = None
    tref: FilePath | None = None
    tpro_monthly: FilePath | None = None
    tpro_weekly: FilePath | None = None
    tpro_daily: FilePath | None = None
    tpro_hourly: FilePath | None = None
    holidays: FilePath | None = None
    gspro: OneOrMore[FilePath] = Field(default_factory=list)
    gsref: FilePath | None = None
    gscnv: OneOrMore[FilePath] = Field(default_factory=list)
    gspro_combo: FilePath | None = None
    invtable: FilePath | None = None
    costcy: FilePath | None = None
    pstk: FilePath | None = None
    monthly_values: bool = True

    @model_validator(mode="after")
    def _whole_groups(self) -> Self:
        given = {key for key, value in self if value}
        needed = {key for group in _TOGETHER if given & set(group) for key in group}
        needed |= {other for key, other in _ONLY_WITH.items() if key in given}
        if missing := needed - given:
            raise ValueError(tr("also needs {missing}.", missing=", ".join(sorted(missing))))
        return self
