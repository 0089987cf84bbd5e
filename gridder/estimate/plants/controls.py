"""What each piece of equipment's control devices remove together."""

from __future__ import annotations

import pandas as pd

from gridder.accounts.findings import Findings
from gridder.estimate.abatement import PARTICLES, report_idle, served_by
from gridder.estimate.plants.year import EQUIPMENT, STACK, Plants, is_in, value_in
from gridder.inventory.pollutants import ANY_PARTICLES, pollutant_name
from gridder.language.messages import tr
from gridder.quantities.arrays import map_distinct


def efficiency(controls: pd.DataFrame) -> pd.Series:
    """Return each device's efficiency in percent: from a test if it has one, else as stated."""
    return (100 * (1 - controls["outlet_kg_h"] / controls["inlet_kg_h"])).fillna(
        controls["efficiency_pct"]
    )


def warn_of_idle_devices(estimates: pd.DataFrame, given: pd.DataFrame, plants: Plants) -> None:
    """Warn of each device whose pollutant is neither estimated for its equipment nor ``given``."""
    if plants["controls"].empty:
        return
    controls = _named(plants["controls"])
    controls["stack"] = value_in(controls, plants.equipment, EQUIPMENT, "stack")
    for name, rows in controls.groupby("pollutant"):
        idle = pd.Series(True, rows.index)
        for table, keys in (
            (estimates, EQUIPMENT),
            (given, STACK),
            (given[given["stack"] == ""], ["facility"]),
        ):
            emitting = table[table["pollutant"].isin(served_by(name))]
            idle &= ~is_in(rows, emitting, keys)
        report_idle(name, rows.loc[idle, ["file", "row"]], plants.findings)


def _named(controls: pd.DataFrame) -> pd.DataFrame:
    return controls.assign(pollutant=map_distinct(controls["pollutant"], pollutant_name))


def combined_controls(controls: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Return the engine's ``control_pct:NOX`` and ``capture_pct:NOX`` by facility and equipment.

    Devices that give a share of the flow are in parallel within their stage. All else is in series.
    """
    if controls.empty:
        return controls[EQUIPMENT]
    rows = _named(controls).assign(efficiency=efficiency(controls))
    message = tr(
        "The device has no efficiency, or a test with more at its outlet than at its inlet."
    )
    findings.error(
        "plant-control", message, tr("Correct it."), rows=rows[~rows["efficiency"].between(0, 100)]
    )
    # A device entered for PM serves every size, unless it has a row for that size.
    general = rows["pollutant"].isin(ANY_PARTICLES)
    shared = rows[general].drop(columns="pollutant")
    shared = shared.merge(pd.Series(PARTICLES, name="pollutant"), how="cross")
    rows = pd.concat([rows[~general], shared], ignore_index=True)
    keys = [*EQUIPMENT, "pollutant"]
    rows = rows.astype({"pollutant": "str"}).drop_duplicates([*keys, "control"])
    parallel = rows["flow_pct"].notna()
    rows["step"] = (
        rows["stage"].fillna(1).astype("str").where(parallel, "device " + rows["control"])
    )
    flow = rows["flow_pct"].fillna(100.0) / 100
    whole = flow.groupby([rows[key] for key in (*keys, "step")]).transform("sum")
    findings.error(
        "plant-control",
        tr("The shares of the flow through parallel devices do not add up to 100 %."),
        tr("Enter a bypass as a device of efficiency 0."),
        rows=rows[(whole - 1).abs() > 0.005].drop(columns="pollutant"),
    )
    rows["removed"] = (
        flow / whole * rows["efficiency"] / 100 * rows["uptime_pct"].fillna(100.0) / 100
    )
    passing = (1 - rows.groupby([*keys, "step"])["removed"].sum()).groupby(keys).prod()
    capture = rows.groupby(keys)["capture_pct"]
    message = tr("The devices of one piece of equipment give different captures for one pollutant.")
    rivals = rows[capture.transform("nunique") > 1].drop(columns="pollutant")
    findings.error("plant-control", message, tr("Give it once: it is the hood's."), rows=rivals)
    parts = {"control_pct:": 100 * (1 - passing), "capture_pct:": capture.first()}
    return pd.concat(
        [part.unstack().add_prefix(name) for name, part in parts.items()], axis=1
    ).reset_index()
