"""Species by SMOKE's GSREF, GSPRO and GSCNV. Splits are used as they are, never normalised."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.allocate.scope import Scope
from gridder.allocate.smoke.keys import Lookup
from gridder.allocate.species.mechanisms import SPLIT_COLUMNS, Mechanism, shipped_mechanisms
from gridder.allocate.species.speciation import Speciation, basis_tonnes
from gridder.case import Case
from gridder.errors import InputError
from gridder.language.messages import tr
from gridder.quantities.arrays import distinct_rows
from gridder.readers.smoke import ladder, read_combos, read_gscnv, read_gspro, read_gsref

COMBO = "COMBO"


def speciate_by_gsref(gsref: Path, sources: pd.DataFrame, scope: Scope) -> Speciation:
    """Give each source the profile, or blend of profiles, that GSREF names."""
    case, settings, findings = scope.case, scope.case.smoke, scope.findings
    gspro, gscnv = read_gspro(settings.gspro, findings), read_gscnv(settings.gscnv, findings)
    rules = read_gsref(gsref, findings)
    tonnes = basis_tonnes(sources, findings, only_coarse=True)
    rows = sources.assign(pollutant=sources["pollutant"].replace("PM10", "PMC"), tonnes=tonnes)[
        tonnes > 0
    ]
    lookup = Lookup(rows, rules, findings)
    keys = lookup.keys.assign(
        value=_with_combos(lookup.values(rules, tr("speciation profile")), rows, case, findings)
    )
    splittable = keys["name"].isin(
        {*gspro["basis"], *gscnv["pollutant"], "VOC", "TOG", "PM25", "NOX"}
    ) | (keys["value"] != "")
    message = tr("GSPRO has no profile for these pollutants, so they are not in the model files.")
    findings.warning("not-speciated", message, rows=keys[~splittable])
    lookup.report(
        "no-speciation",
        tr("GSREF has no line for the pollutant."),
        tr("Add one, or a default."),
        splittable & (keys["value"] == ""),
    )
    keys = keys[keys["value"] != ""]
    choice, first = distinct_rows(keys, ["value", "name"])
    profiles = (
        keys[["value", "name"]]
        .iloc[first]
        .set_axis(["profile", "basis"], axis=1)
        .reset_index(drop=True)
    )
    splits = _splits(profiles, gspro, gscnv, keys.assign(position=choice), findings)
    chosen = pd.Series(choice, keys.index).reindex(sources.index, fill_value=-1).to_numpy()
    mechanism = partial(_mechanism, splits, case.output.mechanism)
    return Speciation(
        profiles.assign(name=profiles["profile"]),
        chosen,
        tonnes.to_numpy() * (chosen >= 0),
        mechanism,
    )


def _mechanism(splits: pd.DataFrame, own: str, name: str) -> Mechanism:
    if name != own:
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
    return Mechanism.named(name, splits, has_library=True)


def _with_combos(
    values: pd.Series, sources: pd.DataFrame, case: Case, findings: Findings
) -> pd.Series:
    is_combo = values.str.upper() == COMBO
    if not is_combo.any():
        return values
    if case.smoke.gspro_combo is None:
        findings.error(
            "no-speciation",
            tr("GSREF says COMBO."),
            tr("Add [smoke] gspro_combo."),
            rows=sources[is_combo],
        )
        return values
    lines = read_combos(case.smoke.gspro_combo, findings)
    months = {day.month for day in case.period.days} if case.period else set()
    if (lines["period"] > 0).any() and len(months) != 1:
        message = tr(
            "The combinations change by period, which is read as the month, and the run is not "
            "in one."
        )
        raise InputError(message, tr("Run a month at a time."), file=case.smoke.gspro_combo.name)
    rules = ladder(
        lines[lines["period"].isin({0, *months})]
        .rename(columns={"pollutant": "name"})
        .assign(scc="")
    )
    rules["rank"] = 2 * rules["rank"] + (rules["period"] > 0)
    blends = Lookup(sources[is_combo], rules, findings).values(rules, "combination")
    return values.mask(is_combo, blends)


def _splits(
    profiles: pd.DataFrame,
    gspro: pd.DataFrame,
    gscnv: pd.DataFrame,
    sources: pd.DataFrame,
    findings: Findings,
) -> pd.DataFrame:
    """Return the splits of each chosen profile or blend, its conversion to TOG included."""
    parts = profiles.assign(part=profiles["profile"].str.split(), position=profiles.index).explode(
        "part"
    )
    named = parts["part"].astype("str").str.extract(r"([^*]*)\*?(.*)")
    parts = parts.assign(
        part=named[0], weight=pd.to_numeric(named[1].replace("", "1"), errors="coerce")
    )
    conversions = gscnv.rename(
        columns={"pollutant": "basis", "basis": "converted", "profile": "part"}
    )
    parts = parts.merge(conversions, how="left", on=["basis", "part"])
    target = parts["basis"].map(
        conversions.drop_duplicates("basis").set_index("basis")["converted"]
    )
    unconverted = parts["converted"].isna() & target.notna()
    parts["converted"] = parts["converted"].fillna(target).fillna(parts["basis"]).astype("str")
    rows = parts.merge(gspro.rename(columns={"profile": "part", "basis": "converted"}), how="left")
    for part in (
        rows[rows["species"].isna() | rows["weight"].isna()]
        .drop_duplicates(["position", "part"])
        .itertuples()
    ):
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
    for part in parts[unconverted].itertuples():
        message = tr(
            "GSCNV has no factor for the profile {part!r}; as in SMOKE it was taken as 1.",
            part=part.part,
        )
        findings.warning(
            "no-tog-factor", message, rows=sources[sources["position"] == part.position]
        )
    scale = np.nan_to_num(rows["weight"] * rows["factor"].fillna(1.0))
    rows = rows.assign(
        per_gram=rows["per_gram"] * scale, mass_fraction=rows["mass_fraction"] * scale
    )
    return rows.dropna(subset="species")[SPLIT_COLUMNS]
