"""Species by SMOKE's GSREF, GSPRO and GSCNV. Splits are used as they are, never normalised."""

from __future__ import annotations

from functools import cache, partial

import pandas as pd

from gridder.accounts.findings import Findings
from gridder.allocate.scope import Scope
from gridder.allocate.smoke.blends import parts_of, with_combos
from gridder.allocate.smoke.keys import Lookup, by_settings, report_unused
from gridder.allocate.smoke.toxics import integrated
from gridder.allocate.species.mechanisms import SPLIT_COLUMNS, Mechanism, shipped_mechanisms
from gridder.allocate.species.speciation import basis_tonnes
from gridder.allocate.species.splitting import Speciation
from gridder.allocate.species.wrfchem import of_library
from gridder.errors import InputError
from gridder.inventory.columns import column
from gridder.inventory.families import Families
from gridder.language.messages import tr
from gridder.quantities.arrays import distinct_rows, matching
from gridder.readers.smoke import (
    check_splits,
    found_among,
    gscnv_as_spelt,
    gspro_as_spelt,
    read_gsref,
    without_mode,
)
from gridder.settings.output import OutputSettings

# What decides a profile's splits, and what decides which profile a source takes.
_SPLITS = ["gspro", "gscnv"]
_CHOICE = ["gsref", "gspro_combo", "process_haps", "nhapexclude", "invtable", "full_scc_only"]
_ALWAYS_SPLIT = ["VOC", "TOG", "NONHAPVOC", "PM25", "NOX"]


def speciate_by_gsref(sources: pd.DataFrame, scope: Scope) -> Speciation:
    """Give each source the profile, or blend of profiles, that GSREF names."""
    smoke, findings = scope.case.smoke, scope.findings
    families = Families.of(sources)
    tonnes = basis_tonnes(sources, families, findings, only_coarse=True)
    rows = sources.assign(pollutant=sources["pollutant"].replace("PM10", "PMC"), tonnes=tonnes)
    gsref_of = cache(partial(read_gsref, findings=findings))
    choice, lookups = pd.Series(-1, sources.index), []
    in_others = pd.Series(0.0, sources.index)
    profiles: list[pd.DataFrame] = []
    splits: list[pd.DataFrame] = []
    for prefix, common, alike in by_settings(rows, smoke, _SPLITS):
        gspro, lacking = gspro_as_spelt(common.gspro, findings)
        gscnv, chosen = gscnv_as_spelt(common.gscnv, findings), []
        for _, settings, own in by_settings(alike, smoke, _CHOICE):
            rules = gsref_of(tuple(settings.gsref))
            names, share = integrated(own, rules, lacking, settings, findings)
            in_others[own.index] = own["tonnes"] * (1 - share.mask(matching(names, ".*_NOI"), 0))
            tonnes[own.index] *= share
            own = own.assign(tonnes=own["tonnes"] * share)
            # A toxic that a rule has removed keeps its profile, as one with species of its own.
            removed = column(own, "named_by_rule") & (share > 0)
            own = _splittable(own[(own["tonnes"] > 0) | removed], names, gspro, gscnv, findings)
            names = names[own.index]
            lookup = Lookup(own, rules, findings, names, settings.full_scc_only)
            values = lookup.values(rules, tr("speciation profile"))
            values = with_combos(values, own, names, settings, scope)
            problem = tr("GSREF has no line for the pollutant.")
            lookup.report("no-speciation", problem, tr("Add one, or a default."), values == "")
            chosen.append(lookup.keys.assign(profile=values, basis=names)[values != ""])
            lookups.append(lookup)
        keys = pd.concat(chosen)
        position, first = distinct_rows(keys, ["profile", "basis"])
        used = keys[["profile", "basis"]].iloc[first].reset_index(drop=True)
        choice[keys.index] = position + sum(map(len, profiles))
        table = _splits(used, gspro, gscnv, keys.assign(position=position), findings)
        profiles.append(used.assign(profile=prefix + used["profile"]))
        splits.append(table.assign(profile=prefix + table["profile"]))
    report_unused(lookups, findings)
    has_voc = families.total(sources["tonnes"].to_numpy(), ["VOC"])[families.source] > 0
    every = pd.concat(profiles, ignore_index=True)
    return Speciation(
        every.assign(name=every["profile"]),
        choice.to_numpy(),
        tonnes.to_numpy() * (choice.to_numpy() >= 0),
        partial(_mechanism, pd.concat(splits, ignore_index=True), scope.case.output),
        families,
        in_others=in_others.to_numpy() * has_voc,
    )


def _splittable(
    sources: pd.DataFrame,
    names: pd.Series,
    gspro: pd.DataFrame,
    gscnv: pd.DataFrame,
    findings: Findings,
) -> pd.DataFrame:
    """Leave out, as SMOKE does, the pollutants that no profile is for."""
    distinct = pd.Series(names.unique(), dtype="str")
    offered = {*gspro["basis"].unique(), *gscnv["pollutant"].unique(), *_ALWAYS_SPLIT}
    known = found_among(distinct, offered).isin(offered)
    known |= found_among(without_mode(distinct), offered).isin(offered)
    if known.all():
        return sources
    splittable = names[sources.index].isin(distinct[known])
    # The toxics of a source that is not integrated are in its VOC, as a note has said.
    lost = sources[~splittable & ~names[sources.index].str.endswith("_NOI")]
    message = tr("GSPRO has no profile for these pollutants, so they are not in the model files.")
    findings.warning("not-speciated", message, rows=lost)
    return sources[splittable]


def _mechanism(splits: pd.DataFrame, output: OutputSettings, name: str) -> Mechanism:
    if name != (own := output.mechanism):
        model = shipped_mechanisms()["model"].get(name, tr("another model"))
        raise InputError(
            tr(
                "[smoke] gspro holds the species of {own}, and the {model} files need those of "
                "{name}.",
                own=own,
                model=model,
                name=name,
            ),
            tr("Give each model a case of its own, with [output] mechanism naming its GSPRO's."),
        )
    return of_library(name, splits, output)


def _splits(
    profiles: pd.DataFrame,
    gspro: pd.DataFrame,
    gscnv: pd.DataFrame,
    sources: pd.DataFrame,
    findings: Findings,
) -> pd.DataFrame:
    """Return the splits of each chosen profile or blend, its conversion to TOG included."""
    parts = parts_of(profiles["profile"], sources, findings).join(profiles, on="position")
    parts = _converted(parts, gscnv, sources, findings)
    # GSPRO has a mode's profiles under the plain pollutant, unless it names the mode.
    offered = gspro["basis"].unique()
    with_mode = found_among(parts["converted"], offered)
    plain = found_among(without_mode(parts["converted"]), offered)
    lines = gspro.rename(columns={"profile": "part", "basis": "converted"})
    names_mode = pd.MultiIndex.from_arrays([parts["part"], with_mode]).isin(
        pd.MultiIndex.from_frame(lines[["part", "converted"]])
    )
    parts["converted"] = with_mode.where(names_mode, plain)
    used = parts[["part", "converted"]].drop_duplicates().set_axis(["profile", "basis"], axis=1)
    check_splits(gspro.merge(used), findings)
    rows = parts.merge(lines, how="left", on=["part", "converted"])
    for part in rows[rows["species"].isna()].itertuples():
        message = tr(
            "GSPRO has no profile {part!r} for {converted}.",
            part=part.part,
            converted=part.converted,
        )
        findings.error(
            "no-speciation",
            message,
            tr("Add it, or mend GSREF or GSCNV."),
            rows=sources[sources["position"] == part.position],
        )
    scale = rows["weight"] * rows["factor"]
    rows = rows.assign(
        per_gram=rows["per_gram"].fillna(0.0) * scale, mass_fraction=rows["mass_fraction"] * scale
    )
    rows = rows.dropna(subset="species")
    gives = (rows["per_gram"] > 0).groupby(rows["position"]).any()
    if not gives.all():
        findings.warning(
            "not-speciated",
            tr("These sources' profile is all zeros, so they are not in the model files."),
            tr("Check it in GSPRO, and its factor in GSCNV."),
            rows=sources[sources["position"].isin(gives.index[~gives])],
        )
    return rows[SPLIT_COLUMNS]


def _converted(
    parts: pd.DataFrame, gscnv: pd.DataFrame, sources: pd.DataFrame, findings: Findings
) -> pd.DataFrame:
    """Give each part the pollutant that it is ``converted`` to, and the ``factor``."""
    keys, lines = (
        ["pollutant", "part"],
        gscnv.rename(columns={"basis": "converted", "profile": "part"}),
    )
    parts = parts.assign(pollutant=found_among(parts["basis"], lines["pollutant"].unique()))
    used = lines.merge(parts[keys].drop_duplicates())
    findings.warning(
        "profile-repeated",
        tr("A later line of GSCNV gives this profile another factor, and that one was used."),
        tr("Keep one."),
        rows=used.loc[used.duplicated(keys, keep="last"), ["file", "row"]],
    )
    used = used.drop_duplicates(keys, keep="last").drop(columns=["file", "row"])
    parts = parts.merge(used, how="left", on=keys)
    targets = lines.drop_duplicates("pollutant").set_index("pollutant")["converted"]
    target = parts["pollutant"].map(targets).astype("str")
    for part in parts[parts["converted"].isna() & target.notna()].itertuples():
        message = tr(
            "GSCNV has no factor for the profile {part!r}; as in SMOKE it was taken as 1.",
            part=part.part,
        )
        findings.warning(
            "no-tog-factor", message, rows=sources[sources["position"] == part.position]
        )
    return parts.assign(
        converted=parts["converted"].fillna(target).fillna(parts["basis"]).astype("str"),
        factor=parts["factor"].fillna(1.0),
    )
