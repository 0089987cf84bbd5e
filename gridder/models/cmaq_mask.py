"""The share of each cell in each state or municipality, for DESID's regions and ISAM's tags."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import cast

import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from gridder.allocate.stream import Piece, Stream
from gridder.errors import InputError
from gridder.geometry import coverage
from gridder.geometry.grid import Grid
from gridder.geometry.regions import Regions
from gridder.language.messages import tr
from gridder.language.spelling import fold, suggest
from gridder.machine.output_file import OutputFile
from gridder.machine.whole_files import write_csv
from gridder.models import ioapi
from gridder.models.cf import variable_names
from gridder.models.cmaq_files import Layout
from gridder.models.netcdf_writer import Variable, write_netcdf
from gridder.quantities.arrays import Integers, Mask

SCRIPT_LINES = ["setenv CMAQ_MASKS $EMISpath/mask.nc", "setenv ISAM_REGIONS $EMISpath/mask.nc"]


def mask_files(layout: Layout, regions: Regions, wanted: Sequence[str]) -> list[OutputFile]:
    """Return the mask, and the table that says which region each of its variables is."""
    shares = _cell_shares(layout.grid, regions)
    touches = np.diff(shares.indptr) > 0
    areas = {code: own for word in wanted for code, own in _areas(word, regions, touches).items()}
    if not areas:
        message = tr("No region of the mask is on the grid.")
        raise InputError(message, tr("Check [regions], and mask under [output.cmaq]."))
    codes = [code if code[0].isalpha() else f"R{code}" for code in areas]
    table = pd.DataFrame(
        {
            "variable": list(variable_names(codes).values()),
            "region": list(areas),
            "name": [name for name, _ in areas.values()],
        }
    )
    _require_room(table["variable"])
    members = [members for _, members in areas.values()]
    fields = sparse.vstack(
        [sparse.csr_array(np.ones((1, len(own)))) @ shares[own] for own in members], format="csr"
    )
    size = 4 * len(table) * layout.grid.size
    return [
        OutputFile(
            "cmaq/mask.nc", partial(_write, replace(layout, vertical={}), table, fields), size
        ),
        OutputFile("cmaq/mask.csv", partial(write_csv, table)),
    ]


def _cell_shares(grid: Grid, regions: Regions) -> sparse.csr_array:
    shapes = grid.project_shapes(regions.shapes, regions.crs)
    usable = np.flatnonzero(np.isfinite(shapely.bounds(shapes)).all(axis=1))
    region, cell, share = coverage.cell_fractions(shapes[usable], grid)
    shares = sparse.csr_array((share, (usable[region], cell)), (len(regions), grid.size))
    shares.eliminate_zeros()
    return shares


def _areas(word: str, regions: Regions, touches: Mask) -> dict[str, tuple[str, Integers]]:
    """Return the name and the regions of each area that a word of the case stands for."""
    table = regions.table
    if fold(word) == "municipalities":
        if regions.lacking:
            raise regions.lacking
        return {
            table.index[n]: (table["name"].iloc[n], np.array([n])) for n in touches.nonzero()[0]
        }
    states = table["state_name"].groupby(table["state"]).first().drop("", errors="ignore")
    if fold(word) == "states":
        members = {code: np.flatnonzero(table["state"] == code) for code in states.index}
        return {code: (states[code], own) for code, own in members.items() if touches[own].any()}
    known = {fold(code): code for code in (*regions.codes, *regions.aggregates)}
    if (code := known.get(fold(word))) is None:
        raise InputError(
            tr("The mask names {word!r}, which is no region or group of the case.", word=word),
            suggest(word, ["states", "municipalities", *regions.aggregates])
            + tr('Give "states", "municipalities", codes, or groups of [regions].'),
        )
    name = table["name"].get(code) or states.get(code, code)
    return {code: (name, regions.codes.get_indexer(regions.members(code)))}


def _require_room(variables: pd.Series) -> None:
    if len(variables) > ioapi.MOST_VARIABLES:
        message = tr(
            "The mask has {count:,} regions, and CMAQ's files hold {most:,}.",
            count=len(variables),
            most=ioapi.MOST_VARIABLES,
        )
        raise InputError(message, tr('Ask for "states", or list the codes that you need.'))
    for name in variables[variables.str.len() > ioapi.NAME_LENGTH]:
        message = tr(
            "The mask's name {name} is over {length} characters.",
            name=name,
            length=ioapi.NAME_LENGTH,
        )
        raise InputError(message, tr("Give the region a shorter one, as a group of [regions]."))


def _write(layout: Layout, table: pd.DataFrame, fields: sparse.csr_array, path: Path) -> None:
    """Write one record that holds for every hour, which the I/O API marks with zeros."""
    grid, names = layout.grid, table["variable"].tolist()
    hour = pd.DatetimeIndex(["2000-01-01"])
    header = ioapi.cmaq_header(grid, hour[0], names, "The share of each cell in each region")
    header |= dict.fromkeys(("SDATE", "STIME", "TSTEP"), np.int32(0))
    flags = ioapi.flag_variable("TFLAG", hour, len(names))
    variables = [
        Variable(
            name,
            ioapi.FIELD,
            [_piece(fields[[n]], grid)],
            ioapi.labels(name, "fraction", fold(meaning)),
        )
        for n, (name, meaning) in enumerate(zip(names, table["name"], strict=True))
    ]
    write_netcdf(
        path,
        ioapi.dimensions(1, len(names), (1, *grid.shape)),
        [replace(flags, values=np.zeros((1, len(names), 2), np.int32)), *variables],
        header,
        layout.compress,
    )


def _piece(field: sparse.csr_array, grid: Grid) -> Piece:
    """Hand the writer only a region's own cells, since whole fields of all might not fit."""
    cells = SimpleNamespace(shape=(1, *grid.shape), locations=field.indices)
    return Piece(slice(0, 1), field.data.clip(max=1).astype(np.float32)[None], cast(Stream, cells))
