"""What calamine does not tell of an xlsx file: errors, percentages, raised digits, hidden rows."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.sax.saxutils import unescape

from xlsxwriter.utility import xl_cell_to_rowcol

from gridder.language.messages import tr
from gridder.machine import limits
from gridder.readers.tables.extent import require_compact_ods, require_compact_xlsx
from gridder.readers.tables.numbers import RAISED_DIGITS

_ERROR = r'<c r="(\w+)"[^>]* t="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]*)'
_UNCALCULATED = r'<c r="(\w+)"(?![^>]*t="str")[^>]*><f>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>'
_HIDDEN_ROW = r'<row r="(\d+)"[^>]* hidden="(?:1|true)"'
_RAISE = str.maketrans("0123456789abcdefp-()", f"{RAISED_DIGITS}ᵃᵇᶜᵈᵉᶠᵖ⁻⁽⁾")
_BUILT_IN_PERCENT = {"9", "10"}


@dataclass(frozen=True)
class Unseen:
    """``shown`` has the text of each cell that would be read as something else than it shows."""

    shown: dict[tuple[int, int], str] = field(default_factory=dict)
    hidden_rows: frozenset[int] = frozenset()


def unseen_by_calamine(content: bytes, file: str) -> dict[str, Unseen]:
    """Look through each sheet, and refuse one that calamine would run out of memory on."""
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
    styles = _percent_styles(text_of("styles.xml")) if has_styles else []
    has_strings = "xl/sharedStrings.xml" in archive.namelist()
    raised = _raised_strings(text_of("sharedStrings.xml")) if has_strings else {}
    sheets = {}
    for tag in _tags(text_of("workbook.xml"), "sheet"):
        name, xml = unescape(tag["name"]), text_of(parts[tag["id"]])
        require_compact_xlsx(xml, f"{file}, {name}")
        shown = {xl_cell_to_rowcol(at): text for at, text in _shown(xml, styles, raised)}
        hidden = re.findall(_HIDDEN_ROW, xml) if ' hidden="' in xml else []
        sheets[name] = Unseen(shown, frozenset(map(int, hidden)))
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


def _percent_styles(xml: str) -> list[str]:
    # A sign in quotes or after a backslash is only printed, and does not scale the number.
    formats = _BUILT_IN_PERCENT | {
        tag["numFmtId"]
        for tag in _tags(xml.partition("<dxfs")[0], "numFmt")
        if "%" in re.sub(r"&quot;.*?&quot;|\\.", "", tag["formatCode"])
    }
    styles = _tags(xml.partition("cellXfs")[2].partition("cellXfs")[0], "xf")
    return [str(n) for n, style in enumerate(styles) if style.get("numFmtId") in formats]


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
