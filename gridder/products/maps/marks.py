"""What a map is made of. Lengths are in points, from its frame's top left corner.

A map is a short list of marks, which ``svg`` writes and ``painting`` paints. A plotting library's
figure lays each label out again for every format, and costs five times as much.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:  # the process that paints has no need of pandas
    from gridder.quantities.arrays import Floats, Integers, Shapes

Bounds = tuple[float, float, float, float]
Anchor = Literal["start", "middle", "end"]

INK, GREY, ACCENT, WHITE = "#1d2733", "#59636e", "#14507a", "#ffffff"


@dataclass(frozen=True, eq=False)
class Trace:
    """Lines or rings: their vertices, and whether each vertex starts one."""

    vertices: Floats
    starts: NDArray[np.bool_]

    @classmethod
    def through(cls, points: ArrayLike) -> Trace:
        vertices = np.asarray(points, float)
        return cls(vertices, np.arange(len(vertices)) == 0)

    @classmethod
    def of(cls, shapes: Shapes) -> Trace:
        """Trace polygons or lines."""
        return cls(*vertices_of(shapes)[:2])

    @classmethod
    def box(cls, left: float, top: float, right: float, bottom: float) -> Trace:
        return cls.through(
            [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)]
        )

    @classmethod
    def circle(cls, x: float, y: float, radius: float) -> Trace:
        angles = np.linspace(0, 2 * np.pi, 33)
        return cls.through(np.column_stack([np.cos(angles), np.sin(angles)]) * radius + (x, y))

    def __getitem__(self, chosen: NDArray[np.bool_] | slice) -> Trace:
        return Trace(self.vertices[chosen], self.starts[chosen])

    def __reduce__(self) -> tuple[object, ...]:
        # One thread may be adding ``svg`` while another sends the trace to be painted.
        return Trace, (self.vertices, self.starts)

    @cached_property
    def svg(self) -> str:
        """The trace as an SVG path of short steps, in tenths of a point."""
        points = np.rint(10 * self.vertices).astype(int)
        steps = np.where(self.starts[:, None], points, np.diff(points, axis=0, prepend=points[:1]))
        form = "".join(["M%d %dl" if starts else "%d %d " for starts in self.starts.tolist()])
        return form % tuple(steps.ravel().tolist())


@dataclass(frozen=True)
class Shape:
    """A trace that is filled, stroked or both. Colours are ``#rrggbb``, or with ``aa`` after."""

    trace: Trace
    fill: str = ""
    line: str = ""
    width: float = 0.4
    hatched: bool = False


@dataclass(frozen=True)
class Label:
    """A line of text, whose capitals are centred on ``y``. One that is ``turned`` reads upwards."""

    x: float
    y: float
    text: str
    size: float
    colour: str = INK
    anchor: Anchor = "start"
    bold: bool = False
    turned: bool = False

    @property
    def drop(self) -> float:
        """How far the baseline is under ``y``."""
        return 0.36 * self.size


@dataclass(frozen=True)
class Cells:
    """A grid that fills the frame: each cell's position in ``colours``, from the south-west."""

    positions: Integers
    colours: Sequence[str]

    @property
    def pixels(self) -> NDArray[np.uint8]:
        """Red, green, blue and opacity, from the north-west."""
        palette = [list(bytes.fromhex(f"{colour}ff"[1:9])) for colour in self.colours]
        return np.array(palette, np.uint8)[self.positions[::-1]]


Mark = Shape | Label | Cells


@dataclass(frozen=True)
class Page:
    """Marks ``inside`` a frame, which cuts them off, and then the marks ``around`` it."""

    edges: Bounds
    frame: Bounds
    inside: Sequence[Mark]
    around: Sequence[Mark]

    @property
    def size(self) -> tuple[float, float]:
        left, top, right, bottom = self.edges
        return right - left, bottom - top


def vertices_of(shapes: Shapes) -> tuple[Floats, NDArray[np.bool_], Integers]:
    """Return each vertex of polygons or lines, whether it starts one, and its shape's position.

    Holes wind against their shells, so that they stay empty under either rule of filling.
    """
    parts, shape = shapely.get_parts(shapely.orient_polygons(shapes), return_index=True)
    if (shapely.get_dimensions(parts) == 2).any():
        parts, part = shapely.get_rings(parts, return_index=True)
        shape = shape[part]
    vertices, line = shapely.get_coordinates(parts, return_index=True)
    return vertices, np.diff(line, prepend=-1) != 0, shape[line]
