"""As what each source emits: which of its pollutants are split, and by which profile."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from gridder import shipped
from gridder.accounts.findings import Findings
from gridder.allocate.assignments import (
    apply_rules,
    report_unassigned,
    require_known,
)
from gridder.allocate.scope import Scope
from gridder.allocate.species.catalogue import Library
from gridder.allocate.species.mechanisms import BASIS, Mechanism
from gridder.errors import InputError
from gridder.inventory.matching import SELECTORS
from gridder.inventory.rows import source_numbers
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.quantities.arrays import Floats, Integers, ratio, sum_by
from gridder.quantities.units import GRAMS_PER_TONNE

# The column of the default assignments for each basis that needs a profile.
_DEFAULT_COLUMNS = {"TOG": "gas", "PM25": "particles", "NOX": "nox", "PMC": "coarse"}
_GENERAL_DEFAULTS = {"NOX": "nox", "CO": "co", "SO2": "so2", "NH3": "nh3", "PMC": "coarse"}
# The bases that must have a profile, each with the one to suggest for a mixed category.
GENERIC_PROFILES = {"TOG": "generic", "PM25": "generic_pm"}
# What is already inside a profile of VOC, TOG or PM25 when it is reported beside one.
_PARTS = {
    "TOG": (
        "CH4",
        "TOX",
        "BUTADIENE",
        "BENZENE",
        "TOLUENE",
        "XYLENES",
        "FORMALDEHYDE",
        "ACETALDEHYDE",
    ),
    "PM25": ("BC", "OC", "PB"),
}


@dataclass(frozen=True)
class Speciation:
    """The profile of each source, and the tonnes of that profile's basis that it emits.

    ``profiles`` has the columns ``profile`` and ``basis``; ``choice`` is each source's position in
    it, or -1 for a source that is not speciated. ``mechanism`` gives their splits by its name.
    """

    profiles: pd.DataFrame
    choice: Integers
    tonnes: Floats
    mechanism: Callable[[str], Mechanism]

    def per_tonne(self, mechanism: Mechanism, measure: str = "per_gram") -> pd.DataFrame:
        """Return the moles or grams of each species (columns) in a tonne of each profile (rows)."""
        wanted = self.profiles[["profile", "basis"]].assign(position=np.arange(len(self.profiles)))
        splits = wanted.merge(mechanism.splits, how="left")
        if missing := splits.loc[splits["species"].isna(), "profile"].tolist():
            message = tr(
                "The mechanism {mechanism} has no split for the profiles {missing}.",
                mechanism=mechanism.name,
                missing=listing(missing),
            )
            raise InputError(
                message,
                tr(
                    "Assign others, or add a [[library]]. A profile of your own must use its "
                    "species, with a molar_mass for any gas that no other profile has."
                ),
            )
        table = splits.pivot_table(measure, "position", "species", "sum", fill_value=0.0)
        return table * GRAMS_PER_TONNE


def basis_tonnes(sources: pd.DataFrame, findings: Findings, only_coarse: bool = False) -> pd.Series:
    """Return how much of each row is left to speciate once what other rows hold is taken away.

    A source is speciated from its VOC or else from its TOG. Its PM10 gives only the coarse part.
    """
    source = source_numbers(sources)
    pollutant, tonnes = sources["pollutant"], sources["tonnes"].to_numpy()

    def of_source(*names: str) -> Floats:
        return sum_by(source, tonnes * pollutant.isin(names).to_numpy())[source]

    fine, total = of_source("PM25"), of_source("PM10")
    is_pm10 = (pollutant == "PM10").to_numpy()
    left = np.where(is_pm10, tonnes * ratio(np.maximum(total - fine, 0), total), tonnes)
    if not only_coarse:
        left[(pollutant == "TOG").to_numpy() & (of_source("VOC") > 0)] = 0
        left[pollutant.isin(_PARTS["TOG"]).to_numpy() & (of_source("VOC", "TOG") > 0)] = 0
        left[pollutant.isin(_PARTS["PM25"]).to_numpy() & (fine > 0)] = 0
    left[is_pm10 & (of_source("PMC") > 0)] = 0
    # Tables are rounded, so PM25 a hair above PM10 is not worth a warning.
    excess = is_pm10 & (fine > total * (1 + 1e-6))
    findings.warning(
        "pm25-above-pm10",
        tr("PM25 exceeds PM10, so the source has no coarse dust. The tonnes given are the excess."),
        tr("Check both amounts."),
        rows=sources[excess].assign(
            pollutant="PM25",
            tonnes=((fine - total) * np.where(total > 0, ratio(tonnes, total), 1))[excess],
        ),
    )
    findings.warning(
        "pm10-without-pm25",
        tr("The source has PM10 and no PM25, so all of it is taken as coarse dust."),
        tr("If its PM25 is in another file, give both [[inventory]] entries the same name."),
        rows=sources[is_pm10 & (tonnes > 0) & (fine == 0)],
    )
    return pd.Series(left, sources.index)


def speciate_by_rules(sources: pd.DataFrame, scope: Scope) -> Speciation:
    """Choose each source's profile from the library, by ``[[assign]]`` or by default."""
    assignments, file, findings = scope.assignments, scope.case.label, scope.findings
    library = Library(scope.case, findings)
    catalogue, tonnes = library.catalogue, basis_tonnes(sources, findings)
    rows = sources.assign(basis=sources["pollutant"].replace(BASIS))[tonnes > 0]
    by_name = pd.concat([catalogue, catalogue.assign(name=catalogue["profile"])])
    by_name = by_name.drop_duplicates(["name", "basis"]).reset_index(drop=True)
    own = require_known(
        assignments.own_rules("speciation"), "speciation", by_name["name"].tolist(), file, findings
    )
    own = own.merge(by_name[["name", "basis"]], left_on="value", right_on="name")
    names = apply_rules(
        own, _defaults(assignments.defaults), "speciation", rows, findings, (*SELECTORS, "basis")
    )
    for basis, example in GENERIC_PROFILES.items():
        known = catalogue.loc[catalogue["basis"] == basis, "name"].tolist()
        missing = rows[(names == "") & (rows["basis"] == basis)]
        report_unassigned(missing, "speciation", example, known, findings)
    findings.note(
        "not-speciated",
        tr(
            "These pollutants have no profile, so they are in the annual outputs and not in the "
            "model files."
        ),
        tr("To include one, give it a speciation in an [[assign]]."),
        rows=rows[(names == "") & ~rows["basis"].isin(GENERIC_PROFILES)],
    )
    position = pd.MultiIndex.from_frame(by_name[["name", "basis"]]).get_indexer(
        pd.MultiIndex.from_arrays([names, rows["basis"]])
    )
    used, choice = np.unique(position, return_inverse=True)
    profiles = by_name.iloc[used[used >= 0]].reset_index(drop=True)
    chosen = (
        pd.Series(choice - (used < 0).sum(), rows.index)
        .reindex(sources.index, fill_value=-1)
        .to_numpy()
    )
    to_tog = np.append(profiles["tog_per_voc"], 0.0)[chosen]
    findings.error(
        "no-tog-factor",
        tr(
            "The source gives VOC, and its profile splits TOG with no factor from one to the other."
        ),
        tr('Add gscnv to the [[library]]; in a profile of your own, set pollutant = "VOC".'),
        rows=sources[np.isnan(to_tog) & (sources["pollutant"] == "VOC")],
    )
    tonnes = tonnes.to_numpy() * np.where(sources["pollutant"] == "VOC", to_tog, chosen >= 0)
    return Speciation(profiles, chosen, np.nan_to_num(tonnes), library.mechanism)


def _defaults(table: pd.DataFrame) -> pd.DataFrame:
    by_category = [
        table[["category", "tier"]].assign(basis=basis, value=table[column])
        for basis, column in _DEFAULT_COLUMNS.items()
    ]
    fuels = shipped.read(shipped.PROFILES / "assignments_by_fuel.csv")
    fuels = fuels.assign(category=fuels["category"].str.split("|")).explode("category")
    by_fuel = [
        fuels[["category", "fuel", "process"]].assign(basis=basis, value=fuels[column])
        for basis, column in _DEFAULT_COLUMNS.items()
        if column in fuels
    ]
    general = pd.DataFrame(_GENERAL_DEFAULTS.items(), columns=["basis", "value"]).assign(
        category=""
    )
    return pd.concat([*by_category, *by_fuel, general], ignore_index=True)


def unspeciated(sources: pd.DataFrame) -> Speciation:
    """Return a speciation in which each pollutant is its own one species, in grams."""
    choice, names = pd.factorize(sources["pollutant"])
    profiles = pd.DataFrame({"profile": names, "basis": names})
    splits = profiles.assign(species=names, per_gram=1.0, mass_fraction=1.0)
    return Speciation(
        profiles,
        choice,
        sources["tonnes"].to_numpy(),
        partial(Mechanism.named, splits=splits, has_library=True),
    )
