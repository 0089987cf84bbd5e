"""What a table's titles and notes say of its unit."""

from __future__ import annotations

import re

from gridder.language.spelling import fold

_MASSES = {
    "1000000 t": r"millones de ton\w*|million (metric )?ton\w*",
    "1000 t": r"miles de ton\w*|thousand (metric )?ton\w*|kiloton\w*|kt|gg|gigagram\w*",
    "short ton": r"toneladas cortas|short tons?",
    "t": r"toneladas?|tonnes?|megagram\w*|t(?=/)",
    "kg": r"kg|kilogram\w*",
}
_SPANS = {
    "day": r"(/|por |al |per )(dia|day)|diari[ao]s|daily",
    "h": r"(/|por |per )(h|hora|hour)",
    "month": r"(/|por |al |per )(mes|month)|mensuales",
}


def unit_in_notes(remarks: str) -> str:
    """Return the unit of emissions that a table's titles or notes speak of, or blank."""
    said = fold(remarks)
    mass = next((unit for unit, words in _MASSES.items() if re.search(rf"\b({words})\b", said)), "")
    span = next((unit for unit, words in _SPANS.items() if re.search(rf"({words})\b", said)), "yr")
    return mass and f"{mass}/{span}"
