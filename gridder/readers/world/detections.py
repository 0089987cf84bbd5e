"""NASA FIRMS's detections, which say where and on which day vegetation burned."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.errors import InputError
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.readers.tables import read_table
from gridder.readers.world.fire_days import solar_offset
from gridder.settings.table_options import TableOptions

_COLUMNS = {
    "latitude": ("latitude",),
    "longitude": ("longitude",),
    "date": ("acqdate",),
    "time": ("acqtime",),
    "power": ("frp",),
    "type": ("type",),
}
_NEARLY_A_YEAR = 300  # days


def read_detections(
    files: Sequence[Path | pd.DataFrame], year: int | None, findings: Findings
) -> pd.DataFrame:
    """Return the ``longitude``, ``latitude``, local solar ``day`` and ``power`` of a year's fires.

    Without a ``year``, it is that with most of them.
    """
    fires = pd.concat([_read(data, findings) for data in files], ignore_index=True)
    file = str(fires["file"].iloc[0]) if len(fires) else ""
    repeated = fires.duplicated(["longitude", "latitude", "time"])
    message = tr("The detection is given twice, and counts once.")
    findings.note("file-repeated", message, rows=fires[repeated])
    fires = fires[~repeated]
    years = fires["time"].dt.year
    if year not in set(years) and (year or fires.empty):
        raise InputError(
            tr(
                "There are no detections of vegetation fires in {year}.",
                year=year or tr("any year"),
            ),
            tr(
                "Download the period's year. The files have: {years}.",
                years=listing(sorted(set(years))),
            ),
            file=file,
        )
    year = year or int(years.mode().iloc[0])
    message = tr("Only the detections of {year} were used.", year=year)
    findings.note("year-chosen", message, rows=fires[years != year])
    fires = fires[years == year]
    if (span := (fires["time"].max() - fires["time"].min()).days + 1) < _NEARLY_A_YEAR:
        message = tr(
            "The detections span {span} days, and a whole year's tonnes go into those.", span=span
        )
        findings.warning("part-of-year", message, tr("Download the whole year."), file=file)
    hours = fires["time"].to_numpy("M8[h]").astype(np.int64)
    return fires.assign(day=(hours + solar_offset(fires["longitude"].to_numpy())) // 24)


def _read(data: Path | pd.DataFrame, findings: Findings) -> pd.DataFrame:
    table = read_table(data, _COLUMNS, TableOptions(), findings)
    table.require("latitude", "longitude", "date", "time")
    clock = table.text("time").str.replace(":", "").str.zfill(4).str[:4]
    stamp = table.text("date").str[:10] + " " + clock
    fires = pd.DataFrame(
        {
            "file": table.file,
            "row": table.index,
            "longitude": table.numbers("longitude", small=True),
            "latitude": table.numbers("latitude", small=True),
            "time": pd.to_datetime(stamp, format="%Y-%m-%d %H%M", errors="coerce"),
            "power": table.numbers("power", small=True) if "power" in table else 1.0,
        }
    )
    wrong = (
        fires.isna().any(axis=1) | (fires["latitude"].abs() > 90) | (fires["longitude"].abs() > 180)
    )
    findings.error(
        "out-of-range",
        tr("The detection lacks a valid position, time or power."),
        tr("Use FIRMS's file as it came: a spreadsheet rewrites its dates."),
        rows=fires[wrong],
    )
    other = table.numbers("type") > 0 if "type" in table else pd.Series(False, fires.index)
    message = tr("Detections of volcanoes, flares and other fixed sources were left out.")
    findings.note("detections-left-out", message, rows=fires[other])
    if "type" not in table:
        message = tr("The file has no column type, so flares and volcanoes count as fires.")
        remedy = tr("Use FIRMS's archive, and not its recent data.")
        findings.warning("detections-left-out", message, remedy, file=table.file)
    if wrong.all() and len(fires):
        raise findings.as_error()
    # A few detections have no measurable power, and still mark a fire.
    return fires[~wrong & ~other].assign(power=fires["power"].clip(lower=0.1))
