"""What the control columns of a row of activity remove from each of its pollutants."""

from __future__ import annotations

import pandas as pd

from gridder.accounts.findings import Findings
from gridder.inventory.columns import select
from gridder.language.messages import tr
from gridder.quantities.arrays import Mask

# Devices for other pollutants do not catch these, so only a control of their own applies.
GREENHOUSE_GASES = ("CO2", "CH4", "N2O", "CO2E", "HFC", "HFC134A", "HCFC22", "SF6")


def abated(rows: pd.DataFrame, controlled: Mask, findings: Findings) -> dict[str, pd.Series]:
    """Return the share of each emission that is ``captured``, and its whole ``reduction``."""

    def percent(name: str, general: pd.Series) -> pd.Series:
        for specific in rows.filter(like=f"{name}:"):
            own = (rows["pollutant"] == specific.split(":")[1]) & rows[specific].notna()
            general = general.mask(own, rows[specific])
        return general

    general = select(rows, ["control_pct", "capture_pct"])
    control = general["control_pct"].mask(rows["pollutant"].isin(GREENHOUSE_GASES))
    control, capture = (
        percent("control_pct", control),
        percent("capture_pct", general["capture_pct"]),
    )
    reduction = control.fillna(0.0) / 100 * capture.fillna(100.0) / 100
    message = tr("The factor already includes control, so the row's own was not applied again.")
    findings.note("control-in-factor", message, rows=rows[controlled & (reduction > 0)])
    return {
        "captured": capture.mask(controlled) / 100,
        "reduction": reduction.mask(controlled, 0.0),
    }
