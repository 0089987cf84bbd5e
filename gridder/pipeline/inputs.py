"""Reading all that a case names: its grid, its regions and its inventories."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import pandas as pd
import shapely

from gridder.accounts.findings import Findings
from gridder.case import Case
from gridder.errors import InputError
from gridder.geometry.grid import Grid
from gridder.geometry.regions import Regions
from gridder.inventory.attachments import Attachments
from gridder.inventory.rows import combine, needs_surrogate, standardise
from gridder.inventory_kinds.kind import Kind
from gridder.language.messages import tr
from gridder.machine.progress import Progress, silent
from gridder.pipeline.overlaps import Given, report_same_sources, summaries, tables_of
from gridder.quantities.arrays import Shapes
from gridder.readers.context import Context
from gridder.readers.grids import fit_grid, read_grid
from gridder.readers.places import read_regions
from gridder.readers.smoke import attach_own_hours


@dataclass(frozen=True)
class Inputs:
    """What a case's files hold. ``sources`` is the ``inventory`` less the rows ``excluded``."""

    inventory: pd.DataFrame
    sources: pd.DataFrame
    regions: Regions
    grid: Grid
    attachments: Attachments


def read_inputs(case: Case, findings: Findings, progress: Progress = silent) -> Inputs:
    """Read every file, going on past faults, until one leaves nothing to go on with."""
    grid, regions = None, None
    with findings.collecting():
        grid = read_grid(case.grid, findings)
    progress(tr("Regions"), 0, 1)
    with findings.collecting():
        regions = read_regions(case.regions, findings)
    progress(tr("Regions"), 1, 1)
    if regions is None:
        raise findings.as_error()
    context = Context(regions, grid, findings, case.smoke)
    if case.period:
        context = replace(context, hours=case.period.hours, written_hours=case.written_hours)
    parts: list[pd.DataFrame] = []
    entries: list[int] = []
    tables: list[Given] = []
    for done, entry in enumerate(case.inventory):
        progress(tr("Inventories"), done, len(case.inventory))
        first = len(findings.readings)
        own = _read_entry(entry, replace(context, earlier=parts))
        tables += tables_of(done, own, findings.readings[first:])
        parts, entries = parts + own, entries + [done] * len(own)
    progress(tr("Inventories"), 1, 1)
    # Tables of different ranks replace each other, and are never added up.
    ranks = [case.ranks[entry.name] for entry in case.inventory]
    for rank in dict.fromkeys(ranks):
        peers = [table for table in tables if ranks[table.entry] == rank]
        for summary in summaries(peers, findings):
            peers.remove(summary)
            parts = [
                rows[rows["file"] != summary.file] if entry == summary.entry else rows
                for entry, rows in zip(entries, parts, strict=True)
            ]
        report_same_sources(peers, bool(case.adjust), findings)
    table = attach_own_hours(combine(parts), findings)
    _warn_of_repeats(case, findings)
    kept = table[~table["excluded"]]
    _warn_of_equal_files(kept, findings)
    if kept.empty and not findings.of("error"):
        raise InputError(
            tr("The inventories hold no emissions."),
            tr("Check their files and filters."),
            file=case.label,
        )
    if grid is None and case.grid.cell and not case.grid.origin and len(kept):
        with findings.collecting():
            grid = fit_grid(case.grid, _footprint(kept, regions), case.output.formats)
    if grid is None or kept.empty:
        raise findings.as_error()
    return Inputs(table, standardise(kept), regions, grid, context.attachments)


def _read_entry(entry: Kind, context: Context) -> list[pd.DataFrame]:
    with context.findings.collecting(), context.findings.accounting():
        return entry.read(context)
    return []


def reestimate(
    case: Case,
    inputs: Inputs,
    findings: Findings,
    names: Collection[str],
    changes: Mapping[str, float],
) -> pd.DataFrame:
    """Estimate some inventories again, with some inputs changed in every row."""
    context = Context(
        inputs.regions,
        inputs.grid,
        Findings(),
        case.smoke,
        earlier=[inputs.inventory],
        changes=changes,
    )
    entries = [entry for entry in case.inventory if entry.name in names and entry.is_estimated]
    table = combine(part for entry in entries for part in _read_entry(entry, context))
    findings.items += context.findings.of("error")
    return table[~table["excluded"]]


def _warn_of_repeats(case: Case, findings: Findings) -> None:
    seen = set()
    for entry in case.inventory:
        manner = entry.model_dump_json(exclude={"name", entry.key})
        for path in entry.listed_files:
            if (path, manner) in seen:
                message = tr(
                    "The file is read twice in the same way, so its emissions count twice."
                )
                findings.warning("file-repeated", message, tr("Remove one entry."), file=path.name)
            seen.add((path, manner))


def _warn_of_equal_files(sources: pd.DataFrame, findings: Findings) -> None:
    """Ministries publish one inventory by state, and again by municipality."""
    totals = sources.groupby(["file", "pollutant"])["tonnes"].sum().unstack(fill_value=0.0)
    totals = totals[(totals > 0).sum(axis=1) > 2]
    for (one, a), (other, b) in combinations(totals.iterrows(), 2):
        if np.allclose(a, b, rtol=0.005, atol=0):
            message = tr("The file has the same totals as {one}, so they may count twice.", one=one)
            findings.warning(
                "file-repeated",
                message,
                tr("If they are one inventory, remove one."),
                file=str(other),
            )


def _footprint(sources: pd.DataFrame, regions: Regions) -> Shapes:
    """Return, in degrees, every point, outline and region that emits."""
    codes = sources.loc[needs_surrogate(sources), "region"].unique()
    members = list({member for code in codes for member in regions.members(code)})
    outlines = shapely.from_wkb(sources["geometry"].dropna().unique())
    points = shapely.points(sources[["longitude", "latitude"]].dropna().to_numpy())
    areas = regions.lonlat_shapes[regions.codes.get_indexer(members)]
    return np.concatenate([areas, outlines, points])
