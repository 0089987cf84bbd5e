"""Telling where a surrogate would pile a region's emissions on a sliver of it.

A region's ``speck`` is the area, in m², of a surrogate that covers almost none of it. It is 0 if
the region holds only the edges of what lies next door, and infinite if the region is well served.
"""

from __future__ import annotations

import numpy as np

from gridder.allocate.space.definitions import SHIPPED
from gridder.quantities.arrays import Floats, Mask

# All of these are our judgement.
_MOSTLY_OUTSIDE = 1 / 3  # of a pixel or feature lies inside the region
_SMALL_SHARE = 0.05  # of the region's area, or of its width
_ALMOST_NONE = 0.002  # of the region's area
_LEAST_M2 = 2e6
# A village is rightly small, and a site may be as small as it likes.
_LEAST_M2_OF = {
    **dict.fromkeys(["population", "urban", "villages", "rural", "rural_people"], 2e4),
    **dict.fromkeys(["airports", "seaports", "industrial_sites"], 0.0),
}


def specks_of_areas(occupied: Floats, inside: Floats, region_m2: Floats) -> Floats:
    """Return each region's speck.

    ``occupied`` is the share of each region that has any weight. ``inside`` is how much of a
    pixel or feature lies in the region, as a mean by weight.
    """
    edge = (inside < _MOSTLY_OUTSIDE) & (occupied < _SMALL_SHARE)
    tests = [occupied == 0, edge, occupied < _ALMOST_NONE]
    return np.select(tests, [np.inf, 0.0, occupied * region_m2], np.inf)


def specks_of_lines(metres: Floats, inside: Floats, region_m2: Floats) -> Floats:
    """Return each region's speck, which is 0 where lines only clip a corner."""
    short = (metres > 0) & (metres < _SMALL_SHARE * np.sqrt(region_m2))
    return np.where(short & (inside < _MOSTLY_OUTSIDE), 0.0, np.inf)


def are_slivers(specks: Floats, surrogate: str) -> Mask:
    """Tell which specks are too small to be believed of this surrogate."""
    return specks < _LEAST_M2_OF.get(surrogate.removeprefix(f"{SHIPPED} "), _LEAST_M2)
