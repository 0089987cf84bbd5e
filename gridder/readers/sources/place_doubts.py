"""Signs that a table's codes were read rightly, and still do not mean the boundaries' places."""

from __future__ import annotations

import pandas as pd

from gridder.geometry.regions import Regions
from gridder.language.messages import tr, tr_each
from gridder.language.spelling import listing, squeeze
from gridder.readers.places import RegionFinder, shipped_countries
from gridder.readers.tables import Table, fields, recognise

_FEWEST = 4  # municipalities
_NEWER = 0.3  # of a state's municipalities, at the most


def warn_of_other_names(rows: pd.DataFrame, table: Table, regions: Regions) -> None:
    """Compare codes with a second column of the same place, which no reader asks for.

    Only a name that is some other place's counts, since such a column may hold abbreviations.
    """
    for header in table.spare_headers():
        found = recognise(header.strip(), fields("municipality", "state"))
        is_coded = found and found[0] in table and table.is_numeric(table.header(found[0]))
        # A federal agency's office in a state is a "delegación" too.
        if not found or not is_coded or squeeze(header) == "delegacion":
            continue
        named = rows.assign(name=table.peek(header)[rows["row"]].array)
        if found[0] == "state":
            named["region"] = named["region"].map(regions.table["state"]).fillna(named["region"])
        pairs = pd.MultiIndex.from_frame(named[["region", "name"]])
        finder = RegionFinder(regions)
        clashes = [pair for pair in pairs.unique() if _is_another(finder, found[0], *pair)]
        if len(wrong := named[pairs.isin(clashes)] if clashes else named[:0]):
            message = tr_each(
                "The row calls {label} {name!r}.",
                label=wrong["region"].map(regions.label),
                name=wrong["name"],
            )
            message += " " + tr("The code was followed.")
            table.findings.warning(
                "region-name-differs", message, tr("Check the code."), rows=wrong
            )


def _is_another(finder: RegionFinder, level: str, code: str, name: str) -> bool:
    country = finder.regions.country
    if not country or not code or name.isdigit() or finder.stands_for(name, code):
        return False
    if level == "state":
        is_own = code not in country.states.index
    else:
        newer = country.parents.index[country.parents["parent"] == code]
        is_own = finder.is_called(code, name) or any(finder.stands_for(name, one) for one in newer)
    finders = (finder, *(RegionFinder(Regions.none(one)) for one in shipped_countries()))
    return not is_own and any(one.level_of(name) == level for one in finders)


def warn_of_newer_regions(rows: pd.DataFrame, table: Table, regions: Regions) -> None:
    """Say if a table has every municipality of a state but the newest, as an older one would.

    It is a warning where the country's data say that they were split from one that it has.
    """
    country, places = regions.country, regions.table
    if not country or rows["longitude"].notna().any() or rows["geometry"].notna().any():
        return
    is_given = places.index.isin(rows["region"].unique())
    if is_given.sum() < _FEWEST or is_given.all():
        return
    places = places.assign(is_given=is_given).sort_index(ascending=False)
    # Mexico numbers a state's new municipalities after its others.
    is_last = ~places["is_given"].groupby(places["state"]).cummax()
    is_split = places.index.isin(country.parents.index) & ~places["is_given"]
    is_newer, state = is_last | is_split, places["state"]
    is_whole = (places["is_given"] | is_newer).groupby(state).transform("all")
    is_whole &= is_newer.groupby(state).transform("mean") <= _NEWER
    if not (lacking := is_newer & is_whole).any():
        return
    table.findings.add(
        "warning" if (lacking & is_split).any() else "note",
        "older-table",
        tr(
            "The table has whole states but for their newest municipalities: {names}. If it is "
            "older than those, their emissions stay in the ones that they were split from.",
            names=listing(map(regions.label, places.index[lacking][::-1])),
        ),
        tr("Use boundaries of the table's year."),
        file=table.file,
    )
