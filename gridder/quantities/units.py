"""The one unit parser: what people type, in Spanish or English, read by pint."""

from __future__ import annotations

import re
import unicodedata
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from gridder import shipped
from gridder.errors import InputError
from gridder.language.messages import tr
from gridder.language.spelling import fold

if TYPE_CHECKING:
    import pint

Ton = Literal["metric", "short"]

GRAMS_PER_TONNE = 1e6
SECONDS_PER_HOUR = 3600.0
TONNES_PER_SHORT_TON = 0.90718474

_WORD = re.compile(r"[^\W\d_]+|[°%]\w?")
_SAFE = re.compile(r"[\w\s.*/()+-]{1,120}")
_COUNTED = "counted_"  # things such as people and vehicles, each a dimension of its own
_DEFINITIONS = (
    # An inventory's year is 365 days; pint's is 365.25.
    "inventory_year = 365 * day",
    "inventory_month = inventory_year / 12",
    "million_Btu = 1e6 * Btu",
    "million = 1e6",
)


@cache
def registry() -> pint.UnitRegistry[Any]:
    """Return the unit registry, which is slow to build and so is built on first use."""
    import pint

    units: pint.UnitRegistry[Any] = pint.UnitRegistry()
    for definition in _DEFINITIONS:
        units.define(definition)
    for thing in sorted({name for name in _spellings().values() if name.startswith(_COUNTED)}):
        units.define(f"{thing} = [{thing}]")
    return units


@cache
def _spellings() -> dict[str, str]:
    table = shipped.read(Path(__file__).with_name("units.csv"))
    return {
        word: unit
        for unit, words in zip(table["unit"], table["spellings"], strict=True)
        for word in words.split()
    }


@lru_cache(maxsize=1024)
def parse(text: str, ton: Ton | None = None) -> pint.Quantity[Any]:
    """Read a unit such as ``t/año``, ``kg m-2 s-1`` or ``lb/1000 gal`` as a quantity.

    Everything between two slashes is one divisor. ``ton`` says what that ambiguous word means.
    """
    import pint

    expression = _expression(text, ton)
    try:
        if not _SAFE.fullmatch(expression) or re.search(
            r"\*\*\s*(?!-?\d\b(?!\s*\*\*))", expression
        ):
            raise ValueError(expression)
        if re.fullmatch(r"deg[CFR]", expression):
            return registry().Quantity(1, expression)
        return registry().Quantity(registry().parse_expression(expression))
    except (pint.PintError, ValueError, TypeError, SyntaxError, ArithmeticError, AssertionError):
        raise InputError(
            tr("The unit {text!r} is not known.", text=text),
            tr("Write it like t/yr, kg/h, g/s or kg/m3."),
        ) from None


def _expression(text: str, ton: Ton | None) -> str:
    """Rewrite a unit in pint's words and with explicit brackets."""
    text = unicodedata.normalize("NFKC", text.replace("º", "°")).replace("−", "-").strip()
    text = re.sub(r"(?i)\b(short|long|metric)[ _]ton(?:ne)?s?\b", r"\1ton", text)
    text = re.sub(r"(?i)\bton(?:eladas?|\.)? (m[eé]tricas?|cortas?)\b", r"ton\1", text)
    text = re.sub(r"(?i)\bmiles de\b", "1000", re.sub(r"(?i)\b(millones) de\b", r"\1", text))
    text = re.sub(r"(?i)[ _]+(?:per|por|al)[ _]+", "/", text)
    text = re.sub(r"(?i)(?<=\w) (anual(?:es)?)$", r"/\1", text)
    text = re.sub(r"(?<=[^\W\d])\.(?!\d)|[·⋅_]", " ", text)
    text = re.sub(r"(?<=\d),(?=\d{3}\b)", "", text)
    text = re.sub(r"(?:\b10(?:\^|\*\*)|\b1[eE]\+?)(\d)\b", lambda m: "1" + "0" * int(m[1]), text)
    text = re.sub(r"(?<=[^\W\d])(?:\^|\*\*)?(-?\d)\b", r"**\1", text)
    text = _WORD.sub(lambda word: _word(word[0], ton), text)
    terms = [term.strip() for term in text.split("/")]
    if len(terms) == 1 or "(" in text:
        return text.strip()
    return "/".join(f"({term})" for term in terms)


def _word(word: str, ton: Ton | None) -> str:
    # Exact spelling first, since Mg is not mg.
    if word == "MG":
        raise InputError(tr("'MG' may be megagrams or milligrams."), tr("Write it as Mg, t or mg."))
    known = _spellings().get(word) or _spellings().get(fold(word), word)
    if known == "ton" and ton is None:
        raise InputError(
            tr("{word!r} may be a metric tonne or a US short ton.", word=word),
            tr('Say which with ton = "metric" or ton = "short", or write the unit with t.'),
        )
    return f"{ton}_ton" if known == "ton" else known


def looks_like_unit(text: str) -> bool:
    """Tell, without building the registry, whether every word of a text is a unit's."""
    words = _WORD.findall(_expression(text.replace("MG", "Mg"), "metric").replace("_", ""))
    measures = (unit for unit in _spellings().values() if not unit.startswith(_COUNTED))
    known = {unit.replace("_", "") for unit in measures} | {"shortton"}
    return bool(words) and all(word in known for word in words)


def is_yearly(text: str) -> bool:
    """Tell whether a unit speaks of a year."""
    return "inventory_year" in _expression(text.replace("MG", "Mg"), "metric")


def yearly(text: str, ton: Ton | None = None) -> pint.Quantity[Any]:
    """Return what one unit of activity comes to in a year: itself, unless it is a rate."""
    quantity = parse(text, ton)
    return quantity * parse("yr") if quantity.dimensionality["[time]"] in (-1, -3) else quantity


def convert(values: Any, source: str, target: str, ton: Ton | None = None) -> Any:
    """Convert a number or an array between units, temperatures included."""
    if _expression(source, ton) == _expression(target, ton):
        return values
    given, wanted = parse(source, ton), parse(target, ton)
    if given.dimensionality != wanted.dimensionality:
        raise InputError(
            tr("{source!r} cannot be converted to {target}.", source=source, target=target),
            tr("Check the unit."),
        )
    scaled = registry().Quantity(values * given.magnitude, given.units)
    return scaled.m_as(wanted.units) / wanted.magnitude


def tonnes_per_year(unit: str, ton: Ton | None = None) -> float:
    """Return the tonnes a year in one ``unit``. A bare mass is the mass of a year."""
    if _expression(unit, ton) in ("metric_ton", "(metric_ton)/(inventory_year)"):
        return 1.0
    quantity = parse(unit, ton)
    if quantity.check("[mass]"):
        return float(quantity.m_as("metric_ton"))
    if quantity.check("[mass]/[time]"):
        return float(quantity.m_as("metric_ton/inventory_year"))
    raise InputError(
        tr("The unit {unit!r} is neither a mass nor a mass per time.", unit=unit),
        tr("Use one like t/yr or kg/h."),
    )
