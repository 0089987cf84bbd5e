"""The pollutants that gridder knows: their Spanish and English names, and which holds which.

In ``pollutants.csv``, ``part_of`` is the nearest whole and ``weight`` the tonnes of that whole in
a tonne of the part, where that is not 1: NOX is weighed as NO2, so NO counts 46/30.
"""

from __future__ import annotations

import re
from functools import cache, lru_cache
from pathlib import Path

import pandas as pd

from gridder import shipped
from gridder.language.spelling import spellings, squeeze

_TABLE = Path(__file__).with_name("pollutants.csv")
# Particles of no stated size, which keep the name that they are given. A control for them serves
# every size.
ANY_PARTICLES = (
    "PM", "MP", "MATERIAL PARTICULADO", "PARTÍCULAS", "PARTICULAS", "PARTICULATE MATTER",
)  # fmt: skip
# The wholes whose profiles have parts in them. TOG is split only where there is no VOC.
PROFILED = ("VOC", "TOG", "PM25", "NOX")

_DECORATION = re.compile(r"^(valor|emisiones|emision|emissions|emission|emis|ann|total)(de|of)?")
# A raised digit is a footnote, and a lowered one is part of a formula.
_FOOTNOTE = re.compile(r"(\s*([*†‡]+|[¹²³⁴-⁹ᵃᵇᶜᵈ]+/?|[(\[](\d|[a-f])[)\]])|\s+(\d|[a-f])/)+\s*$")
_BY_SIZE = re.compile(
    r"(?:materialparticulado|particulas|particulatematter|particulates|particles)"
    r"(?:suspendidas|finas|fino|respirables|con|de|un|diametro|aerodinamico|menor(?:es)?|"
    r"inferior(?:es)?|o|igual(?:es)?|a|que|less|smaller|than|under|below|pm|mp)*"
    r"(10|25)(?:micras?|micrones|micrometros|microns?|micromet(?:er|re)s|[uμ]m?)?"
    r"(?:dediametro)?(?:omenos)?(?:(?:pm|mp)\1)?"
)


@cache
def pollutant_table() -> pd.DataFrame:
    """Return ``part_of``, ``weight`` and ``speciate_id`` by name."""
    return shipped.read(_TABLE, "weight").fillna({"weight": 1.0}).set_index("name")


@cache
def compound_numbers() -> pd.Series:
    """Return, by name, the SPECIATE number of each compound that can set its own species."""
    numbers = pollutant_table()["speciate_id"]
    return numbers[numbers != ""]


@cache
def wholes_of(name: str) -> tuple[str, ...]:
    """Return the pollutants that hold this one, the nearest first."""
    whole = pollutant_table()["part_of"].get(name, "")
    return (whole, *wholes_of(whole)) if whole else ()


@cache
def weight_of(name: str) -> float:
    """Return the tonnes of its nearest whole that a tonne of a part counts for."""
    return float(pollutant_table().at[name, "weight"])


@cache
def parts_of(name: str) -> tuple[str, ...]:
    """Return the pollutants that this one holds, at any depth."""
    return tuple(part for part in pollutant_table().index if name in wholes_of(part))


def in_profile_of(whole: str) -> tuple[str, ...]:
    """Return the parts in a whole's profile. VOC's is one of TOG, so it has methane too."""
    return tuple(name for name in parts_of("TOG" if whole == "VOC" else whole) if name != "VOC")


def family_of(name: str) -> str:
    """Return the largest whole that holds a pollutant, or else the pollutant."""
    return (name, *wholes_of(name))[-1]


def known_pollutants() -> dict[str, tuple[str, ...]]:
    """Return the spellings of each pollutant, the usual ones first."""
    return spellings(_TABLE)


@cache
def _pollutants() -> dict[str, str]:
    return {word: name for name, words in known_pollutants().items() for word in words}


def _spelt(text: str) -> str | None:
    if (own := " ".join(text.upper().split())) in ANY_PARTICLES:
        return own
    whole_word = squeeze(text.replace("%", "pct"))
    for word in (whole_word, _DECORATION.sub("", whole_word)):
        if word in _pollutants():
            return _pollutants()[word]
        if ">" not in text and (sized := _BY_SIZE.fullmatch(word)):
            return f"PM{sized[1]}"
    return None


def _agreed(name: str, formula: str) -> str | None:
    """Return what a name and the formula beside it both mean, if they do."""
    if not (first := _spelt(name)):
        return None
    second = known_pollutant(formula)
    if first in ANY_PARTICLES and second in ("TSP", "PM10", "PM25", *ANY_PARTICLES):
        return second
    if {first, second} == {"NOX", "NO2"}:  # the formula says how it is weighed
        return "NOX"
    return first if first == second else None


@lru_cache(maxsize=1 << 12)
def known_pollutant(text: str) -> str | None:
    """Return the canonical name of a pollutant that gridder knows: ``Valor_COV`` is ``VOC``."""
    bare = _FOOTNOTE.sub("", text)
    # "CO²" is a formula typed with the wrong digit, and "CO (2)" has a footnote.
    if text.rstrip().endswith(("²", "³")) and (name := _spelt(text)):
        return name
    if name := _spelt(bare):
        return name
    # A formula often stands beside the name: "Dióxido de azufre (SO2)", "NOx - nitrogen oxides".
    gaps = re.finditer(r"[\s(\[]+(?:(?:expresados? )?como |as )?", bare)
    readings = (_agreed(bare[: gap.start()], bare[gap.end() :]) for gap in gaps)
    return next(filter(None, readings), None)


def pollutant_name(text: str) -> str:
    """Return a pollutant's canonical name; one that is not known keeps its own, in capitals."""
    return known_pollutant(text) or " ".join(text.upper().split())
