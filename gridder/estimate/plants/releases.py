"""Where, how high and when each of a plant's emissions leaves it."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gridder.estimate.plants import flue_gas
from gridder.estimate.plants.choice import WHOLE_PLANT
from gridder.estimate.plants.year import STACK, Plants, looked_up, value_in
from gridder.inventory.attachments import Schedule
from gridder.language.messages import tr
from gridder.readers.context import Context
from gridder.readers.places import REGION_FIELDS, check_positions, resolve_regions

_USUAL_START = 8.0  # our judgement


def placed(rows: pd.DataFrame, plants: Plants, context: Context) -> pd.DataFrame:
    """Give chosen rows their region, position, stack parameters and schedule."""
    release = pd.Series("stack", rows.index).mask(rows["stack"] == "", "fugitive")
    release = release.mask(rows["stack"] == WHOLE_PLANT, "")
    rows = rows.assign(stack=rows["stack"].replace(WHOLE_PLANT, ""), inventory=plants.settings.name)
    points = looked_up(rows, _points(plants, context), STACK).drop(columns=STACK)
    message = tr("The emissions have no category.")
    remedy = tr("Give the equipment its SCC, or the facility its SCIAN or CIIU code.")
    plants.findings.error("no-category", message, remedy, rows=rows[rows["category"] == ""])
    rows = rows.assign(**points, release=release, schedule=_schedules(rows, plants, context))
    rows = rows[rows["region"].notna()].drop(columns="technique")
    others = (name for name in rows if name not in points)
    return rows.drop(columns=[name for name in others if _is_blank(rows[name])])


def _is_blank(values: pd.Series) -> bool:
    return bool((values.isna() | (values == "")).all())


def _points(plants: Plants, context: Context) -> pd.DataFrame:
    """Return each stack, and each plant itself under a blank stack, checked against its region."""
    findings, regions, position = plants.findings, context.regions, ["longitude", "latitude"]
    sites = plants["facilities"].assign(stack="", **dict.fromkeys(REGION_FIELDS[1:], ""))
    if len(regions):
        named = sites[sites["region"] != ""].assign(pollutant="", tonnes=0.0)
        sites["region"] = resolve_regions(named, regions, findings).reindex(
            sites.index, fill_value=""
        )
    stacks = plants.stacks.assign(region=value_in(plants.stacks, sites, ["facility"], "region"))
    pressure, dry = plants.conditions(
        stacks, stacks["flow_m3_min"].notna() & stacks["velocity_m_s"].isna()
    )
    standard = pd.Series(flue_gas.REFERENCE_C, stacks.index)
    shrinkage = flue_gas.reference_per_actual(stacks["temperature_c"], pressure, standard) * dry
    stacks = stacks.assign(
        temperature_k=stacks["temperature_c"] + flue_gas.ZERO_CELSIUS,
        # With a velocity too, the flow has had its own check and adds nothing.
        flow_m3_s=(stacks["flow_m3_min"] / 60 / shrinkage).where(
            stacks[["velocity_m_s", "diameter_m"]].isna().any(axis=1)
        ),
    )
    parameters = ["height_m", "diameter_m", "temperature_k", "velocity_m_s", "flow_m3_s"]
    points = pd.concat([sites, stacks], ignore_index=True)[
        [*STACK, "region", *position, *parameters, "file", "row"]
    ]
    points = points.assign(inventory=plants.settings.name, pollutant="", tonnes=0.0, in_utm=False)
    points = check_positions(
        points, regions, context.grid, plants.settings.repair_coordinates, findings
    )
    # A plant with no position of its own is where its first stack is, and the other way round.
    by_plant = points.groupby("facility")
    borrowed = points["longitude"].isna() & by_plant["longitude"].transform("first").notna()
    message = tr("The stack has no coordinates, so it stands at those of its plant.")
    findings.note("plant-position", message, rows=points[borrowed & (points["stack"] != "")])
    points = points.fillna(by_plant[position].transform("first"))
    points["region"] = (
        points["region"]
        .mask(
            borrowed,
            points["region"].replace("", None).groupby(points["facility"]).transform("first"),
        )
        .fillna("")
    )
    nowhere = points["longitude"].isna() & (points["region"] == "")
    message = tr("The facility has neither a known municipality nor coordinates.")
    findings.error(
        "no-place", message, tr("Fill them in."), rows=points[nowhere & (points["stack"] == "")]
    )
    return points[~nowhere].drop(
        columns=["file", "row", "inventory", "pollutant", "tonnes", "in_utm"], errors="ignore"
    )


def _schedules(rows: pd.DataFrame, plants: Plants, context: Context) -> pd.Series:
    """Attach each operating schedule as a time profile, and return its name for each row."""
    table, findings = plants["schedules"], plants.findings
    if table.empty:
        return pd.Series("", rows.index)
    lengths = table[["weekday_h"] * 5 + ["saturday_h", "sunday_h"]].to_numpy()
    message = tr(
        "The schedule has no starting hour: taken as {usual_start:g}:00.", usual_start=_USUAL_START
    )
    findings.note(
        "plant-schedule",
        message,
        rows=table[table["start_hour"].isna() & (lengths % 24 > 0).any(axis=1)],
    )
    message = tr("The schedule has no hours.")
    findings.error(
        "plant-schedule", message, tr("Give some, or delete it."), rows=table[~lengths.any(axis=1)]
    )
    # The share of each hour of the week that lies inside a shift, which may run past midnight.
    starts = 24 * np.arange(7) + table["start_hour"].fillna(_USUAL_START).to_numpy()[:, None]
    hour = np.arange(2 * 168)[None, None, :]
    inside = np.minimum(hour + 1, (starts + lengths)[..., None]) - np.maximum(
        hour, starts[..., None]
    )
    weeks = inside.clip(0, 1).sum(axis=1).reshape(len(table), 2, 7, 24).sum(axis=1)
    months = table.filter(like="month_")
    total = months.sum(axis=1)
    message = tr("The months' percentages do not add up to 100.")
    findings.error(
        "shares-not-one",
        message,
        tr("Correct them."),
        rows=table[months.notna().any(axis=1) & ((total - 100).abs() > 1)],
    )
    names = (
        plants.settings.name + ": " + table["facility"] + (" " + table["equipment"]).str.rstrip()
    )
    # The plant "A 1" is not the equipment 1 of the plant "A".
    names = names.mask(names.duplicated(), names + " (" + table["row"].astype("str") + ")")
    for name, week, month, whole in zip(
        names, weeks, months.fillna(0.0).to_numpy(), total, strict=True
    ):
        context.attachments.schedules[name] = Schedule(week, month / whole if whole else None)
    return plants.schedule_of(rows)["position"].map(names).astype("str").fillna("")
