"""Others' files that go to CMAQ as they are, each sector as a stream of its own."""

from __future__ import annotations

import shutil
from datetime import date
from functools import partial
from pathlib import Path

import pandas as pd

from gridder.accounts.ledger import REPLACED
from gridder.allocate.species.mechanisms import Mechanism
from gridder.allocate.stages import Hourly
from gridder.allocate.stream import Stream
from gridder.case import Case
from gridder.errors import InputError
from gridder.inventory.columns import column
from gridder.language.messages import tr
from gridder.machine.output_file import OutputFile
from gridder.models.cf import variable_names
from gridder.models.cmaq_files import STEPS, day_hours
from gridder.models.cmaq_streams import Feed
from gridder.readers.world import ReadyFiles


def are_passed(allocation: Hourly) -> pd.Series:
    """Return which sources reach CMAQ in their own files."""
    return column(allocation.sources, "passed_on").eq(True)


def passed_feeds(
    allocation: Hourly, mechanism: Mechanism, case: Case
) -> dict[Feed, list[OutputFile]]:
    """Return the copies of each sector's files. Their rows stand for them in the accounts."""
    passed = allocation.sources[are_passed(allocation)]
    _require_unchanged(passed, allocation, case)
    if passed.empty:
        return {}
    sectors = [
        rows for _, rows in passed.groupby([id(one.files) for one in passed["ready"]], sort=False)
    ]
    names = pd.Series([rows["inventory"].iloc[0] for rows in sectors])
    names = names.mask(names.duplicated(keep=False), names + " " + (names.index + 1).astype(str))
    feeds = {}
    for rows, name in zip(sectors, variable_names(names).values(), strict=True):
        files: ReadyFiles = rows["ready"].iloc[0].files
        feed = Feed("points" if files.stack_groups else "gridded", f"_as_given_{name.lower()}")
        stream = allocation.stream(mechanism, allocation.sources.index.to_series().isin(rows.index))
        feeds[feed] = [
            _copy(_file_of(day, files), f"{feed.kind}{feed.suffix}_{day:%Y%m%d}", stream)
            for day in case.hourly_period.days_to_write
        ]
        if files.stack_groups:
            feeds[feed].append(_copy(files.stack_groups, f"stack_groups{feed.suffix}", None))
    return feeds


def _file_of(day: date, files: ReadyFiles) -> Path:
    first = files.at(day_hours(day)[:1]).iloc[0]
    if first["steps"] - first["step"] < STEPS:
        message = tr("CMAQ needs the 25 hours of {day} in one file.", day=day)
        raise InputError(message, tr("Remove stream, to add them in."), file=first["path"].name)
    return Path(first["path"])


def _copy(source: Path, stem: str, holds: Stream | None) -> OutputFile:
    size, is_daily = source.stat().st_size, holds is not None
    return OutputFile(f"cmaq/{stem}.nc", partial(shutil.copyfile, source), size, is_daily, holds)


def _require_unchanged(passed: pd.DataFrame, allocation: Hourly, case: Case) -> None:
    names = {entry.name for entry in case.inventory if getattr(entry, "stream", False)}
    ledger = allocation.ledger
    changed = set(passed["inventory"][column(passed, "adjustment").fillna(1.0) != 1])
    if len(ledger):
        changed |= names & set(
            ledger["inventory"][(ledger["fate"] == REPLACED) & (ledger["tonnes"] > 0)]
        )
    if changed:
        raise InputError(
            tr(
                "{name} is passed on as it is, so no rule or rank can change it.", name=min(changed)
            ),
            tr("Remove stream, to add it in."),
            file=case.label,
        )
