"""Coarse dust and NONHAPVOC, which are remainders, where their terms have measured hours."""

from __future__ import annotations

from functools import cache

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.inventory.columns import column
from gridder.inventory.rows import source_numbers
from gridder.language.messages import tr
from gridder.quantities.arrays import Mask
from gridder.readers.smoke import ALIKE, OwnHours


def warn_of_unlike_hours(
    sources: pd.DataFrame, is_whole: Mask, is_part: Mask, findings: Findings
) -> None:
    """Warn where a remainder takes its whole's hours, though the parts were measured otherwise."""
    own = column(sources, "own_hours")
    if own.isna().all():
        return
    rows = sources.assign(source=source_numbers(sources), own=own.where(own.notna(), OwnHours()))
    pairs = rows[is_part].merge(rows.loc[is_whole, ["source", "own"]], on="source")
    unlike = cache(OwnHours.unlikeness)
    shares = np.array([unlike(a, b) for a, b in zip(pairs["own_x"], pairs["own_y"], strict=True)])
    moved = (pairs["tonnes"] * shares).groupby(pairs["source"]).sum()
    wholes = rows[is_whole]
    findings.warning(
        "remainder-hours",
        tr(
            "Coarse dust and NONHAPVOC follow the hours of PM10 and VOC, and this source's PM25 or "
            "toxics have other daily or hourly values. SMOKE would subtract them hour by hour."
        ),
        tr("Give PM10 and PM25 values for the same times, and NONHAPVOC in the place of VOC."),
        rows=wholes[wholes["source"].map(moved) > ALIKE * wholes["tonnes"]],
    )
