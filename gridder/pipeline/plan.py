"""A sound case with every file that it reads and writes, known before anything is written."""

from __future__ import annotations

import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pandas as pd

from gridder.accounts.findings import Findings
from gridder.accounts.reading import reading_table
from gridder.allocate.stages import Placed
from gridder.case import Case
from gridder.language.messages import tr
from gridder.machine.output_file import OutputFile
from gridder.machine.whole_files import checksum, identity, write_csv
from gridder.pipeline.emissions import Emissions
from gridder.readers.checksums import files_read


@dataclass(frozen=True)
class Plan:
    """A case that has been found sound, the files that it read, and those that it will write.

    ``inputs`` has the checksum of each file as it was read, which is blank if that is not known.
    """

    case: Case
    allocation: Placed
    findings: Findings
    emissions: Emissions
    inputs: dict[Path, str]
    files: list[OutputFile]
    seconds: float

    @classmethod
    def of(
        cls,
        case: Case,
        allocation: Placed,
        findings: Findings,
        opened: set[Path],
        files: list[OutputFile],
        started: float,
    ) -> Plan:
        """Add the tables that every run writes, and refuse to write over an input."""
        read = {file for path in opened for file in files_read(path)}
        inputs = {file: _as_read(file, started, findings) for file in sorted(read)}
        emissions = Emissions(case, allocation, findings)
        files = [*files, *_table_files(emissions, allocation, case, findings)]
        outputs = {identity(case.output.folder / file.name) for file in files} - {None}
        for clash in (file for file in inputs if identity(file) in outputs):
            message = tr("The run would write one of its outputs over this input.")
            findings.error(
                "output-over-input", message, tr("Choose another [output] folder."), file=clash.name
            )
        findings.raise_errors()
        return cls(case, allocation, findings, emissions, inputs, files, time.time() - started)

    @property
    def case_file(self) -> Path | None:
        return self.case.file and self.case.file.absolute()


def _as_read(file: Path, started: float, findings: Findings) -> str:
    """Return a file's checksum, unless it was saved after the run began to read."""
    content = checksum(file)
    if not started < file.stat().st_mtime <= time.time():
        return content
    message = tr("The file was saved during the run, so the results may be of its earlier content.")
    findings.warning("input-changed", message, tr("Run again."), file=file.name)
    return ""


def _table_files(
    emissions: Emissions, allocation: Placed, case: Case, findings: Findings
) -> list[OutputFile]:
    tables = {
        "inventory": emissions.inventory,
        "ledger": emissions.ledger,
        "findings": emissions.findings,
        "reading": reading_table(findings.readings),
        **allocation.attachments.tables,
    }
    if case.period and case.period.representative:
        days = pd.DataFrame(case.period.calendar.items(), columns=["day", "uses"])
        tables["calendar"] = days.map(lambda day: int(f"{day:%Y%m%d}"))
    return [
        OutputFile(f"{name}.csv", partial(write_csv, table), 12 * table.size)
        for name, table in tables.items()
    ]
