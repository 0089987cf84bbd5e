"""The one table reader: finds the table in a file and works out what its columns hold."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.errors import InputError
from gridder.inventory.matching import matches_any
from gridder.inventory.pollutants import known_pollutant
from gridder.language.messages import tr, tr_each
from gridder.language.spelling import fold, listing, squeeze, suggest
from gridder.machine import limits
from gridder.quantities import units
from gridder.quantities.arrays import map_distinct
from gridder.readers.opening import require_file
from gridder.readers.tables import numbers
from gridder.readers.tables.cells import Cells, read_cells
from gridder.readers.tables.headers import Vocabulary, readings, recognise, recognise_pollutant
from gridder.readers.tables.values import Table, as_text, find_header, sheet_as_text
from gridder.settings.section import describe
from gridder.settings.table_options import Lookup, TableOptions

_HEADER_SEARCH_ROWS = 60
_NOTE = re.compile(r"(?i)(notas?|notes?|fuentes?|sources?)\s*:|[*#]+ ")


def read_table(
    data: Path | pd.DataFrame,
    vocabulary: Vocabulary,
    options: TableOptions,
    findings: Findings,
    name: str | None = None,
) -> Table:
    """Read a CSV, TSV, gzip, xlsx, xls, ods or Parquet file, or take a DataFrame.

    Titles above the header, notes below and blank rows are set aside. Headers are matched
    against ``vocabulary`` and the case's ``columns``, and its ``lookup`` tables are applied.
    ``name`` is what findings call the table, if not its file's name.
    """
    file = name or describe(data)
    if isinstance(data, Path) and data.suffix.lower() in (".parquet", ".pq"):
        data = _read_parquet(require_file(data))
    if isinstance(data, pd.DataFrame):
        cells = data.reset_index(drop=data.index.name is None or data.index.name in data)
        cells = pd.DataFrame(cells).set_axis(_distinct(map(str, cells.columns)), axis=1)
        table = Table(file, cells.set_axis(cells.index + 1), options, findings)
    else:
        is_known = _knowing(vocabulary, options)
        sheet = _choose_sheet(read_cells(data, options, findings), is_known, file, findings)
        table = _frame(sheet, is_known, file, options, findings)
    return _look_up(_identify_columns(table, vocabulary))


def _knowing(vocabulary: Vocabulary, options: TableOptions) -> Callable[[str], bool]:
    named = {squeeze(header) for header in options.columns.values()}

    def is_known(header: str) -> bool:
        known = recognise(header, vocabulary) or recognise_pollutant(header)
        return bool(known) or squeeze(header) in named

    return is_known


def sheets_with_tables(path: Path, vocabulary: Vocabulary) -> list[str]:
    """Return the names of a workbook's sheets on which headers are recognised."""
    sheets = read_cells(path, TableOptions(), Findings())
    return [s.sheet for s in _with_tables(sheets, _knowing(vocabulary, TableOptions()))]


def selected_rows(table: Table) -> pd.Series:
    """Return which rows pass the case's ``where`` and ``exclude`` filters."""
    keep = pd.Series(True, table.index)
    for wanted, filters in ((True, table.options.where), (False, table.options.exclude)):
        for name, patterns in filters.items():
            values = table.text(name)
            plain = map_distinct(values, _as_key)
            found = matches_any(values, patterns) | plain.isin([_as_key(p) for p in patterns])
            if not found.any():
                table.findings.add(
                    "error" if wanted else "warning",
                    "filter-matches-nothing",
                    tr(
                        "No row has {patterns} in {header!r}.",
                        patterns=listing(map(repr, patterns)),
                        header=table.header(name),
                    ),
                    tr("Its values are: {values}.", values=listing(values.unique())),
                    file=table.file,
                )
            keep &= found == wanted
    return keep


def _as_key(text: str) -> str:
    """Make ``007``, ``7`` and ``7.0`` equal, and texts that differ in case or accents."""
    return re.sub(r"^0*(\d+?)(\.0+)?$", r"\1", fold(text))


def _read_parquet(path: Path) -> pd.DataFrame:
    import pyarrow.parquet

    try:
        rows = pyarrow.parquet.read_metadata(path).num_rows
        limits.require_within(rows, limits.TABLE_ROWS, "rows", tr("Split the file."), path.name)
        return pd.read_parquet(path)
    except (OSError, ValueError) as error:
        message = tr("The Parquet file cannot be read ({error}).", error=error)
        raise InputError(message, tr("Get a fresh copy."), file=path.name) from None


def _top(cells: Cells) -> pd.DataFrame:
    return sheet_as_text(cells.values.head(_HEADER_SEARCH_ROWS))


def _header_scores(cells: Cells, is_known: Callable[[str], bool]) -> pd.Series:
    """Count, for each of the first rows, the distinct headers that are recognised in it."""
    top = _top(cells)
    known = {text for text in pd.unique(top.to_numpy().ravel()) if text and is_known(text)}
    return pd.Series([len(known.intersection(row)) for row in top.to_numpy()], top.index)


def _with_tables(sheets: Sequence[Cells], is_known: Callable[[str], bool]) -> list[Cells]:
    return [sheet for sheet in sheets if _header_scores(sheet, is_known).max() >= 2]


def _choose_sheet(
    sheets: Sequence[Cells], is_known: Callable[[str], bool], file: str, findings: Findings
) -> Cells:
    if len(sheets) == 1:
        return sheets[0]
    tables = _with_tables(sheets, is_known)
    if len(tables) == 1:
        others = [sheet for sheet in sheets if sheet is not tables[0]]
        figures = any(_top(s).stack().str.fullmatch(numbers.NUMBER_LIKE).any() for s in others)
        message = tr(
            "Only the sheet {sheet} was read, and not {others}.",
            sheet=tables[0].sheet,
            others=listing(s.sheet for s in others),
        )
        remedy = tr("If another holds data, give it the same headers.")
        findings.add("warning" if figures else "note", "sheet-not-read", message, remedy, file=file)
        return tables[0]
    raise InputError(
        tr(
            "The table could be on any of the sheets {tables}.",
            tables=listing(s.sheet for s in tables or sheets),
        ),
        tr('Choose with sheet = "its name"; for several, repeat the entry.'),
        file=file,
    )


def _frame(
    cells: Cells,
    is_known: Callable[[str], bool],
    file: str,
    options: TableOptions,
    findings: Findings,
) -> Table:
    """Cut the table out of its sheet."""
    header_row = options.header_row or _header_row(cells, is_known)
    if header_row not in cells.values.index:
        raise InputError(
            tr("There is no row {header_row}.", header_row=header_row),
            tr("Correct header_row."),
            file=file,
        )
    headers = as_text(cells.values.loc[header_row].astype(object))
    titles = _top(cells).loc[: header_row - 1]
    above = titles.iloc[-1] if len(titles) else pd.Series("", headers.index)
    headers = headers.mask((headers == "") & above.map(is_known), above)
    body = cells.values.loc[header_row + 1 :]
    text = body.apply(as_text) if len(body) > _HEADER_SEARCH_ROWS else sheet_as_text(body)
    text = text[(text != "").any(axis=1) & (text != headers).any(axis=1)]
    text, notes = _split_notes(text)
    stated = _units_above(above, headers)
    if len(text) > 1 and _is_units_row(text.iloc[0]):
        stated |= {n: u for n, u in text.iloc[0].str.strip("()[]").items() if u.strip("-")}
        text = text.iloc[1:]
    if cells.widths is not None:
        _check_widths(cells.widths, text, headers, header_row, file, findings)
    used = headers[(headers != "") | (text != "").any()]
    names = dict(
        zip(used.index, _distinct(h or f"column {n + 1}" for n, h in used.items()), strict=True)
    )
    remarks = " ".join(filter(None, [*titles.to_numpy().ravel(), *notes.to_numpy().ravel()]))
    if remarks:
        message = tr("Read as titles and notes, not as data: {remarks!r}.", remarks=remarks[:300])
        findings.note("not-data", message, file=file)
    frame = body.loc[text.index, used.index].rename(columns=names)
    stated_units = {names[n]: unit for n, unit in stated.items() if n in names}
    return Table(file, frame, options, findings, {}, stated_units, remarks, cells.separator)


def _header_row(cells: Cells, is_known: Callable[[str], bool]) -> int:
    scores, filled = _header_scores(cells, is_known), (_top(cells) != "").sum(axis=1)
    # A title such as "NOx" may be recognised too, but it does not span the table.
    return int(scores.where((filled * 2 > filled.max()) | (scores > 1), -1).idxmax())


def _units_above(above: pd.Series, headers: pd.Series) -> dict[int, str]:
    """Return the unit that stands over each pollutant, in its own cell or in one to the left."""
    spanning = above.replace("", None).ffill().dropna().str.strip("()[]")
    return {
        column: unit
        for column, unit in spanning.items()
        if units.looks_like_unit(unit) and recognise_pollutant(headers[column])
    }


def _split_notes(text: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Split off the last rows that hold one piece of prose, or that say that they are notes."""
    end = len(text)
    while end and text.shape[1] > 1:
        first, *others = filter(None, text.iloc[end - 1])
        if re.fullmatch(numbers.NUMBER_LIKE, first) or (others and not _NOTE.match(first)):
            break
        end -= 1
    return text.iloc[:end], text.iloc[end:]


def _is_units_row(row: pd.Series) -> bool:
    words = row[row != ""].str.strip("()[]")
    return all(word == "-" or units.looks_like_unit(word) for word in words)


def _check_widths(
    widths: pd.Series,
    text: pd.DataFrame,
    headers: pd.Series,
    header_row: int,
    file: str,
    findings: Findings,
) -> None:
    rows = pd.DataFrame({"file": file, "row": text.index}, text.index)
    named = int(np.flatnonzero(headers != "").max(initial=-1)) + 1
    longer = widths[text.index] > widths[header_row]
    findings.error(
        "too-many-cells",
        tr(
            "The row has more cells than the header in row {header_row}, so its values may be "
            "shifted.",
            header_row=header_row,
        ),
        tr("Put quotes round any text or number that holds the separator, or mend the header."),
        rows=rows[longer & (text.iloc[:, named:] != "").any(axis=1)],
    )
    findings.warning(
        "too-few-cells",
        tr("The row has fewer cells than the header; its last columns were read as empty."),
        rows=rows[widths[text.index] < named],
    )


def _distinct(headers: Iterable[str]) -> list[str]:
    """Tell repeated headers apart with trailing blanks, which leave their meaning alone."""
    names: list[str] = []
    for header in headers:
        while header in names:
            header += " "
        names.append(header)
    return names


def _identify_columns(table: Table, vocabulary: Vocabulary) -> Table:
    headers, options = table.cells.columns, table.options
    fields, stated, reserved = {}, dict(table.stated_units), set()
    for name, given in options.columns.items():
        if name not in vocabulary and not known_pollutant(name):
            remedy = suggest(name, vocabulary) or tr(
                "It takes: {vocabulary}.", vocabulary=listing(vocabulary, most=40)
            )
            raise InputError(
                tr("columns has the unknown key {name!r}.", name=name), remedy, file=table.file
            )
        header = find_header(given, headers, table.file)
        reserved.add(header)
        fields[name] = header
        if unit := readings(header)[0].unit:
            stated[header] = unit
    candidates: dict[str, list[tuple[int, str, str]]] = {}
    for header in headers.difference(list(reserved), sort=False):
        if (found := recognise(header.strip(), vocabulary)) and found[0] not in options.columns:
            candidates.setdefault(found[0], []).append((found[1], header, found[2]))
    for name, fits in candidates.items():
        (rank, header, unit), *others = sorted(fits)
        if others and others[0][0] == rank:
            raise InputError(
                tr(
                    "Both {header!r} and {others!r} could be the {name}.",
                    header=header,
                    others=others[0][1],
                    name=name,
                ),
                tr(
                    'Rename one, or choose with columns = {{ {name} = "{header}" }}.',
                    name=name,
                    header=header,
                ),
                file=table.file,
            )
        fields[name] = header
        if unit:
            stated[header] = unit
    table = replace(table, fields=fields)
    stated |= {table.header(name): unit for name, unit in options.units.items()}
    return replace(table, stated_units=stated)


def _look_up(table: Table) -> Table:
    for name, lookup in table.options.lookup.items():
        pairs = {_as_key(key): value for key, value in _pairs(lookup, table.findings).items()}
        header, ids = table.header(name), table.text(name)
        keys = map_distinct(ids, _as_key)
        unknown = ~keys.isin(pairs) & (ids != "")
        table.findings.error(
            "not-in-lookup",
            tr_each(
                "The lookup for {header!r} has no entry for '{ids}'.",
                header=header,
                ids=ids[unknown],
            ),
            tr("Add it to the lookup."),
            rows=table.rows(unknown),
        )
        values = keys.map(pairs).fillna("").astype("str")
        table = replace(table, cells=table.cells.assign(**{header: values})[~unknown])
    return table


def _pairs(lookup: Lookup, findings: Findings) -> Mapping[str, str]:
    if lookup.file is None:
        return lookup.pairs
    table = read_table(lookup.file, {}, TableOptions(), findings)
    headers = table.cells.columns
    if len(headers) != 2 and not lookup.value:
        raise InputError(
            tr("The lookup has the columns {headers}.", headers=listing(headers)),
            tr('Say which to use: {{ file = "...", key = "...", value = "..." }}.'),
            file=table.file,
        )
    keys, values = table.text(lookup.key or headers[0]), table.text(lookup.value or headers[1])
    conflict = values.groupby(map_distinct(keys, _as_key)).transform("nunique") > 1
    message = tr_each("The lookup gives '{keys}' more than one meaning.", keys=keys[conflict])
    findings.error("lookup-conflict", message, tr("Keep one."), rows=table.rows(conflict))
    return dict(zip(keys, values, strict=True)) | lookup.pairs
