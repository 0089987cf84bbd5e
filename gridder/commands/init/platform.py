"""The sections of a first case for a platform of SMOKE's files."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from gridder.accounts.findings import Findings
from gridder.commands.init.lines import CaseLine, entry_names
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.readers.grids import griddesc_names
from gridder.readers.smoke import Recognised, listed_files, opening_of, recognise_file

_GROUPS = (
    ("srgdesc", "gref"),
    ("tref", "tpro_monthly", "tpro_weekly", "tpro_hourly", "tpro_daily", "holidays"),
    ("gspro", "gsref", "gscnv", "gspro_combo", "nhapexclude"),
    ("invtable",),
    ("costcy",),
    ("pstk",),
    ("pelvconfig",),
    ("repconfig",),
)
_OPTIONAL = {"tpro_daily", "holidays", "gscnv", "gspro_combo", "nhapexclude"}
_TAKES_SEVERAL = re.compile(r"(g|t|gs)ref|tpro_\w+|gspro|gscnv")


@dataclass
class Platform:
    """Each section's head and lines, and what each file was taken for.

    ``others`` are the files that are not SMOKE's.
    """

    sections: list[tuple[str, list[CaseLine]]] = field(default_factory=list)
    roles: dict[Path, str] = field(default_factory=dict)
    others: list[Path] = field(default_factory=list)


def survey_platform(paths: Sequence[Path]) -> Platform | None:
    """Return the sections for these files and folders, or None if they hold no SMOKE inventory."""
    files = list(dict.fromkeys(file.resolve() for path in paths for file in _files_in(path)))
    known = {file: found for file in files if (found := recognise_file(file))}
    inventories = _inventories(known)
    if not inventories:
        return None
    grids = {file: names for file in files if file not in known and (names := _grids_in(file))}
    platform = Platform(
        roles={file: found.kind for file, found in known.items()} | dict.fromkeys(grids, "grid"),
        others=[file for file in files if file not in known and file not in grids],
    )
    if grids:
        platform.sections.append(("[grid]", _grid_lines(grids, known)))
    platform.sections += [("[[inventory]]", lines) for lines in inventories]
    if lines := list(_smoke_lines(known)):
        platform.sections.append(("[smoke]", lines))
    return platform


def _files_in(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path] if path.is_file() else []
    # A run's folder may hold SMOKE's files that gridder wrote of the very same emissions.
    runs = {record.parent for record in path.rglob("run.json")}
    return sorted(
        file
        for file in path.rglob("*")
        if file.is_file()
        and runs.isdisjoint(file.parents)
        and not any(part.startswith(".") for part in file.relative_to(path).parts)
    )


def _of_kind(known: dict[Path, Recognised], *kinds: str) -> list[Path]:
    return [file for file, found in known.items() if found.kind in kinds]


def _grids_in(file: Path) -> list[str]:
    text = opening_of(file, 500_000).replace("\r", "")
    is_griddesc = re.search(r"(?m)^\s*'[^']+'\s*(!.*)?\n\s*\d+([\s,]+[-+.\dDEde]+){5}", text)
    return griddesc_names(text) if is_griddesc else []


def _grid_lines(grids: dict[Path, list[str]], known: dict[Path, Recognised]) -> list[CaseLine]:
    """Choose the grid that the surrogates were made for, else the first."""
    headers = " ".join(opening_of(file) for file in _of_kind(known, "srgdesc"))
    wanted = re.findall(r"#GRID\s+(\S+)", headers)
    offered = [(file, name) for file, names in grids.items() for name in names]
    file, name = next((one for one in offered if one[1] in wanted), offered[0])
    comment = tr("CHECK: among {names}", names=listing(name for _, name in offered))
    return [CaseLine("file", file), CaseLine("name", name, comment if len(offered) > 1 else "")]


def _members(file: Path, known: dict[Path, Recognised], above: tuple[Path, ...] = ()) -> set[Path]:
    """Return a file and all that it lists, at any depth."""
    members, findings = {file}, Findings()
    if file in known and known[file].kind == "list" and file not in above:
        with findings.collecting():  # `gridder check` will say what is wrong with the list
            for listed in listed_files(file, findings):
                members |= _members(listed.resolve(), known, (*above, file))
    return members


def _inventories(known: dict[Path, Recognised]) -> list[list[CaseLine]]:
    """Make an inventory of each annual file or list, with the daily and hourly ones that fit it."""
    members = {file: _members(file, known) for file in _of_kind(known, "list", "annual", "series")}
    listed = {member for file, own in members.items() for member in own - {file}}
    parts = {
        file: [known[one] for one in own if one in known and known[one].kind != "list"]
        for file, own in members.items()
        if file not in listed
    }
    sources = {file: {key for one in own for key in one.sources} for file, own in parts.items()}
    series = [file for file, own in parts.items() if {one.kind for one in own} == {"series"}]
    entries = {file: [file] for file in parts if file not in series}
    comments: dict[Path, str] = {}
    for file in series if entries else ():
        shared = {annual: len(sources[annual] & sources[file]) for annual in entries}
        best = max(shared, key=shared.__getitem__)
        entries[best].append(file)
        if not shared[best]:
            comments[best] = tr("CHECK: {file} must be beside its annual file", file=file.name)
    for file in entries:
        if twin := next((o for o in entries if o != file and members[o] & members[file]), None):
            comments[file] = tr("CHECK: {file} lists some of the same files", file=twin.name)
    names = entry_names(entries, "smoke")
    return [
        [CaseLine("name", name), CaseLine("file", own if own[1:] else file, comments.get(file, ""))]
        for name, (file, own) in zip(names, entries.items(), strict=True)
    ]


def _smoke_lines(known: dict[Path, Recognised]) -> Iterator[CaseLine]:
    for group in _GROUPS:
        found = {key: _of_kind(known, key) for key in group}
        if not any(found.values()):
            continue
        for key, files in found.items():
            if files:
                yield _file_line(key, files)
            elif key not in _OPTIONAL:
                yield CaseLine(key, None, tr("NEEDED: no such file was found"))
    srgdesc = _of_kind(known, "srgdesc")
    folders = Counter(file.parent for file in _of_kind(known, "surrogate"))
    if srgdesc and folders and srgdesc[0].parent not in folders:
        comment = tr("CHECK: the surrogates are in several folders") if len(folders) > 1 else ""
        yield CaseLine("srgpro_path", folders.most_common(1)[0][0], comment)


def _file_line(key: str, files: list[Path]) -> CaseLine:
    if len(files) == 1:
        return CaseLine(key, files[0])
    if key == "repconfig":
        return CaseLine(key, files)
    if _TAKES_SEVERAL.fullmatch(key):
        comment = tr("CHECK: read as one; a sector's own go in [smoke.inventory.NAME]")
        return CaseLine(key, files, comment)
    comment = tr("CHECK: also found {files}", files=listing(file.name for file in files[1:]))
    return CaseLine(key, files[0], comment)
