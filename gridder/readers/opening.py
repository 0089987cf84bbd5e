"""Opening files, and reading text in whatever encoding it was saved."""

from __future__ import annotations

import codecs
import gzip
import mmap
import os
import re
import tomllib
import unicodedata
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any

from gridder.accounts.findings import Findings
from gridder.errors import InputError
from gridder.language.messages import tr
from gridder.language.spelling import suggest
from gridder.machine import limits

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# What Windows, old Macs and DOS save Spanish in, told apart by which gives Spanish letters.
_CODE_PAGES = ("cp1252", "mac_roman", "cp850")
_EXPECTED = set("áéíóúüñÁÉÍÓÚÜÑ°º²³µ\xa0")
_POSSIBLE = set("àâãäçèêëîïôõöùûÇª¿¡´‘’“”–—…·×€")
_GZIP_START = re.compile(b"\x1f\x8b\x08[\x00-\x1f]")
_PIECE, _PIECES_AT_ONCE = 1 << 20, 100  # bytes; a larger file is measured before it is read
_COMPANIONS = (".shx", ".dbf", ".prj", ".cpg", ".tfw", ".hdr")

_opened: ContextVar[set[Path] | None] = ContextVar("opened", default=None)


@contextmanager
def recording_files() -> Iterator[set[Path]]:
    """Collect every file that a reader asks for in the block, those that other files name too."""
    opened: set[Path] = set()
    token = _opened.set(opened)
    try:
        yield opened
    finally:
        _opened.reset(token)


def require_file(path: Path) -> Path:
    """Return the path of a file that exists, allowing for how systems store case and accents."""
    found = _find(path)
    if (opened := _opened.get()) is not None:
        opened.add(found.absolute())
    return found


def _find(path: Path) -> Path:
    if path.exists():
        return path
    neighbours = list(path.parent.iterdir()) if path.parent.is_dir() else []
    same = [near for near in neighbours if _canonical(near.name) == _canonical(path.name)]
    if len(same) == 1:
        return same[0]
    is_case = path.suffix == ".toml"
    hint = suggest(path.name, [near.name for near in neighbours])
    raise InputError(
        tr("There is no such file in {parent}.", parent=path.absolute().parent),
        hint or ("" if is_case else tr("Paths in a case are relative to the case file.")),
        file=path.name,
    )


def _canonical(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def read_bytes(path: Path, is_table: bool = False) -> bytes:
    """Return a file's content, unpacked if it is gzipped or the only table in a zip file."""
    path = require_file(path)
    remedy = tr("Split the file, or save it as Parquet.")
    limits.require_within(path.stat().st_size, limits.TABLE_BYTES, "bytes", remedy, path.name)
    try:
        with _unpacked(path) as stream:
            pieces = iter(partial(stream.read, _PIECE), b"")
            first = list(islice(pieces, _PIECES_AT_ONCE))
            if len(first) < _PIECES_AT_ONCE:
                return b"".join(first)
            if isinstance(stream, gzip.GzipFile):
                _require_small_gzip(stream, path)
            _require_within_limits(first[0], chain(first, pieces), path, is_table)
        with _unpacked(path) as stream:
            return stream.read()
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile) as error:
        remedy = tr("Close any program that has it open, or get a fresh copy.")
        raise InputError(
            tr("The file cannot be read ({error}).", error=error), remedy, file=path.name
        ) from None


def _require_small_gzip(stream: gzip.GzipFile, path: Path) -> None:
    """Unpacking 2 GB takes seconds. A gzip file ends with its size, less any multiple of 4 GB."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as packed:
        expected = stream.tell() * len(packed) / os.lseek(stream.fileno(), 0, os.SEEK_CUR)
        # Files that were joined end to end each end with their own.
        starts = _GZIP_START.finditer(packed)
        ends = [
            at for found in starts if (at := found.start()) and _unpacks(packed[at : at + 4096])
        ]
        sizes = (int.from_bytes(packed[end - 4 : end], "little") for end in (*ends, len(packed)))
        size = sum(sizes) if expected < 2**32 else int(expected)
    remedy = tr("Split the file, or sum its rows first.")
    limits.require_within(size, limits.TABLE_BYTES, tr("unpacked bytes"), remedy, path.name)


def _unpacks(start: bytes) -> bool:
    try:
        return len(zlib.decompressobj(31).decompress(start, 4096)) == 4096
    except zlib.error:
        return False


def _require_within_limits(
    start: bytes, pieces: Iterable[bytes], path: Path, is_table: bool
) -> None:
    """Measure a large file piece by piece, so that refusing it takes little memory."""
    if start.startswith((b"PK", b"\xd0\xcf")):
        size = path.stat().st_size
        if start.startswith(b"PK") and zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                size = sum(member.file_size for member in archive.infolist())
        remedy = tr("Save it as CSV.")
        limits.require_within(size, limits.WORKBOOK_BYTES, tr("unpacked bytes"), remedy, path.name)
        return
    size = rows = 0
    remedy = tr("Split the file, or sum its rows first.")
    for piece in pieces:
        size, rows = size + len(piece), rows + (piece.count(b"\n") if is_table else 0)
        limits.require_within(size, limits.TABLE_BYTES, tr("unpacked bytes"), remedy, path.name)
        limits.require_within(rows, limits.TABLE_ROWS, tr("rows"), remedy, path.name)


@contextmanager
def _unpacked(path: Path) -> Iterator[Any]:
    with path.open("rb") as file:
        gzipped = file.read(2) == b"\x1f\x8b"
    if gzipped or path.suffix.lower() != ".zip":
        with gzip.open(path) if gzipped else path.open("rb") as stream:
            yield stream
        return
    with zipfile.ZipFile(path) as archive:
        member = _only_table_in(archive, path)
        remedy = tr("Split the file, or save it as Parquet.")
        size = archive.getinfo(member).file_size
        limits.require_within(size, limits.TABLE_BYTES, tr("unpacked bytes"), remedy, path.name)
        with archive.open(member) as stream:
            yield stream


def _only_table_in(archive: zipfile.ZipFile, path: Path) -> str:
    names = [name for name in archive.namelist() if name.lower().endswith((".csv", ".tsv"))]
    # INEGI packs a dictionary and metadata beside the data.
    names = [name for name in names if "conjunto_de_datos/" in name] or names
    if len(names) != 1:
        message = tr("The archive holds {count} CSV files.", count=len(names))
        raise InputError(message, tr("Unpack it and name the one to read."), file=path.name)
    return names[0]


def read_text(path: Path, findings: Findings, encoding: str | None = None) -> str:
    """Return a file's text, with plain line ends."""
    return decode(read_bytes(path), path.name, findings, encoding)


def decode(content: bytes, file: str, findings: Findings, encoding: str | None = None) -> str:
    """Decode text, with a note whenever the encoding had to be inferred."""
    encoding = encoding or _marked_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except (UnicodeDecodeError, LookupError) as error:
        if encoding:
            message = tr(
                "The text cannot be read as {encoding} ({error}).", encoding=encoding, error=error
            )
            raise InputError(message, tr("Save the file as UTF-8."), file=file) from None
        text = _decode_legacy(content, file, findings)
    text = text.removeprefix("\ufeff")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:200]
    if head.count(0) > len(head) / 3:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return None


def _decode_legacy(content: bytes, file: str, findings: Findings) -> str:
    partly = content.decode("utf-8", "surrogateescape")
    strays = Counter(re.findall("[\udc80-\udcff]", partly))
    stray_bytes = [ord(stray) - 0xDC00 for stray in strays]

    def plausibility(page: str) -> float:
        letters = bytes(stray_bytes).decode(page, "replace")
        scores = (1.0 if x in _EXPECTED else 0.6 if x in _POSSIBLE else 0.0 for x in letters)
        return sum(s * n for s, n in zip(scores, strays.values(), strict=True)) / strays.total()

    page = max(_CODE_PAGES, key=plausibility)
    if plausibility(page) < 0.55:
        raise InputError(
            tr(
                "The text is not UTF-8, nor Spanish in a Western code page, so its encoding is "
                "unknown."
            ),
            tr('Save it as UTF-8, or for a table name the encoding, as in encoding = "cp1251".'),
            file=file,
        )
    mixed = any(letter in partly for letter in _EXPECTED)
    findings.note(
        "encoding",
        tr("The text was read as UTF-8 with some letters in {page}.", page=page)
        if mixed
        else tr("The text was read as {page}.", page=page),
        tr("If accents look wrong, set encoding."),
        file=file,
    )
    if not mixed:
        return content.decode(page, "replace")
    letters = bytes(stray_bytes).decode(page, "replace")
    return partly.translate(dict(zip(map(ord, strays), letters, strict=True)))


def read_toml(path: Path, findings: Findings) -> dict[str, Any]:
    """Return the keys of a TOML file."""
    # No-break spaces and code fences come along with text that is copied from a web page.
    text = read_text(path, findings).replace("\xa0", " ")
    text = re.sub(r"(?m)^```\w*[ \t]*$", "", text)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        row = int(place[1]) if place else None
        line = text.split("\n")[row - 1] if row else ""
        message = tr("This is not valid TOML: {error}.", error=error)
        raise InputError(message, _toml_remedy(line), file=path.name, row=row) from None


def _toml_remedy(line: str) -> str:
    if "\\" in line:
        return tr("Write paths with / or in single quotes, as in 'C:\\datos\\area.csv'.")
    if re.search("[“”‘’]", line):
        return tr('Use straight quotes (") in place of curly ones.')
    return tr('Write text and codes in quotes, as in region = "09002", and give each key once.')


def files_read(path: Path) -> list[Path]:
    """Return a dataset's files, and the log in which SQLite keeps an open one's saved edits."""
    files = _files_of(require_file(path))
    logs = (file.with_name(f"{file.name}-wal") for file in files)
    return [*files, *(log for log in logs if log.is_file() and log.stat().st_size)]


def _files_of(path: Path) -> list[Path]:
    if path.is_dir():
        return sorted(file for file in path.rglob("*") if file.is_file())
    if path.suffix.lower() == ".vrt":
        import rasterio

        with rasterio.open(path) as mosaic:
            return [Path(name) for name in mosaic.files]
    companions = {f"{path.stem}{suffix}".lower() for suffix in _COMPANIONS}
    companions.add(f"{path.name}.aux.xml".lower())
    return [
        path,
        *sorted(near for near in path.parent.iterdir() if near.name.lower() in companions),
    ]
