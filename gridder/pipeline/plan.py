"""A sound case with every file that it reads and writes, known before anything is written."""

from __future__ import annotations

import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pandas as pd

from gridder.accounts.findings import Findings
from gridder.allocate.stages import Placed
from gridder.case import Case
from gridder.language.messages import tr
from gridder.machine.output_file import OutputFile
from gridder.machine.whole_files import write_csv
from gridder.pipeline.emissions import Emissions
from gridder.readers.geodata import files_of


@dataclass(frozen=True)
class Plan:
    """A case that has been found sound, the files that it read, and those that it will write."""

    case: Case
    allocation: Placed
    findings: Findings
    emissions: Emissions
    inputs: set[Path]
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
        emissions = Emissions(case, allocation, findings)
        files = [*files, *_table_files(emissions, allocation, case)]
        inputs = {file for path in opened for file in files_of(path)}
        for clash in inputs.intersection(case.output.folder / file.name for file in files):
            message = tr("The run would write one of its outputs over this input.")
            findings.error(
                "output-over-input", message, tr("Choose another [output] folder."), file=clash.name
            )
        findings.raise_errors()
        return cls(
            case, allocation, findings, emissions, inputs, files, time.perf_counter() - started
        )

    @property
    def case_file(self) -> Path | None:
        return self.case.file and self.case.file.absolute()


def _table_files(emissions: Emissions, allocation: Placed, case: Case) -> list[OutputFile]:
    tables = {
        "inventory": emissions.inventory,
        "ledger": emissions.ledger,
        "findings": emissions.findings,
        **allocation.attachments.tables,
    }
    if case.period and case.period.representative:
        days = pd.DataFrame(case.period.calendar.items(), columns=["day", "uses"])
        tables["calendar"] = days.map(lambda day: int(f"{day:%Y%m%d}"))
    return [
        OutputFile(f"{name}.csv", partial(write_csv, table), 12 * table.size)
        for name, table in tables.items()
    ]
