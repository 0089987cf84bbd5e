"""The account of where every tonne went."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gridder.errors import CheckError
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.quantities.arrays import Integers, distinct_rows
from gridder.quantities.small_tables import from_records

KEYS = ["inventory", "pollutant"]
FATES = ["on_grid", "off_grid", "excluded"]
# Only the ledger of a case with ranks has this one.
REPLACED = "replaced"
TOLERANCE = 1e-9


def close(given: pd.DataFrame, fates: pd.DataFrame, is_ranked: bool = False) -> pd.DataFrame:
    """Return the ledger, having checked that the fates add up to what was given.

    Parameters
    ----------
    given
        The inventory as it was read.
    fates
        Columns ``inventory, pollutant, fate, tonnes, period_tonnes``, measured on the results.
    """
    entered = _totals(given)
    require_equal(entered, _totals(fates), tr("The ledger"))
    names = [*FATES, REPLACED] if is_ranked else FATES
    group, labels = _groups(fates, [*KEYS, "fate"])
    tonnes, in_period = (
        fates[name].groupby(group).sum().to_numpy(copy=True) for name in ("tonnes", "period_tonnes")
    )
    # What never reached the grid has no hours, and the rest of its line would mislead.
    is_untimed = fates["period_tonnes"].isna().to_numpy()
    in_period[group[is_untimed & (fates["tonnes"].to_numpy() > 0)]] = np.nan
    nothing = 0.0, np.nan if is_untimed.all() else 0.0
    sums = {label: own for label, *own in zip(labels, tonnes, in_period, strict=True) if own[0]}
    lines = ((*key, fate) for key in entered.index for fate in names)
    types = dict.fromkeys([*KEYS, "fate"], "str") | {"tonnes": float, "period_tonnes": float}
    return from_records([(*line, *sums.get(line, nothing)) for line in lines], types)


def _groups(rows: pd.DataFrame, keys: list[str]) -> tuple[Integers, list[tuple[str, ...]]]:
    """Number the rows by their keys, and return the keys of each number too."""
    group, first = distinct_rows(rows, keys)
    return group, list(zip(*(rows[key].array.take(first).tolist() for key in keys), strict=True))


def _totals(rows: pd.DataFrame) -> pd.Series:
    group, labels = _groups(rows, KEYS)
    return rows["tonnes"].groupby(group).sum().set_axis(pd.Index(labels, tupleize_cols=False))


def require_equal(
    expected: pd.Series, found: pd.Series, stage: str, tolerance: float = TOLERANCE
) -> None:
    """Raise a ``CheckError`` that names the stage and each label whose two amounts differ."""
    if not expected.index.equals(found.index):
        labels = expected.index.union(found.index)
        expected, found = (side.reindex(labels, fill_value=0.0) for side in (expected, found))
    right, given = expected.to_numpy(float), found.to_numpy(float)
    wrong = ~(np.abs(given - right) <= tolerance * np.abs(right))
    if wrong.any():
        gaps = (
            tr(
                "{key}: {found:.12g} for {expected:.12g}",
                key=expected.index[at],
                found=given[at],
                expected=right[at],
            )
            for at in np.flatnonzero(wrong)
        )
        raise CheckError(tr("{stage} does not add up. {gaps}.", stage=stage, gaps=listing(gaps)))
