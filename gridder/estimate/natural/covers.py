"""How much of each cell is under each kind of vegetation, and what each kind emits."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from pyproj import CRS

from gridder import shipped
from gridder.accounts.findings import Findings
from gridder.errors import InputError
from gridder.estimate.natural import guenther
from gridder.geometry.grid import Grid
from gridder.geometry.projection import transform
from gridder.inventory.matching import best_match
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.machine.netcdf_access import NETCDF_MARKS, open_netcdf
from gridder.quantities.arrays import Floats
from gridder.readers.geodata import open_raster
from gridder.readers.grids import read_grid_file
from gridder.readers.opening import require_file
from gridder.readers.tables import fields, read_table
from gridder.settings.table_options import TableOptions

RATES = ["isoprene", "monoterpenes", "other_voc", "soil_no"]
_FOLDER = shipped.PROFILES / "natural"
_STAND = ["foliar_g_m2", "trees_per_ha", "conifer_cm", "broadleaf_cm"]
_SAMPLES, _MOST_A_SIDE = 4_000_000, 20


@dataclass(frozen=True)
class CoverMap:
    """A file of classes, the legend that names them, and its reference system if it has none."""

    path: Path
    legend: str
    crs: CRS | None


def read_covers(rates: Path | pd.DataFrame | None, findings: Findings) -> pd.DataFrame:
    """Return each cover's rates by ground area: µg C/m2/h, and for the soil ng N/m2/s at 0 °C.

    The user's rows change a shipped cover, or give one ``code`` of the legend a cover of its own.
    """
    covers = shipped.read(_FOLDER / "covers.csv", *RATES, "lai").set_index("cover")
    if rates is None:
        return covers
    table = read_table(
        rates, fields("cover", *RATES, "lai", "soil", *_STAND), TableOptions(), findings
    )
    table.require("cover")
    own = pd.DataFrame(
        {n: table.numbers(n) for n in (*RATES, "lai", *_STAND) if n in table}, table.index
    )
    own = own.reindex(columns=[*RATES, "lai", *_STAND])
    conifer = own["conifer_cm"].notna()
    crowns = guenther.crown_cover(
        own["trees_per_ha"], own["conifer_cm"].fillna(own["broadleaf_cm"]), conifer
    )
    leaves = own["foliar_g_m2"].fillna(1.0) * pd.Series(crowns, own.index).fillna(1.0)
    own[RATES[:3]] = own[RATES[:3]].mul(leaves, axis=0)
    name = table.codes("cover")
    own = own[[*RATES, "lai"]].assign(soil=table.text_or("soil").replace("", None))
    own = own.fillna(covers.reindex(name).set_axis(own.index)).fillna({"soil": "grass"})
    wrong = (
        ~(own[[*RATES, "lai"]] >= 0).all(axis=1)
        | ~own["soil"].isin(guenther.SOILS)
        | name.duplicated()
    )
    remedy = tr(
        "Give {rates} and lai, once for each cover; soil is one of {soils}.",
        rates=listing(RATES),
        soils=listing(guenther.SOILS),
    )
    findings.error(
        "incomplete-factor", tr("The cover's rates are not whole."), remedy, rows=table.rows(wrong)
    )
    own = own[~wrong].set_axis(name[~wrong])
    return pd.concat([covers.drop(own.index, errors="ignore"), own])


def cover_areas(
    cover_map: CoverMap, covers: pd.Index, grid: Grid, findings: Findings
) -> pd.DataFrame:
    """Return the square metres of each cover (columns) in each cell, by sampling evenly."""
    side = int(np.clip(np.sqrt(_SAMPLES / grid.size), 1, _MOST_A_SIDE))
    steps = ((np.arange(side) + 0.5) / side - 0.5)[:, None]
    x = np.broadcast_to((grid.x + steps * grid.dx)[None, :, None, :], (side, side, *grid.shape))
    y = np.broadcast_to((grid.y + steps * grid.dy)[:, None, :, None], x.shape)
    codes = _classes_at(
        require_file(cover_map.path), x.ravel(), y.ravel(), grid, cover_map, findings
    )
    which, distinct = pd.factorize(codes)
    names = np.append(_covers_of(distinct, cover_map, covers, findings), "none")
    file = cover_map.path.name
    if (which < 0).all():
        raise InputError(
            tr("The land cover does not reach the grid."),
            tr("Check its reference system."),
            file=file,
        )
    if (which < 0).any():
        message = tr(
            "The land cover has no data over {mean:.1%} of the grid, which emits nothing.",
            mean=(which < 0).mean(),
        )
        findings.warning("cover-missing", message, file=file)
    which, areas = which.reshape(side * side, grid.size), grid.cell_areas().ravel()
    return pd.DataFrame(
        {name: (names == name)[which].mean(axis=0) * areas for name in dict.fromkeys(names)}
    )


def _classes_at(
    path: Path, x: Floats, y: Floats, grid: Grid, cover_map: CoverMap, findings: Findings
) -> Floats:
    if (land_use := _land_use_of_wrf(path, cover_map.legend)) is not None:
        theirs = read_grid_file(path, None, None, findings)
        return np.append(land_use, np.nan)[theirs.cell_at(*theirs.project(x, y, grid.crs))]
    codes = np.full(len(x), np.nan)
    with open_raster(path, None, 1, cover_map.crs, findings) as (raster,):
        x, y = transform(x, y, grid.crs, raster.crs)
        west, south, east, north = x.min(), y.min(), x.max(), y.max()
        for pixels, window in raster.tiles():
            left, bottom, right, top = pixels.bounds
            if left <= east and right >= west and bottom <= north and top >= south:
                pixel = pixels.cell_at(x, y)
                codes[pixel >= 0] = raster.read(window)[pixel[pixel >= 0]]
    return codes


def _land_use_of_wrf(path: Path, legend: str) -> Floats | None:
    with path.open("rb") as file:
        if not file.read(8).startswith(NETCDF_MARKS):
            return None
    with open_netcdf(path) as dataset:
        if "LU_INDEX" not in dataset.variables:
            return None
        if legend.upper() not in (stated := str(getattr(dataset, "MMINLU", legend))).upper():
            raise InputError(
                tr("The file's land use is {stated}, not {legend}.", stated=stated, legend=legend),
                tr("Change legend."),
                file=path.name,
            )
        return np.ma.filled(dataset["LU_INDEX"][0].astype(float), np.nan).ravel()


def _covers_of(
    codes: Floats, cover_map: CoverMap, covers: pd.Index, findings: Findings
) -> list[str]:
    legend = shipped.read(_FOLDER / "legends.csv").query("legend == @cover_map.legend")
    own = pd.DataFrame({"code": covers, "cover": covers}).loc[
        lambda rows: rows["code"].str.isdigit()
    ]
    rules = pd.concat([own.assign(tier=1), legend.assign(tier=0)], ignore_index=True)
    rules = rules.assign(value=rules["cover"], origin=tr("the legend"))
    found = pd.DataFrame({"code": [f"{code:.10g}" for code in codes]}, dtype="str")
    winner = best_match(rules, found, "cover", findings, ["code"])
    if (winner < 0).any():
        message = tr(
            "The {legend} legend has no class {code}.",
            legend=cover_map.legend,
            code=listing(sorted(found["code"][winner < 0])),
        )
        remedy = tr(
            "Choose the right legend, declare the code as no data, or give it a row in rates."
        )
        raise InputError(message, remedy, file=cover_map.path.name)
    return rules["cover"].to_numpy()[winner].tolist()
