"""The fuels, kinds of equipment and other terms that gridder knows, in Spanish and English."""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path

import pandas as pd

from gridder import shipped
from gridder.language.spelling import squeeze
from gridder.quantities.arrays import map_distinct


@cache
def terms(name: str) -> pd.DataFrame:
    """Return one list, indexed by each term's ``name``, with its labels ``en`` and ``es``."""
    table = shipped.read(Path(__file__).with_name("terms.csv"))
    return table[table["list"] == name].set_index("name")


def canonical(name: str, values: pd.Series) -> pd.Series:
    """Return each value as the list ``name`` spells it; what the list lacks stays as typed."""
    known = {
        squeeze(word): term.Index
        for term in terms(name).itertuples()
        for word in (term.Index, term.en, term.es, *term.spellings.split("|"))
        if word
    }

    def spelt(text: str) -> str:
        if re.fullmatch(r"-?\d+[.,]\d+", text):  # a load of 0.50 is one of 0,5
            return f"{float(text.replace(',', '.')):g}"
        return text if "*" in text else known.get(squeeze(text), text)

    return map_distinct(values, spelt).astype("str")
