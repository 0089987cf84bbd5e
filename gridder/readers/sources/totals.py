"""Finding the rows that only add up other rows, and would count twice."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.geometry.regions import Regions
from gridder.language.messages import tr
from gridder.language.spelling import fold
from gridder.quantities.arrays import map_distinct

# Published tables round their figures, so a total is seldom the exact sum.
_TOLERANCE = 0.005
_SURE = r"(gran |grand |suma )?(sub ?-?)?total(es)?( general| nacional| estatal)?:?"
# These count only if they add up: Suma is also a municipality of Yucatán.
_LIKELY = r"(sub ?-?)?total\b.*|suma?:?|tod[ao]s( l[ao]s .*)?|all( .*)?"


def says_total(labels: pd.Series) -> pd.Series:
    """Return which labels can only mean a total."""
    return map_distinct(labels, fold).astype("str").str.fullmatch(_SURE)


def any_says_total(labels: pd.DataFrame) -> pd.Series:
    """Return which rows have such a label in any column."""
    found = says_total(labels.stack()).groupby(level=0).any()
    return found.reindex(labels.index, fill_value=False)


def labelled_totals(rows: pd.DataFrame, keys: list[str], findings: Findings) -> pd.Series:
    """Return which rows are labelled as totals, or have no label at all, and add up others.

    ``rows`` has the text columns ``keys``, then ``pollutant`` and ``tonnes``, in file order.
    A plant called "Total Lubricantes" is kept, since its amounts are not sums of other rows.
    """
    words = pd.DataFrame({key: map_distinct(rows[key], fold) for key in keys}, rows.index)
    blank = words == ""
    if not blank.all(axis=1).any() and not any(
        words[key].str.contains("total|sum|^tod[ao]s|^all").any() for key in keys
    ):
        return pd.Series(False, rows.index)
    sure, likely = (words.apply(lambda w, p=p: w.str.fullmatch(p)) for p in (_SURE, _LIKELY))
    candidate = (sure | likely).any(axis=1) | blank.all(axis=1)
    parts = rows[~candidate]
    if not candidate.any() or parts.empty:
        return pd.Series(False, rows.index)
    totals, named = rows[candidate], ~(sure | likely | blank)[candidate]
    own_parts = pd.Series(np.nan, totals.index)
    for pattern, alike in totals.groupby([named[key] for key in keys]):
        by = [*(key for key, is_named in zip(keys, pattern, strict=True) if is_named), "pollutant"]
        own_parts[alike.index] = alike.join(parts.groupby(by)["tonnes"].sum().rename("sum"), on=by)[
            "sum"
        ]
    running = rows["tonnes"].mask(candidate, 0.0).groupby(rows["pollutant"]).cumsum()[candidate]
    block = running - running.groupby(totals["pollutant"]).shift(fill_value=0.0)
    everything = totals["pollutant"].map(parts.groupby("pollutant")["tonnes"].sum())
    adds_up = _close(totals, own_parts) | _close(totals, block) | _close(totals, everything)
    adds_up = adds_up.groupby(totals["row"]).transform("all")
    message = tr("The row is the total of other rows, and was left out so as not to count twice.")
    findings.note("total-row", message, rows=totals[adds_up])
    is_sure = sure[candidate].any(axis=1)
    unequal = is_sure & ~adds_up & (own_parts.notna() | ~named.any(axis=1))
    findings.warning(
        "total-row",
        tr(
            "The row is labelled as a total and was left out, but the other rows do not add up "
            "to it."
        ),
        tr("Check that no row is missing or mistyped."),
        rows=totals[unequal],
    )
    return (adds_up | unequal).reindex(rows.index, fill_value=False)


def regional_totals(rows: pd.DataFrame, regions: Regions, findings: Findings) -> pd.Series:
    """Return which rows are for a state, group or country whose parts are in the table too."""
    keys = ["facility", "category", "pollutant"]
    present = [code for code in rows["region"].unique() if code in regions.aggregates]
    is_total = pd.Series(False, rows.index)
    for code in sorted(present, key=lambda code: len(regions.members(code))):
        inside = [inner for inner in regions.within(code) if inner != code]
        parts = rows[rows["region"].isin(inside) & ~is_total]
        if parts.empty:
            continue
        own = rows[(rows["region"] == code) & rows["longitude"].isna()]
        sums = own.join(parts.groupby(keys)["tonnes"].sum().rename("sum"), on=keys)["sum"]
        whole = own.assign(tonnes=own.groupby(keys)["tonnes"].transform("sum"))
        adds_up = _close(whole, sums) & sums.notna()
        # One equal amount may be chance; a category's every pollutant is not.
        adds_up = (
            (adds_up | (own["tonnes"] == 0))
            .groupby([own["facility"], own["category"]])
            .transform("all")
        )
        is_total[own.index[adds_up & sums.notna()]] = True
        message = tr(
            "The rows for {code} are the sum of its parts, and were left out so as not to count "
            "twice.",
            code=code,
        )
        findings.warning("total-row", message, rows=own[adds_up & sums.notna()])
        findings.warning(
            "regions-overlap",
            tr(
                "The table gives a category both for {code} and for regions inside it. All were "
                "kept.",
                code=code,
            ),
            tr("If one includes the other, leave it out with exclude."),
            rows=own[~adds_up & (sums > 0) & (own["tonnes"] > 0)],
        )
    return is_total


def _close(totals: pd.DataFrame, sums: pd.Series) -> pd.Series:
    return (totals["tonnes"] - sums.fillna(0.0)).abs() <= _TOLERANCE * totals["tonnes"].abs()
