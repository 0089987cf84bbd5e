"""The fuels, kinds of equipment and other terms that gridder knows, in Spanish and English."""

from __future__ import annotations

import re
from functools import cache, partial
from pathlib import Path

import pandas as pd

from gridder import shipped
from gridder.language.spelling import fold, squeeze
from gridder.quantities.arrays import map_distinct


@cache
def terms(name: str) -> pd.DataFrame:
    """Return one list, indexed by each term's ``name``, with its labels ``en`` and ``es``."""
    table = shipped.read(Path(__file__).with_name("terms.csv"))
    return table[table["list"] == name].set_index("name")


@cache
def _words(name: str) -> dict[str, str]:
    return {
        word: str(term.Index)
        for term in terms(name).itertuples()
        for word in (term.Index, term.en, term.es, *term.spellings.split("|"))
        if word
    }


@cache
def _terms_by_spelling(name: str) -> dict[str, str]:
    return {squeeze(word): term for word, term in _words(name).items()}


def term_for(name: str, text: str) -> str:
    """Return a text as the list ``name`` spells it; what the list lacks stays as typed."""
    if re.fullmatch(r"-?\d+[.,]\d+", text):  # a load of 0.50 is one of 0,5
        return f"{float(text.replace(',', '.')):g}"
    return text if "*" in text else _terms_by_spelling(name).get(squeeze(text), text)


def canonical(name: str, values: pd.Series) -> pd.Series:
    """Return the ``term_for`` each value."""
    return map_distinct(values, partial(term_for, name))


def leading_equipment(text: str) -> str:
    """Return the equipment that a phrase begins with, in the singular or the plural, or ""."""
    phrase = fold(text)
    for word, term in _words("equipment").items():
        parts = fold(word).split()
        if not phrase.startswith(parts[0]):
            continue
        if re.match(r"(?:e?s)?\b ?".join([*map(re.escape, parts), ""]), phrase):
            return term
    return ""
