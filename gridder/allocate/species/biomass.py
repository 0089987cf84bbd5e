"""Telling smoke of wood, crops, waste and wild fires from the emissions of fossil fuel."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gridder import shipped
from gridder.accounts.findings import Findings
from gridder.allocate.assignments import default_assignments
from gridder.allocate.species.mechanisms import FOLDER, shipped_profiles
from gridder.allocate.stages import Speciated
from gridder.inventory.columns import column
from gridder.inventory.matching import best_match, matches_any
from gridder.inventory.rows import source_numbers
from gridder.quantities.arrays import Floats, Integers


def burn_biomass(allocation: Speciated, categories: Sequence[str] = ()) -> pd.Series:
    """Return the rows of the sources that burn biomass, whatever their pollutant.

    The first of these that tells decides: being a fire or one of ``categories``; the source's
    profile of particles, then of gases; its fuel; its category's default profiles.
    """
    sources, speciation = allocation.sources, allocation.speciation
    source, fuel = source_numbers(sources), column(sources, "fuel").fillna("")
    fuels = shipped.read(shipped.PROFILES / "biomass.csv").query("column == 'fuel'")["value"]
    named = (column(sources, "release") == "fire") | matches_any(sources["category"], categories)
    profiles = speciation.profiles
    of_profile = profiles["profile"].map(_verdicts("profile"))
    by_profile = (
        _of_source(
            np.append(of_profile.where(profiles["basis"] == basis), np.nan)[speciation.choice],
            source,
        )
        for basis in ("PM25", "TOG")
    )
    defaults = default_assignments(allocation.regions.country)
    verdicts = [
        np.where(named, 1.0, np.nan),
        *by_profile,
        np.where(fuel.isin(["", "other"]), np.nan, fuel.isin(fuels)),
        *(_by_default(sources, defaults, key) for key in ("particles", "gas")),
    ]
    first = np.zeros(len(sources))
    for verdict in reversed(verdicts):
        first = np.where(np.isnan(verdict), first, verdict)
    return pd.Series(first > 0, sources.index)


def _verdicts(key: str) -> pd.Series:
    """Return 1 for each shipped profile of smoke, NaN for one that could be either, else 0."""
    listed = shipped.read(FOLDER / "biomass_profiles.csv").set_index("profile")["is_biomass"]
    profiles = shipped_profiles()
    answers = profiles["name"].map(listed).fillna("no").map({"yes": 1.0, "no": 0.0})
    return answers.groupby(profiles[key]).first()


def _of_source(verdict: Floats, source: Integers) -> Floats:
    of_source = np.full(source.max(initial=-1) + 1, np.nan)
    np.fmax.at(of_source, source, verdict)
    return of_source[source]


def _by_default(sources: pd.DataFrame, defaults: pd.DataFrame, key: str) -> Floats:
    rules = defaults[["category", "tier"]].assign(value=defaults[key], origin="")
    rules = rules[rules["value"] != ""].reset_index(drop=True)
    winner = best_match(rules, sources, key, Findings(), ["category"])
    return np.append(rules["value"].map(_verdicts("name")), np.nan)[winner]
