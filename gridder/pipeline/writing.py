"""Writing a plan's files: only those that are missing or out of date, and each one whole."""

from __future__ import annotations

import json
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from gridder.errors import InputError
from gridder.language.messages import tr
from gridder.machine.output_file import OutputFile
from gridder.machine.progress import Progress, silent
from gridder.machine.whole_files import scratch_for
from gridder.machine.workers import Threads, Workers
from gridder.pipeline.folder import Folder, locked_folder
from gridder.pipeline.plan import Plan
from gridder.pipeline.record import RECORD, record_of, staleness_keys


@dataclass(frozen=True)
class Outcome:
    """The names of the files written, kept from an earlier run, and moved out of the way."""

    written: list[str]
    kept: list[str]
    set_aside: list[str]


def write(plan: Plan, workers: Workers, progress: Progress = silent, days: bool = True) -> Outcome:
    """Write the planned files, and ``run.json`` last: a folder without it is unfinished.

    Without ``days``, the hourly files are left as they are and all the others are written anew.
    """
    started, path = time.perf_counter(), plan.case.output.folder
    record = record_of(plan)
    daily_key, whole_key = staleness_keys(plan, record)
    keys = {file.name: daily_key if file.daily else whole_key for file in plan.files}
    with _writing_in(path) as folder:
        due = [file for file in plan.files if not folder.is_current(file.name, keys[file.name])]
        finished = days or not any(file.daily for file in due)
        due = due if days else [file for file in plan.files if not file.daily]
        folder.require_room({file.name: file.size for file in due})
        folder.clear({RECORD, *(file.name for file in due)}, {daily_key, whole_key})
        _write_files(due, keys, folder, workers, progress)
        written = [file.name for file in due]
        kept = [
            name
            for name, key in keys.items()
            if name not in written and folder.is_current(name, key)
        ]
        outcome = Outcome(written, kept, folder.set_aside)
        if not finished:
            return outcome
        seconds = {
            "planning": round(plan.seconds, 3),
            "writing": round(time.perf_counter() - started, 3),
        }
        text = json.dumps(
            record | vars(outcome) | {"seconds": seconds}, indent=2, ensure_ascii=False
        )
        _write_files(
            [OutputFile.of_text(RECORD, text)], {RECORD: whole_key}, folder, Threads(1), silent
        )
    return outcome


def write_alone(files: list[OutputFile], path: Path) -> None:
    """Write files that belong to no run, in a folder of their own."""
    if (path / RECORD).exists():
        raise InputError(tr("{path} holds a run.", path=path), tr("Choose another folder."))
    with _writing_in(path) as folder:
        folder.clear({file.name for file in files}, ())
        _write_files(files, {file.name: "" for file in files}, folder, Threads(1), silent)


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


def _write_files(
    files: list[OutputFile],
    keys: dict[str, str],
    folder: Folder,
    workers: Workers,
    progress: Progress,
) -> None:
    """Days go to the workers. Only this process names a file, so a lost worker leaves none."""
    scratch = {file.name: scratch_for(folder.path / file.name) for file in files}
    days, others = ([file for file in files if file.daily is daily] for daily in (True, False))
    # The rest use libraries that are not safe in threads, so one call takes them in turn.
    batches = [others, *([file] for file in days)]
    calls: list[Callable[[], object]] = [
        partial(_in_turn, [(file.write, scratch[file.name]) for file in others])
    ]
    calls += [partial(file.write, scratch[file.name]) for file in days]
    try:
        progress(tr("Writing"), 0, len(batches))
        with closing(workers.run(calls)) as finished:
            for done, (position, _) in enumerate(finished, start=1):
                for file in batches[position]:
                    folder.commit(file.name, keys[file.name], scratch[file.name])
                progress(tr("Writing"), done, len(batches))
    finally:
        for leftover in scratch.values():
            leftover.unlink(missing_ok=True)


def _in_turn(jobs: list[tuple[Any, Path]]) -> None:
    for write_file, path in jobs:
        write_file(path)
