"""Writing a plan's files: only those that are missing or out of date, and each one whole."""

from __future__ import annotations

import json
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from gridder.accounts.findings import Findings
from gridder.errors import InputError
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.machine.output_file import OutputFile
from gridder.machine.processes import Call
from gridder.machine.progress import Progress, silent
from gridder.machine.workers import Threads, Workers
from gridder.pipeline.batches import write_files
from gridder.pipeline.folder import Folder, locked_folder
from gridder.pipeline.record import RECORD, Manifest

if TYPE_CHECKING:  # confirming a finished run loads none of the planning
    from gridder.pipeline.plan import Plan

# How the keys begin of files that belong to no run. Those of the first release are blank.
_ALONE = "command "


@dataclass(frozen=True)
class Outcome:
    """The names of the files written, kept from an earlier run, moved away, and removed.

    ``outdated`` are the files of an earlier run that were left, although the case has changed.
    """

    written: list[str]
    kept: list[str]
    set_aside: list[str]
    removed: list[str]
    outdated: list[str]


def write(
    plan: Plan, workers: Workers, progress: Progress = silent, also: Call | None = None
) -> Outcome:
    """Write the planned files, and ``run.json`` last: a folder without it is unfinished.

    ``also`` is called on this machine, once a core has no file left to write.
    """
    return _write(plan, workers, progress, only_intervals=False, also=also)


def write_intervals(plan: Plan, workers: Workers, progress: Progress = silent) -> Outcome:
    """Write anew all but the hourly files, and remove nothing.

    If that would mix them with files of an earlier run, only the tables of intervals are written.
    """
    return _write(plan, workers, progress, only_intervals=True)


def confirm(manifest: Manifest, seconds: float) -> Outcome | None:
    """Record a run that has nothing to write or remove. Return None if there is something."""
    started = time.perf_counter()
    with _writing_in(manifest.folder) as folder:
        files = manifest.keys | {RECORD: manifest.whole_key}
        if _outdated(folder, manifest) or not all(map(folder.is_current, files, files.values())):
            return None
        folder.clear([RECORD], [], manifest.inputs)
        outcome = Outcome([], list(manifest.keys), [], [], [])
        _write_record(manifest, outcome, folder, seconds, time.perf_counter() - started)
    return outcome


def _write(
    plan: Plan, workers: Workers, progress: Progress, only_intervals: bool, also: Call | None = None
) -> Outcome:
    started, manifest = time.perf_counter(), plan.manifest
    keys = manifest.keys
    with _writing_in(manifest.folder) as folder, _owning_up(folder, plan.findings):
        outdated = _outdated(folder, manifest)
        due = [file for file in plan.files if not folder.is_current(file.name, keys[file.name])]
        finished, replaced, left = True, {RECORD}, []
        if only_intervals:
            finished = not any(file.daily for file in due)
            due = [file for file in plan.files if not file.daily]
            if set(outdated) - {RECORD, *(file.name for file in due)}:
                due = [file for file in due if file.name.startswith("uncertainty")]
                left = sorted(set(outdated) - {file.name for file in due})
                finished, replaced = False, set()
            outdated = []
        folder.require_room({file.name: file.size for file in due})
        folder.clear({*replaced, *(file.name for file in due)}, outdated, plan.inputs)
        write_files(due, keys, folder, workers, progress, plan.case.output.compress, also)
        written = [file.name for file in due]
        kept = [
            name
            for name, key in keys.items()
            if name not in written and folder.is_current(name, key)
        ]
        outcome = Outcome(written, kept, folder.set_aside, folder.removed, left)
        if finished:
            _write_record(manifest, outcome, folder, plan.seconds, time.perf_counter() - started)
    return outcome


def _outdated(folder: Folder, manifest: Manifest) -> list[str]:
    current = (manifest.daily_key, manifest.whole_key, "")
    return folder.written_with(lambda key: key not in current and not key.startswith(_ALONE))


def _write_record(
    manifest: Manifest, outcome: Outcome, folder: Folder, planning: float, writing: float
) -> None:
    seconds = {"planning": round(planning, 3), "writing": round(writing, 3)}
    files = {key: names for key, names in vars(outcome).items() if key != "outdated"}
    text = json.dumps(manifest.record | files | {"seconds": seconds}, indent=2, ensure_ascii=False)
    record = OutputFile.of_text(RECORD, text)
    write_files([record], {RECORD: manifest.whole_key}, folder, Threads(1), silent)


def write_alone(
    files: list[OutputFile], path: Path, command: str = "", read: Collection[Path] = ()
) -> Outcome:
    """Write files that belong to no run, in place of those that this command last wrote there."""
    if (path / RECORD).exists():
        raise InputError(tr("{path} holds a run.", path=path), tr("Choose another folder."))
    key, names = _ALONE + command, [file.name for file in files]
    with _writing_in(path) as folder:
        folder.clear(names, folder.written_with(key.__eq__), read)
        write_files(files, dict.fromkeys(names, key), folder, Threads(1), silent)
    return Outcome(names, [], folder.set_aside, folder.removed, [])


def report_losses(outcome: Outcome, findings: Findings) -> None:
    """Record, for a command that prints only findings, which files it moved or removed."""
    for sentence in losses(outcome):
        findings.warning("files-removed", sentence)


def losses(outcome: Outcome) -> Iterator[str]:
    """Yield a sentence for the files that were removed, and for each that was moved."""
    if outcome.removed:
        yield tr(
            "Removed these earlier results, which are out of date: {names}.",
            names=listing(outcome.removed),
        )
    for name in outcome.set_aside:
        yield tr(
            "A file that gridder did not write, or that had been changed, is now {name}", name=name
        )


@contextmanager
def _owning_up(folder: Folder, findings: Findings) -> Iterator[None]:
    """Record what a run had already removed or moved, if it stops before it can say so."""
    try:
        yield
    except BaseException:
        report_losses(Outcome([], [], folder.set_aside, folder.removed, []), findings)
        raise


@contextmanager
def _writing_in(path: Path) -> Iterator[Folder]:
    try:
        with locked_folder(path) as folder:
            yield folder
    except OSError as error:
        remedy = tr(
            "See that the disk has room and that no program has the file open; running again "
            "resumes."
        )
        raise InputError(
            tr("Writing in {path} failed ({error}).", path=path, error=error), remedy
        ) from None
