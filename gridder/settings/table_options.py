"""The settings that say how to read a table or a layer, wherever a case names one."""

from __future__ import annotations

from collections.abc import Callable
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import BeforeValidator, Field, PlainSerializer, PrivateAttr, model_validator

from gridder.settings.section import Choice, Crs, Data, Name, OneOrMore, Section, Text, describe


class Lookup(Section):
    """What a table's own ids stand for: pairs given here, or two columns of another file."""

    file: Data | None = None
    key: Name | None = None
    value: Name | None = None
    pairs: dict[Text, Text] = Field(default_factory=dict)


def _lookup(given: Any) -> Any:
    if isinstance(given, Lookup) or (isinstance(given, dict) and {"file", "pairs"} & set(given)):
        return given
    return {"pairs": given} if isinstance(given, dict) else {"file": given}


class TableOptions(Section):
    """Every one is optional: they settle what a file leaves open."""

    sheet: Name | None = None
    layer: Name | None = None
    encoding: Name | None = None
    separator: Annotated[str, Field(min_length=1, max_length=1)] | None = None
    decimal: Literal[".", ","] | None = None
    header_row: Annotated[int, Field(ge=1)] | None = None
    ton: Choice[Literal["metric", "short"]] | None = None
    crs: Crs | None = None
    zone: Name | None = None
    columns: dict[Name, Name] = Field(default_factory=dict)
    units: dict[Name, Name] = Field(default_factory=dict)
    lookup: dict[Name, Annotated[Lookup, BeforeValidator(_lookup)]] = Field(default_factory=dict)
    where: dict[Name, OneOrMore[Text]] = Field(default_factory=dict)
    exclude: dict[Name, OneOrMore[Text]] = Field(default_factory=dict)
    table: Annotated[int, Field(ge=1)] | None = None
    ignore: OneOrMore[Name] = Field(default_factory=list)
    find_totals: bool = True

    def for_side_table(self, side: SideTable) -> SideTable:
        """Return a side table's options, with those of its entry that it does not set itself."""
        shared = {name: getattr(self, name) for name in ("decimal", "encoding", "ton")}
        return side.model_copy(update={k: v for k, v in shared.items() if not getattr(side, k)})


class SideTable(TableOptions):
    """A table that goes with an entry's own, such as its fleet. It may be just a file's name."""

    file: Data
    _as_typed: str = PrivateAttr("")

    @model_validator(mode="wrap")
    @classmethod
    def _from_name(cls, given: Any, validate: Callable[[Any], Self]) -> Self:
        if isinstance(given, SideTable):
            return validate(given)
        keys = given if isinstance(given, dict) else {"file": given}
        side = validate(keys)
        side._as_typed = keys["file"] if isinstance(keys["file"], str) else describe(side.file)
        return side

    def as_typed(self) -> dict[str, Any]:
        """Return its keys as the case has them."""
        return self.model_dump(mode="json", exclude_defaults=True) | {"file": self._as_typed}

    def recorded(self) -> Any:
        keys = self.model_dump(mode="json", exclude_defaults=True)
        return keys if len(keys) > 1 else keys["file"]


class JoinedTable(SideTable):
    """A second table of the same sources, and the column that both have."""

    key: Name | None = None


class FleetTable(SideTable):
    """A fleet, and the year in which its vehicles have the ages that it gives."""

    year: Annotated[int, Field(ge=1950, le=2100)] | None = None


_Side = TypeVar("_Side", bound=SideTable)
Side = Annotated[_Side, PlainSerializer(SideTable.recorded)]
