"""Telling whether files may be replaced: that none was read, and none is open elsewhere."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from gridder.errors import Fault, InputError
from gridder.language.messages import tr
from gridder.machine.whole_files import identity

_SQLITE_LOGS = ("-wal", "-journal")


def require_unread(outputs: Iterable[Path], read: Iterable[Path]) -> None:
    """Refuse to write over a file that the command read, under whatever name."""
    inputs = set(map(identity, read)) - {None}
    if clash := next((path for path in outputs if identity(path) in inputs), None):
        raise InputError(
            tr("The command would write one of its outputs over this input."),
            tr("Choose another folder."),
            file=clash.name,
        )


def require_closed(paths: Iterable[Path]) -> None:
    """Refuse to go on if any of these files is open in Excel, LibreOffice, QGIS or the like."""
    faults = []
    for path in filter(Path.is_file, sorted(paths)):
        message = tr("The file is open in another program, so nothing was changed.")
        if any(path.with_name(path.name + end).exists() for end in _SQLITE_LOGS):
            # The log may hold saved edits, so the user is not told to delete it.
            remedy = tr("Close it and try again. If it is closed, open it in QGIS and close it.")
            faults.append(Fault(message, remedy, str(path)))
        elif mark := next(filter(Path.exists, _marks(path)), None):
            remedy = tr("Close it and try again. If it is closed, delete {mark}.", mark=mark)
            faults.append(Fault(message, remedy, str(path)))
        elif _is_held(path):
            faults.append(Fault(message, tr("Close it and try again."), str(path)))
    if faults:
        raise InputError(faults=faults)


def _marks(path: Path) -> list[Path]:
    """Return the files that Excel and LibreOffice keep beside one that they have open."""
    return [path.with_name(name) for name in (f"~${path.name}", f".~lock.{path.name}#")]


def _is_held(path: Path) -> bool:
    """Windows will not rename an open file, even to its own name. Elsewhere this does nothing."""
    try:
        path.rename(path)
    except PermissionError:
        return True
    return False
