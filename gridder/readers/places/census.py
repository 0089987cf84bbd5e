"""Reading a census: the people of each region."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import pandas as pd

from gridder.accounts.findings import Findings
from gridder.errors import InputError
from gridder.geometry.country import codes_of
from gridder.geometry.regions import Regions
from gridder.language.advice import setting
from gridder.language.messages import tr
from gridder.language.spelling import listing, squeeze
from gridder.readers.tables import Table, as_text, fields, read_cells, read_table, selected_rows
from gridder.settings.section import describe
from gridder.settings.space import CensusSettings, parts_of

PEOPLE = ("population", "poblacion", "pobtot", "pob", "stp27pers")
_VOCABULARY = {
    **fields("region", "state", "municipality"),
    "population": (*PEOPLE, "poblaciontotal"),
    "total": ("total", "totalgeneral"),
    "locality": ("loc", "cveloc"),
    "zone": ("areageografica",),
    "year": ("year", "ano", "anio"),
}


def with_census(regions: Regions, settings: CensusSettings, findings: Findings) -> Regions:
    """Return the regions with the census as their ``population``."""
    tables = [_read(part, settings, findings) for part in parts_of(settings.file)]
    counts = pd.concat(_counts(table, regions, findings) for table in tables)
    files = listing(table.file for table in tables)
    if (repeated := counts.index[counts.index.duplicated()]).size:
        message = tr("Several files of the census count {codes}.", codes=listing(repeated))
        raise InputError(message, tr("List files that do not overlap."), file=files)
    table = regions.table.assign(population=counts.reindex(regions.codes))
    if table["population"].isna().all():
        raise InputError(
            tr("No row of the census is for a region of {source}.", source=regions.source),
            tr(
                'Name its codes, as in census = {{ file = "...", columns = {{ region = "..." }} }}.'
            ),
            file=files,
        )
    return replace(regions, table=table, census=files)


def _counts(table: Table, regions: Regions, findings: Findings) -> pd.Series:
    """Return the people of each region that a table has."""
    table = table.subset(selected_rows(table))
    table.reading.settle(tr("The census does not use the column."))
    in_total = tr("Another row has its municipality's total.")
    if "locality" in table:  # a table of localities has each municipality's total as locality 0
        table = table.without(~table.text("locality").str.fullmatch("0+"), "not_used", in_total)
    if "zone" in table:  # DANE gives the seat, the countryside, and their total
        table = table.without(table.text("zone").str.casefold() != "total", "not_used", in_total)
    codes, people = _codes(table, regions), table.numbers(_people(table))
    if (repeated := codes.duplicated(keep=False) & (codes != "")).any():
        year = table.header("year") if "year" in table else "year"
        raise InputError(
            tr("The census has several rows for {codes}.", codes=listing(codes[repeated].unique())),
            tr(
                'Keep one each, as in census = {{ file = "...", where = {{ "{year}" = 2018 }} }}.',
                year=year,
            ),
            file=table.file,
        )
    findings.error(
        "negative-weight", tr("The population is negative."), rows=table.rows(people < 0)
    )
    codes = _as_in_boundaries(codes, regions)
    unused = table.rows(~codes.isin(regions.codes))
    message = tr(
        "These rows of the census are totals, or are not in {source}.", source=regions.source
    )
    findings.note("census-unused", message, rows=unused)
    table.reading.mark(unused, "not_used", message)
    table.reading.totals = {table.header(_people(table)).strip(): people.drop(unused.index).sum()}
    return people.groupby(codes.where(codes.isin(regions.codes))).sum(min_count=1)


def _read(data: Path | pd.DataFrame, settings: CensusSettings, findings: Findings) -> Table:
    export = _inegi_export(data, settings) if isinstance(data, Path) else None
    if export is not None:
        return read_table(export, _VOCABULARY, settings, findings, describe(data))
    table = _with_bare_key(read_table(data, _VOCABULARY, settings, findings))
    for name in (_people(table), "municipality" if "municipality" in table else "region"):
        if name not in table:
            message = tr(
                "No column is recognised as {missing}. The headers are: {columns}.",
                missing=name,
                columns=listing(table.cells.columns, most=30),
            )
            line = setting("census", {"file": "...", "columns": {name: tr("its header")}})
            raise InputError(message, tr("Name it, as in {line}.", line=line), file=table.file)
    return table


def _with_bare_key(table: Table) -> Table:
    """CONAPO's projections have the names under Municipio, and the codes under CVE."""
    keys = [h for h in table.spare_headers() if squeeze(h) in ("clave", "codigo", "cve")]
    has_codes = "municipality" in table and table.peek("municipality").str.isdigit().any()
    if not keys or has_codes or "region" in table:
        return table
    return replace(table, fields=table.fields | {"municipality": keys[0]})


def _people(table: Table) -> str:
    return "total" if "total" in table and "population" not in table else "population"


def _inegi_export(path: Path, settings: CensusSettings) -> pd.DataFrame | None:
    """Read INEGI's own export, whose codes, written ``01 001``, and names have no header."""
    if path.suffix.lower() in (".parquet", ".pq"):
        return None
    cells = read_cells(path, settings, Findings())[0].values
    if cells.shape[1] < 3:
        return None
    codes, heads = as_text(cells.iloc[:, 0]), as_text(cells.iloc[:, 2])
    municipal = codes.str.fullmatch(r"\d\d \d{3}")
    if not municipal.any() or not ((heads == "Total") & (codes == "")).any():
        return None
    people = heads.str.replace(r"[,. ]", "", regex=True)
    if not people[municipal].str.isdigit().any():  # the rows are by sex, or by age
        return None
    return pd.DataFrame({"region": codes, "population": people})[municipal]


def _codes(table: Table, regions: Regions) -> pd.Series:
    """Return each row's code, or blank for a state's or the country's total."""
    rules = codes_of(regions.country)
    # Some of DANE's editions have the names under DPMP, and the whole codes under MPIO.
    if "region" in table and not ("municipality" in table and _are_names(table, regions)):
        codes = table.codes("region").str.replace(r"(?<=\d) (?=\d)", "", regex=True)
    elif "region" in table:
        codes = table.codes("municipality")
    else:
        codes = rules.joined(table.codes("state"), table.codes("municipality"))
    short = codes.str.fullmatch(rules.without_zeros) & ~codes.isin(regions.codes)
    codes = codes.mask(short, codes.str.zfill(rules.length))
    total = codes.str.endswith("0" * rules.local_length) & ~codes.isin(regions.codes)
    return codes.mask(total, "")


def _are_names(table: Table, regions: Regions) -> bool:
    given = table.text("region")
    return not (given.str.contains(r"\d") | given.isin(regions.codes)).any()


def _as_in_boundaries(codes: pd.Series, regions: Regions) -> pd.Series:
    """Count a municipality that the boundaries lack with its parent, or with its state."""
    if regions.country is None:
        return codes
    states = regions.country.about.codes.states_of(codes)
    # A state's own row, where there is one, already holds its municipalities.
    for larger in (codes.map(regions.country.parents["parent"]), states.mask(states.isin(codes))):
        codes = codes.mask(~codes.isin(regions.codes) & larger.isin(regions.codes), larger)
    return codes
