"""Writing a derived factor."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import pandas as pd

from gridder.estimate.fitting import DerivedFactor
from gridder.machine.output_file import OutputFile
from gridder.machine.whole_files import write_csv
from gridder.pipeline.writing import Outcome, write_alone
from gridder.products.factor_plot import save_factor_plot


def write_derived(factor: DerivedFactor, runs: Path, folder: Path, language: str) -> Outcome:
    """Write the factor as a row that lacks only its category and pollutant, with its evidence."""
    spans = factor.runs[["sulfur_pct", "load_pct"]].dropna(axis=1, how="all")
    row = {
        "category": "",
        "pollutant": "",
        "factor": factor.expression,
        "unit": factor.unit,
        "rating": factor.rating,
        "gsd": factor.statistics["gsd"],
        "valid": "; ".join(
            f"{name} = {values.min():g} to {values.max():g}" for name, values in spans.items()
        ),
        "source": f"Derived from {factor.statistics['runs']} runs in {runs.name}",
    }
    tables = {
        "factor": pd.DataFrame([row]),
        "statistics": pd.DataFrame([factor.statistics.to_dict()]),
        "runs": factor.runs.reset_index(),
    }
    files = [OutputFile(f"{name}.csv", partial(write_csv, table)) for name, table in tables.items()]
    plot = partial(save_factor_plot, factor, runs.stem, language, "png")
    return write_alone([*files, OutputFile("factor.png", plot)], folder, "derive", [runs])
