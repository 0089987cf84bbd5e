"""Pollutants worked out from others: parts of a speciation profile, and CO2 equivalent."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from gridder import shipped
from gridder.accounts.findings import Findings
from gridder.allocate.four_factors import allocate_to_species
from gridder.allocate.space.placement import Placement
from gridder.allocate.species.mechanisms import FOLDER
from gridder.allocate.stages import Placed
from gridder.case import Case
from gridder.errors import InputError
from gridder.inventory.columns import column
from gridder.inventory.matching import matches_any
from gridder.inventory.pollutants import pollutant_name
from gridder.inventory.rows import combine, source_numbers
from gridder.language.messages import tr
from gridder.language.spelling import listing, squeeze
from gridder.quantities.arrays import Integers, map_distinct

CO2E = "CO2E"


def with_derived(allocation: Placed, case: Case, findings: Findings) -> Placed:
    """Add the case's ``[derive]`` pollutants to each source that does not have them already."""
    toxics = shipped.read(FOLDER / "toxic_compounds.csv")
    english = dict(zip(toxics["es"].map(squeeze), toxics["pollutant"], strict=True))
    typed = (english.get(squeeze(name), name) for name in case.derive.pollutants)
    wanted = list(dict.fromkeys(map(pollutant_name, typed)))
    parts = _parts()
    known = [CO2E, *parts["pollutant"].unique()]
    if unknown := [name for name in wanted if name not in known]:
        raise InputError(
            tr("[derive] cannot give {unknown}.", unknown=listing(unknown)),
            tr("It has: {known}.", known=listing(known, 40)),
            file=case.label,
        )
    for name in sorted(wanted, key=lambda name: name == CO2E):  # CO2e counts derived methane too
        identity = source_numbers(allocation.sources)
        if name == CO2E:
            share, source = _warming(allocation.sources, identity, case, findings)
        else:
            share, source = _in_profiles(allocation, name, parts, case, findings)
        allocation = _extended(allocation, identity, name, share, source)
        if name not in allocation.pollutants:
            findings.warning(
                "not-derived",
                tr("No source has anything that {name} is derived from.", name=name),
                file=case.label,
            )
    return allocation


def _parts() -> pd.DataFrame:
    """Return the share of each shipped profile that is each pollutant."""
    toxics = shipped.read(FOLDER / "toxics.csv").melt("profile", None, "pollutant", "share")
    toxics = toxics.assign(basis="TOG").astype({"share": float})
    return pd.concat([shipped.read(FOLDER / "parts.csv", "share"), toxics], ignore_index=True)


def _warming(
    sources: pd.DataFrame, identity: Integers, case: Case, findings: Findings
) -> tuple[pd.Series, str]:
    table = shipped.read(shipped.PROFILES / "warming_potentials.csv").set_index("set")
    chosen = table.loc[case.derive.warming_potentials]
    potentials = chosen.drop("source").replace("", None).astype(float)
    potential = map_distinct(sources["pollutant"], lambda gas: potentials.get(gas, np.nan))
    unknown = sources["pollutant"].isin(["HFC", *table]) & potential.isna()
    message = tr("These gases have no warming potential in the set, and are not in CO2E.")
    findings.warning(
        "not-derived",
        message,
        tr("Name the compound, as in HFC-134a, or choose another set."),
        rows=sources[unknown],
    )
    biomass = _is_biomass(sources)
    apart = biomass & (sources["pollutant"] == "CO2")
    message = tr("The CO2 of biomass is in CO2 and not in CO2E, as the IPCC asks.")
    findings.note("biomass-co2", message, rows=sources[apart])
    burning = sources["pollutant"].isin(["CO", "SO2"]) & (sources["tonnes"] > 0) & ~biomass
    burning &= ~np.isin(identity, identity[sources["pollutant"].isin(["CO2", CO2E])])
    message = tr("These sources seem to burn fuel and have no CO2, so their CO2E leaves it out.")
    findings.warning(
        "not-derived", message, tr("Give them a factor for CO2."), rows=sources[burning]
    )
    return potential.mask(apart), chosen["source"]


def _is_biomass(sources: pd.DataFrame) -> pd.Series:
    """Go by a source's fuel, or by its category if it names none."""
    table = shipped.read(shipped.PROFILES / "biomass.csv").groupby("column")["value"].agg(list)
    fuel = column(sources, "fuel").fillna("")
    return fuel.isin(table["fuel"]) | (
        (fuel == "") & matches_any(sources["category"], table["category"])
    )


def _in_profiles(
    allocation: Placed, name: str, parts: pd.DataFrame, case: Case, findings: Findings
) -> tuple[pd.Series, str]:
    found, sources = Findings(), allocation.sources
    speciation = allocate_to_species(allocation, case, found).speciation
    findings.items += found.of("error")
    own = parts[parts["pollutant"] == name]
    profiles = speciation.profiles.merge(own, on=["profile", "basis"], how="left")
    fraction = np.append(profiles["share"].mask(profiles["name"].isin(case.speciation)), np.nan)[
        speciation.choice
    ]
    related = np.append(profiles["basis"].isin(own["basis"]), False)[speciation.choice]
    message = tr(
        "The source's profile is not a shipped one, so no {name} was derived from it.", name=name
    )
    findings.warning(
        "not-derived",
        message,
        tr("Give a factor `of` it."),
        rows=sources[related & np.isnan(fraction)],
    )
    return fraction * speciation.tonnes / sources["tonnes"], "The source's speciation profile"


def _extended(
    allocation: Placed, identity: Integers, name: str, share: pd.Series, source: str
) -> Placed:
    sources, placement = allocation.sources, allocation.placement
    parents = (share > 0) & ~np.isin(identity, identity[sources["pollutant"] == name])
    rows, share = sources[parents], share[parents]
    rows = rows.assign(
        pollutant=name,
        tonnes=rows["tonnes"] * share,
        of=rows["pollutant"],
        of_share=share,
        of_source=source,
    )
    place = np.append(placement.place, placement.place[parents])
    return replace(
        allocation,
        sources=combine([sources, rows]),
        placement=Placement(placement.shares, place),
    )
