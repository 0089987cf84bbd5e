"""QGIS's XML for how a layer is drawn. ElementTree escapes whatever text goes into it."""

from __future__ import annotations

import html
from collections.abc import Mapping
from itertools import pairwise
from xml.etree.ElementTree import Element

import numpy as np
import pandas as pd

from gridder.products.breaks import change_classes, class_breaks, class_colours
from gridder.products.phrases import Words
from gridder.quantities.arrays import Floats

QGIS_VERSION = "3.22.0"
_BORDER = "#66555555"
_STACK_COLOUR = "#cc1f4e79"
_LABELS = ("name", "facility", "stack")


def node(tag: str, *children: Element | str, **attributes: object) -> Element:
    """Build an element from its children or its text, and its attributes."""
    element = Element(tag, {key: _printable(str(value)) for key, value in attributes.items()})
    element.extend(child for child in children if isinstance(child, Element))
    element.text = (
        _printable("".join(child for child in children if isinstance(child, str))) or None
    )
    return element


def _printable(text: str) -> str:
    return "".join(filter(str.isprintable, text))  # XML cannot hold control characters


def _symbol(kind: str, name: object, /, **properties: object) -> Element:
    options = (
        node("Option", name=key, value=value, type="QString") for key, value in properties.items()
    )
    drawing = node(
        "layer",
        node("Option", *options, type="Map"),
        enabled=1,
        **{"class": f"Simple{kind.title()}"},
    )
    return node("symbol", drawing, type=kind, name=name, alpha=1)


def _classes(values: Floats, words: Words, signed: bool) -> list[tuple[float, float, str, str]]:
    """Return each class's lower and upper edge, label and colour."""
    if signed:
        edges, colours = change_classes(values)
        spans = [
            (low, high, f"{_figure(low)} … {_figure(high)}")
            for low, high in pairwise(edges.tolist())
        ]
        return [(*span, colour) for span, colour in zip(spans, colours, strict=True)]
    edges = class_breaks(np.nan_to_num(values))
    labels = [f"{_figure(low)} – {_figure(high)}" for low, high in pairwise(edges)]
    if len(labels) > 1:
        labels[-1] = words("gis_more_than", low=_figure(edges[-2]))
    # Nothing is drawn for zero, and rounding must not leave the largest value without a class.
    edges = np.array([np.finfo(float).tiny, *edges[1:-1], edges[-1] * (1 + 1e-6)])
    return list(
        zip(
            edges[:-1].tolist(), edges[1:].tolist(), labels, class_colours(len(labels)), strict=True
        )
    )


def _figure(value: float) -> str:
    # A thin space groups thousands, since a comma or a point would be misread in one country.
    return f"{value:,.0f}".replace(",", " ") if abs(value) >= 100 else f"{round(value, 12) + 0:.3g}"


def graduated(values: pd.Series, layer: str, words: Words, signed: bool) -> Element:
    """Draw a column of ``points`` by size, or of ``regions`` or ``cells`` by colour."""
    classes = _classes(values.to_numpy(float), words, signed)
    if layer == "points":
        sizes = np.linspace(5.0, 1.2, len(classes))[::-1]
        symbols = [
            _symbol("marker", n, color=_STACK_COLOUR, outline_color="#ffffff", size=size)
            for n, size in enumerate(sizes)
        ]
    else:
        border = {
            "outline_style": "solid" if layer == "regions" else "no",
            "outline_color": _BORDER,
            "outline_width": 0.1,
        }
        symbols = [
            _symbol("fill", n, color=colour, **border) for n, (*_, colour) in enumerate(classes)
        ]
    ranges = (
        node("range", lower=low, upper=high, label=label, symbol=n, render="true")
        for n, (low, high, label, _) in enumerate(classes)
    )
    method = "GraduatedSize" if layer == "points" else "GraduatedColor"
    return node(
        "renderer-v2",
        node("ranges", *ranges),
        node("symbols", *symbols),
        type="graduatedSymbol",
        attr=values.name,
        graduatedMethod=method,
    )


def single(kind: str, **properties: object) -> Element:
    """Draw every feature alike, as a ``fill`` or a ``marker``."""
    return node("renderer-v2", node("symbols", _symbol(kind, 0, **properties)), type="singleSymbol")


def outlines() -> Element:
    """Draw borders alone."""
    return single("fill", style="no", outline_color=_BORDER, outline_width=0.15)


def pseudocolour(field: Floats, words: Words, signed: bool) -> Element:
    """Draw a raster in the same classes as its cells."""
    classes = _classes(field.ravel(), words, signed)
    items = (
        node("item", value=high, label=label, color=colour, alpha=255)
        for _, high, label, colour in classes
    )
    nothing = node("item", value=0, label="0", color="#ffffff", alpha=0)
    legend = node("rampLegendSettings", useContinuousLegend=0)
    shader = node(
        "rastershader",
        node(
            "colorrampshader",
            *[nothing] * (not signed),
            *items,
            legend,
            colorRampType="DISCRETE",
            clip=0,
        ),
    )
    return node(
        "pipe",
        node(
            "rasterrenderer", shader, type="singlebandpseudocolor", band=1, opacity=1, alphaBand=-1
        ),
    )


def tooltip(columns: pd.Index, units: Mapping[str, str]) -> Element:
    """Show a feature's name and amounts. A tip is HTML, so the user's text is escaped."""
    escaped = (
        f"[% replace(\"{name}\", array('&', '<'), array('&amp;', '&lt;')) %]"
        for name in _LABELS
        if name in columns
    )
    lines = (
        f'{name}: [% round("{name}", 3) %] {html.escape(unit)}' for name, unit in units.items()
    )
    return node("mapTip", "<br>".join([f"<b>{' '.join(escaped)}</b>", *lines]))


def first_shown(names: Mapping[str, str]) -> str:
    """Choose the pollutant that a layer opens on."""
    return next((name for name in ("NOX", "NO") if name in names), next(iter(names)))
