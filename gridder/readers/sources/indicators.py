"""Sharing totals among municipalities by a table of some indicator, such as jobs or homes."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import pandas as pd

from gridder.errors import InputError
from gridder.inventory.rows import combine, needs_surrogate
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.readers.context import Context
from gridder.readers.places import REGION_FIELDS, resolve_regions
from gridder.readers.sources.totals import any_says_total
from gridder.readers.tables import NUMBER_LIKE, fields, read_table
from gridder.settings.entry import EntrySettings


def share_by_indicator(
    parts: list[pd.DataFrame],
    indicator: Path | pd.DataFrame | None,
    settings: EntrySettings,
    context: Context,
) -> list[pd.DataFrame]:
    """Replace each row for a state, a group or the country by a row for each of its regions."""
    if indicator is not None and parts:
        with context.findings.collecting():
            return [_shared(combine(parts), *_read(indicator, settings, context), context)]
    return parts


def _shared(rows: pd.DataFrame, file: str, weights: pd.Series, context: Context) -> pd.DataFrame:
    regions, findings = context.regions, context.findings
    is_total = needs_surrogate(rows) & rows["region"].isin(regions.aggregates) & ~rows["excluded"]
    parts = [rows[~is_total]]
    for code, totals in rows[is_total].groupby("region"):
        members = weights.reindex(list(regions.members(code)))
        if not members.sum() > 0:
            findings.error(
                "surrogate-empty",
                tr("{file} has nothing for {code}.", file=file, code=code),
                tr("Add its regions."),
                rows=totals,
            )
            continue
        if members.hasnans:
            message = tr(
                "{file} lacks {index}, which get none of the total for {code}.",
                file=file,
                index=listing(members.index[members.isna()]),
                code=code,
            )
            findings.warning("indicator-partial", message, file=file)
        findings.note(
            "shared-out",
            tr("The total for {code} was shared out by {file}.", code=code, file=file),
            rows=totals,
        )
        shares = (
            (members[members > 0] / members.sum()).rename_axis("region").reset_index(name="share")
        )
        shared = totals.rename(columns={"region": "reported_region"}).merge(shares, how="cross")
        parts.append(shared.assign(tonnes=shared["tonnes"] * shared["share"]))
    return combine(parts)


def _read(
    data: Path | pd.DataFrame, settings: EntrySettings, context: Context
) -> tuple[str, pd.Series]:
    options = settings.for_side_table()
    table = read_table(data, fields(*REGION_FIELDS, "amount"), options, context.findings)
    others = table.cells.columns.difference(list(table.fields.values()))
    numeric = [header for header in others if table.text(header).str.fullmatch(NUMBER_LIKE).any()]
    if "amount" not in table and len(numeric) != 1:
        message = tr(
            "The indicator could be any of the columns {numeric}.",
            numeric=listing(numeric) or tr("with numbers, and there is none"),
        )
        raise InputError(message, tr("Name its column amount."), file=table.file)
    table = replace(table, fields={"amount": "".join(numeric)} | table.fields)
    rows = pd.DataFrame({name: table.codes(name) for name in REGION_FIELDS})
    table = table.subset(~any_says_total(rows))
    rows = rows.loc[table.index].assign(file=table.file, row=table.index, pollutant="", tonnes=0.0)
    values = table.numbers("amount")
    context.findings.error(
        "negative-amount", tr("The amount is negative."), tr("Correct it."), rows=rows[values < 0]
    )
    return table.file, values.groupby(
        resolve_regions(rows, context.regions, context.findings)
    ).sum()
