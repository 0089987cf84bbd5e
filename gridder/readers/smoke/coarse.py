"""Coarse dust as a row of its own, where PM10 and PM25 were measured with unlike hours."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from gridder.accounts.findings import Findings
from gridder.inventory.columns import column, filled
from gridder.language.messages import tr
from gridder.readers.smoke.own_hours import ALIKE, OwnHours


def with_coarse_dust(annual: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Add PMC, as SMOKE does, to the sources whose PM10 alone cannot say when it is emitted."""
    keys = ["site", *filled(annual, ["mode"])]
    dust = annual[annual["pollutant"].isin(["PM10", "PM25", "PMC"]) & ~annual["excluded"]]
    dust = dust[dust["tonnes"] > 0]
    is_plain = dust["own_hours"].notna() & column(dust, "month").isna()
    is_plain &= dust["pollutant"] != "PMC"
    dust = dust[is_plain.groupby([dust[key] for key in keys]).transform("all")]
    dust = dust.assign(tonnes=dust.groupby("key")["tonnes"].transform("sum")).drop_duplicates("key")
    pairs = dust[dust["pollutant"] == "PM10"].merge(
        dust.loc[dust["pollutant"] == "PM25", [*keys, "tonnes", "own_hours"]],
        on=keys,
        suffixes=("", "_fine"),
    )
    terms = pairs[["tonnes", "own_hours", "tonnes_fine", "own_hours_fine"]]
    found = {at: rest for at, *given in terms.itertuples() if (rest := _difference(*given))}
    if not found:
        return annual
    tonnes, own_hours = zip(*found.values(), strict=True)
    coarse = pairs.loc[list(found), list(annual)].assign(
        pollutant="PMC", tonnes=tonnes, own_hours=own_hours
    )
    message = tr(
        "PM10 and PM25 have unlike daily or hourly values here, so their difference was added as "
        "PMC. Other sources have their coarse dust only within PM10."
    )
    findings.note("remainder-hours", message, rows=coarse)
    return pd.concat([annual, coarse], ignore_index=True)


def _difference(
    whole: float, of_whole: OwnHours, fine: float, of_fine: OwnHours
) -> tuple[float, OwnHours] | None:
    """Return the tonnes a year that are left, and their fractions, if both have the same times."""
    if of_whole.unlikeness(of_fine) < ALIKE or not of_whole.has_times_of(of_fine):
        return None
    left = of_whole.times(whole).less(of_fine.times(fine))
    if whole <= fine:
        left = replace(left, is_whole=True)
    tonnes = left.sum() if left.is_whole else whole - fine
    return (tonnes, left.times(1 / tonnes)) if tonnes else None
