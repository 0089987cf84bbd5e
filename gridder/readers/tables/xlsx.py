"""What calamine does not tell of an xlsx file: error cells, lost results and percentages."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator
from xml.sax.saxutils import unescape

from xlsxwriter.utility import xl_cell_to_rowcol

from gridder.language.messages import tr
from gridder.machine import limits

_ERROR = r'<c r="(\w+)"[^>]* t="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]*)'
_UNCALCULATED = r'<c r="(\w+)"(?![^>]*t="str")[^>]*><f>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>'
_BUILT_IN_PERCENT = {"9", "10"}


def cells_as_shown(content: bytes, file: str) -> dict[str, dict[tuple[int, int], str]]:
    """Return, by sheet, the text of each cell that would be read as blank or as a fraction."""
    if not content.startswith(b"PK"):
        return {}
    archive = zipfile.ZipFile(io.BytesIO(content))
    size = sum(member.file_size for member in archive.infolist())
    limits.require_within(
        size, limits.WORKBOOK_BYTES, tr("unpacked bytes"), tr("Save it as CSV."), file
    )
    if "xl/workbook.xml" not in archive.namelist():
        return {}

    def text_of(member: str) -> str:
        return archive.read(f"xl/{member}").decode(errors="replace")

    relations = _tags(text_of("_rels/workbook.xml.rels"), "Relationship")
    parts = {tag["Id"]: tag["Target"].removeprefix("/xl/") for tag in relations}
    has_styles = "xl/styles.xml" in archive.namelist()
    styles = _percent_styles(text_of("styles.xml")) if has_styles else []
    return {
        unescape(tag["name"]): {
            xl_cell_to_rowcol(at): text for at, text in _shown(text_of(parts[tag["id"]]), styles)
        }
        for tag in _tags(text_of("workbook.xml"), "sheet")
    }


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


def _shown(xml: str, percent_styles: list[str]) -> Iterator[tuple[str, str]]:
    if 't="e"' in xml:
        yield from re.findall(_ERROR, xml)
    if "<f>" in xml:
        yield from ((at, f"={formula}") for at, formula in re.findall(_UNCALCULATED, xml))
    if percent_styles:
        cell = rf'<c r="(\w+)"(?![^>]* t="[^n])[^>]* s="(?:{"|".join(percent_styles)})"[^>/]*>'
        for at, value in re.findall(cell + r"(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]+)", xml):
            yield at, f"{100 * float(value):.15g}%"
