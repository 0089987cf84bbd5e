"""Giving a region's yearly tonnes of fires the places and the days that satellites saw."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import sparse

from gridder.allocate.fields.days import with_fire_hours
from gridder.allocate.ranks.sectors import are_burning, broad_sectors
from gridder.allocate.scope import Scope
from gridder.errors import InputError
from gridder.geometry import coverage
from gridder.inventory.attachments import Attachments
from gridder.inventory.columns import column
from gridder.inventory.rows import combine, needs_surrogate
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.quantities.arrays import distinct_rows, sum_by
from gridder.readers.world import as_dates, read_detections, solar_offset


def with_detections(sources: pd.DataFrame, attachments: Attachments, scope: Scope) -> pd.DataFrame:
    """Replace the yearly fires of each inventory that has ``detections`` by a row for each day."""
    entries = [entry for entry in scope.case.inventory if entry.detections]
    for name in dict.fromkeys(entry.name for entry in entries):
        with scope.findings.collecting():
            files = [file for entry in entries if entry.name == name for file in entry.detections]
            totals, period = (
                _totals(sources[sources["inventory"] == name], name, scope),
                scope.case.period,
            )
            fires = read_detections(files, period.start.year if period else None, scope.findings)
            _warn_of_next_year(fires, scope)
            attachments.checksums[f"the year of {name}"] = str(fires["time"].dt.year.iloc[0])
            daily = _shared(totals, fires, attachments, scope)
            sources = combine([sources.drop(daily.index), daily])
    return sources


def _totals(rows: pd.DataFrame, name: str, scope: Scope) -> pd.DataFrame:
    is_yearly = column(rows, "month").isna() & column(rows, "own_hours").isna()
    totals = rows[are_burning(broad_sectors(rows, scope)) & is_yearly & needs_surrogate(rows)]
    if totals.empty:
        raise InputError(
            tr("{name} has detections, and no region's yearly total of fires.", name=name),
            tr('Say which category burns, as in sectors = {{ "its name" = "fires" }}.'),
            file=scope.case.label,
        )
    return totals[totals["tonnes"] > 0]


def _warn_of_next_year(fires: pd.DataFrame, scope: Scope) -> None:
    period, year = scope.case.period, fires["time"].dt.year.iloc[0]
    if period and period.end.year != year:
        message = tr("The detections are those of {year}, so nothing burns after it.", year=year)
        scope.findings.warning("fire-days-missing", message, tr("Run each year by itself."))


def _shared(
    totals: pd.DataFrame, fires: pd.DataFrame, attachments: Attachments, scope: Scope
) -> pd.DataFrame:
    """Return a row for each total, region and day, under the index of its total."""
    regions, grid, findings = scope.regions, scope.grid, scope.findings
    position = regions.locate(fires["longitude"].to_numpy(), fires["latitude"].to_numpy())
    fires = fires.assign(region=np.append(regions.codes, "")[position])[position >= 0]
    burn, first = distinct_rows(fires, ["region", "day"])
    power = fires["power"].to_numpy()
    spots = coverage.cover_coordinates(*grid.project(fires["longitude"], fires["latitude"]), grid)
    weights = sparse.csr_array((power, (burn, np.arange(len(burn)))), (len(first), len(burn)))
    burns = fires.iloc[first][["region", "day", "longitude"]].assign(
        power=sum_by(burn, power),
        own_place=attachments.add_places(spots.combined(weights).normalised()),
    )
    members = pd.DataFrame(
        [(code, member) for code in totals["region"].unique() for member in regions.members(code)],
        columns=["total", "region"],
    )
    burns = members.merge(burns)
    burns["share"] = burns["power"] / burns.groupby("total")["power"].transform("sum")
    plan = totals["region"].rename("total").rename_axis("source").reset_index().merge(burns)
    rows, unseen = totals.loc[plan["source"]], totals.drop(plan["source"].unique())
    findings.warning(
        "no-detections",
        tr(
            "No fire was detected in {labels}, so the usual surrogate and time profile were used.",
            labels=listing(map(regions.label, sorted(unseen["region"].unique())), 6),
        ),
        tr("Satellites miss small fires. A state's total would follow all of the state's."),
        rows=unseen,
    )
    message = tr("These tonnes follow the radiative power of the fires detected, by place and day.")
    findings.note("shared-out", message, rows=totals.drop(unseen.index))
    rows = rows.reset_index(drop=True)
    rows = rows.assign(
        region=plan["region"],
        reported_region=plan["total"].where(
            plan["total"] != plan["region"], column(rows, "reported_region")
        ),
        tonnes=rows["tonnes"] * plan["share"],
        share=column(rows, "share").fillna(1.0) * plan["share"],
        fire_day=pd.array(as_dates(plan["day"]), "str"),
        own_place=plan["own_place"],
        surrogate="detections",
        vertical="fire",
    )
    offset, is_utc = solar_offset(plan["longitude"].to_numpy()), pd.Series(False, rows.index)
    return with_fire_hours(rows, offset, is_utc, attachments, scope).set_axis(plan["source"])
