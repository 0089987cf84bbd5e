"""The command that draws maps straight from a table."""

from __future__ import annotations

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from gridder.cli import display
from gridder.cli.options import InCountry, InLanguage, Language, country_given, described
from gridder.language.messages import tr

Texts = list[str] | None


class Picture(StrEnum):
    PNG = "png"
    PDF = "pdf"
    SVG = "svg"


class Mark(StrEnum):
    POINT = "."
    COMMA = ","


class Per(StrEnum):
    KM2 = "km2"
    PERSON = "person"


@described(tr("Draw a municipal map of each pollutant in a table. Needs no case."))
def map(
    table: Annotated[
        Path, typer.Argument(help=tr("Emissions by municipality: CSV or a workbook."))
    ],
    out: Annotated[Path, Option(help=tr("The folder to write in."))] = Path("maps"),
    country: InCountry = None,
    area: Annotated[
        Texts, Option(help=tr("A state or municipality, or codes with commas. Repeatable."))
    ] = None,
    pollutant: Annotated[Texts, Option(help=tr("Only this pollutant. Repeatable."))] = None,
    category: Annotated[Texts, Option(help=tr("Only this category. Repeatable."))] = None,
    unit: Annotated[str | None, Option(help=tr("The table's unit, if it states none."))] = None,
    per: Annotated[
        Per | None, Option(help=tr("Divide by each municipality's area, or by its people."))
    ] = None,
    language: InLanguage = Language.ES,
    format: Annotated[
        list[Picture] | None,
        Option(case_sensitive=False, help=tr("Repeatable; default png and svg.")),
    ] = None,
    title: Annotated[
        str | None, Option(help=tr("The place and year, under the pollutant."))
    ] = None,
    source: Annotated[
        str | None, Option(help=tr("Whom to credit; default the file's name."))
    ] = None,
    alias: Annotated[Texts, Option(help=tr("NAME=CODE, for a name that is not matched."))] = None,
    sheet: Annotated[
        Texts, Option(help=tr("A workbook's sheet. Repeat it to add several."))
    ] = None,
    where: Annotated[Texts, Option(help=tr("COLUMN=VALUE, to keep only those rows."))] = None,
    decimal: Annotated[Mark | None, Option(help=tr("The decimal mark, if it is in doubt."))] = None,
    boundaries: Annotated[Path | None, Option(help=tr("Your own municipal boundaries."))] = None,
    census: Annotated[
        Texts,
        Option(help=tr("A table of people, for --per person; then any COLUMN=VALUE. Repeatable.")),
    ] = None,
) -> None:
    from gridder.commands.map.drawing import MapOptions, map_table
    from gridder.commands.map.municipal_table import TableRequest

    filters = [text for text in census or [] if "=" in text and not Path(text).exists()]
    request = TableRequest(
        table,
        country=country_given(country),
        unit=unit or None,
        sheets=sheet or [],
        decimal=decimal and decimal.value,
        where=_pairs(where or [], "--where"),
        boundaries=boundaries,
        census=[Path(text) for text in census or [] if text not in filters],
        census_where=_pairs(filters, "--census"),
        aliases=_pairs(alias or [], "--alias"),
        pollutants=[name for name in pollutant or [] if name.strip()],
        categories=category or [],
    )
    options = MapOptions(
        out,
        area=[place for given in area or [] for place in _places(given)],
        per=per and per.value,
        language=language.value,
        formats=[picture.value for picture in format or (Picture.PNG, Picture.SVG)],
        title=title,
        source=source,
    )
    with display.warnings_shown() as findings, display.progress_bar() as progress:
        balance = map_table(request, options, findings, progress)
    balance = balance.rename(columns=lambda fate: f"{fate.replace('_', ' ')} (t/yr)")
    display.print_table(balance.reset_index(names="pollutant"))
    typer.echo(tr("Wrote the maps in {out}, with their figures in map_tonnes.csv.", out=out))
    typer.echo(
        tr("map_findings.csv has the warnings and {count} notes.", count=len(findings.of("note")))
    )


def _places(given: str) -> list[str]:
    """Split a list of codes. Among names a comma means a state, as in "Tula, Tamaulipas"."""
    parts = [part.strip() for part in given.split(",")]
    return parts if all(part.isdigit() for part in parts) else [given]


def _pairs(given: list[str], option: str) -> dict[str, str]:
    pairs = [text.rpartition("=")[::2] for text in given]
    if not all(name.strip() and code.strip() for name, code in pairs):
        raise typer.BadParameter(tr("write it as NAME=VALUE"), param_hint=option)
    return dict(pairs)
