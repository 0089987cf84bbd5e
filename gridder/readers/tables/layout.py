"""Cutting a table out of its sheet, with all that stands over and under it."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.accounts.reading import Fate, Portion, Reading
from gridder.errors import InputError
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.quantities.arrays import Mask
from gridder.readers.tables import numbers
from gridder.readers.tables.blocks import Block, IsKnown, Sheet, is_units_row
from gridder.readers.tables.cells import Cells
from gridder.readers.tables.headers import recognise_pollutant
from gridder.readers.tables.numbers import YEAR
from gridder.readers.tables.text import as_text, holds_number, sheet_as_text
from gridder.readers.tables.values import Surroundings, Table
from gridder.settings.table_options import TableOptions

_NOTE = re.compile(r"(?i)(notas?|notes?|fuentes?|sources?)\s*:|[*#]+ ")
_SHORT = 60  # rows


def plain_table(frame: pd.DataFrame, file: str, options: TableOptions, findings: Findings) -> Table:
    """Take a table whose columns are named already."""
    cells = frame.reset_index(drop=frame.index.name is None or frame.index.name in frame)
    cells = pd.DataFrame(cells).set_axis(_distinct(map(str, cells.columns)), axis=1)
    cells = cells.set_axis(cells.index + 1)
    return Table(file, cells, options, findings, Reading(file, holds_number(cells)))


def framed(
    cells: Cells, is_known: IsKnown, file: str, options: TableOptions, findings: Findings
) -> Table:
    """Return the sheet's table, or the one that the case's ``table`` chooses."""
    values = cells.values
    text = values.apply(as_text) if len(values) > _SHORT else sheet_as_text(values)
    sheet = Sheet(text[(text != "").to_numpy().any(axis=1)], is_known)
    if sheet.text.empty:
        raise InputError(tr("The file is empty."), tr("Export it again."), file=file)
    header_row = options.header_row or sheet.likeliest_header()
    if header_row not in sheet.text.index:
        message = tr("There is no row {header_row}.", header_row=header_row)
        raise InputError(message, tr("Correct header_row."), file=file)
    whole = bool(options.columns) and not options.table  # the case has chosen among equal headers
    blocks = sheet.blocks(header_row, options.header_row is not None, whole)
    chosen = _choose(sheet, blocks, header_row, file, options)
    first = chosen[0]
    headers, groups = _headers(sheet, first, cells)
    body = sheet.text.loc[first.body.append([block.body for block in chosen[1:]]), first.columns]
    body, notes = _split_notes(body)
    if len(echoes := _echoes_of_header(body, headers)):
        body = body.drop(echoes)
    stated = {}
    if len(body) > 1 and is_units_row(row := body.iloc[0]):
        stated = {column: unit for column, unit in row.str.strip("()[]").items() if unit.strip("-")}
        body = body[(body != row).any(axis=1)]
    if cells.widths is not None and len(first.columns) == values.shape[1]:
        _check_widths(cells.widths, body, headers, first.header, file, findings)
    used = headers if all(headers) else headers[(headers != "") | (body != "").any()]
    spelt = _distinct(header or f"column {column + 1}" for column, header in used.items())
    names = dict(zip(used.index, spelt, strict=True))
    around = Surroundings(
        sheet=cells.sheet,
        titles={blocks.index(b) + 1: sheet.said_in(b.titles, b.columns) for b in chosen},
        notes=list(filter(None, notes.to_numpy().ravel())),
        groups={name: groups[column] for column, name in names.items()},
        first_rows={blocks.index(b) + 1: int(b.body.min()) for b in chosen if len(b.body)},
        looks=cells.looks.by_header(names),
        separator=cells.separator,
    )
    if remarks := " ".join([*around.first_titles, *around.notes]):
        message = tr("Read as titles and notes, not as data: {remarks!r}.", remarks=remarks[:300])
        findings.note("not-data", message, file=file)
    is_number = sheet.is_number.loc[body.index, used.index].set_axis(spelt, axis=1)
    reading = Reading(file, is_number, cells.sheet, int(first.header[-1]), _labels(around.groups))
    reading.title = " ".join(around.first_titles)
    frame = values.loc[body.index, used.index].set_axis(spelt, axis=1)
    stated_units = {names[column]: unit for column, unit in stated.items() if column in names}
    table = Table(file, frame, options, findings, reading, around, stated_units=stated_units)
    if count := len(echoes) and int(sheet.is_number.loc[echoes].sum(axis=None)):
        reason = tr("The row is the header again.")
        reading.outside.append(Portion("not_used", reason, count, listing(echoes, 9)))
    _account_for_other_tables(table, sheet, blocks, chosen)
    _account_for_titles(table, sheet, chosen, notes.index)
    return table


def _choose(
    sheet: Sheet, blocks: list[Block], header_row: int, file: str, options: TableOptions
) -> list[Block]:
    """Blocks under equal headers are pages of one table, unless the case asks for one of them."""
    if options.table:
        if options.table > len(blocks):
            message = tr("The sheet has no table number {number}.", number=options.table)
            raise InputError(message, _choices(sheet, blocks), file=file)
        return [blocks[options.table - 1]]
    if not blocks[0].columns.equals(blocks[-1].columns):
        raise InputError(
            tr("The sheet has tables side by side."), _choices(sheet, blocks), file=file
        )
    if len(blocks) == 1:
        return blocks
    wanted = next(sheet.text.loc[b.header].to_numpy() for b in blocks if header_row in b.header)
    # Later pages may repeat only the header's last row.
    return [
        block
        for block in blocks
        if np.array_equal(sheet.text.loc[block.header], wanted[-len(block.header) :])
    ]


def _choices(sheet: Sheet, blocks: list[Block]) -> str:
    def described(number: int, block: Block) -> str:
        title = " ".join(sheet.said_in(block.titles[-1:], block.columns))[:60]
        return f"{number} ({title or tr('row {row}', row=block.header[-1])})"

    return tr(
        "Choose one, as in table = 1; for several, repeat the entry. They are: {tables}.",
        tables=listing(described(number, block) for number, block in enumerate(blocks, 1)),
    )


def _headers(sheet: Sheet, block: Block, cells: Cells) -> tuple[pd.Series, dict[int, list[str]]]:
    """Return each column's own header, and the group headers over it, the nearest first."""
    rows = sheet.text.loc[block.header, block.columns]
    headers = rows.iloc[-1].astype("str")
    groups: dict[int, list[str]] = {column: [] for column in rows}
    if len(rows) == 1:
        return headers, groups
    has_numbers = sheet.is_number.loc[block.body, block.columns].any()
    for row, above in rows.iloc[-2::-1].iterrows():
        group, end = "", -1
        for column, said in above.items():
            if said and not headers[column] and (sheet.is_known(said) or has_numbers[column]):
                headers[column] = said
            if said:
                group, end = said, cells.merged_across.get((row, column), rows.columns[-1])
                # What heads a column of other numbers says nothing of the known ones after it.
                is_other = has_numbers[column] and not recognise_pollutant(headers[column])
                if said == headers[column] or (
                    is_other and (row, column) not in cells.merged_across
                ):
                    alone = said == headers[column]
                    end = column if alone else _last_before_known(headers, column, sheet.is_known)
            if column <= end and group != headers[column]:
                groups[column].append(group)
    return headers, groups


def _last_before_known(headers: pd.Series, column: int, is_known: IsKnown) -> int:
    later = headers.loc[column:]
    stops = (at for at, header in later.items() if at > column and is_known(header))
    return next(stops, later.index[-1] + 1) - 1


def _echoes_of_header(body: pd.DataFrame, headers: pd.Series) -> pd.Index:
    """A header that went through a database with its rows comes out with zeros for some words."""
    same = np.array([_equal(body[at], header) for at, header in headers.items()]).T
    same &= (headers != "").to_numpy()
    if not (alike := same.sum(axis=1) > 1).any():
        return body.index[:0]
    return body.index[alike][(same[alike] | body[alike].isin(["", "0"]).to_numpy()).all(axis=1)]


def _equal(column: pd.Series, text: str) -> Mask:
    return np.asarray(column.array == text, bool)


def _labels(groups: dict[str, list[str]]) -> dict[str, str]:
    """Tell equal headers apart by the groups over them."""
    plain = [header.strip() for header in groups]
    return {
        header: " ".join([*reversed(over), header.strip()])
        for header, over in groups.items()
        if over and plain.count(header.strip()) > 1
    }


def _account_for_other_tables(
    table: Table, sheet: Sheet, blocks: list[Block], chosen: list[Block]
) -> None:
    fate: Fate = "left_out" if table.options.table else "not_used"
    for number, block in enumerate(blocks, 1):
        if block in chosen or not (
            count := int(sheet.is_number.loc[block.body, block.columns].sum(axis=None))
        ):
            continue
        reason = tr("They are in table number {number} of the sheet.", number=number)
        table.reading.outside.append(Portion(fate, reason, count, listing(block.body, 9)))
        if not table.options.table:
            table.findings.warning(
                "table-not-read",
                tr("The sheet has another table here, with other headers. It was not read."),
                tr("To read it too, repeat the entry with table = {number}.", number=number),
                file=table.file,
                row=int(block.header[-1]),
            )


def _account_for_titles(table: Table, sheet: Sheet, chosen: list[Block], notes: pd.Index) -> None:
    """A number over or under the table is a year, a column's total, or something overlooked."""
    rows, columns = notes.append([block.titles for block in chosen]).unique(), chosen[0].columns
    if rows.empty or not (is_number := sheet.is_number.loc[rows, columns]).any(axis=None):
        return
    found = sheet.text.loc[rows, columns].stack()[is_number.stack()]
    body = sheet.text.loc[table.index, found.index.unique(1)]
    sums = body.apply(pd.to_numeric, errors="coerce").sum()[found.index.get_level_values(1)]
    is_total = np.isclose(pd.to_numeric(found, errors="coerce"), sums, rtol=0.005, atol=0)
    fates: list[tuple[Fate, str, pd.Series]] = [
        ("total", tr("It is the sum of its column."), found[is_total]),
        ("not_used", tr("It stands outside the table."), found[~is_total]),
    ]
    table.reading.outside += [
        Portion(fate, reason, len(own), listing(own.index.unique(0), 9))
        for fate, reason, own in fates
        if len(own)
    ]
    others = found[~is_total]
    others = others[~others.astype(object).str.fullmatch(YEAR).astype(bool)]
    if len(others) > 1 and table.options.header_row is None:
        table.findings.warning(
            "numbers-not-used",
            tr("The row holds numbers, but it was taken for a title or a note."),
            tr("If it is data, move it into the table, or give the header's row as header_row."),
            rows=pd.DataFrame({"file": table.file, "row": others.index.unique(0)}),
        )


def _split_notes(text: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Split off the last rows that hold one piece of prose, or that say that they are notes."""
    end = len(text)
    while end and text.shape[1] > 1:
        first, *others = filter(None, text.iloc[end - 1])
        if re.fullmatch(numbers.NUMBER_LIKE, first) or (others and not _NOTE.match(first)):
            break
        end -= 1
    return text.iloc[:end], text.iloc[end:]


def _check_widths(
    widths: pd.Series,
    text: pd.DataFrame,
    headers: pd.Series,
    header_rows: pd.Index,
    file: str,
    findings: Findings,
) -> None:
    header_row = header_rows[-1]
    rows = pd.DataFrame({"file": file, "row": text.index}, text.index)
    named = int(np.flatnonzero(headers != "").max(initial=-1)) + 1
    longer = widths[text.index] > widths[header_rows].max()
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
