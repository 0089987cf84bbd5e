"""Splitting traffic or a number of vehicles among fuels, model years and standards."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

import pandas as pd

from gridder.accounts.findings import Findings
from gridder.estimate.activity_tables import ANY_VEHICLE, details, vocabulary
from gridder.inventory.columns import column
from gridder.language.messages import tr, tr_each
from gridder.language.spelling import fold
from gridder.quantities.arrays import map_distinct
from gridder.readers.tables import fields, read_table
from gridder.settings.table_options import TableOptions

_ROUNDING = 0.005  # what shares that are typed to two or three figures may be off by
_IDENTITY = ["fuel", "item", "segment", "standard", "technology", "model_year"]


def read_fleet(
    data: Path | pd.DataFrame,
    settings: TableOptions,
    parameters: Collection[str],
    findings: Findings,
) -> pd.DataFrame:
    """Return the mix: ``category``, ``mix``, a ``fleet_share`` as typed, and what describes it."""
    options = settings.for_side_table()
    words = {**vocabulary(parameters), **fields("category", "share", "vehicles")}
    table = read_table(data, words, options, findings)
    counted = "vehicles" in table and "share" not in table
    table.require("category", "vehicles" if counted else "share")
    share = (
        table.numbers("vehicles") if counted else table.numbers("share", small=True, per_cent=0.01)
    )
    message = tr("A share must be a number, and not negative.")
    findings.error("out-of-range", message, tr("Correct it."), rows=table.rows(~(share >= 0)))
    rows = dict(details(table, parameters))
    rows = {
        "mix": rows.pop("link", table.text_or("mix")),
        **rows,
        "category": table.codes("category"),
    }
    return pd.DataFrame(rows).assign(
        fleet_share=share, counted=counted, fleet_file=table.file, fleet_row=table.index
    )


def split_by_fleet(
    activity: pd.DataFrame, fleet: pd.DataFrame, normalise: bool, findings: Findings
) -> pd.DataFrame:
    """Repeat each row for each part of its mix, with that part of its ``activity``.

    A row takes the ``mix`` or ``link`` that it names, else the unnamed one. A row of no category
    takes every category of that mix. The results keep its index.
    """
    named = column(activity, "mix")
    keys = pd.DataFrame(
        {"mix": named.mask(named == "", column(activity, "link")), "kind": activity["category"]}
    )
    keys = keys.apply(map_distinct, function=fold).reset_index(drop=True)
    by_kind = fleet.assign(
        kind=map_distinct(fleet["category"], fold), key=map_distinct(fleet["mix"], fold)
    )
    _check_names(activity.assign(mix=named), keys["mix"], by_kind, findings)
    by_kind = by_kind.assign(mix=by_kind.pop("key"))
    mixes = pd.concat([by_kind, by_kind.assign(kind=ANY_VEHICLE)], ignore_index=True)
    names = pd.MultiIndex.from_frame(mixes[["mix", "kind"]])
    keys["mix"] = keys["mix"].where(pd.MultiIndex.from_frame(keys).isin(names), "")
    bare = activity[~pd.MultiIndex.from_frame(keys).isin(names)]
    message = tr_each("The fleet has no shares for '{category}'.", category=bare["category"])
    findings.error("no-fleet", message, tr("Add them."), rows=bare)
    mixes = _adding_to_one(mixes[names.isin(pd.MultiIndex.from_frame(keys))], normalise, findings)
    parts = keys.assign(at=keys.index).merge(mixes, on=["mix", "kind"])
    parts = _agreeing(parts, activity, findings)
    rows = activity.iloc[parts["at"]]
    described = parts.drop(columns=["at", "mix", "kind", "counted", "fleet_file", "fleet_row"])
    for name in described.columns.intersection(rows.columns):
        blank = described[name].isna() | (described[name] == "")
        described[name] = described[name].mask(blank, rows[name].to_numpy())
    rows = rows.assign(**{name: column.array for name, column in described.items()})
    part = parts.groupby("at").cumcount().to_numpy()
    return rows.assign(activity=rows["activity"] * rows["fleet_share"], part=part)


def _check_names(
    activity: pd.DataFrame, wanted: pd.Series, fleet: pd.DataFrame, findings: Findings
) -> None:
    unknown = activity[(activity["mix"] != "") & ~wanted.isin(fleet["key"]).to_numpy()]
    message = tr_each("The fleet has no mix '{mix}'.", mix=unknown["mix"])
    findings.error("no-fleet", message, tr("Add it, or leave the cell empty."), rows=unknown)
    idle = fleet[(fleet["key"] != "") & ~fleet["key"].isin(wanted)]
    idle = idle.rename(columns={"fleet_file": "file", "fleet_row": "row"})
    message = tr_each("No traffic takes the mix or link '{mix}'.", mix=idle["mix"])
    findings.warning("fleet-idle", message, tr("Check its name."), rows=idle)


def _agreeing(parts: pd.DataFrame, activity: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """A row that says its own fuel, year or standard is split only among the parts that agree."""
    fits = pd.Series(True, parts.index)
    for name in parts.columns.intersection(activity.columns).intersection(_IDENTITY):
        own, theirs = pd.Series(activity[name].array[parts["at"].to_numpy()]), parts[name]
        fits &= own.isna() | (own == "") | theirs.isna() | (theirs == "") | (own == theirs)
    left = parts["fleet_share"].where(fits, 0.0).groupby(parts["at"]).transform("sum")
    message = tr("The fleet has no vehicles of the row's own fuel, year or standard.")
    findings.error(
        "no-fleet", message, tr("Add them."), rows=activity.iloc[parts["at"][left == 0].unique()]
    )
    return parts.assign(fleet_share=parts["fleet_share"] / left)[fits & (left > 0)]


def _adding_to_one(mixes: pd.DataFrame, normalise: bool, findings: Findings) -> pd.DataFrame:
    total = mixes.groupby(["mix", "kind"])["fleet_share"].transform("sum")
    wrong = ((total - 1).abs() > _ROUNDING) & ((total / 100 - 1).abs() > _ROUNDING)
    wrong &= ~mixes["counted"] | (total == 0)
    rows = mixes[wrong].rename(columns={"fleet_file": "file", "fleet_row": "row"})
    whose = ("'" + rows["category"] + "'").mask(rows["kind"] == ANY_VEHICLE, tr("all categories"))
    whose += (tr_each(" in {mix}", mix=rows["mix"])).where(rows["mix"] != "", "")
    fields = {"whose": whose, "total": total[wrong]}
    if normalise and (total > 0).all():
        findings.warning(
            "shares-not-one",
            tr_each("The shares of {whose} add up to {total:g}, and were scaled to 1.", **fields),
            rows=rows,
        )
    else:
        remedy = tr("Correct them, or set normalise_fleet = true.")
        findings.error(
            "shares-not-one",
            tr_each("The shares of {whose} add up to {total:g}, not to 1 or 100.", **fields),
            remedy,
            rows=rows,
        )
    return mixes.assign(fleet_share=mixes["fleet_share"] / total)
