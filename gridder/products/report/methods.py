"""The tables that let a reader trace the results: scope, assignments, sources and versions."""

from __future__ import annotations

import platform
from collections.abc import Iterator

import pandas as pd

from gridder.allocate.assignments import assigned_by
from gridder.inventory.columns import filled
from gridder.machine.libraries import library_version
from gridder.products.maps.bearings import projection_name
from gridder.products.maps.credits import boundaries_credit
from gridder.products.maps.gridded import cell_size
from gridder.products.report.shown_table import Table
from gridder.products.report.subject import Subject
from gridder.shipped import __version__

_LIBRARIES = ("numpy", "pandas", "shapely", "pyproj", "exactextract", "matplotlib", "tzdata")


def scope_table(subject: Subject) -> Table:
    """Return what the inventory covers."""
    case, words = subject.case, subject.words
    allocation, grid = subject.allocation, subject.allocation.grid
    kinds = {key: subject.sums(key, "pollutant")[key] for key in ("region", "sector", "category")}
    facts = {
        "name": case.name,
        "country": words.country and words.country.name_in(words.language),
        "states" if subject.by_state else "regions": allocation.regions.codes.isin(
            kinds["region"]
        ).sum(),
        "boundaries": boundaries_credit(case.regions, words),
        "pollutants": ", ".join(map(words.symbol, subject.pollutants)),
        "sectors": kinds["sector"].nunique(),
        "categories": kinds["category"].nunique(),
        "plants": not subject.confidential and subject.plants["plant"].nunique(),
        "grid": f"{grid.columns} × {grid.rows}, {words('map_cells', size=cell_size(grid, words))}",
        "projection": projection_name(grid.crs, words),
        "period": case.period
        and " – ".join(map(str, sorted({case.period.start, case.period.end}))),
        "mechanism": subject.is_speciated and subject.mechanism,
    }
    rows = [(words(f"report_scope_{key}"), str(value)) for key, value in facts.items() if value]
    return Table.of("scope", words, pd.DataFrame(rows, columns=["item", "value"]))


def method_tables(subject: Subject) -> Iterator[Table]:
    """Yield what each category was assigned, where the figures came from, and what made them."""
    words = subject.words
    given = filled(subject.sources, ["surrogate", "temporal", "speciation"])
    assigned = subject.sums("sector", "category", *given)
    yield Table.of("assignments", words, assigned_by(assigned, "sector"))
    cited = subject.sums(*filled(subject.sources, ["sector", "file", "source"]))
    cited = cited[cited["tonnes"] > 0].drop(columns="tonnes")
    yield Table.of("references", words, cited[cited["file"] != ""])
    versions = {"gridder": __version__, "Python": platform.python_version()}
    versions |= {name: library_version(name) for name in _LIBRARIES}
    yield Table.of(
        "versions", words, pd.DataFrame(versions.items(), columns=["program", "version"])
    )
