"""Emissions by stack: from tests and continuous monitoring, and as the plant reported them."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gridder.estimate.plants import flue_gas
from gridder.estimate.plants.year import STACK, Plants, looked_up, value_in
from gridder.language.messages import tr
from gridder.quantities import units
from gridder.quantities.arrays import map_distinct
from gridder.quantities.unit_words import is_standard_volume, span_of
from gridder.readers.sources import DURATIONS

_FEWEST = {"manual": 3, "continuous": 15}  # runs and readings, by INECC's guide


def test_runs(plants: Plants) -> pd.DataFrame:
    """Return each run with its ``kg_h``, and its ``mg_m3``: dry, at 25 °C and as measured."""
    runs, findings = plants["tests"], plants.findings
    stacks = looked_up(runs, plants.stacks, STACK)
    reference = runs["reference_c"].fillna(flue_gas.REFERENCE_C)
    message = tr("The test states no reference conditions: taken as dry, at 25 °C and 1 atm.")
    # "Normal" means 0 °C in some laboratories, and 25 °C in others.
    normal = map_distinct(runs["unit"] + " " + runs["flow_unit"], is_standard_volume).astype(bool)
    unstated = runs["reference_c"].isna()
    findings.note("plant-reference", message, rows=runs[unstated & ~normal])
    remedy = tr("Give the reference temperature of its normal or standard volumes.")
    findings.warning("plant-reference", message, remedy, rows=runs[unstated & normal])
    findings.error(
        "plant-test",
        tr("The flow's unit is at reference conditions, and its basis is actual."),
        tr("Correct one of them."),
        rows=runs[
            (runs["flow_basis"] == "actual")
            & map_distinct(runs["flow_unit"], is_standard_volume).astype(bool)
        ],
    )
    own_flow = runs["flow"] * _in(runs["flow_unit"], "m3/h")
    by_velocity = runs["flow"].isna() & stacks["flow_m3_min"].isna()
    basis = (
        runs["flow_basis"]
        .replace("", "dry")
        .where(runs["flow"].notna(), "dry")
        .mask(by_velocity, "actual")
    )
    pressure, dry = plants.conditions(stacks, (basis != "dry") | (runs["basis"] == "wet"))
    # From here on, every volume is dry, at 25 °C and 1 atm.
    standard = pd.Series(flue_gas.REFERENCE_C, runs.index)
    expansion = flue_gas.molar_volume(standard) / flue_gas.molar_volume(reference)
    actual = own_flow.fillna(3600 * stacks["velocity_m_s"] * np.pi * stacks["diameter_m"] ** 2 / 4)
    cooled = actual * flue_gas.reference_per_actual(stacks["temperature_c"], pressure, standard)
    flow = (own_flow * expansion).where(runs["flow"].notna(), 60 * stacks["flow_m3_min"])
    flow = flow.mask(basis == "actual", cooled) * dry.where(basis != "dry", 1.0)
    by_volume = flue_gas.mg_per_m3(
        runs["concentration"] * _in(runs["unit"], "ppm"),
        runs["pollutant"].map(flue_gas.MOLAR_MASS).astype(float),
        flue_gas.molar_volume(standard),
    )
    by_mass = (runs["concentration"] * _in(runs["unit"], "mg/m3")).fillna(
        runs["catch_mg"] / runs["sample_m3"]
    )
    found = by_volume.fillna(by_mass / expansion) / dry.where(runs["basis"] == "wet", 1.0)
    # A figure that was corrected for a limit must be put back before it meets a measured flow.
    undone = flue_gas.at_oxygen(found, runs["corrected_o2_pct"], runs["o2_pct"])
    found = found.mask(runs["corrected_o2_pct"].notna(), undone)
    findings.error(
        "plant-test",
        tr("The run gives no usable concentration."),
        tr(
            "Give it with its unit (mg/m3 for particles and organics), or the mass caught and "
            "the volume. A corrected one needs the oxygen measured."
        ),
        rows=runs[found.isna()],
    )
    remedy = tr(
        "Give it with its unit, or the stack's flow, or its velocity, diameter and temperature."
    )
    findings.error("plant-test", tr("The run has no usable flow."), remedy, rows=runs[flow.isna()])
    return runs.assign(
        mg_m3=found, kg_h=found * flow / 1e6, sampling=runs["sampling"].replace("", "manual")
    )


def _in(given: pd.Series, unit: str) -> pd.Series:
    """Return how many of ``unit`` each given unit is; NaN for one of another kind."""
    ratios = {
        name: units.parse(name, "metric") / units.parse(unit) for name in given.unique() if name
    }
    return given.map({name: r.m_as("") for name, r in ratios.items() if r.dimensionless}).astype(
        float
    )


def measured(runs: pd.DataFrame, plants: Plants) -> pd.DataFrame:
    """Return each stack's tonnes. Runs weigh as their intervals, and monitoring displaces runs."""
    keys, findings = [*STACK, "pollutant"], plants.findings
    monitored = (
        (runs["sampling"] == "continuous").groupby([runs[key] for key in keys]).transform("any")
    )
    displaced = monitored.astype(bool) & (runs["sampling"] == "manual")
    findings.note(
        "plant-runs",
        tr("The stack is monitored, so its manual runs were not used."),
        rows=runs[displaced],
    )
    runs = runs[~displaced]
    timed = runs.groupby(keys)["hours"].transform("count")
    message = tr(
        "Other runs of this stack and pollutant give their interval, and this one does not."
    )
    findings.error(
        "plant-test",
        message,
        tr("Give it for all or none."),
        rows=runs[(timed > 0) & runs["hours"].isna()],
    )
    weight = runs["hours"].fillna(1.0)
    sums = (
        runs.assign(kg=runs["kg_h"] * weight, weight=weight)
        .groupby(keys, as_index=False)
        .agg(
            **{name: (name, "first") for name in ("file", "row", "sampling")},
            **{name: (name, "sum") for name in ("kg", "weight")},
            covered=("hours", "sum"),
            count=("run", "size"),
        )
    )
    hours = value_in(sums, plants.stacks, STACK, "hours")
    remedy = tr("Give the hours of the equipment that it serves, or a schedule.")
    findings.error(
        "plant-test",
        tr("The stack has tests and no hours of operation."),
        remedy,
        rows=sums[hours.isna()],
    )
    few = sums[sums["count"] < sums["sampling"].map(_FEWEST).astype(float)]
    message = tr("The guide asks for 3 manual runs or 15 continuous readings, and there are fewer.")
    findings.warning("plant-runs", message, rows=few)
    # Monitoring that covers more than the stated hours is the better record of them.
    hours = hours.mask(sums["sampling"] == "continuous", np.fmax(hours, sums["covered"]))
    return (
        sums[[*keys, "file", "row"]]
        .assign(
            tonnes=sums["kg"] / sums["weight"] * hours / 1000,
            method="measurement",
            technique="measurement",
            rating="A",
            source=sums["count"].astype("str")
            + " "
            + sums["sampling"]
            + " runs, scaled to "
            + hours.map("{:,.0f} h".format).astype("str"),
        )
        .dropna(subset="tonnes")
    )


def reported(plants: Plants) -> pd.DataFrame:
    """Return what the plants declared, in tonnes a year."""
    rows = plants["reported"]
    scale = {unit: units.tonnes_per_year(unit, plants.ton) for unit in rows["unit"].unique()}
    tonnes = rows["amount"] * rows["unit"].map(scale).astype(float)
    if (hourly := map_distinct(rows["unit"], span_of) == "hour").any():
        longest = plants.equipment.groupby("facility")["hours"].max()
        hours = value_in(rows, plants.stacks, STACK, "hours").fillna(rows["facility"].map(longest))
        share = (hours / DURATIONS["hours_per_year"]).where(hourly).fillna(1.0)
        if plants.settings.rates_while_running:
            tonnes *= share
            message = tr("The hourly rate was taken to last as long as the equipment runs.")
            remedy = tr("If it is an average over the whole year, give the year's mass.")
            plants.findings.note("rate-lasts", message, remedy, rows=rows[share < 1])
        elif plants.settings.rates_while_running is None:
            message = tr(
                "The hourly rate was taken to last all year, though the equipment runs for less."
            )
            remedy = tr(
                "If it lasts only while that runs, write rates_while_running = true; if it is the "
                "year's average, rates_while_running = false."
            )
            plants.findings.warning("duration-unsure", message, remedy, rows=rows[share < 1])
    return rows[[*STACK, "pollutant", "file", "row"]].assign(
        tonnes=tonnes,
        method="reported",
        technique=rows["method"],
        rating="U",
        source="Reported by the plant",
    )
