"""Municipal maps of a table, and the same figures as layers."""

from __future__ import annotations

import shlex
from dataclasses import replace
from typing import Any, get_origin

import pandas as pd

from gridder.accounts.findings import Findings
from gridder.commands.map.drawing import MapOptions, map_table
from gridder.commands.map.municipal_table import TableRequest
from gridder.errors import InputError
from gridder.language.messages import tr
from gridder.machine.progress import Progress
from gridder.pipeline.writing import report_losses, write_alone
from gridder.products.gis import gis_files
from gridder.products.gis.layers import layers_by_region
from gridder.products.maps.municipal import MunicipalMaps
from gridder.settings.entry import AmountSettings


def map_with_layers(
    request: TableRequest, options: MapOptions, findings: Findings, progress: Progress
) -> pd.DataFrame:
    """Draw the maps, write their layers in ``gis/``, and return what ``map_table`` does."""

    def write_layers(maps: MunicipalMaps, tonnes: pd.DataFrame) -> None:
        layers = layers_by_region(maps.regions, tonnes, maps.place, maps.words)
        files = gis_files(replace(layers, credit=maps.source, by_state=maps.by_state), "gis/")
        report_losses(write_alone(files, options.folder, "map"), findings)

    return map_table(request, options, findings, progress, write_layers)


def with_options(request: TableRequest, typed: str) -> TableRequest:
    """Add options about the table, typed as the remedies of ``gridder map`` give them."""
    keys, aliases = dict(request.keys), dict(request.aliases)
    words = iter(_words(typed))
    for option in words:
        key = option.removeprefix("--").replace("-", "_")
        flag = AmountSettings.model_fields.get(key.removeprefix("no_"))
        if flag and flag.annotation is bool:
            keys[key.removeprefix("no_")] = not key.startswith("no_")
            continue
        value = next(words, "")
        is_known = option.startswith("--") and key in {*AmountSettings.model_fields, "alias"}
        if not is_known or not (value or key == "ignore"):
            raise InputError(
                tr("{option!r} is not an option about the table, with its value.", option=option),
                tr('Write them as in --ignore "Población" --alias "Neza=15058".'),
            )
        if key == "alias":
            aliases |= dict([value.rpartition("=")[::2]])
        else:
            keys[key] = _added(key, keys.get(key), value)
    return replace(request, keys=keys, aliases=aliases)


def _words(typed: str) -> list[str]:
    lexer = shlex.shlex(typed, posix=True)
    lexer.whitespace_split, lexer.escape, lexer.commenters, lexer.quotes = True, "", "", '"'
    try:
        return list(lexer)
    except ValueError:
        raise InputError(tr("A quotation mark in the further options is not closed.")) from None


def _added(key: str, before: Any, value: str) -> Any:
    name, _, own = value.rpartition("=")
    if key in ("where", "exclude"):
        return (before or {}) | {name: [*(before or {}).get(name, []), own]}
    if get_origin(AmountSettings.model_fields[key].annotation) is dict:
        return (before or {}) | {name: own}
    if key == "ignore":
        return [*(before or []), *filter(None, [value])]
    return int(value) if key in ("table", "header_row") and value.isdigit() else value
