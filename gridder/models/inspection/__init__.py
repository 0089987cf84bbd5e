"""Reading any model's emission file, ours or not, and checking it against the model's demands."""

from __future__ import annotations

from pathlib import Path

from gridder.errors import InputError
from gridder.language.messages import tr
from gridder.machine.netcdf_access import NETCDF_MARKS, open_netcdf
from gridder.models.inspection import camx, camx_binary, cmaq, wrfchem
from gridder.models.inspection.inspected import Contents
from gridder.readers.opening import require_file

__all__ = ["Contents", "inspect_file"]

_NETCDF = {"cmaq": cmaq.inspect, "camx": camx.inspect, "wrfchem": wrfchem.inspect}


def inspect_file(path: Path, model: str | None = None) -> Contents:
    """Return what a file holds and what is wrong with it; its content can tell the model."""
    contents = _read(require_file(path), model)
    if contents.stacks is not None and (grid := contents.grid) and grid.frame:
        contents.stacks["x"] = contents.stacks["x"].astype(float) + grid.west - grid.frame.west
        contents.stacks["y"] = contents.stacks["y"].astype(float) + grid.south - grid.frame.south
    return contents


def _read(path: Path, model: str | None) -> Contents:
    try:
        with path.open("rb") as file:
            if file.read(4) not in NETCDF_MARKS:
                return camx_binary.inspect(path)
        with open_netcdf(path) as dataset:
            dataset.set_auto_maskandscale(False)
            dataset.set_auto_chartostring(False)
            contents = Contents(path)
            contents.check_length(dataset)
            _NETCDF[model or _model_of({*dataset.ncattrs(), *dataset.variables}, path)](
                dataset, contents
            )
            return contents
    except OSError as error:
        raise InputError(
            tr("The file cannot be read ({error}).", error=error),
            tr("Get a fresh copy."),
            file=path.name,
        ) from None


def _model_of(names: set[str], path: Path) -> str:
    if names & {"CAMx_NAME", "ETFLAG", "CPROJ", "ITZON"}:
        return "camx"
    if names & {"TFLAG", "VAR-LIST", "GDTYP"}:
        return "cmaq"
    if "Times" in names or any(name.startswith("E_") for name in names):
        return "wrfchem"
    raise InputError(tr("This is not an emission file of CMAQ, CAMx or WRF-Chem."), file=path.name)
