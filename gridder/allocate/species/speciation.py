"""As what each source emits: which of its pollutants are split, and by which profile."""

from __future__ import annotations

from functools import lru_cache, partial

import numpy as np
import pandas as pd

from gridder import shipped
from gridder.accounts.findings import Findings
from gridder.allocate.assignments import (
    apply_rules,
    as_defaults,
    default_assignments,
    report_unassigned,
    require_known,
)
from gridder.allocate.scope import Scope
from gridder.allocate.species.catalogue import Library
from gridder.allocate.species.mechanisms import BASIS, Mechanism, written_mechanisms
from gridder.allocate.species.parts import with_parts
from gridder.allocate.species.splitting import Speciation
from gridder.allocate.species.sulfur import sulfur_defaults
from gridder.geometry.country import Country
from gridder.inventory.columns import column, select
from gridder.inventory.families import Families, unadjusted
from gridder.inventory.matching import SELECTORS
from gridder.inventory.pollutants import PROFILED, compound_numbers, parts_of, wholes_of
from gridder.language.messages import tr
from gridder.quantities.arrays import Floats, Integers, distinct_rows, map_distinct, ratio
from gridder.quantities.small_tables import equal_to, is_in, only

# The column of the default assignments for each basis that needs a profile.
_DEFAULT_COLUMNS = {"TOG": "gas", "PM25": "particles", "NOX": "nox", "PMC": "coarse"}
_GENERAL_DEFAULTS = {"NOX": "nox", "CO": "co", "SO2": "so2", "NH3": "nh3", "PMC": "coarse"}
# The bases that must have a profile, each with the one to suggest for a mixed category.
GENERIC_PROFILES = {"TOG": "generic", "PM25": "generic_pm"}
_NOISE = 1e-6


def basis_tonnes(
    sources: pd.DataFrame, families: Families, findings: Findings, only_coarse: bool = False
) -> pd.Series:
    """Return how much of each row is left to speciate once what other rows hold is taken away.

    A source is speciated from its VOC or else from its TOG. Its PM10 gives only the coarse part.
    A whole that a rule has removed still holds its parts.
    """
    pollutant, tonnes = sources["pollutant"], sources["tonnes"].to_numpy()
    before = unadjusted(sources)

    def of_source(values: Floats, *names: str) -> Floats:
        return families.total(values, names)[families.source]

    fine, total = of_source(tonnes, "PM25"), of_source(tonnes, "PM10")
    is_pm10 = (pollutant == "PM10").to_numpy()
    left = np.where(is_pm10, tonnes * ratio(np.maximum(total - fine, 0), total), tonnes)
    if not only_coarse:
        for whole in PROFILED:
            left[is_in(pollutant, _held_by(whole)) & (of_source(before, whole) > 0)] = 0
    # Beside PMC, PM10 gives only the coarse dust that a rule has added to it and not to PMC.
    has_coarse = is_pm10 & (of_source(before, "PMC") > 0)
    if has_coarse.any():
        now, then = (of_source(t, "PM10") - of_source(t, "PM25", "PMC") for t in (tonnes, before))
        growth = np.maximum(ratio(total, of_source(before, "PM10")), 1)
        added = ratio(now - np.maximum(then, 0) * growth, total)
        left[has_coarse] = (tonnes * added * (added > _NOISE))[has_coarse]
    lacks_fine = (of_source(before, "PM25") == 0) & ~column(sources, "fine_replaced")
    findings.warning(
        "pm10-without-pm25",
        tr("The source has PM10 and no PM25, so all of it is taken as coarse dust."),
        tr("If its PM25 is in another file, give both [[inventory]] entries the same name."),
        rows=only(sources, is_pm10 & ~has_coarse & (tonnes > 0) & lacks_fine),
    )
    return pd.Series(left, sources.index)


def _held_by(whole: str) -> list[str]:
    """Return what takes no profile beside a whole that has one.

    A compound without species of its own may still be given a profile, as a tracer.
    """
    if whole not in ("VOC", "TOG"):
        return list(parts_of(whole))
    return [*wholes_of(whole), "TOX", *compound_numbers().index.tolist()]


def speciate_by_rules(sources: pd.DataFrame, scope: Scope) -> Speciation:
    """Choose each source's profile from the library, by ``[[assign]]`` or by default."""
    assignments, file, findings = scope.assignments, scope.case.label, scope.findings
    library = Library(scope.case, findings)
    catalogue, families = library.catalogue, Families.of(sources)
    tonnes = basis_tonnes(sources, families, findings)
    rows = select(assignments.located(sources), [*SELECTORS, "file", "row", "tonnes"])[tonnes > 0]
    rows = rows.assign(basis=map_distinct(rows["pollutant"], lambda name: BASIS.get(name, name)))
    by_name = pd.concat([catalogue, catalogue.assign(name=catalogue["profile"])])
    by_name = by_name.drop_duplicates(["name", "basis"]).reset_index(drop=True)
    own = require_known(
        assignments.own_rules("speciation"), "speciation", by_name["name"].tolist(), file, findings
    )
    own = own.merge(by_name[["name", "basis"]], left_on="value", right_on="name")
    defaults = _defaults(scope.regions.country, scope.case.output.sulfuric_acid)
    names = apply_rules(own, defaults, "speciation", rows, findings, (*SELECTORS, "basis"))
    unnamed, is_needed = equal_to(names, ""), is_in(rows["basis"], GENERIC_PROFILES)
    missing = only(rows, unnamed & is_needed)
    for basis, lacking in missing.groupby("basis") if len(missing) else ():
        known = catalogue.loc[catalogue["basis"] == basis, "name"].tolist()
        report_unassigned(lacking, "speciation", GENERIC_PROFILES[basis], known, findings)
    position = _positions(rows[["basis"]].assign(name=names), by_name)
    used, choice = np.unique(position, return_inverse=True)
    profiles = by_name.iloc[used[used >= 0]].reset_index(drop=True)
    chosen = (
        pd.Series(choice - (used < 0).sum(), rows.index)
        .reindex(sources.index, fill_value=-1)
        .to_numpy()
    )
    to_tog = np.append(profiles["tog_per_voc"], 0.0)[chosen]
    is_voc = equal_to(sources["pollutant"], "VOC")
    findings.error(
        "no-tog-factor",
        tr(
            "The source gives VOC, and its profile splits TOG with no factor from one to the other."
        ),
        tr('Add gscnv to the [[library]]; in a profile of your own, set pollutant = "VOC".'),
        rows=only(sources, np.isnan(to_tog) & is_voc),
    )
    own_tonnes = tonnes.to_numpy() * (chosen >= 0)
    of_basis = np.nan_to_num(own_tonnes * np.where(is_voc, to_tog, 1.0))
    speciation = Speciation(profiles, chosen, of_basis, library.mechanism, families, own_tonnes)
    output = scope.case.output
    with findings.collecting():
        mechanisms = list(written_mechanisms(output).values()) or [output.mechanism]
        speciation = with_parts(speciation, sources, library, mechanisms, output.reported_species)
    left_out = pd.Series(speciation.choice < 0, sources.index)[rows.index]
    findings.note(
        "not-speciated",
        tr(
            "These pollutants have no profile, so they are in the annual outputs and not in the "
            "model files."
        ),
        tr("To include one, give it a speciation in an [[assign]]."),
        rows=only(rows, left_out & unnamed & ~is_needed),
    )
    return speciation


def _positions(wanted: pd.DataFrame, profiles: pd.DataFrame) -> Integers:
    """Return where each row's ``name`` and ``basis`` are among the profiles, or -1."""
    which, first = distinct_rows(wanted, ["name", "basis"])
    known, asked = (
        zip(table["name"].tolist(), table["basis"].tolist(), strict=True)
        for table in (profiles, wanted.iloc[first])
    )
    position = {pair: number for number, pair in enumerate(known)}
    return np.array([position.get(pair, -1) for pair in asked], np.int64)[which]


@lru_cache(maxsize=16)
def _defaults(country: Country | None, with_acid: bool) -> pd.DataFrame:
    table = default_assignments(country)
    by_category = [
        table[["category", "tier"]].assign(basis=basis, value=table[column])
        for basis, column in _DEFAULT_COLUMNS.items()
    ]
    of_sulfur = [sulfur_defaults()] if with_acid else []
    return as_defaults(pd.concat([*by_category, _by_fuel_or_pollutant(), *of_sulfur]))


def _by_fuel_or_pollutant() -> pd.DataFrame:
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
    return pd.concat([*by_fuel, general], ignore_index=True)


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
        Families.of(sources),
    )
