"""INVTABLE: which codes of an inventory are kept, under what names, and what is part of VOC."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from gridder.accounts.findings import Findings
from gridder.inventory.columns import column, filled
from gridder.language.messages import tr, tr_each
from gridder.language.spelling import listing
from gridder.quantities.arrays import factorize, map_distinct
from gridder.quantities.units import TONNES_PER_SHORT_TON
from gridder.readers.smoke.ff10 import POINT_KEYS
from gridder.readers.smoke.names import NOT_MASSES, as_spelt, canonical
from gridder.readers.smoke.syntax import fixed_lines


def read_invtable(path: Path, findings: Findings) -> pd.DataFrame:
    """Return the ``name``, ``factor``, ``unit`` and flags of each ``code`` that is kept.

    The flags are ``in_voc``, ``is_species``, ``is_explicit`` and ``is_activity``.
    """
    lines = fixed_lines(path, findings).str.upper()
    name, mode = lines.str[:11].str.strip(), lines.str[12:15].str.strip()
    keep, unit = lines.str[41:42].str.strip(), lines.str[61:77].str.strip().str.lower()
    factor = pd.to_numeric(lines.str[43:49].str.strip().replace("", "1"), errors="coerce")
    wrong = ~keep.isin(["Y", "N", ""]) | ~(factor >= 0) | (lines.str.len() < 42)
    findings.error(
        "bad-invtable",
        tr("Position 42 must be Y or N, and positions 44-49 a factor."),
        tr("The file is fixed-width: check its spacing. An older layout has them further left."),
        rows=pd.DataFrame({"file": path.name, "row": lines.index[wrong]}),
    )
    table = {
        "code": lines.str[16:32].str.strip(),
        "name": as_spelt((mode + "__").where(mode != "", "") + name),
        "factor": factor,
        "in_voc": lines.str[49:50] == "V",
        "is_species": lines.str[51:52] == "Y",
        "is_explicit": lines.str[53:54] == "Y",
        "is_activity": (lines.str[55:56] == "Y") | unit.str.startswith("null"),
        "unit": unit,
    }
    kept = pd.DataFrame(table)[keep == "Y"]
    findings.error(
        "bad-invtable",
        tr("The line repeats a code and a name, which would count the code twice."),
        tr("Keep one."),
        rows=pd.DataFrame(
            {"file": path.name, "row": kept.index[kept.duplicated(["code", "name"])]}
        ),
    )
    return kept


def with_pollutants(rows: pd.DataFrame, invtable: Path | None, findings: Findings) -> pd.DataFrame:
    """Turn inventory codes into pollutants, through INVTABLE if there is one.

    What is no mass has its amount in ``not_a_mass``, in its own unit, and no tonnes.
    """
    names, is_activity = as_spelt(rows["pollutant"]), pd.Series(False, rows.index)
    if invtable:
        table = read_invtable(invtable, findings)
        codes = map_distinct(rows["pollutant"], str.upper).astype("str")
        _warn_of_units(table[table["code"].isin(codes.unique())], invtable, findings)
        table = table[["code", "name", "factor", "is_activity"]]
        rows = _joined(rows.assign(code=codes, own=names), table)
        names, is_activity = rows["name"].fillna(rows["own"]), rows["is_activity"].eq(True)
        rows = _scaled(rows.assign(excluded=rows["name"].isna()), rows["factor"].fillna(1.0))
        rows = rows.drop(columns=["own", *table])
    if (no_mass := names.isin(NOT_MASSES) | is_activity).any():
        rows = _scaled(rows, no_mass.map({True: 1 / TONNES_PER_SHORT_TON, False: 1.0}))
        rows = rows.assign(
            not_a_mass=rows["tonnes"].fillna(0.0).where(no_mass),
            tonnes=rows["tonnes"].mask(no_mass, 0.0),
        )
    if invtable:
        message = tr(
            "{invtable} does not keep these pollutants, so the ledger has them as excluded.",
            invtable=invtable.name,
        )
        findings.warning("not-in-invtable", message, rows=rows[rows["excluded"] & ~no_mass])
    if any("__" in name for name in names.unique()):
        parts = names.str.rpartition("__")
        rows, names = rows.assign(mode=parts[0]), parts[2]
    rows = rows.assign(pollutant=canonical(names))
    if (respelt := names != rows["pollutant"]).any():
        rows = rows.assign(smoke_name=names.where(respelt, ""))
        _warn_of_merged(rows[~column(rows, "excluded")], names, findings)
    return rows


def _joined(rows: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    """Give each row the lines of its ``code``. Mostly there is one, and no row need be copied."""
    which, codes = factorize(rows["code"])
    lines = pd.DataFrame({"code": codes}).merge(table, how="left")
    if len(lines) > len(codes):
        return rows.merge(table, how="left")
    own = lines.drop(columns="code").take(which).reset_index(drop=True)
    return pd.concat([rows.reset_index(drop=True), own], axis=1)


def _warn_of_units(lines: pd.DataFrame, invtable: Path, findings: Findings) -> None:
    masses = lines[~lines["is_activity"] & ~lines["name"].isin(NOT_MASSES)]
    odd = masses[~masses["unit"].str.fullmatch(r"(tons?/(yr|year))?")]
    findings.warning(
        "directive-unused",
        tr_each(
            "INVTABLE has {name} in {unit}, and the amounts were read as short tons a year.",
            name=odd["name"],
            unit=odd["unit"],
        ),
        tr("If they are not, give the line the factor that converts them, and the unit tons/yr."),
        rows=pd.DataFrame({"file": invtable.name, "row": odd.index}, odd.index),
    )


def _scaled(rows: pd.DataFrame, factors: pd.Series) -> pd.DataFrame:
    rows = rows.assign(tonnes=rows["tonnes"] * factors)
    if column(rows, "own_hours").isna().all():
        return rows
    own = zip(rows["own_hours"], factors, strict=True)
    return rows.assign(own_hours=[hours.times(factor) for hours, factor in own])


def _warn_of_merged(rows: pd.DataFrame, names: pd.Series, findings: Findings) -> None:
    """Warn where one source has a pollutant under two names. Different sources may differ."""
    keys = filled(rows, ["smoke_region", *POINT_KEYS, "category", "mode", "pollutant"])
    rows = rows.assign(spelling=names)
    if (rows.groupby("pollutant")["spelling"].nunique() == 1).all():
        return
    rows = rows[rows.groupby(keys)["spelling"].transform("nunique") > 1]
    for pollutant, own in rows.groupby("pollutant"):
        message = tr(
            "{spellings} are all {pollutant} in the tables, which add them up.",
            spellings=listing(own["spelling"].unique()),
            pollutant=pollutant,
        )
        remedy = tr("If a source has the same emissions under both, keep one in INVTABLE.")
        findings.warning("names-merged", message, remedy, rows=own)
