"""The chapter on the whole grid: which inventory covers where, and what each one replaced."""

from __future__ import annotations

import base64
import io
from collections.abc import Iterator
from functools import partial
from itertools import cycle
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd

from gridder.machine.output_file import OutputFile
from gridder.products.maps.basemap import Basemap
from gridder.products.maps.credits import source_line
from gridder.products.report.shown_table import Table
from gridder.products.report.subject import Subject

# Paul Tol's bright scheme, from the highest rank down. Ground that none covers stays white.
_COLOURS = ("#ee6677", "#ccbb44", "#66ccee", "#228833", "#aa3377", "#4477aa", "#bbbbbb")
_NONE = "#ffffff"
_IN_LEGEND, _LETTERS = 14, 22


def _cover(subject: Subject) -> pd.Categorical | None:
    """An inventory's name can name a plant."""
    return None if subject.confidential else subject.allocation.attachments.cover


def _shares(cover: pd.Categorical, subject: Subject) -> pd.Series:
    """Return the percentage of the cells that each inventory speaks for, and then the rest."""
    counts = np.bincount(
        cover.codes % (len(cover.categories) + 1), minlength=len(cover.categories) + 1
    )
    return pd.Series(100 * counts / len(cover), [*cover.categories, subject.words("domain_none")])


def domain_tables(subject: Subject) -> Iterator[Table]:
    """Yield the share of the grid that each inventory covers, and the tonnes replaced."""
    words = subject.words
    if (cover := _cover(subject)) is not None:
        shares = _shares(cover, subject).rename_axis("inventory")
        yield Table.of("cover", words, shares.reset_index(name="cells_percent"))
    replaced = subject.allocation.attachments.tables.get("replaced")
    if replaced is not None and not subject.confidential:
        sectors = [
            ", ".join(words(f"broad_{s}") for s in own.split(" + ")) for own in replaced["sectors"]
        ]
        shown = replaced.assign(sectors=sectors).rename(columns={"sectors": "broad_sectors"})
        yield Table.of("replaced", words, shown)


def domain_files(subject: Subject) -> list[OutputFile]:
    """Return the map as a file, for a case that has ranks or gridded inventories."""
    case = subject.case
    if _cover(subject) is None or not (case.is_ranked or any(e.is_by_cell for e in case.inventory)):
        return []
    return [OutputFile("maps/inventories.png", partial(_draw, subject), 200_000)]


def domain_picture(subject: Subject) -> str:
    """Return the map as PNG in base 64, or blank if the report has none."""
    picture = io.BytesIO()
    _draw(subject, picture)
    return base64.b64encode(picture.getvalue()).decode()


def _draw(subject: Subject, target: Path | IO[bytes]) -> None:
    from matplotlib.colors import to_rgba_array

    from gridder.products.maps.sheet import Caption, Sheet

    if (cover := _cover(subject)) is None:
        return
    words, case, grid = subject.words, subject.case, subject.allocation.grid
    basemap, shares = Basemap.under(subject.allocation.regions, grid), _shares(cover, subject)
    source = source_line(words("map_inventory", name=case.name), case.regions, words)
    caption = Caption(words("domain_title"), case.name, [words("domain_note"), source])
    sheet = Sheet(basemap, caption, words)
    colours = [colour for colour, _ in zip(cycle(_COLOURS), cover.categories)] + [_NONE]
    west, south, east, north = grid.bounds
    sheet.axes.imshow(
        to_rgba_array(colours)[cover.codes].reshape(*grid.shape, 4),
        extent=(west, east, south, north),
        origin="lower",
        aspect="auto",
        interpolation="none",
    )
    sheet.outlines(basemap.states, "none", "#434b54", 0.4)
    entries = [
        (colour, f"{_shortened(name)}: {words.number(share, 1)} %")
        for colour, (name, share) in zip(colours, shares.items(), strict=True)
    ]
    sheet.legend(words("domain_legend"), [*entries[:-1][:_IN_LEGEND], entries[-1]])
    sheet.save(target, "png")


def _shortened(name: str) -> str:
    return name if len(name) <= _LETTERS else f"{name[: _LETTERS - 1]}…"
