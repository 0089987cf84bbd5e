"""Settings in a remedy. They are written as a case has them, so that they can be pasted in."""

from __future__ import annotations

import json
import re
import tomllib
from collections.abc import Callable, Collection
from typing import Any

_TEXT = r'"(?:[^"\\]|\\.)*"'
_SETTING = re.compile(
    rf'(?<![\w"\[.])([a-z_]+) = ({_TEXT}|\d+|true|false'
    rf"|\[(?:{_TEXT}|[^\]\"])*\]|\{{(?:{_TEXT}|\{{(?:{_TEXT}|[^}}\"])*\}}|[^{{}}\"])*\}})"
)


def as_toml(value: object, indent: int | None = None) -> str:
    """Write a text, a number, a flag, a list or a table on one line."""
    if not isinstance(value, dict):
        return json.dumps(value, ensure_ascii=False, indent=indent)
    keys = (key if re.fullmatch(r"[a-z_]+|[A-Z\d]+", key) else as_toml(key) for key in value)
    pairs = (f"{key} = {as_toml(own)}" for key, own in zip(keys, value.values(), strict=True))
    return "{ " + ", ".join(pairs) + " }"


def setting(key: str, value: object) -> str:
    """Write one line of a case."""
    return f"{key} = {as_toml(value)}"


def settings_in(remedy: str) -> list[tuple[str, Any]]:
    """Return each setting that a remedy spells out."""
    return [pair for found in _SETTING.finditer(remedy) for pair in _read(found[0]).items()]


def _read(line: str) -> dict[str, Any]:
    try:
        return tomllib.loads(line)
    except tomllib.TOMLDecodeError:
        return {}


def reworded(remedy: str, keys: Collection[str], written: Callable[[str, Any], str]) -> str:
    """Write in another way each setting of these keys that a remedy spells out."""

    def rewrite(found: re.Match[str]) -> str:
        value = _read(found[0]).get(found[1])
        return written(found[1], value) if value is not None and found[1] in keys else found[0]

    return _SETTING.sub(rewrite, remedy)
