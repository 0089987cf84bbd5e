"""Telling a column of pollutants by its values, under a header such as ``Descripción``."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from gridder.inventory.pollutants import known_pollutant, wholes_of
from gridder.language.advice import setting
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.readers.sources.emission_columns import amount_columns
from gridder.readers.tables import Table, recognise_pollutant, selected_rows
from gridder.settings.entry import AmountSettings

# Ammonia and methanol may be a plant's products, and BC a state. These are only ever emitted.
_EMITTED = {"NOX", "NO2", "SO2", "PM10", "PM25", "TSP", "VOC", "CO2", "N2O"}
_SAMPLE = 300  # distinct values


def with_pollutant_column(table: Table, settings: AmountSettings) -> Table:
    """Take such a column if nothing else names the pollutant. If something does, warn of it."""
    headers = table.spare_headers()
    if "pollutant" in table or any(recognise_pollutant(header.strip()) for header in headers):
        return table
    of_words = (header for header in headers if not table.is_numeric(header))
    header = next((h for h in of_words if _are_several(_pollutants(table.peek(h)))), None)
    if header is None:
        return table
    if not (columns := amount_columns(table, settings)):
        table.findings.note(
            "pollutant-by-content",
            tr(
                "By its values, {header!r} was read as the {name}.", header=header, name="pollutant"
            ),
            tr("If it is not, say so with {line}.", line=setting("ignore", [header.strip()])),
            file=table.file,
        )
        return replace(table, fields=table.fields | {"pollutant": header})
    whole = columns[0].pollutant or known_pollutant(settings.pollutant or "")
    named = _pollutants(table.peek(header)[selected_rows(table)])
    is_their_sum = whole == "CO2E" or all(whole in wholes_of(name) for name in named)
    if _are_several(named) and not is_their_sum and not settings.pollutants:
        table.findings.warning(
            "column-unsure",
            tr(
                "{header!r} names several pollutants ({names}), but every row was read as one.",
                header=header.strip(),
                names=listing(named, 4),
            ),
            tr(
                "If it gives each row's pollutant, say so with {line}; if not, with {other}.",
                line=setting("columns", settings.columns | {"pollutant": header.strip()}),
                other=setting("ignore", [*settings.ignore, header.strip()]),
            ),
            file=table.file,
        )
    return table


def _pollutants(text: pd.Series) -> list[str]:
    return list(dict.fromkeys(filter(None, map(known_pollutant, text.unique()[:_SAMPLE]))))


def _are_several(names: list[str]) -> bool:
    return len(names) > 1 and not _EMITTED.isdisjoint(names)
