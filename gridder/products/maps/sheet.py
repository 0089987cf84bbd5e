"""The sheet that a map is drawn on: title, frame, side panel, scale bar and source line."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np
from matplotlib import path as paths
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch, Rectangle

from gridder.products.maps.basemap import Basemap, rings_of
from gridder.products.maps.wording import Wording
from gridder.quantities.arrays import Floats, Shapes

INK, GREY, ACCENT = "#1d2733", "#59636e", "#14507a"
DOTS_PER_INCH = 150
# Lengths on the sheet are in inches from its top left corner.
_MARGIN, _PANEL, _GAP, _WIDEST, _TALLEST, _LOWEST = 0.35, 2.3, 0.25, 7.2, 6.2, 4.9
_LINE = 0.14
# Users' text is never read as a formula, whatever dollar signs it has.
_PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False, "color": INK}
_BADGE = {"boxstyle": "circle,pad=0.22", "facecolor": "white", "edgecolor": INK, "linewidth": 0.6}
# Without dates the same map is the same file, and harder compression would gain little.
_SAVING: dict[str, dict[str, Any]] = {
    "png": {"pil_kwargs": {"compress_level": 2}},
    "pdf": {"metadata": {"CreationDate": None}},
    "svg": {"metadata": {"Date": None}},
}


@dataclass(frozen=True)
class Caption:
    """The words around a map. ``notes`` go under it, with the source line last."""

    title: str
    subtitle: str
    notes: Sequence[str]


class Sheet:
    """A figure with a map's frame on the left, and a panel that fills from the top on the right."""

    def __init__(self, basemap: Basemap, caption: Caption, words: Wording) -> None:
        self.basemap, self.words = basemap, words
        across, up = basemap.size_km
        self._width = min(_WIDEST, _TALLEST * across / up)
        self._height = self._width * up / across
        self._panel = _MARGIN + max(self._width, 3.0) + _GAP
        width = self._panel + _PANEL + _MARGIN
        title = _wrapped([caption.title], width, 15, most=3)
        subtitle = _wrapped([caption.subtitle], width, 10, most=3)
        notes = _wrapped(caption.notes, width, 6.6, most=4)
        under_title = _MARGIN + 0.27 * len(title)
        self._top = self._cursor = under_title + 0.19 * len(subtitle) + 0.16
        foot = self._top + max(self._height, _LOWEST) + 0.42
        self._bottom = foot + _LINE * len(notes) + _MARGIN - 0.1
        self.figure = Figure((width, self._bottom), facecolor="white")
        for start, lines, step, style in (
            (_MARGIN + 0.08, title, 0.27, {"size": 14, "weight": "bold"}),
            (under_title + 0.08, subtitle, 0.19, {"size": 10, "color": GREY}),
            (foot + 0.07, notes, _LINE, {"size": 7, "color": GREY}),
        ):
            for number, line in enumerate(lines):
                self._text(_MARGIN, start + number * step, line, **style)
        self._add_frame(width)
        self._add_scale_bar()

    def outlines(self, shapes: Shapes, fill: str, line: str, width: float) -> None:
        """Draw polygons as one path, which keeps vector files small and quick."""
        vertices, starts, _ = rings_of(shapes)
        if len(vertices):
            codes = np.where(starts, paths.Path.MOVETO, paths.Path.LINETO)
            style: dict[str, Any] = {"fc": fill, "ec": line, "lw": width, "joinstyle": "round"}
            # add_patch would walk every segment to widen limits that are already set.
            self.axes.add_artist(PathPatch(paths.Path(vertices, codes), **style))

    def legend(self, heading: str, entries: Sequence[tuple[str, str]]) -> None:
        """Add colours and their labels to the panel."""
        self._heading(heading)
        for colour, label in entries:
            self._box(self._panel, self._cursor - 0.085, 0.3, 0.17, colour)
            self._text(self._panel + 0.4, self._cursor, label, size=8.5)
            self._cursor += 0.21
        self._cursor += 0.17

    def ranking(self, heading: str, names: Sequence[str], values: Floats, points: Floats) -> None:
        """List places in the panel, each with a number that marks its point on the map."""
        self._heading(heading)
        spots = self._free_spots(points)
        for at, name in enumerate(names):
            badge: dict[str, Any] = {"size": 6.5, "ha": "center", "va": "center", "bbox": _BADGE}
            self._text(self._panel + 0.08, self._cursor, str(at + 1), **badge)
            self._text(
                self._panel + _PANEL,
                self._cursor,
                self.words.number(values[at]),
                size=8,
                ha="right",
            )
            for line in textwrap.wrap(name, 23, max_lines=2, placeholder="…") or [""]:
                self._text(self._panel + 0.23, self._cursor, line, size=8)
                self._cursor += _LINE
            self._cursor += 0.08
            leader = np.array([points[at], spots[at]]).T
            self.axes.plot(*leader, color=INK, lw=0.6, marker="o", ms=1.6, zorder=5)
            x, y = spots[at]
            self.axes.text(x, y, str(at + 1), zorder=6, **_PLAIN, **badge)
        self._cursor += 0.15

    def symbols(self, heading: str, sizes: Floats, labels: Sequence[str], **style: Any) -> None:
        """Add circles, of areas in square points, and their labels to the panel."""
        self._heading(heading)
        for size, label in zip(sizes, labels, strict=True):
            x, y = self._panel + 0.15, self._bottom - self._cursor
            inches = self.figure.dpi_scale_trans
            self.axes.scatter(x, y, size, transform=inches, clip_on=False, **style)
            self._text(self._panel + 0.4, self._cursor, label, size=8.5)
            self._cursor += 0.23
        self._cursor += 0.15

    def save(self, target: Path | IO[bytes], format: str) -> None:
        """Write the sheet as ``png``, ``pdf`` or ``svg``, whatever the target's suffix."""
        # Hinting is slow and does nothing for print; a fixed salt gives an SVG the same ids.
        with rc_context({"text.hinting": "no_hinting", "svg.hashsalt": "gridder"}):
            self.figure.savefig(target, format=format, dpi=DOTS_PER_INCH, **_SAVING[format])

    def _add_frame(self, width: float) -> None:
        left, bottom = _MARGIN / width, 1 - (self._top + self._height) / self._bottom
        size = self._width / width, self._height / self._bottom
        west, south, east, north = self.basemap.bounds
        self.axes = self.figure.add_axes((left, bottom, *size))
        self.axes.set(xlim=(west, east), ylim=(south, north))
        self.axes.set_axis_off()
        self._box(_MARGIN, self._top, self._width, self._height, "none")

    def _add_scale_bar(self) -> None:
        km, fraction = self.basemap.scale_bar
        half, y = fraction * self._width / 2, self._top + self._height + 0.12
        for step, colour in enumerate((INK, "white")):
            self._box(_MARGIN + step * half, y, half, 0.05, colour)
        self._text(_MARGIN, y + 0.16, "0", size=7)
        label = f"{self.words.round_number(km)} km"
        self._text(_MARGIN + 2 * half, y + 0.16, label, size=7, ha="center")

    def _free_spots(self, points: Floats) -> Floats:
        """Return for each point a place beside it that is in the frame and clear of the others."""
        corner, far = np.reshape(self.basemap.bounds, (2, 2))
        size = np.array([self._width, self._height])
        angles = np.radians(45 + np.arange(0, 360, 30))
        around = 0.24 * np.column_stack([np.cos(angles), np.sin(angles)])
        taken = (points - corner) / (far - corner) * size
        for point in taken:
            spots = point + around
            room = np.linalg.norm(spots[:, None] - taken, axis=2).min(axis=1).round(3)
            room[((spots < 0.1) | (spots > size - 0.1)).any(axis=1)] = 0
            taken = np.vstack([taken, spots[room.argmax()]])
        return corner + taken[len(points) :] / size * (far - corner)

    def _heading(self, text: str) -> None:
        self._text(self._panel, self._cursor + 0.06, text, size=8.5, weight="bold")
        self._cursor += 0.31

    def _text(self, x: float, y: float, text: str, **style: Any) -> None:
        style = _PLAIN | {"va": "center_baseline"} | style
        self.figure.text(x, self._bottom - y, text, transform=self.figure.dpi_scale_trans, **style)

    def _box(self, x: float, y: float, width: float, height: float, fill: str) -> None:
        corner, inches = (x, self._bottom - y - height), self.figure.dpi_scale_trans
        self.figure.add_artist(
            Rectangle(corner, width, height, fc=fill, ec=GREY, lw=0.4, transform=inches)
        )


def _wrapped(texts: Sequence[str], inches: float, points: float, most: int) -> list[str]:
    letters = int((inches - 2 * _MARGIN) * 72 / (0.57 * points))
    return [
        line
        for text in texts
        for line in textwrap.wrap(text, letters, max_lines=most, placeholder=" …")
    ]
