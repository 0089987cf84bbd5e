"""Marks as PNG and PDF, through Matplotlib's renderers."""

from __future__ import annotations

import io
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends import backend_agg
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox

from gridder.products.maps.lettering import outline_of, typeface
from gridder.products.maps.marks import WHITE, Cells, Label, Mark, Page, Shape, Trace
from gridder.products.maps.png import as_png

DOTS_PER_INCH = 150
_HAIRLINE = 0.4  # points. Round corners cannot be seen on a finer line, and are slow.
_BEHIND_ANCHOR = {"start": 0, "middle": 0.5, "end": 1}


def page_as_png(page: Page) -> bytes:
    """Return a whole file."""
    scale, (width, height) = DOTS_PER_INCH / 72, page.size
    make: Any = backend_agg.RendererAgg  # which has no annotations
    renderer = make(round(width * scale), round(height * scale), DOTS_PER_INCH)
    pixels = np.asarray(renderer.buffer_rgba())
    pixels.fill(255)
    _Painter(page, scale, keeps_text=False).draw(renderer)
    return as_png(pixels, DOTS_PER_INCH)


def page_as_pdf(page: Page) -> bytes:
    """Return a whole file. Without a date, the same map is the same file."""
    from matplotlib.figure import Figure

    width, height = page.size
    figure, file = Figure((width / 72, height / 72)), io.BytesIO()
    figure.add_artist(_Painter(page, 1, keeps_text=True))
    figure.savefig(file, format="pdf", dpi=2 * DOTS_PER_INCH, metadata={"CreationDate": None})
    return file.getvalue()


class _Painter(Artist):
    """Paints a page on a renderer that has ``scale`` of its units to a point."""

    def __init__(self, page: Page, scale: float, keeps_text: bool) -> None:
        super().__init__()
        self._page, self._scale, self._keeps_text = page, scale, keeps_text
        self._placing = Affine2D().translate(-page.edges[0], -page.edges[3]).scale(scale, -scale)
        left, top, right, bottom = page.frame
        self._frame = Bbox(self._placing.transform([(left, bottom), (right, top)]))

    def draw(self, renderer: Any) -> None:
        for marks, frame in ((self._page.inside, self._frame), (self._page.around, None)):
            for mark in marks:
                self._paint(mark, renderer, frame)

    def _paint(self, mark: Mark, renderer: Any, frame: Bbox | None) -> None:
        pen = renderer.new_gc()
        pen.set_clip_rectangle(frame)
        pen.set_linewidth(0)
        if isinstance(mark, Label):
            self._paint_label(mark, renderer, pen)
        elif isinstance(mark, Cells):
            self._paint_cells(mark, renderer, pen)
        elif len(mark.trace.starts):
            self._paint_shape(mark, renderer, pen)
        pen.restore()

    def _paint_shape(self, shape: Shape, renderer: Any, pen: Any) -> None:
        if shape.line:
            pen.set_foreground(to_rgba(shape.line))
            pen.set_linewidth(shape.width)
            pen.set_joinstyle("round" if shape.width > _HAIRLINE else "bevel")
        if shape.hatched:
            pen.set_hatch("////")
            pen.set_hatch_color(to_rgba(WHITE))
        fill = to_rgba(shape.fill) if shape.fill else None
        renderer.draw_path(pen, _path(shape.trace), self._placing, fill)

    def _paint_label(self, label: Label, renderer: Any, pen: Any) -> None:
        letters, angle = outline_of(label.text, label.bold), 90 * label.turned
        setting = (
            Affine2D()
            .translate(-_BEHIND_ANCHOR[label.anchor] * letters.width, -label.drop / label.size)
            .scale(label.size * self._scale)
            .rotate_deg(angle)
            .translate(*self._placing.transform((label.x, label.y)))
        )
        if self._keeps_text:
            pen.set_foreground(label.colour)
            font = FontProperties(fname=typeface(label.bold), size=label.size)
            renderer.draw_text(pen, *setting.transform((0, 0)), label.text, font, angle)
        elif len(letters.codes):
            pen.set_snap(False)
            path = Path(letters.vertices, letters.codes)
            renderer.draw_path(pen, path, setting, to_rgba(label.colour))

    def _paint_cells(self, cells: Cells, renderer: Any, pen: Any) -> None:
        """Give each pixel of the frame the colour of the cell under its centre."""
        pixels = cells.pixels[::-1]
        counts = np.rint(self._frame.size[::-1] * renderer.get_image_magnification())
        for axis in (1, 0):
            centres = (np.arange(counts[axis]) + 0.5) / counts[axis]
            pixels = pixels.take((centres * pixels.shape[axis]).astype(int), axis)
        x, y = self._frame.p0 if self._keeps_text else self._frame.p0.round()
        renderer.draw_image(pen, x, y, pixels)


def _path(trace: Trace) -> Path:
    return Path(trace.vertices, np.where(trace.starts, Path.MOVETO, Path.LINETO))
