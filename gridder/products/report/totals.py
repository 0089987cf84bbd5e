"""The tables of results. Different pollutants are never added together."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from gridder.products.report.shown_table import Table
from gridder.products.report.subject import Subject

LARGEST = 10


def total_tables(subject: Subject) -> Iterator[Table]:
    """Yield the totals by pollutant, sector, category and place, and the largest sources."""
    words, sectors = subject.words, subject.tonnes_by("sector")
    shares = 100 * sectors / subject.totals
    summary = {
        "substance": subject.totals.index.map(words.pollutant),
        "tonnes": subject.totals,
        "main_sector": sectors.fillna(0).idxmax().where(subject.totals > 0, ""),
        "percent": shares.max(),
    }
    yield Table.of("pollutants", words, pd.DataFrame(summary))
    yield Table.of("sectors", words, sectors.index.to_frame(), sectors, total=True)
    yield Table.of("shares", words, shares.index.to_frame(), shares, total=True, percent=True)
    categories = subject.tonnes_by("category")
    yield Table.of("categories", words, categories.index.to_frame(), categories, total=True)
    yield from _places(subject)
    yield _largest(
        "largest_categories", subject, subject.sums("category", "pollutant"), ["category"]
    )
    plants = subject.plants
    if len(plants) and not subject.confidential:
        about = subject.allocation.regions.table.reindex(plants["region"]).set_axis(plants.index)
        plants = plants.assign(
            facility=plants["facility"].replace("", words("map_unnamed")),
            municipality=about["name"].replace("", None).fillna(plants["region"]),
            state=about["state_name"].fillna(""),
        )
        place = ["municipality"] * (not subject.by_state) + ["state"] * bool(
            (plants["state"] != "").any()
        )
        yield _largest("largest_plants", subject, plants, ["plant", "facility", *place])


def _places(subject: Subject) -> Iterator[Table]:
    words, known = subject.words, subject.allocation.regions.table
    regions, states = subject.tonnes_by("region"), subject.tonnes_by("state")
    if (regions.index == "").all():
        return
    nowhere = words("report_no_region")
    state_names = known.drop_duplicates("state").set_index("state")["state_name"]
    if subject.by_state or (len(states) > 1 and len(known)):
        names = states.index.map(lambda code: state_names.get(code) or code or nowhere)
        yield Table.of("states", words, pd.DataFrame({"state": names}), states, total=True)
    if subject.by_state:
        return
    about = known.reindex(regions.index)
    labels = {
        "code": regions.index,
        "municipality": about["name"].fillna("").mask(regions.index == "", nowhere),
        "state": about["state_name"].fillna(""),
    }
    yield Table.of("regions", words, pd.DataFrame(labels), regions, total=True)


def _largest(key: str, subject: Subject, rows: pd.DataFrame, by: list[str]) -> Table:
    sums = rows.groupby(["pollutant", *by], as_index=False)["tonnes"].sum()
    sums = sums[sums["tonnes"] > 0].sort_values("tonnes", ascending=False, kind="stable")
    top = sums.groupby("pollutant").head(LARGEST)
    top = top.sort_values("pollutant", key=lambda s: s.map(subject.pollutants.index), kind="stable")
    top["percent"] = 100 * top["tonnes"] / subject.totals[top["pollutant"]].to_numpy()
    if "municipality" in by and "state" in by:  # last, since formulas refer to columns by letter
        top["state"] = top.pop("state")
    return Table.of(key, subject.words, top.drop(columns="plant", errors="ignore"))
