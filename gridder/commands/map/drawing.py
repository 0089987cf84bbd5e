"""Maps straight from a municipal table, with no case and no grid."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.accounts.reading import reading_table
from gridder.commands.map.municipal_table import MunicipalTable, TableRequest, read_municipal_table
from gridder.commands.map.states import at_level, warn_of_partial_states
from gridder.errors import InputError
from gridder.geometry.regions import Regions
from gridder.inventory.pollutants import pollutant_name
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.machine.open_files import require_closed, require_unread
from gridder.machine.progress import Progress, silent
from gridder.machine.whole_files import whole_file, write_csv
from gridder.products.maps.credits import source_line
from gridder.products.maps.land import is_whole_country
from gridder.products.maps.municipal import MunicipalMaps, area_covered
from gridder.products.maps.wording import Wording, file_stems
from gridder.products.names import category_name
from gridder.readers.places import RegionFinder


@dataclass(frozen=True)
class MapOptions:
    """What to draw and where. ``area`` holds states or municipalities, by code or name."""

    folder: Path
    area: Sequence[str] = ()
    per: str | None = None
    language: str = "es"
    formats: Sequence[str] = ("png", "svg")
    title: str | None = None
    source: str | None = None
    by_state: bool | None = None


def map_table(
    request: TableRequest,
    options: MapOptions,
    findings: Findings,
    progress: Progress = silent,
    drawn: Callable[[MunicipalMaps, pd.DataFrame], object] | None = None,
) -> pd.DataFrame:
    """Write a map of each pollutant, and return how many of its tonnes are drawn and not.

    ``drawn`` is then given the maps, and the tonnes of each of their regions.
    """
    progress(tr("Reading"), 0, 1)
    as_read = read_municipal_table(request, findings)
    table, by_state = at_level(as_read, options.by_state)
    regions, words = table.regions, Wording(options.language, table.regions.country)
    pollutants = _pollutants(table, request)
    asked = _find_area(options.area, regions, findings)
    members = [member for code in asked for member in regions.members(code)]
    covered = area_covered(regions, table.rows["region"])
    codes = regions.codes[regions.codes.isin(members)] if asked else covered
    tonnes = table.rows.pivot_table("tonnes", "region", "pollutant", "sum")
    tonnes = tonnes.reindex(columns=pollutants)
    if not tonnes.index.isin(codes).any():
        raise InputError(
            tr("No row is for a municipality of the area.")
            if asked
            else tr("No row is for a municipality."),
            tr(
                "Check --area and --country. To share states' totals out, run a case: gridder init."
            ),
            file=request.path.name,
        )
    findings.warning(
        "not-municipal",
        tr("These rows belong to no single municipality, and are not drawn."),
        tr("Draw states with --by state. To share them out, run a case: gridder init."),
        rows=table.rows[~table.rows["region"].isin(regions.codes)],
    )
    balance = _balance(tonnes, codes, table)
    national = request.boundaries is None or is_whole_country(regions)
    place = options.title or _place_name(asked, codes, regions, words, national)
    source = source_line(options.source or request.path.name, table.boundaries, words)
    maps = MunicipalMaps(regions, codes, words, place, source, options.per, by_state)
    if options.per == "person":
        _check_people(maps, tonnes.index, findings)
        if by_state:
            warn_of_partial_states(as_read, codes, findings)
    tables = [options.folder / f"map_{name}.csv" for name in ("tonnes", "findings", "reading")]
    require_unread(tables, [request.path])
    require_closed(tables)
    try:
        for done, (pollutant, stem) in enumerate(file_stems(pollutants).items()):
            progress(tr("Drawing"), done, len(pollutants))
            notes = list(_notes(balance.loc[pollutant], table, request, words))
            sheet = maps.draw(pollutant, tonnes[pollutant], notes)
            for format in dict.fromkeys(options.formats):
                name = f"{stem}_per_{options.per}.{format}" if options.per else f"{stem}.{format}"
                with whole_file(options.folder / name) as scratch:
                    sheet.save(scratch, format)
        people = [maps.people] if options.per == "person" else []
        figures = pd.concat([maps.names, *people, tonnes.reindex(codes)], axis=1).rename_axis(
            "region"
        )
        contents = (figures.reset_index(), findings.table(), reading_table(findings.readings))
        for path, content in zip(tables, contents, strict=True):
            with whole_file(path) as scratch:
                write_csv(content, scratch)
    except OSError as error:
        message = tr("Writing in {folder} failed ({error}).", folder=options.folder, error=error)
        raise InputError(message, tr("Choose another --out.")) from None
    if drawn:
        drawn(maps, tonnes.reindex(codes))
    return balance


def _check_people(maps: MunicipalMaps, emitting: pd.Index, findings: Findings) -> None:
    uncounted = maps.people.isna()
    if uncounted.all():
        raise InputError(
            tr("The people of these municipalities are not known."),
            tr("Give --census FILE. `gridder data mexico-population-2020` fetches Mexico's."),
        )
    if len(names := maps.names[uncounted & maps.codes.isin(emitting)]):
        message = tr("No people are counted in {names}, drawn as no data.", names=listing(names))
        findings.warning("census-partial", message, tr("Give one for every region."))


def _pollutants(table: MunicipalTable, request: TableRequest) -> list[str]:
    unmatched = [name for finding in table.unmatched for name in finding.tonnes]
    present = list(dict.fromkeys([*table.rows["pollutant"].unique(), *unmatched]))
    asked = list(dict.fromkeys(map(pollutant_name, request.pollutants)))
    if present and (absent := [name for name in asked if name not in present]):
        message = tr("The table has no {absent}.", absent=listing(absent))
        raise InputError(
            message, tr("It has: {present}.", present=listing(present)), file=request.path.name
        )
    return asked or present


def _find_area(names: Sequence[str], regions: Regions, findings: Findings) -> list[str]:
    finder, codes = RegionFinder(regions), []
    for name in names:
        match = finder.find(name)
        # Many states have a municipality of their own name, which takes "Puebla, Puebla".
        state = finder.find("", name).code if match.kind == "ambiguous-region" else ""
        if state:
            message = tr("--area {name!r} was read as the state {state}.", name=name, state=state)
            findings.warning("state-code", message, tr('For a municipality, write "NAME, STATE".'))
        elif not match.code:
            near = match.remedy.partition("? ")[0] + "? " if "? " in match.remedy else ""
            remedy = tr('{near}Give a code, a state\'s name or "MUNICIPALITY, STATE".', near=near)
            findings.error(match.kind, f"--area: {match.remark}", remedy)
        codes.append(match.code or state)
    findings.raise_errors()
    return list(dict.fromkeys(codes))


def _place_name(
    asked: list[str], codes: pd.Index, regions: Regions, words: Wording, national: bool
) -> str:
    if national and regions.country and len(codes) == len(regions):
        return regions.country.name_in(words.language)
    table = regions.table.loc[codes]
    states = table.drop_duplicates("state").set_index("state")["state_name"]
    if 0 < len(asked) <= 3:
        return ", ".join(table["name"].get(code) or states.get(code) or code for code in asked)
    if (table["state"] == table.index).all():
        return (
            ", ".join(states)
            if len(states) <= 3
            else words.local("map_some_states", count=len(codes))
        )
    count = words("map_some_regions", count=len(codes))
    return f"{', '.join(states)} ({count})" if len(states) <= 3 and all(states) else count


def _balance(tonnes: pd.DataFrame, codes: pd.Index, table: MunicipalTable) -> pd.DataFrame:
    drawn, municipal = tonnes.index.isin(codes), tonnes.index.isin(table.regions.codes)
    lost = pd.DataFrame([item.tonnes for item in table.unmatched], columns=tonnes.columns)
    elsewhere = table.elsewhere
    is_elsewhere = np.array([item in elsewhere for item in table.unmatched], bool)
    fates = {
        "drawn": tonnes[drawn],
        "outside_area": pd.concat([tonnes[municipal & ~drawn], lost[is_elsewhere]]),
        "not_municipal": tonnes[~municipal],
        "unmatched": lost[~is_elsewhere],
    }
    return pd.DataFrame({fate: part.sum() for fate, part in fates.items()}, dtype=float)


def _notes(
    balance: pd.Series, table: MunicipalTable, request: TableRequest, words: Wording
) -> Iterator[str]:
    if request.categories:
        names = (category_name(name, words.language) for name in request.categories)
        yield words("map_categories", names=", ".join(names))
    if table.unit_assumed:
        yield words(
            "map_unit_assumed", unit=table.unit_assumed.replace("t/yr", words("tonnes_a_year"))
        )
    if balance["unmatched"]:
        tonnes = words.number(balance["unmatched"])
        yield words(
            "map_unmatched", tonnes=tonnes, count=len(table.unmatched) - len(table.elsewhere)
        )
    if balance["not_municipal"]:
        yield words("map_not_municipal", tonnes=words.number(balance["not_municipal"]))
