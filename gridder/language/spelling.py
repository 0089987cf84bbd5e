"""Comparing words the way people mean them."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache
from pathlib import Path

from gridder import shipped
from gridder.language.messages import tr


@lru_cache(maxsize=1 << 16)
def fold(text: str) -> str:
    """Drop accents, letter case and repeated blanks: ``" Área  Sur"`` gives ``"area sur"``."""
    if not text.isascii():
        decomposed = unicodedata.normalize("NFKD", text)
        text = "".join(letter for letter in decomposed if not unicodedata.combining(letter))
    return " ".join(text.casefold().split())


@lru_cache(maxsize=1 << 12)
def squeeze(text: str) -> str:
    """Fold, and keep only letters and digits: ``"PM_2.5"`` gives ``"pm25"``."""
    return re.sub(r"[\W_]", "", fold(text))


def suggest(word: str, choices: Iterable[str]) -> str:
    """Return a sentence that offers the nearest choices, or nothing if none is near."""
    spelling = {fold(choice): choice for choice in choices if choice}
    nearest = difflib.get_close_matches(fold(word), spelling, n=2, cutoff=0.7)
    return (
        tr("Did you mean {nearest}? ", nearest=tr(" or ").join(repr(spelling[n]) for n in nearest))
        if nearest
        else ""
    )


def listing(words: Iterable[object], most: int = 12) -> str:
    """Join words with commas, cutting a long list short."""
    every = list(words)
    rest = tr(" and {count:,} more", count=len(every) - most) if len(every) > most else ""
    return ", ".join(map(str, every[:most])) + rest


def rounded(value: float) -> str:
    """Write an amount for the terminal."""
    return f"{value:,.1f}" if abs(value) >= 100 else f"{value:.4g}"


@cache
def spellings(path: Path) -> dict[str, tuple[str, ...]]:
    """Return the spellings in one of our tables of ``name`` and ``spellings``, squeezed."""
    rows = shipped.read(path)
    return {
        name: tuple(dict.fromkeys(map(squeeze, [*words.split("|"), name])))
        for name, words in zip(rows["name"], rows["spellings"], strict=True)
    }
