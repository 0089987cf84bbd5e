"""The settings that say how to read a table or a layer, wherever a case names one."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from gridder.settings.section import Choice, Crs, Data, Name, OneOrMore, Section, Text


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

    def for_side_table(self) -> TableOptions:
        """Return what also holds for a table that goes with this one, such as its factors."""
        return TableOptions(decimal=self.decimal, encoding=self.encoding)
