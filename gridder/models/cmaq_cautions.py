"""What CMAQ or MCIP would make of a case that its user may not expect."""

from __future__ import annotations

import pandas as pd

from gridder.accounts.findings import Findings
from gridder.allocate.species.mechanisms import Mechanism
from gridder.allocate.stages import Hourly
from gridder.geometry.grid import Grid
from gridder.geometry.projection import Kind
from gridder.language.messages import tr


def warn_of_grid(grid: Grid, findings: Findings) -> None:
    """Say if MCIP's files cannot have this grid's header."""
    projection = grid.for_models()[1]
    from_mcip = grid.frame and grid.frame.model == "cmaq"
    if grid.wrf:
        message = tr("The grid is WRF's, and MCIP trims its edges to make CMAQ's.")
        findings.warning("wrf-grid-for-cmaq", message, tr("Take the grid from MCIP's GRIDCRO2D."))
    elif projection.kind is Kind.MERCATOR and projection.alpha and not from_mcip:
        message = tr(
            "The files give this Mercator grid its true latitude of {latitude:g}. MCIP writes 0, "
            "and another origin, so CMAQ will not take the two together.",
            latitude=projection.alpha,
        )
        findings.warning("grid-not-mcips", message, tr("Take the grid from MCIP's GRIDCRO2D."))
    elif projection.kind in (Kind.UTM, Kind.LATLON):
        findings.note(
            "grid-not-mcips",
            tr("MCIP makes no UTM or lat-lon grid, so CMAQ will need other meteorology."),
            tr('Take the grid from MCIP\'s GRIDCRO2D, or fit one with projection = "wrf".'),
        )


def warn_of_smoke(
    allocation: Hourly, mechanism: Mechanism, mixed: pd.Series, findings: Findings
) -> None:
    """Warn of the particles of biomass smoke that are ``mixed`` into streams of fossil fuel."""
    sources, speciation = allocation.sources, allocation.speciation
    grams = speciation.per_tonne(mechanism)
    organic = grams.filter(["POC", "PNCOM", "PMOCN2", "PMNCOMN2"]).sum(axis=1)
    has_organics = mixed & organic.reindex(speciation.choice).gt(0).to_numpy()
    rows = sources.assign(tonnes=sources["tonnes"] * allocation.placement.on_grid)[has_organics]
    findings.warning(
        "smoke-as-fossil",
        tr("CMAQ will give this biomass smoke the volatility of fossil fuel's organic particles.")
        if "PMOCN2" in grams
        else tr(
            "CMAQ will add to this biomass smoke the SOA precursor of fossil fuel (pcSOA), "
            "6.6 g for each gram of organic particles, which can multiply its PM2.5."
        ),
        tr("Set biomass_stream = true under [output.cmaq]."),
        rows=rows[rows["tonnes"] > 0],
    )


def warn_of_missing_tracer(allocation: Hourly, mechanism: Mechanism, findings: Findings) -> None:
    """Warn if a library's profiles have long alkanes and lack the tracer that makes their SOA."""
    species = allocation.speciation.per_tonne(mechanism).columns
    if "SOAALK" in mechanism.tracers and "SOAALK" not in species and "ALK5" in species:
        findings.warning(
            "tracer-missing",
            tr("No profile gives SOAALK, so CMAQ will make no SOA from these alkanes."),
            tr("Add gspro-cb6-ae7-tracers, from `gridder data`, to the [[library]]."),
        )
