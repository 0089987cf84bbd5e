"""The settings with which WPS, MCIP and WRFCAMx make the grid that gridder fitted for WRF."""

from __future__ import annotations

from gridder.case import Case
from gridder.geometry.frames import camx_frame
from gridder.geometry.grid import Grid
from gridder.geometry.projection import Kind
from gridder.machine.output_file import OutputFile

BOUNDARY_ZONE = 5  # WRF's outer cells, which follow its boundary conditions
# How many cells larger than the model's grid the WRF domain is, on every side.
_TRIMMED = {"cmaq": BOUNDARY_ZONE + 1, "camx": BOUNDARY_ZONE, "wrfchem": 0}


def preprocessor_files(grid: Grid, case: Case) -> list[OutputFile]:
    """Return a ``namelist.wps`` for each model, if the grid is one that WRF has yet to make."""
    if case.grid.projection != "wrf":
        return []
    after = {"cmaq": _mcip(grid), "camx": _wrfcamx(grid), "wrfchem": ""}
    return [
        OutputFile.of_text(f"{model}/namelist.wps", after[model] + _geogrid(grid, cells))
        for model, cells in _TRIMMED.items()
        if model in case.output.formats
    ]


def _geogrid(grid: Grid, trimmed: int) -> str:
    projection, (longitude, latitude) = grid.for_models()[1], grid.middle
    is_lambert = projection.kind is Kind.LAMBERT
    settings = {
        "map_proj": f"'{projection.kind.name.lower()}'",
        "e_we": grid.columns + 2 * trimmed + 1,
        "e_sn": grid.rows + 2 * trimmed + 1,
        "dx": grid.dx,
        "dy": grid.dy,
        "ref_lat": round(latitude, 6),
        "ref_lon": round(longitude, 6),
        "truelat1": projection.alpha,
        "truelat2": projection.beta if is_lambert else projection.alpha,
        "stand_lon": projection.gamma,
    }
    lines = "".join(f" {key} = {value},\n" for key, value in settings.items())
    return f"! Lines for WPS, for the outer domain.\n&geogrid\n{lines}/\n"


def _mcip(grid: Grid) -> str:
    projection = grid.for_models()[1]
    origin = f" and WRF_LC_REF_LAT = {projection.ycent}" * (projection.kind is Kind.LAMBERT)
    return f"! Run MCIP with BTRIM = {BOUNDARY_ZONE}{origin}.\n"


def _wrfcamx(grid: Grid) -> str:
    frame = camx_frame(grid)
    projection = frame.projection
    latitudes = [projection.alpha, projection.beta][: 2 if projection.kind is Kind.LAMBERT else 1]
    corner = frame.west / 1000, frame.south / 1000, projection.xcent, projection.ycent, *latitudes
    return (
        f"! Run WRFCAMx with the projection {projection.kind.name}, {grid.columns} x {grid.rows} "
        f"cells of {grid.dx / 1000} km,\n"
        f"! and as its origin and parameters: {', '.join(map(str, corner))}\n"
    )
