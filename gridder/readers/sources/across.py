"""Tables that have a column for each category, fuel or kind of vehicle."""

from __future__ import annotations

import re

from gridder.errors import InputError
from gridder.language.advice import setting
from gridder.language.messages import tr
from gridder.language.spelling import fold, listing, squeeze
from gridder.quantities.unit_words import looks_like_unit
from gridder.readers.sources.repeats import headers_of
from gridder.readers.tables import Table, are_editions, edition_of, readings, without_unit

_MONTH = re.compile(
    r"(ene(ro)?|jan(uary)?|feb(rero|ruary)?|mar(zo|ch)?|abr(il)?|apr(il)?|mayo?|jun(io|e)?"
    r"|jul(io|y)?|ago(sto)?|aug(ust)?|sep(t|tiembre|tember)?|oct(ubre|ober)?|nov(iembre|ember)?"
    r"|dic(iembre)?|dec(ember)?)"
)
# Numbers that describe a row, and are no category's amount.
_DESCRIBES = re.compile(
    r"(poblacion|population|habitantes|superficie|viviendas|altitud|objectid|fid|shape|cve|clave"
    r"|codigo|perimetro|perimeter|column\d).*|.*(km2|pct|porcentaje|percapita)|id|no|n|num|cov"
)
_OF_ALL = re.compile(
    r"(emision(es)?|emissions?|cantidad|valor|value)?(total(es)?|anual(es)?|annual)?"
)


def is_month(label: str) -> bool:
    return bool(_MONTH.fullmatch(squeeze(label)))


def labels_across(table: Table, has_label: bool) -> dict[str, str]:
    """Return what each column of amounts is of, by header; blank for a table's only one.

    If the table ``has_label`` in a column of its own, only months can go across.
    """
    labels = {}
    for header in filter(table.is_numeric, table.spare_headers()):
        plain, word = without_unit(header), squeeze(header)
        is_share = "%" in header + table.unit(header) or table.peek(header).str.endswith("%").any()
        if (
            is_share
            or _DESCRIBES.fullmatch(word)
            or word in (*headers_of("year"), *headers_of("span"))
        ):
            continue
        if header not in table.reading.aside and header not in table.reading.taken:
            reading = readings(plain)[0]
            labels[header] = reading.stem if looks_like_unit(reading.unit) else plain
    names = list(labels.values())
    if len(names) == 1 and (edition_of(names[0]) or _OF_ALL.fullmatch(squeeze(names[0]))):
        return dict.fromkeys(labels, "")
    if labels:
        latest = max(labels, key=lambda header: fold(labels[header]))
        refuse_editions_across(table, names, {"amount": latest.strip()})
    months = {header: label for header, label in labels.items() if is_month(label)}
    return months if has_label or len(months) == 12 else labels


def refuse_editions_across(table: Table, labels: list[str], chosen: dict[str, str]) -> None:
    """Refuse columns that are years or scenarios, and advise the ``chosen`` ones."""
    if are_editions(editions := list(filter(edition_of, labels))) or are_editions(labels):
        raise InputError(
            tr(
                "The table has a column for each of {labels}, which would be added up.",
                labels=listing(editions if len(editions) > 1 else labels),
            ),
            tr(
                "Choose one, as in {line}.", line=setting("columns", table.options.columns | chosen)
            ),
            file=table.file,
        )
