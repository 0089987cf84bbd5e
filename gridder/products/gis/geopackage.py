"""The GeoPackage, with a default style in it for each layer, and the GeoTIFFs."""

from __future__ import annotations

import shutil
import tempfile
from pathlib import Path
from xml.etree.ElementTree import tostring

import pandas as pd

from gridder.products.gis import styles
from gridder.products.gis.layers import Layers


def write_geopackage(layers: Layers, path: Path) -> None:
    """Write the layers ``regions``, ``cells`` and ``points``, those that there are."""
    import pyogrio

    tables = {"regions": layers.regions, "cells": layers.cells(), "points": layers.points}
    default_styles = []
    # GDAL wants the name to end in .gpkg, and SQLite wants a local disk.
    with tempfile.TemporaryDirectory() as folder:
        local = Path(folder, "emissions.gpkg")
        for name, table in tables.items():
            if table is None:
                continue
            kind = {"regions": "MultiPolygon", "cells": "Polygon", "points": "Point"}[name]
            pyogrio.write_dataframe(
                table,
                local,
                name,
                geometry_type=kind,
                promote_to_multi=name == "regions",
                dataset_options={"VERSION": "1.2"},
            )
            shown = next(
                (n for n in (styles.first_shown(layers.units), *layers.units) if table[n].any()),
                next(iter(layers.units)),
            )
            drawing = (
                styles.graduated(table[shown], name, layers.words, layers.signed),
                styles.tooltip(table.columns, layers.units),
            )
            qml = tostring(styles.node("qgis", *drawing, version=styles.QGIS_VERSION), "unicode")
            default_styles.append(
                {
                    "f_table_name": name,
                    "styleName": f"{shown} ({layers.units[shown]})",
                    "styleQML": qml,
                }
            )
        blank = dict.fromkeys(
            ("f_table_catalog", "f_table_schema", "styleSLD", "description", "owner", "ui"), ""
        )
        table = pd.DataFrame(default_styles).assign(
            f_geometry_column="geom", useAsDefault=True, **blank
        )
        pyogrio.write_dataframe(
            table.assign(update_time=pd.Timestamp(0).as_unit("ms")), local, "layer_styles"
        )
        shutil.copyfile(local, path)


def write_geotiff(layers: Layers, name: str, path: Path) -> None:
    """Write one field as a cloud-optimised GeoTIFF."""
    import rasterio
    from rasterio.transform import from_origin

    grid = layers.grid
    frame = {
        "width": grid.columns,
        "height": grid.rows,
        "transform": from_origin(grid.west, grid.bounds[3], grid.dx, grid.dy),
    }
    options = {"compress": "deflate", "overview_resampling": "average"}
    with rasterio.MemoryFile() as memory:
        with memory.open(
            driver="COG", count=1, dtype="float64", crs=grid.crs.to_wkt(), **frame, **options
        ) as raster:
            raster.write(layers.fields[name][::-1], 1)
            raster.descriptions, raster.units = (name,), (layers.units[name],)
        path.write_bytes(memory.read())
