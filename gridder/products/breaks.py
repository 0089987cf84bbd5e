"""Class breaks and colours, shared so that a map and its QGIS layer look alike."""

from __future__ import annotations

import numpy as np

from gridder.quantities.arrays import Floats

# ColorBrewer's YlOrBr, by Cynthia Brewer: ordered by lightness, so it needs no colour vision.
COLOURS = ("#ffffd4", "#fee391", "#fec44f", "#fe9929", "#ec7014", "#cc4c02", "#8c2d04")
# Its PuOr, whose two ends differ in every kind of colour vision.
_FALLS = ("#d8daeb", "#b2abd2", "#8073ac", "#542788")
_RISES = ("#fee0b6", "#fdb863", "#e08214", "#b35806")


def class_breaks(values: Floats) -> Floats:
    """Return the rising edges of up to seven classes, from 0 to the largest value.

    Emissions span orders of magnitude, so the inner edges are round numbers in geometric steps.
    """
    positive = np.sort(values[values > 0])
    if not len(positive):
        return np.array([0.0, 1.0])
    top = positive.max()
    # Without interpolation, one power plant cannot stretch the classes over an empty range.
    low, high = np.quantile(positive, [0.15, 0.99], method="lower")
    high = high if high > 2 * low else top
    # The many faint values that make up the last 1 % of the mass share one class.
    faint = positive[np.searchsorted(positive.cumsum(), 0.01 * positive.sum())]
    steps = np.geomspace(max(low, min(faint, high / 60), high / 1e4), high, len(COLOURS) - 1)
    decade = 10.0 ** np.floor(np.log10(steps))
    round_numbers = np.array([1, 2, 5, 10] if high > 50 * low else [1, 1.5, 2, 3, 4, 5, 7, 10])
    nearest = np.abs(np.log(steps / decade)[:, None] - np.log(round_numbers)).argmin(axis=1)
    inner = np.unique([float(f"{edge:.2g}") for edge in round_numbers[nearest] * decade])
    return np.array([0.0, *inner[(inner < top) & (inner >= positive.min())], top])


def class_colours(count: int) -> list[str]:
    """Return colours for ``count`` classes, ending with the darkest."""
    return [COLOURS[round(at)] for at in np.linspace(len(COLOURS) - 1, 0, count)][::-1]


def change_classes(values: Floats) -> tuple[Floats, list[str]]:
    """Return edges that mirror about zero, and their colours. No change has a class of its own."""
    sizes = class_breaks(np.abs(np.nan_to_num(values)))
    edges = np.array(
        [np.finfo(float).tiny, *sizes[1:-1][::-2][: len(_RISES) - 1][::-1], sizes[-1] * (1 + 1e-6)]
    )
    count = len(edges) - 1
    return np.concatenate([-edges[::-1], edges]), [
        *_FALLS[-count:][::-1],
        "#ffffff",
        *_RISES[-count:],
    ]
