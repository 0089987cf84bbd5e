"""Reading two runs or tables, and writing their tables, maps and layers of differences."""

from __future__ import annotations

import json
from collections.abc import Collection, Iterator
from functools import partial
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
from pyproj import CRS

from gridder.accounts.findings import Findings
from gridder.analysis.differences import Comparison, Side, net_change
from gridder.commands.map.municipal_table import TableRequest, read_municipal_table
from gridder.errors import InputError
from gridder.geometry.grid import Grid
from gridder.geometry.projection import LONLAT
from gridder.geometry.regions import Regions
from gridder.inventory.short import REGION_KEYS
from gridder.language.messages import tr
from gridder.machine.netcdf_access import open_netcdf
from gridder.machine.output_file import OutputFile
from gridder.machine.whole_files import read_own_csv, reading_own, write_csv
from gridder.models.cf import variable_names
from gridder.pipeline import steps
from gridder.pipeline.emissions import side_of
from gridder.pipeline.record import RECORD, RECORD_FORMAT
from gridder.pipeline.writing import report_losses, write_alone
from gridder.products.gis import gis_files
from gridder.products.gis.layers import Layers, frame_around
from gridder.products.maps.credits import source_line
from gridder.products.maps.municipal import MunicipalMaps, area_covered
from gridder.products.maps.wording import Wording
from gridder.quantities.arrays import Floats
from gridder.readers.places import read_regions
from gridder.settings.faults import validated
from gridder.settings.space import RegionSettings


def read_side(path: Path, findings: Findings) -> Side:
    """Read a run's folder, work out a case, or read a table by municipality."""
    if path.suffix.lower() == ".toml":
        return side_of(steps.worked_out(path))
    if not path.is_dir():
        table = read_municipal_table(TableRequest(path), findings)
        return Side(
            path.name,
            table.rows.assign(sector=table.rows["category"]),
            table.regions,
            table.boundaries,
        )
    if not (path / RECORD).exists():
        raise InputError(tr("{path} holds no finished run.", path=path), tr("Run its case first."))
    record = json.loads((path / RECORD).read_text("utf-8"))
    if record["format"] > RECORD_FORMAT:
        raise InputError(tr("{path} was written by a newer gridder.", path=path), tr("Install it."))
    try:
        boundaries = validated(RegionSettings, record["case"]["regions"], None)
        regions = read_regions(boundaries, Findings())
    except InputError:
        findings.warning(
            "no-boundaries",
            tr("The boundaries of {path} are no longer where its case had them.", path=path),
        )
        boundaries, regions = RegionSettings(), Regions.none()
    rules = path / "adjustments.csv"
    return Side(
        " · ".join(filter(None, (record["case"]["name"], record["scenario"]))),
        _rows(path, record["case"]["output"].get("short_inventory", False)),
        regions,
        boundaries,
        read_own_csv(rules, "tonnes", "change") if rules.exists() else pd.DataFrame(),
        *_annual_fields(path / "annual.nc"),
        record["inputs"],
    )


def _rows(run: Path, is_short: bool) -> pd.DataFrame:
    if not is_short:
        return read_own_csv(run / "inventory.csv", "tonnes")
    table = read_own_csv(run / "by_region.csv")
    with reading_own(run / "by_region.csv"):
        rows = table.melt(REGION_KEYS, var_name="pollutant", value_name="tonnes")
        return rows[rows["tonnes"] != ""].astype({"tonnes": float})


def _annual_fields(path: Path) -> tuple[Grid | None, dict[str, Floats]]:
    if not path.exists():
        return None, {}
    with open_netcdf(path) as file:
        file.set_auto_mask(False)
        west, dx, _, north, _, dy = map(float, file["crs"].GeoTransform.split())
        columns, rows = len(file["x"]), len(file["y"])
        grid = Grid(west, north + rows * dy, dx, -dy, columns, rows, CRS(file["crs"].crs_wkt))
        return grid, {
            name: values[:].sum(axis=0)
            for name, values in file.variables.items()
            if values.ndim == 3
        }


def write_comparison(
    a: Side,
    b: Side,
    comparison: Comparison,
    folder: Path,
    language: str,
    findings: Findings,
    read: Collection[Path] = (),
) -> None:
    """Write the tables and, where the places of both can be matched, the maps and layers."""
    files = [
        OutputFile(f"{name}.csv", partial(write_csv, table))
        for name, table in vars(comparison).items()
    ]
    side = max(a, b, key=lambda one: len(one.regions))
    regions, words = side.regions, Wording(language, side.regions.country)
    table = comparison.by_region.dropna(subset="change")
    table = table[table["region"].isin(regions.codes)]
    names = variable_names(comparison.by_pollutant.dropna(subset="change")["pollutant"])
    fields = {}
    if (
        a.grid
        and b.grid
        and a.grid.shape == b.grid.shape
        and a.grid.crs == b.grid.crs
        and np.allclose(a.grid.bounds, b.grid.bounds)
    ):
        fields = {name: net_change(a.fields[name], b.fields[name]) for name in names.values()}
    if table.empty:
        findings.warning(
            "no-boundaries", tr("The two share no municipalities, so no map was drawn.")
        )
    title = words("map_change_of", a=a.name, b=b.name)
    if len(table):
        maps = MunicipalMaps(
            regions,
            area_covered(regions, table["region"]),
            words,
            title,
            source_line(f"{a.name}; {b.name}", side.boundaries, words),
        )
        files += _maps(maps, table, names)
    if len(table) or fields:
        layer = _layer(table, names, regions) if len(table) else None
        grid = a.grid if fields and a.grid else frame_around(layer)
        layers = Layers(
            title,
            words,
            grid,
            dict.fromkeys(names.values(), words("gis_change")),
            fields,
            regions=layer,
            signed=True,
        )
        files += gis_files(layers, "gis/")
    report_losses(write_alone(files, folder, "compare", read), findings)


def _maps(maps: MunicipalMaps, table: pd.DataFrame, names: dict[str, str]) -> Iterator[OutputFile]:
    for pollutant, rows in table.groupby("pollutant", sort=False):
        if rows["change"].any():
            yield OutputFile(
                f"maps/{names[pollutant]}_change.png",
                partial(_save, maps, pollutant, rows.set_index("region")["change"]),
            )


def _save(maps: MunicipalMaps, pollutant: str, change: pd.Series, path: Path) -> None:
    maps.draw(pollutant, change, signed=True).save(path, "png")


def _layer(table: pd.DataFrame, names: dict[str, str], regions: Regions) -> gpd.GeoDataFrame:
    wide = table.pivot(index="region", columns="pollutant", values=["change", "a", "b"])
    parts = [
        wide[value]
        .reindex(columns=list(names))
        .fillna(0.0)
        .rename(columns=names)
        .add_suffix(suffix)
        for value, suffix in (("change", ""), ("a", "_a"), ("b", "_b"))
    ]
    joined = (
        pd.concat([regions.table.loc[wide.index, ["name"]], *parts], axis=1)
        .rename_axis("region")
        .reset_index()
    )
    return gpd.GeoDataFrame(
        joined, geometry=regions.lonlat_shapes[regions.codes.get_indexer(wide.index)], crs=LONLAT
    )
