"""Numbers as people type them: either decimal mark, thousands marks, and words for nothing."""

from __future__ import annotations

import numpy as np
import pandas as pd
import pyarrow as pa

MISSING = (
    r"(?i)n[./ ]?[adesor]\.?|s[./]?[di]\.?|nan|null|none|[-–—*]+|\.{1,3}"
    r"|no (aplica|disponible|estimado|determinado)|sin datos?"
)
# One mark before exactly three digits: a decimal or a thousand, by the writer's habit.
AMBIGUOUS = r"[+-]?[1-9]\d{0,2}[.,]\d{3}"
NUMBER_LIKE = r"[+−-]?[\d\s.,']*\d[\d\s.,']*([eE][+-]?\d+)?"


def tidy(text: pd.Series) -> pd.Series:
    """Remove the blanks and apostrophes that group thousands, and look-alike characters."""
    odd = ~text.str.fullmatch(r"[0-9.,eE+-]*")
    if not odd.any():
        return text
    plain = text[odd].str.normalize("NFKC").str.replace("−", "-")
    grouped = plain.str.fullmatch(r"[+-]?\d{1,3}([ '’]\d{3})+([.,]\d+)?")
    return text.mask(odd, plain.mask(grouped, plain.str.replace("[ '’]", "", regex=True)))


def are_plain(text: pd.Series) -> bool:
    """Tell, quickly, that every text is digits with at most a point that is surely decimal."""
    if not text.str.fullmatch(r"[0-9]{1,18}(\.[0-9]+)?").all():
        return False
    pointed = text[text.str.contains(".", regex=False)]
    return bool(pointed.empty or not pointed.str.fullmatch(AMBIGUOUS).all())


def valid_with(text: pd.Series, decimal: str) -> pd.Series:
    """Return which texts are numbers if ``decimal`` is the decimal mark."""
    mark, other = (r"\.", ",") if decimal == "." else (",", r"\.")
    whole = rf"(\d+|[1-9]\d{{0,2}}({other}\d{{3}})+)"
    return text.str.fullmatch(rf"[+-]?({whole}({mark}\d*)?|{mark}\d+)([eE][+-]?\d+)?")


def evidence(text: pd.Series) -> dict[str, int]:
    """Count the texts that are numbers under one decimal mark and not under the other."""
    point, comma = valid_with(text, "."), valid_with(text, ",")
    return {".": int((point & ~comma).sum()), ",": int((comma & ~point).sum())}


def to_floats(text: pd.Series, decimal: str) -> pd.Series:
    """Convert texts that ``valid_with`` accepts; the others become NaN."""
    plain = text.where(valid_with(text, decimal)).str.replace("," if decimal == "." else ".", "")
    if decimal == ",":
        plain = plain.str.replace(",", ".")
    values = pa.array(plain.str.removeprefix("+")).cast(pa.float64()).to_numpy(zero_copy_only=False)
    return pd.Series(np.where(np.isfinite(values), values, np.nan), text.index)
