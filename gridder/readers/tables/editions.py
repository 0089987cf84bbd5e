"""Whether labels name versions of one thing, such as years and scenarios, or its parts."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import pairwise

import pandas as pd

from gridder.inventory.terms import canonical, terms
from gridder.readers.tables.numbers import YEAR
from gridder.readers.tables.titles import MONTHS, spaced

_SCENARIO = (
    r"\b(?:escenarios?|scenarios?|bau|tendencial|mitigacion|mitigation|baseline|linea base"
    r"|caso base|base case|proyeccion|projection|(?:con|sin) medidas|corrida)\b"
)
_OF_A_SCENARIO = (
    r"del?|con|sin|linea|caso|case|base|actual|futuro|referencia"
    r"|alternativo|alt[oa]|medi[oa]|baj[oa]|\d+|[a-z]"
)
# These tell two labels apart only if nothing else does: generators are "de respaldo" too.
_VARIANT = (
    r"\b(?:copia(?: de)?|copy(?: of)?|respaldo(?: de)?|backup|preliminar|borrador|draft|version"
    r"|v\d+|(?:con|sin) control|(?:no )?controlad[oa]s?)\b"
)
_EDITION = f"{_SCENARIO}|{_VARIANT}"
# How the label of a method, a bound, a state of things or an inventory's author begins.
_VERSION = (
    r"(?:(?:medid|estimad|calculad|reportad|declarad|autorizad|permitid|corregid|ajustad|brut|net"
    r"|futur|minim|maxim|definitiv|emitid|generad|(?:no )?controlad)[oa]s?|medicion|estimacion"
    r"|calculo|real|potencial|measured|estimated|calculated|reported|actual|potential|antes"
    r"|despues|before|after|gross|future|original|inferior|superior|optimista|pesimista|preliminar"
    r"|(?:con|sin) (?:control|proyecto|filtro)|(?:un)?controlled|inem|edgar|ceds|cams|htap|retc|coa"
    r"|moves|ive|copert|mobile|proaire|semarnat|inecc|unam|ideam)(?![a-z])"
)
_OF_A_CHANGE = (
    r"(?:actual|(?:futur|propuest|proyectad)[oa]|antes|despues|before|after|current|proposed"
    r"|(?:con|sin) proyecto)\b"
)
# A file's month may be the date of its version.
_DATED = r"\b(?:corte|rev|revision|actualizad[oa]|actualizacion|entrega|avance|acumulad[oa]s?)\b"
_OF_MODELS = rf"\bmodel(?:os?| years?) {YEAR}|{YEAR} (?:a {YEAR}|[yo] (?:anterior|posterior))"
_INVENTORY = r"\b(?:inventario|inventory|inem)\b"
_OF_A_YEAR = (
    r"anos?|base|del?|reporte|emisiones|emissions|inventario|inem|ie|inventory|reporting|year|y"
    r"|periodo?|ejercicio|fecha|\d+"
)
_PART = (
    r"escape|evaporativ[oa]s|frenos|llantas|desgaste|resuspension|arranques?|fugitiv[oa]s|exhaust"
    r"|evaporative|brakes?|t[iy]res?|urban[oa]?s?|rural(?:es)?|norte|sur|oriente|poniente"
    r"|(?:turno|sentido|unidad|linea|horno|caldera|planta|tramo) (?!kg\b)\w+"
)
_MONTH = rf"\b(?:{MONTHS}|ene|feb|mar|abr|may|jun|jul|ago|sep|oct|nov|dic)\b"
_PERIOD = rf"{MONTHS}|\w+ (?:se|tri|bi)mestre|(?:se|tri|bi)mestre \w+"


def edition_of(text: str) -> tuple[str, ...]:
    """Return the years, and the words for a scenario or a copy, that a label holds."""
    return (*re.findall(YEAR, text), *re.findall(_EDITION, spaced(text)))


def without_edition(label: str) -> str:
    """Return what a label says besides its year, its scenario and its table's number."""
    plain = re.split(r"\b(?:escenario|scenario)\b", _unnumbered(label))[0]
    return " ".join(re.sub(rf"{YEAR}|{_EDITION}|\b(final|definitiv[oa])\b", "", plain).split())


def are_editions(labels: Iterable[str]) -> bool:
    """Tell whether some labels differ as years, scenarios or copies of one thing may."""
    labels = list(dict.fromkeys(labels))
    if len(labels) < 2 or _are_model_years(labels):
        return False
    differ = len(set(map(edition_of, labels))) > 1
    alike = len(set(map(without_edition, labels))) == 1
    return (differ or alike) if any(map(_names_scenario, labels)) else (differ and alike)


def are_surely_editions(labels: Iterable[str], header: str = "") -> bool:
    """Tell whether labels, which may stand under a ``header``, can be nothing else.

    "Autos 2000" may be a model year, and "Escenario principal" a stage.
    """
    labels = list(dict.fromkeys(labels))
    if not are_editions(labels):
        return False
    own = _own_words(list(map(_unnumbered, labels)))
    if any(map(_names_scenario, labels)):
        rest = re.sub(_SCENARIO, "", " ".join(own))
        return all(own) and _has_only(_OF_A_SCENARIO, rest)
    said = f"{spaced(header)} {_unnumbered(labels[0])}"
    is_of_years = re.search(_INVENTORY, said) or (
        re.search("[a-z]{2}", said) and _has_only(_OF_A_YEAR, said)
    )
    return bool(is_of_years) and all(re.search(YEAR, one) for one in own)


def are_scenarios(labels: Iterable[str]) -> bool:
    """Tell whether labels differ as scenarios may, or as things before and after a measure."""
    labels = list(labels)
    is_named = any(map(_names_scenario, labels)) and are_editions(labels)
    return is_named or sum(bool(re.match(_OF_A_CHANGE, spaced(label))) for label in labels) > 1


def are_versions(labels: Iterable[str]) -> bool:
    """Tell whether several labels speak of methods or states, as "Bruta" and "Neta" do."""
    plain = list(dict.fromkeys(map(spaced, labels)))
    return len(plain) > 1 and any(
        sum(bool(re.match(_VERSION, label)) for label in own) > 1
        for own in (plain, _own_words(plain))
    )


def are_parts(labels: Iterable[str], or_periods: bool = True) -> bool:
    """Tell whether labels differ as fuels, processes, model years or months do, which add up."""
    labels = list(labels)
    if len(set(labels)) < 2 or are_editions(labels) or are_versions(labels):
        return False
    own = _own_words(list(map(spaced, labels)))
    or_periods = or_periods and not may_overlap(labels)
    part = rf"\b(?:{_PART}|{_PERIOD})\b" if or_periods else rf"\b(?:{_PART})\b"
    for label, words in zip(labels, own, strict=True):
        # The words that differ may be only the end of the part's name: "turno 1", "gas LP".
        named = (found[0] for found in re.finditer(part, spaced(label)))
        if not set(words.split()) & set(" ".join([*named, *_fuels_in(label)]).split()):
            return _are_model_years(labels)
    return True


def may_overlap(periods: Iterable[str]) -> bool:
    """Tell whether periods may share months, as "enero a junio" and "ene-dic" do."""
    periods = list(map(spaced, periods))
    named = [{month[:3] for month in re.findall(_MONTH, label)} for label in periods]
    is_shared = sum(map(len, named)) > len(set().union(*named))
    is_dated = any(re.search(_DATED, label) for label in periods)
    return is_dated or (is_shared and max(map(len, named)) > 1)


def _fuels_in(label: str) -> list[str]:
    words = spaced(label).split()
    phrases = pd.Series([*words, *map(" ".join, pairwise(words))], dtype="str")
    return phrases[canonical("fuel", phrases).isin(terms("fuel").index)].tolist()


def _own_words(labels: list[str]) -> list[str]:
    """Return each label without the words that all of them have."""
    shared = set.intersection(*(set(label.split()) for label in labels))
    return [" ".join(word for word in label.split() if word not in shared) for label in labels]


def _has_only(words: str, text: str) -> bool:
    return all(re.fullmatch(words, word) for word in text.split())


def _are_model_years(labels: list[str]) -> bool:
    return all(re.search(_OF_MODELS, spaced(label)) for label in labels)


def _names_scenario(label: str) -> bool:
    return bool(re.search(_SCENARIO, spaced(label)))


def _unnumbered(label: str) -> str:
    return spaced(re.sub(r"(?i)\b(tabla|cuadro|table) [\w.]+", "", label))
