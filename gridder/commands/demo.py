"""Handing the user a copy of the shipped example."""

from __future__ import annotations

from pathlib import Path

from gridder import shipped
from gridder.errors import InputError
from gridder.language.messages import tr
from gridder.language.spelling import listing


def write_example(folder: Path) -> Path:
    """Copy the example's inputs to a folder, and return its case file. Edits are never lost."""
    files = {
        folder / source.relative_to(shipped.EXAMPLE): source.read_bytes()
        for source in shipped.EXAMPLE.rglob("*")
        if source.is_file()
    }
    try:
        changed = [
            path.name for path, ours in files.items() if path.exists() and path.read_bytes() != ours
        ]
        if changed:
            raise InputError(
                tr(
                    "{folder} already has its own {changed}, which the demo would overwrite.",
                    folder=folder,
                    changed=listing(changed),
                ),
                tr(
                    "Choose another folder, or run what is there: gridder run {folder}",
                    folder=folder / "case.toml",
                ),
            )
        for path, content in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
    except OSError as error:
        raise InputError(
            tr("The demo cannot be written in {folder} ({error}).", folder=folder, error=error),
            tr("Choose another folder."),
        ) from None
    return folder / "case.toml"
