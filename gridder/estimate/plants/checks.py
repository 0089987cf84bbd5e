"""The checks of INECC's guide that can be computed. Tolerances not called the guide's are ours."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gridder import shipped
from gridder.estimate.abatement import PARTICLES
from gridder.estimate.plants import flue_gas
from gridder.estimate.plants.choice import KEYS, WHOLE_PLANT
from gridder.estimate.plants.controls import efficiency
from gridder.estimate.plants.year import (
    EQUIPMENT,
    STACK,
    Plants,
    hours_a_year,
    is_in,
    looked_up,
    value_in,
)
from gridder.estimate.remainders import in_unit
from gridder.geometry.country import Country
from gridder.inventory.terms import canonical
from gridder.language.messages import mark, tr
from gridder.register.schema import CARRIED_OVER

# The guide's: SO2 should agree within 5 to 10 %, and the rest within 20 %.
_SO2_CLOSE, _SO2_FAR, _OTHERS_FAR = 0.05, 0.10, 0.20
_TYPING = 0.002
_MEASURING = 0.10
_DRIEST_GUESS = 0.7  # flue gas is seldom over 30 % water
_TYPICAL_VALUE = 2.0  # how far a figure may be from one that rests on a fuel's typical properties


def _warn(
    plants: Plants, code: str, rows: pd.DataFrame, wrong: pd.Series, text: str, **figures: object
) -> None:
    """Warn of the rows that are ``wrong``; ``text`` may name their columns and ``figures``."""
    if not wrong.any():
        return
    chosen = rows.assign(**figures)[wrong.fillna(False).astype(bool)]
    messages = [tr(text, **record) for record in chosen.to_dict("records")]
    plants.findings.warning(
        code, pd.Series(messages, chosen.index, "str"), rows=chosen[["file", "row"]]
    )


def check_inputs(plants: Plants, country: Country | None) -> None:
    """Check what was entered against itself."""
    _check_facilities(plants, country)
    _check_stacks(plants)
    _check_fuels(plants)
    _check_operation(plants)
    if len(plants["products"]):
        _check_output(plants)
    if len(plants["controls"]):
        _check_controls(plants)


def _check_facilities(plants: Plants, country: Country | None) -> None:
    rows = plants["facilities"]
    _warn(
        plants,
        "plant-incomplete",
        rows,
        rows["region"] == "",
        mark("{facility!r} names no municipality."),
    )
    silent = ~rows["facility"].isin(plants["reported"]["facility"])
    _warn(
        plants,
        "plant-incomplete",
        rows,
        silent,
        mark("{facility!r} reports no emissions to compare with."),
    )
    own = country.about.activity_codes if country else None
    scheme, digits = (own.scheme, str(own.digits)) if own else (tr("SCIAN or CIIU"), "4,6")
    odd = ~rows["activity_code"].str.fullmatch(rf"\d{{{digits}}}")
    text = mark(
        "{facility!r} has the activity code {activity_code!r}, which is no class of {scheme}."
    )
    _warn(plants, "plant-activity-code", rows, odd, text, scheme=scheme)
    twins = rows.duplicated("registry", keep=False) & (rows["registry"] != "")
    twins |= rows.duplicated(["longitude", "latitude"], keep=False) & rows["longitude"].notna()
    text = mark(
        "{facility!r} has the registry number or the coordinates of another facility, and may "
        "count twice."
    )
    _warn(plants, "plant-twice", rows, twins, text)


def _check_stacks(plants: Plants) -> None:
    rows = plants.stacks
    squat = rows["height_m"] <= rows["diameter_m"]
    _warn(
        plants,
        "plant-stack-height",
        rows,
        squat,
        mark("Stack {stack} of {facility!r} is no taller than it is wide."),
    )
    idle = ~is_in(rows, plants.equipment, STACK)
    _warn(
        plants,
        "plant-stack-idle",
        rows,
        idle,
        mark("No equipment of {facility!r} leads to stack {stack}."),
    )
    pressure, _ = plants.conditions(rows, pd.Series(False, rows.index))
    actual = 60 * rows["velocity_m_s"] * np.pi * rows["diameter_m"] ** 2 / 4
    standard = pd.Series(flue_gas.REFERENCE_C, rows.index)
    wet = actual * flue_gas.reference_per_actual(rows["temperature_c"], pressure, standard)
    ratio = rows["flow_m3_min"] / wet / (rows["dry_pct"] / 100).fillna(1.0)
    lowest = np.where(rows["dry_pct"].isna(), _DRIEST_GUESS, 1 - _MEASURING)
    text = mark(
        "The flow of stack {stack} of {facility!r} is {ratio:.2f} times what its velocity and "
        "diameter give."
    )
    _warn(
        plants,
        "plant-stack-flow",
        rows,
        (ratio < lowest) | (ratio > 1 + _MEASURING),
        text,
        ratio=ratio,
    )
    heat = value_in(
        rows, plants.fuels.groupby(STACK, as_index=False)["gigajoules"].sum(), STACK, "gigajoules"
    )
    by_fuel = flue_gas.dry_flow_from_fuel(
        rows["dry_gas_m3_gj"], heat / rows["hours"], rows["o2_pct"]
    )
    ratio = 60 * rows["flow_m3_min"] / by_fuel.where(by_fuel > 0)
    text = mark(
        "The flow of stack {stack} of {facility!r} is {ratio:.2g} times what its fuel and oxygen "
        "give."
    )
    _warn(plants, "plant-stack-fuel", rows, _far(ratio), text, ratio=ratio)


def _far(ratio: pd.Series) -> pd.Series:
    return (ratio > _TYPICAL_VALUE) | (ratio < 1 / _TYPICAL_VALUE)


def _check_fuels(plants: Plants) -> None:
    fuels, keys = plants.fuels, ["facility", "fuel"]
    burned = fuels[fuels["equipment"] != ""]
    inputs = plants.as_activity("materials")
    inputs = inputs.assign(fuel=canonical("fuel", inputs["material"]))
    unit = value_in(inputs, fuels, keys, "unit")
    inputs["quantity"] = in_unit(inputs, "m3", plants.ton).where(
        unit == "m3", in_unit(inputs, "t", plants.ton)
    )
    sums = burned.groupby(keys, as_index=False)["quantity"].sum(min_count=1)
    for name, rows in (
        (tr("the plant's total"), fuels[fuels["equipment"] == ""]),
        (tr("its materials"), inputs),
    ):
        if rows.empty:
            continue
        other = rows.groupby(keys)["quantity"].transform("sum")
        ratio = value_in(rows, sums, keys, "quantity") / other.where(other > 0)
        text = mark("The equipment of {facility!r} burns {ratio:.4g} times the {fuel} of {whose}.")
        _warn(
            plants,
            "plant-fuel-total",
            rows,
            (ratio - 1).abs() > _TYPING,
            text,
            ratio=ratio,
            whose=name,
        )
    rows = plants.equipment
    heat = value_in(
        rows, burned.groupby(EQUIPMENT, as_index=False)["gigajoules"].sum(), EQUIPMENT, "gigajoules"
    )
    ratio = heat / (3.6 * rows["capacity_mw"] * rows["hours"].fillna(plants.hours_in_year))
    # A boiler's rating is often of its output, which is a fifth less than what it burns.
    text = mark(
        "Equipment {equipment} of {facility!r} burns {ratio:.3g} times what its capacity and "
        "hours allow."
    )
    _warn(plants, "plant-fuel-capacity", rows, ratio > 1.25, text, ratio=ratio)


def _check_operation(plants: Plants) -> None:
    rows = plants["equipment"]
    allowed = hours_a_year(plants.schedule_of(rows)).fillna(np.inf) * (1 + _MEASURING)
    text = mark(
        "Equipment {equipment} of {facility!r} runs {hours:,.0f} hours, more than its schedule "
        "or the year holds."
    )
    _warn(
        plants, "plant-hours", rows, rows["hours"] > allowed.clip(upper=plants.hours_in_year), text
    )
    for name in ("fuels", "materials", "products"):
        copied = plants[name]["notes"].str.startswith(CARRIED_OVER)
        text = mark(
            "The amount was copied from an earlier year. Once it is right, delete {carried_over} "
            "from its notes."
        )
        _warn(plants, "plant-copied", plants[name], copied, text, carried_over=CARRIED_OVER)


def _check_output(plants: Plants) -> None:
    rows = plants["products"]
    by_power = in_unit(plants.as_activity("products"), "MWh", plants.ton)
    by_power /= plants.of_facility(rows, "electric_mw").replace(0, np.nan) * plants.hours_in_year
    ratio = by_power.fillna(rows["amount"] / rows["capacity"].replace(0, np.nan))
    text = mark(
        "{facility!r} makes {ratio:,.4g} times the {product} that its capacity allows. Check the "
        "unit."
    )
    _warn(plants, "plant-output-capacity", rows, ratio > 1, text, ratio=ratio)


def _check_controls(plants: Plants) -> None:
    rows = plants["controls"].assign(found=efficiency(plants["controls"]))
    usual = shipped.read(shipped.PROFILES / "plants" / "devices.csv", "lowest", "highest")
    family = rows.assign(pollutant=rows["pollutant"].replace(dict.fromkeys(PARTICLES, "PM")))
    span = looked_up(family, usual, ["device", "pollutant"])[["lowest", "highest"]]
    text = mark(
        "An efficiency of {found:.4g} % is outside the {lowest:g} to {highest:g} % usual for a "
        "{device}."
    )
    odd = (rows["found"] < span["lowest"]) | (rows["found"] > span["highest"])
    _warn(plants, "plant-control-efficiency", rows, odd, text, **span)


def check_results(estimates: pd.DataFrame, plants: Plants) -> None:
    """Check the estimates against what was reported, against one another and against the fuel."""
    if len(plants["reported"]) or len(plants["tests"]):
        _compare_methods(estimates, plants)
    _check_particles(estimates, plants)
    if len(plants["reported"]):
        _check_carbon(estimates[estimates["method"] == "reported"], plants)


def _compare_methods(estimates: pd.DataFrame, plants: Plants) -> None:
    ours = estimates[estimates["method"] != "reported"]
    # Where the reported amount was chosen, our best estimate is the one to set beside it.
    rank = ours["method"].map({name: n for n, name in enumerate(plants.settings.methods)})
    fallback = ours.assign(rank=rank).sort_values("rank").groupby(KEYS)["tonnes"].first()
    best = (
        ours[ours["chosen"]]
        .groupby(KEYS)["tonnes_used"]
        .sum()
        .reindex(fallback.index)
        .fillna(fallback)
    )
    best = best.rename("best").reset_index()
    whole = (
        best.groupby(["facility", "pollutant"], as_index=False)["best"]
        .sum()
        .assign(stack=WHOLE_PLANT)
    )
    rows = estimates.assign(best=value_in(estimates, pd.concat([best, whole]), KEYS, "best"))
    gap = (rows["best"] - rows["tonnes"]) / rows["tonnes"]
    is_so2, is_reported = rows["pollutant"] == "SO2", rows["method"] == "reported"
    far = gap.abs() > np.where(is_so2, _SO2_FAR, _OTHERS_FAR)
    text = mark(
        "{pollutant} at {facility!r}, stack {stack}: {best:,.4g} t estimated, {gap:+.1%} from "
        "the {tonnes:,.4g} t reported."
    )
    _warn(plants, "plant-against-reported", rows, far & is_reported, text, gap=gap)
    doubtful = is_so2 & is_reported & ~far & (gap.abs() > _SO2_CLOSE)
    _warn(plants, "plant-near-reported", rows, doubtful, text, gap=gap)
    tested = is_in(rows, rows[rows["method"] == "measurement"], KEYS)
    rival = far & ~is_reported & ~rows["chosen"] & tested
    text = mark(
        "{pollutant} at {facility!r}, stack {stack}: {best:,.4g} t estimated, {gap:+.1%} from "
        "the {tonnes:,.4g} t by {method}."
    )
    _warn(plants, "plant-second-method", rows, rival, text, gap=gap)


def _check_particles(estimates: pd.DataFrame, plants: Plants) -> None:
    rows = (
        estimates[estimates["chosen"]]
        .groupby(KEYS, as_index=False)
        .agg(tonnes=("tonnes_used", "sum"), file=("file", "first"), row=("row", "first"))
    )
    for finer, coarser in (("PM25", "PM10"), ("PM10", "TSP")):
        own = rows[rows["pollutant"] == finer]
        whole = value_in(own, rows[rows["pollutant"] == coarser], STACK, "tonnes")
        text = mark("{pollutant} exceeds {coarser} at {facility!r}, stack {stack}.")
        _warn(
            plants,
            "plant-particles",
            own,
            own["tonnes"] > whole * (1 + _TYPING),
            text,
            coarser=coarser,
        )
    total = rows[rows["pollutant"] == "TSP"]
    unsized = value_in(
        total, rows[rows["pollutant"].isin(["PM10", "PM25"])], STACK, "tonnes"
    ).isna()
    text = mark(
        "{facility!r} has TSP and no size fractions, so the models get none of it. Add factors "
        "`of` TSP."
    )
    _warn(plants, "plant-no-sizes", total, unsized & (total["tonnes"] > 0), text)


def _check_carbon(reported: pd.DataFrame, plants: Plants) -> None:
    fuels = plants.fuels[plants.fuels["equipment"] != ""]
    fuels = fuels.assign(expected=fuels["quantity"] * fuels["co2_kg_per_unit"] / 1000)
    sums = (
        pd.concat([fuels, fuels.assign(stack=WHOLE_PLANT)])
        .groupby(STACK, as_index=False)["expected"]
        .sum()
    )
    rows = reported[reported["pollutant"] == "CO2"]
    ratio = rows["tonnes"] / value_in(rows, sums[sums["expected"] > 0], STACK, "expected")
    # A kiln gives off more than its fuel holds, so only too little is a fault.
    text = mark(
        "The CO2 reported at {facility!r}, stack {stack}, is {ratio:.2g} times what its fuel holds."
    )
    _warn(plants, "plant-carbon", rows, ratio < 1 / _TYPICAL_VALUE, text, ratio=ratio)
