"""What calamine does not tell of an xlsx file: errors, raised digits, and how cells look."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.sax.saxutils import unescape

from xlsxwriter.utility import xl_cell_to_rowcol

from gridder.errors import InputError
from gridder.language.messages import tr
from gridder.machine import limits
from gridder.quantities.unit_words import looks_like_unit
from gridder.readers.tables.extent import require_compact_ods, require_compact_xlsx
from gridder.readers.tables.looks import Looks
from gridder.readers.tables.numbers import RAISED_DIGITS

_ERROR = r'<c r="(\w+)"[^>]* t="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]*)'
_UNCALCULATED = r'<c r="(\w+)"(?![^>]*t="str")[^>]*><f>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>'
_HIDDEN_ROW = r'<row r="(\d+)"[^>]* hidden="(?:1|true)"'
_RAISE = str.maketrans("0123456789abcdefp-()", f"{RAISED_DIGITS}ᵃᵇᶜᵈᵉᶠᵖ⁻⁽⁾")
_PRINTED = r"&quot;(.*?)&quot;|\\(.)"
_STRUCK = r'<strike ?(/>|val="(1|true)")'
_BUILT_IN_PERCENT = {"9", "10"}


@dataclass(frozen=True)
class Unseen:
    """``shown`` has the text of each cell that would be read as something else than it shows."""

    shown: dict[tuple[int, int], str] = field(default_factory=dict)
    looks: Looks = field(default_factory=Looks)
    fault: InputError | None = None  # why the sheet must not be read


def unseen_by_calamine(content: bytes, file: str) -> dict[str, Unseen]:
    """Look through each sheet, and mark one that calamine would run out of memory on."""
    if not content.startswith(b"PK"):
        return {}
    archive = zipfile.ZipFile(io.BytesIO(content))
    size = sum(member.file_size for member in archive.infolist())
    limits.require_within(
        size, limits.WORKBOOK_BYTES, tr("unpacked bytes"), tr("Save it as CSV."), file
    )
    if "content.xml" in archive.namelist():
        require_compact_ods(archive.read("content.xml").decode(errors="replace"), file)
    if "xl/workbook.xml" not in archive.namelist():
        return {}

    def text_of(member: str) -> str:
        return archive.read(f"xl/{member}").decode(errors="replace")

    relations = _tags(text_of("_rels/workbook.xml.rels"), "Relationship")
    parts = {tag["Id"]: tag["Target"].removeprefix("/xl/") for tag in relations}
    has_styles = "xl/styles.xml" in archive.namelist()
    styles = _styles(text_of("styles.xml") if has_styles else "")
    has_strings = "xl/sharedStrings.xml" in archive.namelist()
    raised = _raised_strings(text_of("sharedStrings.xml")) if has_strings else {}
    sheets = {}
    for tag in _tags(text_of("workbook.xml"), "sheet"):
        name, xml = unescape(tag["name"]), text_of(parts[tag["id"]])
        try:
            require_compact_xlsx(xml, f"{file}, {name}")
        except InputError as error:
            sheets[name] = Unseen(fault=error)
            continue
        shown = {xl_cell_to_rowcol(at): text for at, text in _shown(xml, styles.percent, raised)}
        sheets[name] = Unseen(shown, _looks(xml, styles))
    return sheets


def _raised_strings(xml: str) -> dict[str, str]:
    """Return, by number, the shared strings that have a digit formatted as a superscript."""
    if "superscript" not in xml:
        return {}
    items = enumerate(re.findall(r"(?s)<si/>|<si>.*?</si>", xml))
    return {str(number): _with_raised(item) for number, item in items if "superscript" in item}


def _with_raised(runs: str) -> str:
    def shown(run: str) -> str:
        text = unescape("".join(re.findall(r"<t\b[^>]*>([^<]*)", run)))
        return text.translate(_RAISE) if "superscript" in run else text

    return "".join(map(shown, re.findall(r"(?s)<r>.*?</r>", runs)))


def _tags(xml: str, tag: str) -> list[dict[str, str]]:
    found = re.findall(rf"<(?:\w+:)?{tag}\b([^>]*)>", xml)
    return [dict(re.findall(r'(\w+)="([^"]*)"', attributes)) for attributes in found]


class _Styles(NamedTuple):
    """By their numbers, the styles that show a percentage, a strike, thousands or a unit."""

    percent: list[str]
    struck: list[str]
    scaled: list[str]
    units: dict[str, str]


def _styles(xml: str) -> _Styles:
    xml = xml.partition("<dxfs")[0]
    codes = {tag["numFmtId"]: tag["formatCode"] for tag in _tags(xml, "numFmt")}
    fonts = re.findall(r"(?s)<font ?/>|<font>.*?</font>", xml)
    struck = [str(n) for n, font in enumerate(fonts) if re.search(_STRUCK, font)]
    found = _Styles([], [], [], {})
    for number, style in enumerate(
        _tags(xml.partition("cellXfs")[2].partition("cellXfs")[0], "xf")
    ):
        code = codes.get(style.get("numFmtId", ""), "")
        # A sign in quotes or after a backslash is only printed, and does not scale the number.
        if style.get("numFmtId") in _BUILT_IN_PERCENT or "%" in re.sub(_PRINTED, "", code):
            found.percent.append(str(number))
        if style.get("fontId") in struck:
            found.struck.append(str(number))
        printed = "".join(map("".join, re.findall(_PRINTED, code))).strip()
        if re.search(r"[0#],+(;|_|$)", code):
            found.scaled.append(str(number))
        if looks_like_unit(printed):
            found.units[str(number)] = printed
    return found


def _looks(xml: str, styles: _Styles) -> Looks:
    rows = re.findall(_HIDDEN_ROW, xml) if ' hidden="' in xml else []
    hidden = (tag for tag in _tags(xml.partition("<sheetData")[0], "col") if _is_hidden(tag))
    styled = [*styles.struck, *styles.scaled, *styles.units]
    number = rf'<c r="(\w+)"(?![^>]* t="[^n])[^>]* s="({"|".join(styled)})"[^>/]*>'
    cells = [(xl_cell_to_rowcol(at), s) for at, s in re.findall(number, xml)] if styled else []
    return Looks(
        hidden_rows=frozenset(map(int, rows)),
        hidden_columns=frozenset(
            n for t in hidden for n in range(int(t["min"]) - 1, int(t["max"]))
        ),
        struck=frozenset((row + 1, column) for (row, column), s in cells if s in styles.struck),
        scaled=frozenset(column for (_, column), s in cells if s in styles.scaled),
        units={column: styles.units[s] for (_, column), s in cells if s in styles.units},
    )


def _is_hidden(tag: dict[str, str]) -> bool:
    return tag.get("hidden") in ("1", "true")


def _shown(
    xml: str, percent_styles: list[str], raised: dict[str, str]
) -> Iterator[tuple[str, str]]:
    if raised:
        shared = re.findall(r'<c r="(\w+)"[^>]* t="s"[^>]*><v>(\d+)', xml)
        yield from ((at, raised[number]) for at, number in shared if number in raised)
    if "superscript" in xml:
        inline = re.findall(r'(?s)<c r="(\w+)"[^>]*><is>(.*?)</is>', xml)
        yield from ((at, _with_raised(runs)) for at, runs in inline if "superscript" in runs)
    if 't="e"' in xml:
        yield from re.findall(_ERROR, xml)
    if "<f>" in xml:
        yield from ((at, f"={formula}") for at, formula in re.findall(_UNCALCULATED, xml))
    if percent_styles:
        cell = rf'<c r="(\w+)"(?![^>]* t="[^n])[^>]* s="(?:{"|".join(percent_styles)})"[^>/]*>'
        for at, value in re.findall(cell + r"(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]+)", xml):
            yield at, f"{100 * float(value):.15g}%"
