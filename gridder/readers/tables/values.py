"""A table with its columns identified, from which text and numbers are taken strictly."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.errors import InputError
from gridder.language.messages import tr, tr_each
from gridder.language.spelling import fold, listing, squeeze, suggest
from gridder.quantities import units
from gridder.quantities.arrays import map_distinct
from gridder.readers.tables import numbers
from gridder.settings.table_options import TableOptions

_MARK_NAMES = {".": "point", ",": "comma"}


@dataclass(frozen=True)
class Table:
    """Rows of a user's table, indexed by their row number in the file.

    Columns are asked for by field (``"region"``) or by their own header. Whatever is wrong with
    a value goes to ``findings``, with its row, so that reading can go on to the next fault.
    """

    file: str
    cells: pd.DataFrame
    options: TableOptions
    findings: Findings
    fields: dict[str, str] = field(default_factory=dict)  # field: header
    stated_units: dict[str, str] = field(default_factory=dict)  # header: unit
    remarks: str = ""  # the titles above and the notes below
    separator: str = ""

    def __len__(self) -> int:
        return len(self.cells)

    def __contains__(self, name: str) -> bool:
        return name in self.fields

    @property
    def index(self) -> pd.Index:
        return self.cells.index

    def header(self, name: str) -> str:
        """Return the header of a field, or of the column that the user calls ``name``."""
        return self.fields.get(name) or find_header(name, self.cells.columns, self.file)

    def require(self, *names: str) -> None:
        """Raise an ``InputError`` unless the table has all these fields."""
        if missing := [name for name in names if name not in self]:
            raise InputError(
                tr(
                    "No column is recognised as {missing}. The headers are: {columns}.",
                    missing=listing(missing),
                    columns=listing(self.cells.columns, most=30),
                ),
                tr('Name it, as in columns = {{ {missing} = "its header" }}.', missing=missing[0]),
                file=self.file,
            )

    def subset(self, keep: pd.Series) -> Table:
        """Return the rows where ``keep`` is true."""
        return replace(self, cells=self.cells[keep])

    def rows(self, chosen: pd.Series) -> pd.DataFrame:
        """Return the file and row of the rows where ``chosen`` is true, for a finding."""
        index = chosen.index[chosen.to_numpy(bool)]
        return pd.DataFrame({"file": self.file, "row": index}, index)

    def text(self, name: str) -> pd.Series:
        """Return a column as trimmed text, blank where empty."""
        return as_text(self.cells[self.header(name)])

    def text_or(self, name: str, default: str = "") -> pd.Series:
        """Return a field as text, with ``default`` where it is blank or the table lacks it."""
        if name not in self:
            return pd.Series(default, self.index, "str")
        return self.text(name).replace("", default)

    def codes(self, name: str) -> pd.Series:
        """Return a field of codes as text, undoing what spreadsheets do; blank if absent."""
        if name not in self:
            return self.text_or(name)
        text = map_distinct(self.text(name), _plain_code).astype("str")
        rounded = text.str.fullmatch(r"\d[.,]\d+[eE]\+\d+")
        self.findings.error(
            "code-rounded",
            tr_each(
                "A spreadsheet has rounded the {name} {text}, and its last digits are lost.",
                name=name,
                text=text[rounded],
            ),
            tr("Format the column as text and export it again."),
            rows=self.rows(rounded),
        )
        return text

    def unit(self, name: str) -> str:
        """Return the unit that the case or the header gives a column, or blank."""
        return self.stated_units.get(self.header(name), "")

    def numbers(
        self, name: str, *, small: bool = False, per_cent: float | None = None
    ) -> pd.Series:
        """Return a column as floats, NaN where it is blank or says that there is no value.

        ``small`` tells that no value reaches a thousand, so that a lone mark is a decimal one.
        ``per_cent`` is what a cell of 1 % is worth, in a column that may hold percentages.
        """
        header = self.header(name)
        values, text = split_typed(self.cells[header])
        if per_cent is not None:
            values, text = self._with_percentages(header, values, text, per_cent)
        if not (typed_as_text := text != "").any():
            return values
        text = numbers.tidy(text[typed_as_text])
        if self.options.decimal != "," and numbers.are_plain(text):
            return values.fillna(text.astype("double[pyarrow]").astype(float))
        absent = text.str.fullmatch(numbers.MISSING)
        self.findings.warning(
            "no-value",
            tr_each(
                "{header!r} says '{text}' in place of a number: taken as not reported.",
                header=header,
                text=text[absent],
            ),
            rows=self.rows(absent),
        )
        text = text[~absent]
        if small:
            text = text.str.replace(",", ".")
        decimal = "." if small else self._decimal_mark(header, text)
        parsed = numbers.to_floats(text, decimal)
        other_habit = numbers.valid_with(text, "," if decimal == "." else ".") & parsed.isna()
        remedy = pd.Series(tr("Correct it or leave the cell empty."), text.index).mask(
            other_habit,
            tr(
                "Other numbers here have a decimal {mark_names}; use one mark.",
                mark_names=_MARK_NAMES[decimal],
            ),
        )
        wrong = parsed.isna()
        self.findings.error(
            "not-a-number",
            tr_each(
                "{header!r} holds '{text}', which is not a number.", header=header, text=text[wrong]
            ),
            remedy[wrong],
            rows=self.rows(wrong),
        )
        return values.fillna(parsed)

    def quantity(self, name: str, unit: str) -> pd.Series:
        """Return a field in ``unit``, converted if its header states another; NaN if absent."""
        if name not in self:
            return pd.Series(np.nan, self.index)
        values = self.numbers(name, per_cent=1.0 if unit == "%" else None)
        try:
            converted = units.convert(
                values.to_numpy(), self.unit(name) or unit, unit, self.options.ton
            )
        except InputError as error:
            fault = error.faults[0]
            message = tr(
                "In the column {header!r}: {message}",
                header=self.header(name),
                message=fault.message,
            )
            raise InputError(message, fault.remedy, file=self.file) from None
        return pd.Series(converted, self.index)

    def _with_percentages(
        self, header: str, values: pd.Series, text: pd.Series, per_cent: float
    ) -> tuple[pd.Series, pd.Series]:
        if per_cent == 1 and re.search(r"(?i)\.(xls|ods)\b", self.file) and 0 < values.max() <= 1:
            message = tr(
                "{header!r} is 1 or less throughout. If its cells show percentages, they were "
                "read 100 times too small.",
                header=header,
            )
            self.findings.warning(
                "looks-like-fraction", message, tr("Save it as xlsx."), file=self.file
            )
        marked = text.str.endswith("%")
        if not marked.any():
            return values, text
        figures = text[marked].str.removesuffix("%").str.strip().str.replace(",", ".")
        values = values.fillna(per_cent * numbers.to_floats(figures, "."))
        return values, text.mask(marked & values.notna(), "")

    def _decimal_mark(self, header: str, text: pd.Series) -> str:
        """Decide by the column's own numbers, or else by those of the other columns."""
        if self.options.decimal:
            return self.options.decimal
        votes = numbers.evidence(text)
        ambiguous = text.str.fullmatch(numbers.AMBIGUOUS)
        if any(votes.values()) or not ambiguous.any():
            return max(votes, key=votes.__getitem__)
        example, rows = text[ambiguous].iloc[0], self.rows(ambiguous)
        doubt = tr(
            "In {header!r}, {example} may have a decimal mark or a thousands mark.",
            header=header,
            example=example,
        )
        remedy = tr('Set decimal = "." or decimal = "," to say which mark is the decimal one.')
        if len(marks := self._marks_elsewhere()) == 1:
            reading = tr(
                " Other columns have a decimal {mark_names}, so this one is read so.",
                mark_names=_MARK_NAMES[marks[0]],
            )
            self.findings.note("decimal-mark", doubt + reading, remedy, rows=rows)
            return marks[0]
        if self.separator == "," and not text.str.contains(",").any():
            reading = tr(" Commas separate the file's cells, so the point is read as decimal.")
            self.findings.warning("decimal-mark", doubt + reading, remedy, rows=rows)
        else:
            self.findings.error("decimal-mark", doubt, remedy, rows=rows)
        return "."

    def _marks_elsewhere(self) -> list[str]:
        # Codes such as 1.1 are not decimals, and coordinates are often pasted from elsewhere.
        labels = ("category", "facility", "stack", "region", "longitude", "latitude")
        others = self.cells.columns.difference([self.fields.get(name, "") for name in labels])
        votes = [numbers.evidence(numbers.tidy(split_typed(self.cells[o])[1])) for o in others]
        return [mark for mark in _MARK_NAMES if any(vote[mark] for vote in votes)]


def find_header(name: str, headers: Iterable[str], file: str) -> str:
    """Return the header that the user means, whatever its case, accents and punctuation."""
    headers = list(headers)
    for same in (str, fold, squeeze):
        if found := [header for header in headers if same(header) == same(name)]:
            return found[0]
    hint = suggest(name, headers) or tr(
        "The columns are: {headers}.", headers=listing(headers, most=30)
    )
    raise InputError(tr("There is no column {name!r}.", name=name), hint, file=file)


def as_text(column: pd.Series) -> pd.Series:
    """Return cells as trimmed text; a whole number has no decimal part."""
    if column.dtype != "str":
        return map_distinct(column.astype(object), _cell_text).astype("str")
    text = column.fillna("").str.strip()
    if text.str.contains(r"[^ -~]").any():
        return map_distinct(text, _single_line)
    return text


def sheet_as_text(cells: pd.DataFrame) -> pd.DataFrame:
    """Do the same for many columns at once, which is quicker if they are short."""
    text = as_text(pd.Series(cells.to_numpy(object).ravel(), dtype=object)).to_numpy(object)
    return pd.DataFrame(text.reshape(cells.shape), cells.index, cells.columns, object)


def _plain_code(code: str) -> str:
    """Undo ``9002.0``, ``="09002"``, ``'09002`` and ``10,100,401``."""
    dressed = re.fullmatch(r"""(\d{4,})[.,]0+|=\s*"(.*)"|'(\d.*)""", code)
    if re.fullmatch(r"\d-\d\d-\d{3}-\d\d", code):  # an SCC, as the guides print it
        return code.replace("-", "")
    if dressed:
        return "".join(dressed.groups(""))
    grouped = re.fullmatch(r"\d{1,3}([,. ])\d{3}(\1\d{3})+", code)
    return code.replace(grouped[1], "") if grouped else code


def _single_line(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).replace("\u200b", "").split())


def _cell_text(cell: Any) -> str:
    if pd.api.types.is_scalar(cell) and pd.isna(cell):
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return _single_line(str(cell))


def split_typed(column: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Separate the cells that a file stores as numbers from those that it stores as text."""
    if column.dtype == "str":
        return pd.Series(np.nan, column.index), column.fillna("").str.strip()
    if pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column):
        values = column.astype(float)
    else:
        typed = column.map(lambda cell: pd.api.types.is_number(cell) and not isinstance(cell, bool))
        values = column.astype(object).where(typed.astype(bool)).astype(float)
    values = values.where(np.isfinite(values))
    return values, as_text(column[values.isna()]).reindex(column.index, fill_value="")
