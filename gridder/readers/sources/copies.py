"""One amount that stands on several rows, as a join or a split of features leaves it."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

from gridder.language.messages import tr
from gridder.language.spelling import fold
from gridder.quantities.arrays import Floats, Integers, Mask, distinct_rows, map_distinct
from gridder.readers.sources.repeats import LABEL_FIELDS
from gridder.readers.tables import Table

_OF_A_WAY = re.compile(r"sentido|direcci|direction|\bcarril\b|\blane\b")
_OF_THE_SHAPE = re.compile(r"fid|objectid|shape|area|perimet|length|longitud")


def warn_of_copied_amounts(table: Table, rows: pd.DataFrame) -> None:
    """Warn where the parts of a feature, a plant or a territory each have the same amounts."""
    is_drawn = rows["geometry"].notna().any()
    if not table.options.find_totals or not rows["tonnes"][rows["tonnes"] > 0].duplicated().any():
        return
    source, first = distinct_rows(rows, [*LABEL_FIELDS, "longitude", "latitude", "geometry"])
    lines = rows.iloc[first].assign(total=np.bincount(source, rows["tonnes"]))
    lines["is_precise"] = np.bincount(source, is_typed_precisely(table, rows)) > 0
    if is_drawn:
        copied = copied_features(table, lines)
    elif "stack" in table and "facility" in table:
        copied = _copied(lines, lines["facility"])
        if "height_m" in table:  # twin units have twin stacks
            copied &= ~lines.duplicated(["facility", "height_m"]).to_numpy()
        copied &= lines["facility"][copied].nunique() > 1
    elif "facility" in table and lines["longitude"].notna().all():
        copied = _copied(lines, map_distinct(lines["facility"], _without_legal_form))
        copied &= copied.mean() <= 0.5
    else:
        copied = _copied(lines, lines["category"])
        copied &= copied.mean() > 0.6 and not {"facility", "longitude"} & set(table.fields)
    table.findings.warning(
        "amount-copied",
        tr(
            "The row has the very same amounts as another part of its feature, plant or "
            "territory. All were added."
        ),
        tr(
            "If each has the whole's amounts, share them out; if not, say so with "
            "find_totals = false."
        ),
        rows=rows[copied[source] | (is_drawn and _are_joined(table, rows, source))],
    )


def _without_legal_form(name: str) -> str:
    return re.sub(r"\W+(s\W*a(\W*[bs])?|s\W*de r\W*l|ltda)(\W*de c\W*v)?\W*$", "", fold(name))


def _are_joined(table: Table, rows: pd.DataFrame, source: Integers) -> Mask:
    """Tell which repeat a feature and its amount, as a spatial join does for each match."""
    again = rows[["pollutant", "tonnes"]].assign(source=source).duplicated().to_numpy()
    again = again & rows["geometry"].notna().to_numpy() & is_typed_precisely(table, rows)
    is_shared = again.mean() >= 0.5 or any(_OF_A_WAY.search(fold(h)) for h in table.cells)
    return again & (not is_shared)


def copied_features(table: Table, lines: pd.DataFrame) -> Mask:
    """Return the features that repeat the ``total`` of another with their outline or attributes."""
    copied = _copied(lines, lines["geometry"]) & lines["geometry"].notna().to_numpy()
    copied = copied | _are_nested(lines)
    ids = pd.DataFrame(dict(enumerate(key.array for key in _ids(table, lines))))
    # An intersection gives the pieces of a feature the other layer's attributes too.
    for names in (list(ids), *([name] for name in ids if len(ids.columns) > 1)) if ids.size else ():
        own = _copied(lines, pd.Series(distinct_rows(ids, names)[0]))
        if own.any():
            own &= ~_have_two_ways(lines["geometry"])
        # Where most features are copies, the amounts were more likely shared out evenly.
        copied = copied | (own & (own.mean() <= 0.5))
    return copied


def _are_nested(lines: pd.DataFrame) -> Mask:
    """Tell which hold an earlier feature with their total or lie in it, as rings of buffers do."""
    group, first = distinct_rows(lines, ["category", "total"])
    nested = (first[group] != np.arange(len(lines))) & lines["is_precise"].to_numpy()
    drawn = lines["geometry"].to_numpy(object)
    own, earlier = shapely.from_wkb(drawn[nested]), shapely.from_wkb(drawn[first[group][nested]])
    is_area = (shapely.get_dimensions(own) == 2) & (shapely.get_dimensions(earlier) == 2)
    nested[nested] = is_area & (shapely.contains(own, earlier) | shapely.within(own, earlier))
    return nested


def _have_two_ways(geometry: pd.Series) -> Mask:
    """Tell which lines are drawn again the other way, as the directions of a road are."""
    drawn = geometry.to_numpy(object)
    backwards = shapely.to_wkb(shapely.reverse(shapely.from_wkb(drawn)))
    return pd.Series(backwards).isin(drawn).to_numpy()


def _ids(table: Table, lines: pd.DataFrame) -> Iterator[pd.Series]:
    for header in table.cells:
        is_other = header in table.reading.values or header == table.fields.get("category")
        if is_other or _OF_THE_SHAPE.search(fold(header)):
            continue
        if len((key := table.peek(header)[lines["row"]]).unique()) > 1:
            yield key


def _copied(lines: pd.DataFrame, key: pd.Series) -> Mask:
    """Return the later lines of each key, if lines of one key always have one total."""
    lines = lines[["category", "total", "is_precise"]].assign(key=key.to_numpy(object))
    groups, alike = (distinct_rows(lines, ["key", "category", *more]) for more in ([], ["total"]))
    is_later = ~np.isin(np.arange(len(lines)), groups[1])
    return is_later & lines["is_precise"].to_numpy() & (len(groups[1]) == len(alike[1]))


def is_typed_precisely(table: Table, rows: pd.DataFrame) -> Mask:
    """Tell which amounts were precise in their own unit."""
    typed = rows["tonnes"].to_numpy(copy=True)
    for header in rows["header"].unique() if "header" in rows else ():
        own = (rows["header"] == header).to_numpy()
        typed[own] = table.reading.values[header][rows["row"][own]]
    return is_precise(typed)


def is_precise(values: Floats) -> Mask:
    """Tell which have four figures or more. Round numbers are often equal by chance."""
    size = np.abs(np.nan_to_num(values)).clip(1e-300)
    three = size / 10.0 ** (np.floor(np.log10(size)) - 2)
    return np.abs(three - three.round()) > 1e-6
