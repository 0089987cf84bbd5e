"""The one estimation engine: activity x factor x (1 - capture x control), on whole tables."""

from __future__ import annotations

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from gridder.accounts.findings import Findings
from gridder.estimate import formulas, possible, typical
from gridder.estimate.abatement import abated, after_control
from gridder.estimate.conversion import tonnes_per_unit
from gridder.estimate.fallback import choose_with_fallback
from gridder.estimate.selection import choose_factors
from gridder.inventory.columns import column, filled, select
from gridder.language.borrowed import translated
from gridder.language.messages import tr, tr_each
from gridder.quantities import units
from gridder.quantities.arrays import Floats, Integers, distinct_rows, map_distinct

# What a result records of its factor, by the factor's own name for it.
_RECORDED = {
    "pollutant": "pollutant",
    "process": "process",
    "method": "method",
    "factor": "factor",
    "unit": "factor_unit",
    "source": "source",
    "rating": "rating",
    "gsd": "factor_gsd",
    "origin": "factor_row",
}
# Texts that would be most of every copy of the rows. In a long table they are spelt out last.
_CITED = ("method", "factor", "source", "rating", "factor_row")
_MANY_ROWS = 10_000
_LONGEST_CHAIN = 4  # TSP to PM10 to PM25 to black carbon, and a cold start


def estimate(
    activity: pd.DataFrame, factors: pd.DataFrame, ton: units.Ton | None, findings: Findings
) -> pd.DataFrame:
    """Return a row for each activity, pollutant and process that has a factor, with its ``tonnes``.

    Parameters
    ----------
    activity
        Columns ``category, activity, activity_unit``, and any that choose a factor, feed its
        formula, convert its unit or give a control: ``control_pct``, ``control_pct:NOX``...
        The results keep its index.
    factors
        As ``library.on_offer`` gives them.
    """
    row, rule = choose_with_fallback(activity, factors, findings)
    direct = (factors["of"] == "").to_numpy()[rule]
    chosen = {name: _recorded(factors[own], name, rule[direct]) for own, name in _RECORDED.items()}
    rows = _side_by_side(activity.iloc[row[direct]], pd.DataFrame(chosen, copy=False))
    rows["factor_value"] = _values(rows, factors, rule[direct], findings)
    rows = rows.assign(**abated(rows, factors["controlled"].to_numpy()[rule[direct]], findings))
    rows = typical.with_properties(rows, factors, rule[direct], ton, findings)
    scale = tonnes_per_unit(rows, ton, findings)
    rows = rows.assign(tonnes=rows["activity"] * rows["factor_value"] * scale, owner=row[direct])
    # What a fuel can give and what a curve holds are matters of the gas before any device.
    total = factors["with_methane"].to_numpy(bool)[rule[direct]]
    rows = possible.without_methane(rows, total, findings)
    rows = possible.within_the_fuel(rows, ton, findings)
    typical.report_assumed(rows, factors, rule[direct], findings)
    _report_doubts(rows, factors, rule[direct], findings)
    rows = rows.dropna(subset="tonnes")
    rows = _with_shares(rows, factors, row[~direct], rule[~direct], findings)
    rows = after_control(rows, findings)
    coded = (name for name in _CITED if rows[name].dtype == "category")
    rows = rows.assign(**{name: map_distinct(rows[name], str) for name in coded})
    return rows.drop(columns="owner").set_axis(activity.index[rows["owner"]])


def add_shares(
    rows: pd.DataFrame, source: Integers, factors: pd.DataFrame, findings: Findings
) -> pd.DataFrame:
    """Add to emissions what factors give as a share of them. ``source`` numbers them from 0."""
    sources = rows.iloc[np.unique(source, return_index=True)[1]]
    is_share = (factors["of"] != "").to_numpy()
    owner, rule = choose_factors(sources, factors, findings, required=False, among=is_share)
    rows = rows.assign(owner=source, process=column(rows, "process")).reset_index(drop=True)
    return _with_shares(rows, factors, owner, rule, findings).drop(columns="owner")


def _recorded(values: pd.Series, name: str, rule: Integers) -> ExtensionArray:
    is_coded = name in _CITED and len(rule) > _MANY_ROWS
    return (pd.Categorical(values.fillna("")) if is_coded else values.array).take(rule)


def _side_by_side(*parts: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([part.reset_index(drop=True) for part in parts], axis=1)


def _with_shares(
    rows: pd.DataFrame, factors: pd.DataFrame, owner: Integers, rule: Integers, findings: Findings
) -> pd.DataFrame:
    """A share fills in a pollutant that its row has not got in any other way."""
    rules = factors[["pollutant", "process", "of"]].iloc[rule].assign(owner=owner, rule=rule)
    parts = rows
    for _ in range(_LONGEST_CHAIN):
        if not rules["of"].isin(parts["pollutant"].unique()).any():
            break
        known = rows[["owner", "process", "pollutant"]].reset_index(drop=True)
        parents = known.set_axis(["owner", "within", "of"], axis=1).assign(parent=known.index)
        new = rules.merge(parents, on=["owner", "of"])
        same_gas = (new["of"] == new["pollutant"]) & new["within"].isin(["", "hot"])
        new = new[(new["process"] == "") | (new["process"] == new["within"]) | same_gas]
        new = new.assign(process=new["process"].mask(new["process"] == "", new["within"]))
        slot = distinct_rows(pd.concat([known, new[list(known)]]), list(known))[0]
        taken, slot = slot[: len(known)], slot[len(known) :]
        is_first = new["rule"] == new["rule"].groupby(slot).transform("min")
        new = new[is_first & ~np.isin(slot, taken)]
        if new.empty:
            break
        parts = rows.iloc[new["parent"]].reset_index(drop=True)
        share = _values(parts, factors, new["rule"].to_numpy(), findings)
        parts = parts.assign(
            **{name: new[name].array for name in ("pollutant", "process", "of")},
            tonnes=parts["tonnes"] * share,
            of_share=share,
            of_source=factors["source"].array[new["rule"].to_numpy()],
        )
        _report_doubts(parts, factors, new["rule"].to_numpy(), findings)
        rows = pd.concat([rows, parts.dropna(subset="tonnes")], ignore_index=True)
    rows = rows.fillna({"of": "", "of_source": ""})
    return rows.sort_values("owner", kind="stable") if len(rules) else rows


def _values(
    rows: pd.DataFrame, factors: pd.DataFrame, rule: Integers, findings: Findings
) -> pd.Series:
    """Return each row's factor as a number, in the factor's unit."""
    value, slope = (factors[name].to_numpy()[rule] for name in ("constant", "per_sulfur"))
    lacking = (slope != 0) & np.isnan(sulfur := _given(rows, "sulfur_pct", factors, rule))
    if lacking.any():
        message = tr_each(
            "The factor for {pollutant} depends on sulfur, and the row gives none.",
            pollutant=rows["pollutant"][lacking],
        )
        remedy = tr("Add sulfur_pct, in percent by weight.")
        findings.error("no-sulfur", message, remedy, rows=rows[lacking])
    value = value + np.where(slope != 0, slope * sulfur, 0.0)
    within = {
        name: _within_validity(rows, name, factors, rule, findings)
        for name in filled(rows, ("sulfur_pct", "load_pct", "speed_kmh"))
    }
    formulas_used = factors["formula"].array.take(rule)
    for formula in filter(None, formulas_used.unique()):
        using, inputs = np.asarray(formulas_used == formula), {}
        for name in formulas.arguments(formula) or []:
            # A curve means nothing beyond its ends; a line in sulfur still does.
            held = name == "speed_kmh" and name in within
            inputs[name] = (within[name] if held else _given(rows, name, factors, rule))[using]
            if not len(blank := np.flatnonzero(using)[np.isnan(inputs[name])]):
                continue
            lacking[blank] = True
            message = tr(
                "The factor's formula ({names}) needs {name}, and the row gives none.",
                names=formula,
                name=name,
            )
            findings.error("no-parameter", message, tr("Add that column."), rows=rows.iloc[blank])
        value[using] = formulas.evaluate(formula, value[using], inputs)
    wrong = ~(np.isfinite(value) & (value >= 0))
    if (impossible := wrong & ~lacking).any():
        message = tr_each(
            "The factor for {pollutant} comes out negative or infinite.",
            pollutant=rows["pollutant"][impossible],
        )
        remedy = tr("Check it, and the columns that it depends on.")
        findings.error("bad-factor", message, remedy, rows=rows[impossible])
    return pd.Series(np.where(wrong, np.nan, value), rows.index)


def _given(rows: pd.DataFrame, name: str, factors: pd.DataFrame, rule: Integers) -> Floats:
    """Return a row's own value of a parameter, or else its factor's."""
    own = rows[name].to_numpy(float) if name in rows else np.full(len(rows), np.nan)
    if f"default:{name}" not in factors:
        return own
    return np.where(np.isnan(own), factors[f"default:{name}"].to_numpy()[rule], own)


def _within_validity(
    rows: pd.DataFrame, name: str, factors: pd.DataFrame, rule: Integers, findings: Findings
) -> Floats:
    """Warn of values outside those that a factor was derived for; return the nearest inside."""
    values = _given(rows, name, factors, rule)
    limits = factors.reindex(columns=[f"lowest:{name}", f"highest:{name}"]).to_numpy(float)[rule]
    outside = (values < limits[:, 0]) | (values > limits[:, 1])
    if not outside.any():
        return values
    low, high = (
        pd.Series(side, rows.index[outside]).map("{:g}".format) for side in limits[outside].T
    )
    outcome = (
        tr("The nearer end was used.") if name == "speed_kmh" else tr("It was used all the same.")
    )
    findings.warning(
        "factor-out-of-range",
        tr_each(
            "The factor holds for {name} from {low} to {high}, and the row is outside that. "
            "{outcome}",
            name=name,
            low=low,
            high=high,
            outcome=outcome,
        ),
        rows=rows[outside],
    )
    return np.where(outside, np.fmin(np.fmax(values, limits[:, 0]), limits[:, 1]), values)


def _report_doubts(
    rows: pd.DataFrame, factors: pd.DataFrame, rule: Integers, findings: Findings
) -> None:
    if not (doubtful := (factors["doubt"] != "").to_numpy()[rule]).any():
        return
    told = ["category", "inventory", "file", "row", "pollutant", "tonnes", "reduction"]
    rows = possible.as_emitted(select(rows, told)[doubtful])
    doubt = map_distinct(pd.Series(factors["doubt"].array[rule[doubtful]], rows.index), translated)
    message = tr_each("The factor for {category}: {doubt}.", category=rows["category"], doubt=doubt)
    findings.warning("factor-doubtful", message, tr("Give your own."), rows=rows)
