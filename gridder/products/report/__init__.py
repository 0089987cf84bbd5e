"""The format ``report``: ``maps/``, ``report.html`` and ``report.xlsx``."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from gridder.accounts.findings import Findings
from gridder.allocate.stages import Placed, Speciated
from gridder.case import Case
from gridder.machine.output_file import OutputFile
from gridder.products.report.atlas import Atlas
from gridder.products.report.chapters import Contents
from gridder.products.report.confidential import warn_of_disclosure
from gridder.products.report.domain import domain_files
from gridder.products.report.page import write_page
from gridder.products.report.subject import Subject
from gridder.products.report.workbook import write_workbook


def plan(allocation: Placed, case: Case, findings: Findings) -> list[OutputFile]:
    """Return the maps, the page and the workbook. Nothing is drawn until they are written."""
    subject = Subject(allocation, case, findings)
    if isinstance(allocation, Speciated):
        # A mechanism that lacks a profile must stop the run before any file is written.
        allocation.speciation.per_tonne(allocation.mechanism(subject.mechanism))
    if case.output.confidential:
        warn_of_disclosure(subject.sources, findings)
    atlas, contents = Atlas(subject), Contents(subject)
    size = 100_000 + 1000 * len(allocation.regions)
    files = [
        *atlas.files(),
        *domain_files(atlas),
        OutputFile("report.html", partial(write_page, contents, atlas), size),
        OutputFile("report.xlsx", partial(write_workbook, contents), size // 4),
    ]
    return [replace(file, drawn=True) for file in files]
