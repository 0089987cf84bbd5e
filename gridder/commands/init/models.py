"""What a first case proposes for a model: a grid that its preprocessor can make, and options."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from gridder.accounts.findings import Findings
from gridder.commands.init.lines import CaseLine
from gridder.commands.init.survey import Survey
from gridder.errors import InputError
from gridder.geometry.grid import Grid
from gridder.geometry.projection import Kind
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.models.expected_species import MODELS
from gridder.models.preprocessors import BOUNDARY_ZONE
from gridder.readers.grids import grid_number, griddesc_names, read_grid_file
from gridder.readers.opening import read_text

_WRFS_OWN = {Kind.LAMBERT, Kind.POLAR, Kind.MERCATOR}
# WRFCAMx can also interpolate, but CAMx takes a lat-lon grid only in its binary format.
_PROJECTIONS = {"cmaq": _WRFS_OWN, "wrfchem": _WRFS_OWN, "camx": _WRFS_OWN | {Kind.UTM}}


def fitted_grid(formats: Collection[str]) -> list[CaseLine]:
    """Return the keys of a grid that is fitted to the inventory."""
    comment = tr("metres; alone, it fits a grid to the inventory. Or name a model's file")
    if not set(formats) & set(MODELS):
        return [CaseLine("cell", 9000, comment)]
    return [
        CaseLine("cell", 9000, tr("metres. Once you have meteorology, name its file instead")),
        CaseLine("projection", "wrf", tr("one that WRF can make; the run writes its namelist.wps")),
        CaseLine("margin", BOUNDARY_ZONE, tr("spare cells, to keep sources off the boundary")),
    ]


def suited_grid(path: Path, lines: list[CaseLine], formats: Collection[str]) -> list[CaseLine]:
    """Return a grid file's keys, ``file`` first, with the choice that suits the models, if any."""
    models = [model for model in MODELS if model in formats]
    if not models:
        return lines
    file, *rest = lines
    keys = {line.key: line for line in rest}
    names: list[str | None] = (
        [*griddesc_names(read_text(path, Findings()))] if "name" in keys else [None]
    )
    grids = {}
    for name in names:
        with suppress(InputError):  # `gridder check` will say why
            grids[name] = read_grid_file(path, name, 1 if "domain" in keys else None, Findings())
    unsuited = {name: _unsuited(grid, models) for name, grid in grids.items()}
    best = min(unsuited, key=lambda name: len(unsuited[name]), default=None)
    if best:
        keys["name"] = replace(keys["name"], value=best)
    if "domain" in keys and models == ["wrfchem"]:
        comment = tr("without it, every domain is written")
        keys["domain"] = CaseLine("domain", None, comment, example=1)
    if unsuited.get(best):
        comment = tr(
            "CHECK: the meteorology of {models} cannot have this grid; name one of its own files",
            models=listing(MODELS[model] for model in unsuited[best]),
        )
        file = replace(file, comment=comment)
    return [file, *keys.values()]


def nests_among(surveys: Sequence[Survey]) -> list[tuple[str, list[CaseLine]]]:
    """Return a section for each finer one of several grid files, if the coarsest holds them all.

    Their role becomes ``nest``.
    """
    found = [one for one in surveys if one.role == "grid"]
    if len(found) < 2 or any(one.lines for one in found):
        return []
    try:
        grids = [read_grid_file(one.path, None, None, Findings()) for one in found]
    except InputError:
        return []
    (_, outer), *nests = sorted(
        zip(found, grids, strict=True), key=lambda pair: (grid_number(pair[1]), -pair[1].dx)
    )
    if len({(one.middle, one.dx) for one in grids}) < len(grids) or not all(
        nest.dx < outer.dx and outer.cell_at(*outer.project(*nest.centres())).min() >= 0
        for _, nest in nests
    ):
        return []
    for one, _ in nests:
        one.role = "nest"
    return [("[[grid.nests]]", [CaseLine("file", one.path.resolve())]) for one, _ in nests]


def _unsuited(grid: Grid, models: list[str]) -> list[str]:
    kind = grid.for_models()[1].kind
    # MCIP always trims WRF's domain.
    return [one for one in models if kind not in _PROJECTIONS[one] or (one == "cmaq" and grid.wrf)]


def output_keys(formats: Collection[str]) -> list[CaseLine]:
    """Return the keys of ``[output]`` that a new case should have for these formats."""
    acid = CaseLine("sulfuric_acid", True, tr("add it to the SO2 of coal and oil, as EPA does"))
    return [acid] if {"cmaq", "camx"} & set(formats) else []


def model_sections(formats: Collection[str]) -> dict[str, list[CaseLine]]:
    """Return each model's own table."""
    smoke = CaseLine("biomass_stream", True, tr("so that CMAQ does not take smoke for fossil fuel"))
    any_hour = CaseLine("any_hour", True, tr("so that a run can start or restart after 00 UTC"))
    lines = {"cmaq": [smoke], "wrfchem": [any_hour]}
    return {f"[output.{model}]": own for model, own in lines.items() if model in formats}
