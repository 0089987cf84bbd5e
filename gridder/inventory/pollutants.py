"""The pollutants that gridder knows, by their usual Spanish and English spellings."""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path

from gridder.language.spelling import spellings, squeeze

_DECORATION = re.compile(r"^(valor|emisiones|emision|emissions|emission|emis|ann|total)(de|of)?")


def known_pollutants() -> dict[str, tuple[str, ...]]:
    """Return the spellings of each pollutant, the usual ones first."""
    return spellings(Path(__file__).with_name("pollutants.csv"))


@cache
def _pollutants() -> dict[str, str]:
    return {word: name for name, words in known_pollutants().items() for word in words}


def known_pollutant(text: str) -> str | None:
    """Return the canonical name of a pollutant that gridder knows: ``Valor_COV`` is ``VOC``."""
    word = squeeze(text.replace("%", "pct"))
    return _pollutants().get(word) or _pollutants().get(_DECORATION.sub("", word))


def pollutant_name(text: str) -> str:
    """Return a pollutant's canonical name; one that is not known keeps its own, in capitals."""
    # A formula or a name in brackets often follows: "Dióxido de azufre (SO2)".
    parts = [known_pollutant(part) for part in re.split(r"[()]", text) if part.strip()]
    agreed = parts[0] if len(set(parts)) == 1 else None
    return known_pollutant(text) or agreed or " ".join(text.upper().split())
