"""From a model's emission file to GIS layers."""

from __future__ import annotations

from pathlib import Path

from gridder.accounts.findings import Findings
from gridder.models.inspection import inspect_file
from gridder.pipeline.writing import report_losses, write_alone
from gridder.products.gis import gis_files
from gridder.products.gis.layers import layers_in


def convert_file(path: Path, folder: Path, language: str) -> Findings:
    """Write the layers of a file's totals; return what its inspection found."""
    contents = inspect_file(path)
    outcome = write_alone(gis_files(layers_in(contents, language)), folder, "convert", [path])
    report_losses(outcome, contents.findings)
    return contents.findings
