"""SMOKE's profiles and surrogates: GSPRO, GSCNV, GSPRO_COMBO, TPRO, HOLIDAYS and SRGDESC."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.errors import InputError
from gridder.geometry.grid import Grid
from gridder.language.messages import tr
from gridder.quantities.arrays import Floats
from gridder.readers.smoke.names import canonical
from gridder.readers.smoke.syntax import Lines, any_if_zero

WEEKDAYS = ("MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY")


def read_gspro(paths: Sequence[Path], findings: Findings) -> pd.DataFrame:
    """Return ``profile, basis, species, per_gram, mass_fraction``, with the splits as they are."""
    tables = []
    for path in paths:
        lines = Lines(path, findings)
        split, divisor, mass = lines.weights(4, 3).to_numpy().T
        findings.error("bad-divisor", tr("The divisor is zero."), rows=lines.rows(divisor == 0))
        names = {
            "profile": lines.text(1),
            "basis": canonical(lines.text(2)),
            "species": lines.text(3),
        }
        amounts = {"per_gram": split / np.where(divisor > 0, divisor, 1), "mass_fraction": mass}
        tables.append(pd.DataFrame(names | amounts).assign(file=lines.file, row=lines.index))
    table = pd.concat(tables, ignore_index=True)
    # EPA's files repeat some lines exactly; a different split for one species has no meaning.
    table = table.drop_duplicates(["profile", "basis", "species", "per_gram"])
    repeated = table[table.duplicated(["profile", "basis", "species"])]
    findings.error(
        "profile-repeated",
        tr("The profile gives this species a second, different split."),
        tr("Keep one."),
        rows=repeated,
    )
    return table.drop(columns=["file", "row"])


def read_gscnv(paths: Sequence[Path], findings: Findings) -> pd.DataFrame:
    """Return the ``factor`` from a ``pollutant`` to the ``basis`` that a ``profile`` splits."""
    columns = {"pollutant": "str", "basis": "str", "profile": "str", "factor": float}
    tables = [pd.DataFrame(columns=list(columns)).astype(columns)]
    for path in paths:
        lines = Lines(path, findings)
        if not lines.headers.str.contains("(?i)BY PROFILE").any():
            raise InputError(
                tr("Only a GSCNV by profile is read."),
                tr("It needs a #BY PROFILE line."),
                file=path.name,
            )
        values = canonical(lines.text(1)), canonical(lines.text(2)), lines.text(3), lines.numbers(4)
        tables.append(pd.DataFrame(dict(zip(columns, values, strict=True))))
    return pd.concat(tables).drop_duplicates(["pollutant", "profile"], keep="last")


def read_combos(path: Path, findings: Findings) -> pd.DataFrame:
    """Return each line's ``pollutant``, ``region`` and ``period``, and its blend as ``value``."""
    lines = Lines(path, findings)
    count = lines.numbers(4).fillna(0).clip(upper=10)
    pairs = [
        (
            lines.text(5 + 2 * n) + "*" + lines.numbers(6 + 2 * n, required=False).map(str) + " "
        ).where(n < count, "")
        for n in range(int(count.max()) if len(count) else 0)
    ]
    blend = sum(pairs, start=pd.Series("", lines.index, "str")).str.strip()
    table = {
        "pollutant": canonical(lines.text(1)),
        "region": lines.text(2),
        "period": lines.numbers(3),
    }
    return pd.DataFrame(table).assign(value=blend, file=lines.file, row=lines.index)


def read_tpro(path: Path | None, count: int, findings: Findings) -> dict[str, Floats]:
    """Return the ``count`` weights of each monthly, weekly or hourly profile."""
    if path is None:
        return {}
    lines = Lines(path, findings)
    if lines.headers.str.startswith("/").any():
        message = tr("This is SMOKE's older temporal format, with /MONTHLY/ packets.")
        raise InputError(
            message, tr("Convert it to the TPRO files of SMOKE 4 and later."), file=path.name
        )
    names = lines.text(1)
    findings.error(
        "profile-repeated",
        tr("The profile is defined twice."),
        tr("Keep one."),
        rows=lines.rows(names.duplicated()),
    )
    return dict(zip(names, lines.weights(2, count).to_numpy(), strict=True))


def read_tpro_daily(path: Path | None, findings: Findings) -> dict[str, Floats]:
    """Return each day-of-month profile as months by days; a month that is not given is NaN."""
    if path is None:
        return {}
    lines = Lines(path, findings)
    months = lines.numbers(2)
    findings.error(
        "bad-date", tr("Field 2 is not a month."), rows=lines.rows(~months.between(1, 12))
    )
    weights = np.nan_to_num(
        np.column_stack([lines.numbers(3 + n, required=False) for n in range(31)])
    )
    profiles = {name: np.full((12, 31), np.nan) for name in lines.text(1)}
    for name, month, days in zip(lines.text(1), months.fillna(1).clip(1, 12), weights, strict=True):
        profiles[name][int(month) - 1] = days
    return profiles


def read_holidays(path: Path | None, findings: Findings) -> dict[int, int]:
    """Return the weekday, from 0 on Monday, that each holiday (in days since 1970) is taken as."""
    if path is None:
        return {}
    lines = Lines(path, findings)
    dates = pd.to_datetime(
        lines.text(4) + "-" + lines.text(2) + "-" + lines.text(3),
        format="%Y-%m-%d",
        errors="coerce",
    )
    weekday = lines.text(5).str.upper().map({name: n for n, name in enumerate(WEEKDAYS)})
    wrong = dates.isna() | weekday.isna() | (any_if_zero(lines.text(1)) != "")
    message = tr(
        "A holiday is the region 00000, a month, a day, a year and a weekday's English name."
    )
    findings.error("bad-date", message, tr("Correct the line."), rows=lines.rows(wrong))
    days = dates[~wrong].to_numpy("datetime64[D]").astype(np.int64)
    return dict(zip(days.tolist(), weekday[~wrong].astype(int), strict=True))


def surrogate_files(srgdesc: Path, findings: Findings) -> dict[str, list[Path]]:
    """Return the files of each surrogate code, which lie beside SRGDESC or where it says."""
    lines = Lines(srgdesc, findings)
    files: dict[str, list[Path]] = {}
    for code, name in zip(lines.text(2).str.lstrip("0"), lines.text(4), strict=True):
        files[code] = list(dict.fromkeys([*files.get(code, []), srgdesc.parent / name]))
    return files


def read_surrogate(path: Path, code: str, grid: Grid, findings: Findings) -> pd.DataFrame:
    """Return a surrogate's ``region``, ``cell`` (-1 beyond the case's grid) and ``fraction``."""
    lines = Lines(path, findings)
    lines.keep(lines.text(1).str.lstrip("0") == code)
    east, north = _offset(lines, grid)
    column, row, fraction = lines.weights(3, 3).to_numpy().T
    # SMOKE's tools write the part of a region that is off their grid as column 0.
    column, row = np.where(column > 0, column - 1 + east, -1), row - 1 + north
    inside = (column >= 0) & (column < grid.columns) & (row >= 0) & (row < grid.rows)
    cell = np.where(inside, row * grid.columns + column, -1).astype(np.int64)
    return pd.DataFrame(
        {"region": lines.text(2).str.rjust(6, "0").str[-6:], "cell": cell, "fraction": fraction}
    )


def _offset(lines: Lines, grid: Grid) -> tuple[int, int]:
    """Return the cells from the case's origin to the file's, which may cover a larger grid."""
    words = [
        line.split()
        for line in lines.headers.str.replace(",", " ")
        if line.upper().startswith("#GRID")
    ]
    try:
        west, south, dx, dy = map(float, words[0][2:6])
        angles = [float(word) for word in words[0][11:16]]
    except (IndexError, ValueError):
        raise InputError(
            tr("The file has no usable #GRID line."), tr("Copy SRGDESC's."), file=lines.file
        ) from None
    grid, projection = grid.for_models()
    shift = np.array([(west - grid.west) / grid.dx, (south - grid.south) / grid.dy])
    own = [projection.alpha, projection.beta, projection.gamma, projection.xcent, projection.ycent]
    same_projection = grid.crs.is_geographic or np.allclose(angles, own[: len(angles)], atol=1e-3)
    if not (
        same_projection
        and np.allclose([dx, dy], [grid.dx, grid.dy])
        and np.allclose(shift, shift.round(), atol=1e-3)
    ):
        message = tr(
            "The surrogate was made for another grid ({words}).", words=" ".join(words[0][1:])
        )
        raise InputError(message, tr("Use surrogates of the case's grid."), file=lines.file)
    return round(shift[0]), round(shift[1])
