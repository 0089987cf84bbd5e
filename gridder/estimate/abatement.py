"""What the control columns of a row of activity remove from each of its pollutants."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.inventory.columns import column
from gridder.inventory.families import Carried, Families
from gridder.inventory.pollutants import ANY_PARTICLES, family_of, parts_of
from gridder.language.messages import tr
from gridder.quantities.arrays import Floats, Mask, distinct_rows, map_distinct, ratio
from gridder.quantities.small_tables import is_in

# Devices for other pollutants do not catch these, so only a control of their own applies.
GREENHOUSE_GASES = ("CO2", "CH4", "N2O", "CO2E", "HFC", "HFC134A", "HCFC22", "SF6")
# Coarsest first. Lead may leave as a vapour, so it needs a control of its own.
PARTICLES = ("TSP", *(name for name in parts_of("TSP") if name != "PB"))
_IN_FACTOR = "control_in_factor"


def served_by(name: str) -> tuple[str, ...]:
    """Return the pollutants that a control entered for this one acts on."""
    return (*ANY_PARTICLES, *PARTICLES) if name in ANY_PARTICLES else (name,)


def abated(rows: pd.DataFrame, controlled: Mask, findings: Findings) -> dict[str, pd.Series]:
    """Return the share of each emission that is ``captured``, and its whole ``reduction``."""
    control = column(rows, "control_pct").mask(is_in(rows["pollutant"], GREENHOUSE_GASES))
    control = _own_percent(rows, "control_pct").fillna(control)
    capture = _own_percent(rows, "capture_pct").fillna(column(rows, "capture_pct"))
    reduction = control.fillna(0.0) / 100 * capture.fillna(100.0) / 100
    message = tr("The factor already includes control, so the row's own was not applied again.")
    if (twice := controlled & (reduction > 0)).any():
        findings.note("control-in-factor", message, rows=rows[twice])
    return {
        "captured": capture.mask(controlled) / 100,
        "reduction": reduction.mask(controlled, 0.0),
        _IN_FACTOR: pd.Series(controlled, rows.index),
    }


def after_control(rows: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Take each ``reduction`` from uncontrolled tonnes, and carry it through the families.

    A share of another pollutant has that one's reduction, unless it has a control of its own.
    """
    control = _own_percent(rows, "control_pct")
    capture = (_own_percent(rows, "capture_pct") / 100).fillna(rows["captured"])
    own = ((column(rows, "of") != "") & control.notna() & ~rows[_IN_FACTOR]).to_numpy()
    reduction = np.where(own, control / 100 * capture.fillna(1.0), rows["reduction"])
    rows = rows.drop(columns=_IN_FACTOR).assign(captured=np.where(own, capture, rows["captured"]))
    if not reduction.any():
        return rows
    tonnes, source = rows["tonnes"].to_numpy(), distinct_rows(rows, ["owner", "process"])[0]
    families = Families(rows["pollutant"], source)
    asked = _with_room_for_methane(families, tonnes, 1 - reduction, control.isna().to_numpy())
    # A pollutant with no control of its own passes through its family's hood.
    family = map_distinct(rows["pollutant"], family_of).to_numpy()
    hood = rows["captured"].fillna(rows["captured"].groupby([source, family]).transform("min"))
    left, taken_down = _carried(families, tonnes, asked, hood.fillna(1.0).to_numpy())
    findings.warning(
        "parts-taken-down",
        tr(
            "A control cuts a pollutant below the parts that it holds, so they were cut to fit. "
            "The tonnes given are their change."
        ),
        tr("Give each its own efficiency, or enter a control of particles for PM."),
        rows=rows.assign(tonnes=tonnes * (left - asked))[taken_down],
    )
    return rows.assign(
        tonnes=tonnes * left,
        reduction=np.where(np.isclose(left, 1 - reduction, 1e-12, 0), reduction, 1 - left),
        captured=np.where(taken_down, hood, rows["captured"]),
    )


def _carried(families: Families, tonnes: Floats, left: Floats, captured: Floats) -> Carried:
    """Fit the families in what is captured, which leaves by the stack, and then in all."""
    passing = np.maximum(1 - ratio(1 - left, captured), 0)
    ducted = families.carry(tonnes * captured, passing)
    left = left + captured * (ducted.factor - passing)
    in_all = families.carry(tonnes, left)
    return Carried(in_all.factor, ducted.taken_down | in_all.taken_down)


def _with_room_for_methane(
    families: Families, tonnes: Floats, left: Floats, is_general: Mask
) -> Floats:
    """A control for every pollutant lets methane through, so it cannot cut TOG below its parts."""
    old, rows = families.amounts(tonnes), families.rows("TOG")
    if "CH4" not in old:
        return left
    parts = families.inside("TOG", families.amounts(tonnes * left), old)
    least = (np.minimum(1.0, ratio(parts, old["TOG"])) * (old["CH4"] > 0))[families.source[rows]]
    left = left.copy()
    left[rows] = np.maximum(left[rows], least * is_general[rows])
    return left


def warn_of_idle_controls(sources: pd.DataFrame, findings: Findings) -> None:
    """Warn of each row of activity with a control that acts on none of its pollutants."""
    place = ["inventory", "file", "row"]
    for header in (h for h in sources.columns.tolist() if h.partition(":")[0] == "control_pct"):
        name, rows = header.partition(":")[2], sources[sources[header] > 0]
        pollutant = rows["pollutant"]
        served = pollutant.isin(served_by(name)) if name else ~pollutant.isin(GREENHOUSE_GASES)
        line = distinct_rows(rows, place)[0]
        idle = rows.loc[~np.isin(line, line[served]), place]
        if name:
            report_idle(name, idle, findings)
        else:
            message = tr("The control reaches nothing: the row gives only greenhouse gases.")
            remedy = tr("Enter it for the gas that it removes, as in control_pct_CH4.")
            findings.warning("control-idle", message, remedy, rows=idle)


def report_idle(name: str, rows: pd.DataFrame, findings: Findings) -> None:
    """Record that the controls of these rows, entered for this pollutant, change nothing."""
    message = tr("The control for {name} reaches nothing: no {name} is estimated there.", name=name)
    remedy = tr("Check the pollutant. A control for PM serves particles of every size.")
    findings.warning("control-idle", message, remedy, rows=rows)


def _own_percent(rows: pd.DataFrame, kind: str) -> pd.Series:
    """Return what the columns for single pollutants give each row; its own name wins over PM."""
    percent = np.full(len(rows), np.nan)
    headers = [header for header in rows.columns.tolist() if header.startswith(f"{kind}:")]
    for header in sorted(headers, key=lambda h: h.split(":")[1] not in ANY_PARTICLES):
        own = rows["pollutant"].isin(served_by(header.split(":")[1])) & rows[header].notna()
        percent = np.where(own, rows[header], percent)
    return pd.Series(percent, rows.index, float)
