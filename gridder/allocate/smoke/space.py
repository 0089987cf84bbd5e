"""Sources on the grid by SMOKE's surrogates, and stacks completed by its PSTK file."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

from gridder.accounts.findings import Findings
from gridder.allocate.height.stacks import NEEDED, POSSIBLE
from gridder.allocate.scope import Scope
from gridder.allocate.smoke.keys import Lookup, with_smoke_regions
from gridder.allocate.space.placement import BySurrogate
from gridder.geometry.coverage import Shares
from gridder.geometry.grid import Grid
from gridder.inventory.columns import column
from gridder.inventory.rows import has_coordinates, needs_surrogate
from gridder.language.messages import tr, tr_each
from gridder.language.spelling import listing
from gridder.machine.progress import Progress
from gridder.machine.workers import Workers
from gridder.quantities.arrays import Integers, sum_by
from gridder.readers.smoke import read_gref, read_pstk, read_surrogate, surrogate_files
from gridder.settings.smoke import SmokeSettings

# Surrogate files are rounded, so a sum this near 1 is a whole region.
_ROUNDING = 1e-3


def spread_by_gref(
    gref: Path,
    srgdesc: Path,
    inventory: pd.DataFrame,
    scope: Scope,
    workers: Workers,
    progress: Progress,
) -> tuple[pd.DataFrame, BySurrogate]:
    """Give each source its surrogate by GREF. SMOKE's come measured, so no worker is needed."""
    sources = with_smoke_regions(inventory, scope)
    surrogates = SmokeSurrogates(srgdesc, scope.grid, scope.findings)
    chosen = surrogates.choose(sources[needs_surrogate(sources)], gref, scope.case.smoke.fallback)
    return sources.assign(surrogate=chosen.reindex(sources.index, fill_value="")), surrogates.places


class SmokeSurrogates:
    """The surrogates that SRGDESC lists, read when they are first needed."""

    def __init__(self, srgdesc: Path, grid: Grid, findings: Findings) -> None:
        self._grid, self._findings = grid, findings
        self._files = surrogate_files(srgdesc, findings)
        self._read: dict[str, tuple[pd.Index, Shares]] = {}

    def choose(self, sources: pd.DataFrame, gref: Path, fallback: str | None) -> pd.Series:
        """Return each source's surrogate by GREF, or the fallback where its region has none."""
        rules = read_gref(gref, self._findings)
        lookup = Lookup(sources, rules, self._findings)
        codes = lookup.values(rules, "surrogate")
        lookup.report(
            "no-surrogate", tr("GREF has no line."), tr("Add one, or a default."), codes == ""
        )
        unlisted = (codes != "") & ~codes.isin(self._files)
        problem = tr_each(
            "GREF gives the surrogate {codes}, which SRGDESC does not list.", codes=codes[unlisted]
        )
        lookup.report("unknown-name", problem, tr("List it."), unlisted)
        codes, fallback = codes.mask(unlisted, ""), (fallback or "").lstrip("0")
        if fallback and fallback not in self._files:
            self._findings.error(
                "unknown-name",
                tr(
                    "[smoke] fallback is {fallback}, which SRGDESC does not list.",
                    fallback=fallback,
                ),
            )
        elif fallback:
            for code in codes[codes != ""].unique():
                bare = (codes == code) & ~sources["smoke_region"].isin(self._shares(code)[0])
                bare &= sources["smoke_region"].isin(self._shares(fallback)[0])
                message = tr(
                    "The surrogate {code} has no cell in {regions}, so {fallback} was used.",
                    code=code,
                    regions=_regions(sources[bare]),
                    fallback=fallback,
                )
                self._findings.warning("surrogate-fallback", message, rows=sources[bare])
                codes = codes.mask(bare, fallback)
        return codes

    def places(self, code: str, rows: pd.DataFrame) -> tuple[Shares, Integers]:
        """Return the surrogate's shares by region, and each row's region among them."""
        regions, shares = self._shares(code)
        which = regions.get_indexer(rows["smoke_region"])
        lost = rows[(which < 0) & (rows["tonnes"] > 0)]
        self._findings.warning(
            "surrogate-empty",
            tr(
                "The surrogate {code} has no cell in {regions}, so the ledger has these "
                "emissions as off the grid.",
                code=code,
                regions=_regions(lost),
            ),
            tr('If those regions are on the grid, set [smoke] fallback = "100".'),
            rows=lost,
        )
        return shares, np.where(which < 0, len(regions), which)

    def _shares(self, code: str) -> tuple[pd.Index, Shares]:
        """Return the regions and their shares; one more row, all off the grid, is for the rest."""
        if code not in self._read:
            table = pd.concat(
                read_surrogate(path, code, self._grid, self._findings) for path in self._files[code]
            )
            table = table[table["fraction"] > 0]
            region, regions = pd.factorize(table["region"])
            whole = sum_by(region, table["fraction"], len(regions) + 1)
            if over := regions[whole[:-1] > 1 + _ROUNDING].tolist():
                message = tr(
                    "The surrogate {code} adds up to over 1 in {over}, and was scaled to 1.",
                    code=code,
                    over=listing(over),
                )
                self._findings.warning("surrogate-scaled", message)
            # As in SMOKE, a sum under 1 is kept: the rest of the region is off the grid.
            fraction, on = (
                table["fraction"].to_numpy() / np.maximum(whole, 1)[region],
                table["cell"].to_numpy() >= 0,
            )
            cells = sparse.csr_array(
                (fraction[on], (region[on], table["cell"][on])), (len(whole), self._grid.size)
            )
            off_grid = 1 - np.minimum(whole, 1) + sum_by(region[~on], fraction[~on], len(whole))
            self._read[code] = regions, Shares(cells, off_grid)
        return self._read[code]


def _regions(rows: pd.DataFrame) -> str:
    return listing(rows["smoke_region"].unique())


def with_smoke_stacks(
    sources: pd.DataFrame, settings: SmokeSettings, findings: Findings
) -> pd.DataFrame:
    """Clamp FF10's stack parameters as SMOKE does, and fill missing ones from PSTK."""
    points = sources[has_coordinates(sources)]
    if points.empty:
        return sources
    values = points[NEEDED].copy()
    from_ff10 = column(points, "smoke_unit") != ""
    for name, (least, most) in POSSIBLE.items():
        outside = from_ff10 & ((values[name] < least) | (values[name] > most))
        message = tr(
            "The stack's {name} is outside SMOKE's bounds, {least:g} to {most:g}, and was set to "
            "the nearer.",
            name=name,
            least=least,
            most=most,
        )
        findings.warning("stack-implausible", message, tr("Check it."), rows=points[outside])
        values.loc[outside, name] = values.loc[outside, name].clip(least, most)
    if settings.pstk:
        rules = read_pstk(settings.pstk, findings).astype({"value": "str"})
        line = Lookup(points, rules, findings).values(rules, tr("stack parameters"))
        defaults = rules.set_index("value")[NEEDED].reindex(line).set_axis(points.index)
        filled = (values.isna() & defaults.notna()).any(axis=1)
        message = tr_each(
            "Missing stack parameters come from {pstk}, line {line}.",
            pstk=settings.pstk.name,
            line=line[filled],
        )
        findings.warning("stack-default", message, tr("Give the stack's own."), rows=points[filled])
        values = values.fillna(defaults)
    return sources.assign(**{name: values[name] for name in NEEDED})
