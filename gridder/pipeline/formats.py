"""Which module plans the files of each output format."""

from __future__ import annotations

from dataclasses import replace
from importlib import import_module

from gridder.accounts.findings import Findings
from gridder.allocate.stages import Placed
from gridder.case import Case
from gridder.machine.output_file import OutputFile

# Each format's module, and the steps beyond space that its files need. The module has
# plan(allocation, case, findings), and is imported only when its format is asked for.
_FORMATS = {
    "cmaq": ("gridder.models.cmaq", {"time", "species", "height"}),
    "camx": ("gridder.models.camx", {"time", "species", "height"}),
    "wrfchem": ("gridder.models.wrfchem", {"time", "species", "height"}),
    "hourly": ("gridder.models.cf_hourly", {"time"}),
    "smoke": ("gridder.models.smoke_inputs", {"height"}),
    "netcdf": ("gridder.models.cf", set()),
    "gis": ("gridder.products.gis", set()),
    "report": ("gridder.products.report", set()),
}


def needs_of(case: Case) -> set[str]:
    """Return the steps that the case's formats need."""
    needs = {step for name in case.output.formats if name in _FORMATS for step in _FORMATS[name][1]}
    return needs | {"species"} if "time" in needs and case.output.hourly.speciated else needs


def plan_formats(allocation: Placed, case: Case, findings: Findings) -> list[OutputFile]:
    """Return the files of every format that the case asks for, recording what forbids any."""
    files = []
    for name in dict.fromkeys(name for name in case.output.formats if name in _FORMATS):
        with findings.collecting():
            files += import_module(_FORMATS[name][0]).plan(allocation, case, findings)
    if case.output.compress:  # how far a field shrinks is not known, so only the least is asked for
        files = [replace(file, size=file.size // 20) if file.daily else file for file in files]
    return files
