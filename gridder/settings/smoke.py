"""The section that names SMOKE's own files: ``[smoke]``."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainSerializer, field_serializer, model_validator

from gridder.language.messages import tr
from gridder.settings.section import Choice, FilePath, Name, OneOrMore, Section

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
    "process_haps": "gspro",
    "nhapexclude": "gspro",
    "fallback": "gref",
    "srgpro_path": "gref",
}


def _none_as_empty(value: Any) -> Any:
    return [] if value is None else value


def _recorded(paths: list[Path]) -> list[str] | str | None:
    names = [path.as_posix() for path in paths]
    return names if len(names) > 1 else next(iter(names), None)


# Read as if they were one file. run.json has none as null, and one as its name.
Files = Annotated[
    OneOrMore[FilePath],
    BeforeValidator(_none_as_empty),
    PlainSerializer(_recorded, when_used="json"),
]


class SmokeFiles(Section):
    """The files and switches that one inventory is processed with."""

    srgdesc: FilePath | None = None
    srgpro_path: FilePath | None = None
    gref: Files = Field(default_factory=list)
    fallback: Name | None = None
    tref: Files = Field(default_factory=list)
    tpro_monthly: Files = Field(default_factory=list)
    tpro_weekly: Files = Field(default_factory=list)
    tpro_daily: Files = Field(default_factory=list)
    tpro_hourly: Files = Field(default_factory=list)
    holidays: FilePath | None = None
    gspro: OneOrMore[FilePath] = Field(default_factory=list)
    gsref: Files = Field(default_factory=list)
    gscnv: OneOrMore[FilePath] = Field(default_factory=list)
    gspro_combo: FilePath | None = None
    process_haps: Choice[Literal["all", "none", "partial"]] | None = None
    nhapexclude: FilePath | None = None
    invtable: FilePath | None = None
    pstk: FilePath | None = None
    pelvconfig: FilePath | None = None
    monthly_values: bool = True
    full_scc_only: bool = False


class SmokeSettings(SmokeFiles):
    """Each group of files takes the place of gridder's surrogates, time profiles or speciation.

    ``inventory`` holds, by an inventory's name, the keys in which it differs from the rest.
    """

    costcy: FilePath | None = None
    totals: OneOrMore[Choice[Literal["state", "county", "scc", "hour"]]] = Field(
        default_factory=list
    )
    repconfig: Files = Field(default_factory=list)
    inventory: dict[Name, SmokeFiles] = Field(default_factory=dict)

    def of(self, inventory: str) -> SmokeSettings:
        """Return the settings with an inventory's own keys in place of the common ones."""
        if inventory not in self.inventory:
            return self
        own = self.inventory[inventory]
        return self.model_copy(update={key: getattr(own, key) for key in own.model_fields_set})

    def uses(self, key: str) -> bool:
        """Tell whether any inventory has a key."""
        return any(getattr(one, key) for one in (self, *self.inventory.values()))

    @field_serializer("inventory", when_used="json")
    def _own_keys(self, tables: dict[str, SmokeFiles]) -> dict[str, Any]:
        return {
            name: own.model_dump(mode="json", exclude_unset=True) for name, own in tables.items()
        }

    @model_validator(mode="after")
    def _whole_groups(self) -> Self:
        # Common files may wait for those that each inventory adds.
        for name in self.inventory or [""]:
            settings = self.of(name)
            given = {key for key, value in settings if value}
            if name and not settings.gref:  # an inventory of points
                given -= {"srgdesc", "srgpro_path", "fallback"}
            needed = {key for group in _TOGETHER if given & set(group) for key in group}
            needed |= {other for key, other in _ONLY_WITH.items() if key in given}
            needed |= {"nhapexclude"} if settings.process_haps == "partial" else set()
            if missing := ", ".join(sorted(needed - given)):
                raise ValueError(
                    tr("also needs {missing} for {name!r}.", missing=missing, name=name)
                    if name
                    else tr("also needs {missing}.", missing=missing)
                )
        return self

    def require_inventories(self, names: set[str]) -> None:
        """Raise ``ValueError`` unless the tables of ``inventory`` fit these inventories."""
        if unknown := sorted(self.inventory.keys() - names):
            raise ValueError(
                tr(
                    "has [smoke.inventory.{name}], and no [[inventory]] of that name.",
                    name=unknown[0],
                )
            )
        for name in sorted(names):
            for group in _TOGETHER:
                lacking = [key for key in group if not getattr(self.of(name), key)]
                # An inventory of points needs no surrogates.
                optional = "gref" in lacking
                if lacking and not optional and any(map(self.uses, group)):
                    raise ValueError(
                        tr(
                            "gives the inventory {name!r} no {lacking}, which the others have. "
                            "Add them to [smoke] or to [smoke.inventory.{name}].",
                            name=name,
                            lacking=", ".join(lacking),
                        )
                    )
