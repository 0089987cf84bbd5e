"""Every message is a template with named fields, marked for gettext by one of these functions.

Write whole sentences, and put all that varies in a field. ``locale/`` holds the catalogues.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache, partial
from string import Formatter
from typing import TYPE_CHECKING, Any

from gridder.language.borrowed import translated
from gridder.language.catalogue import translations
from gridder.language.choice import SOURCE, current
from gridder.language.retelling import Message, retold, said

if TYPE_CHECKING:
    import pandas as pd


_FEW_ROWS = 500  # which are gone through sooner than pandas can group them


def tr(template: str, /, **fields: object) -> str:
    """Return a message: its template translated, and its ``{fields}`` filled in.

    A field that is an exception is a library's English, and is translated too if it is known.
    """
    for name, value in fields.items():
        if isinstance(value, Exception):
            fields[name] = translated(str(value))
    language = current()
    return said(partial(_filled, template, fields, language), language)


def tr_count(singular: str, plural: str, count: int, /, **fields: object) -> str:
    """Return a message that agrees with a number, which is its field ``count``."""
    return tr(singular if count == 1 else plural, count=count, **fields)


def tr_each(template: str, /, **fields: Any) -> pd.Series:
    """Return a message for each row, from fields of which at least one is a column."""
    import pandas as pd

    varying = {name: value for name, value in fields.items() if isinstance(value, pd.Series)}
    if not any(map(len, varying.values())):  # as in most calls, since most rows are sound
        return pd.Series([], next(iter(varying.values())).index, "str")
    columns = pd.DataFrame(varying, copy=False)
    if len(columns) < _FEW_ROWS:
        told = cache(lambda *own: tr(template, **fields | dict(zip(varying, own, strict=True))))
        texts = list(map(told, *(columns[name].tolist() for name in varying)))
        return pd.Series(texts, columns.index, "str")
    which = columns.groupby(list(columns), sort=False, dropna=False).ngroup()
    first = ~which.duplicated().to_numpy()
    texts = [tr(template, **fields | own) for own in columns[first].to_dict("records")]
    return pd.Series(pd.array(texts, "str").take(which.to_numpy()), columns.index)


def number(value: float, spec: str) -> str:
    """Format a number as a message's field would be."""
    return format(value, spec) if current() == SOURCE else _Spacing().format_field(value, spec)


def mark(template: str, /) -> str:
    """Mark a template that is kept in a constant, to be given to ``tr`` when it is needed."""
    return template


def _filled(template: str, fields: Mapping[str, object], first: str, language: str) -> str:
    # A plain text holds no message of another language than the one in which it was ``first`` said.
    kind = Message if language == first else str
    own = {name: retold(v, language) if isinstance(v, kind) else v for name, v in fields.items()}
    if language == SOURCE:
        return template.format(**own)
    return _Spacing().vformat(translations(language).get(template, template), (), own)


class _Spacing(Formatter):
    """Puts spaces between thousands, since in Colombia 4,734 is less than five."""

    def format_field(self, value: Any, format_spec: str) -> str:
        text = format(value, format_spec)
        return text.replace(",", "\u00a0") if format_spec.startswith(",") else text
