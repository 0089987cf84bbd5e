"""GIS layers: a GeoPackage, a GeoTIFF for each pollutant and a QGIS project, made without QGIS."""

from __future__ import annotations

from functools import partial

from gridder.accounts.findings import Findings
from gridder.allocate.stages import Placed
from gridder.case import Case
from gridder.machine.output_file import OutputFile
from gridder.products.gis import geopackage, project
from gridder.products.gis.layers import Layers, layers_of


def plan(allocation: Placed, case: Case, findings: Findings) -> list[OutputFile]:
    """Return the files of ``gis/``."""
    return gis_files(layers_of(allocation, case.name, case.output.language), "gis/")


def gis_files(layers: Layers, folder: str = "") -> list[OutputFile]:
    """Return the files that show these layers."""
    cells = layers.grid.size if layers.fields and layers.grid else 0
    return [
        OutputFile(
            f"{folder}{project.GEOPACKAGE}",
            partial(geopackage.write_geopackage, layers),
            100 * cells,
        ),
        *(
            OutputFile(
                f"{folder}{name}.tif", partial(geopackage.write_geotiff, layers, name), 4 * cells
            )
            for name in layers.fields
        ),
        OutputFile(f"{folder}project.qgz", partial(project.write_project, layers)),
    ]
