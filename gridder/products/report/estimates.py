"""The tables of what estimation and simulation attach to a run."""

from __future__ import annotations

from collections.abc import Iterator

from gridder.inventory.terms import terms
from gridder.products.report.shown_table import Table
from gridder.products.report.subject import Subject

_LEADING_INPUTS = 3
_INTERVAL = ["low", "median", "high"]


def estimate_tables(subject: Subject) -> Iterator[Table]:
    """Yield the intervals, the plants' checks and the rules' effects, those that the run has."""
    words, attached = subject.words, subject.allocation.attachments.tables
    if (intervals := attached.get("uncertainty")) is not None:
        whole = intervals[(intervals["region"] == "") & (intervals["category"] == "")]
        totals = whole[whole["sector"] == ""]
        table = totals[["pollutant", *_INTERVAL]].assign(
            default_percent=100 * totals["on_defaults"] / totals["tonnes"]
        )
        yield Table.of("uncertainty", words, table)
        if not subject.confidential:  # a sector or an input may be one plant
            yield Table.of(
                "uncertainty_by_sector",
                words,
                whole.loc[whole["sector"] != "", ["pollutant", "sector", *_INTERVAL]],
            )
            inputs = (
                attached["uncertainty_inputs"]
                .groupby("pollutant", sort=False)
                .head(_LEADING_INPUTS)
            )
            yield Table.of(
                "uncertainty_inputs", words, inputs[["pollutant", "input", "variance_percent"]]
            )
    if (scores := attached.get("scores")) is not None:
        bands = scores["uncertainty"].map(lambda band: words(f"report_band_{band}"))
        yield Table.of("scores", words, scores[["pollutant", "score"]].assign(uncertainty=bands))
    if (sales := attached.get("fuel_sales")) is not None:
        fuels = sales["fuel"].replace(terms("fuel")[words.language])
        yield Table.of(
            "fuel_sales",
            words,
            sales.assign(fuel=fuels)[["fuel", "unit", "sold", "implied", "ratio"]],
        )
    if subject.confidential:
        return
    if (plants := attached.get("plants")) is not None:
        power = plants.dropna(subset="generation_mwh")
        yield Table.of("power", words, power.filter(regex="^name$|_mwh$|^capacity_factor_pct$"))
    if (rules := attached.get("adjustments")) is not None:
        yield Table.of(
            "adjustments", words, rules[["rule", "action", "pollutant", "tonnes", "change"]]
        )
