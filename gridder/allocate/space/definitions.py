"""Which surrogates there are: the shipped ones, a country's, and the user's."""

from __future__ import annotations

import tomllib
from collections.abc import Iterable, Mapping
from functools import cache

from gridder import shipped
from gridder.accounts.findings import Findings
from gridder.language.messages import tr
from gridder.language.spelling import listing, suggest
from gridder.settings.space import SurrogateSettings

AREA, POPULATION = "area", "population"
# As a fallback, it means the default that the surrogate replaces.
SHIPPED = "shipped"
# A case may have named a layer so for its own rules alone. The defaults then use it too, and must
# not stop where it is empty.
_KEEP_THEIR_FALLBACK = ("airports", "railways", "rural", "freight", "road_traffic", "unpaved_roads")


@cache
def shipped_surrogates() -> dict[str, SurrogateSettings]:
    """Return the default surrogates."""
    tables = tomllib.loads((shipped.BOUNDARIES / "surrogates.toml").read_text("utf-8"))
    context = {"folder": shipped.BOUNDARIES}
    return {
        name: SurrogateSettings.model_validate(t, context=context) for name, t in tables.items()
    }


def surrogate_names(own: Mapping[str, SurrogateSettings]) -> list[str]:
    """Return every surrogate that a case may name."""
    return list(dict.fromkeys([*own, AREA, *shipped_surrogates()]))


def check_surrogates(own: Mapping[str, SurrogateSettings], file: str, findings: Findings) -> None:
    """Record an error for each fallback or part of a blend that is not defined."""
    known = surrogate_names(own)
    for name, settings in own.items():
        fallbacks = set(settings.fallback) - ({SHIPPED} if name in shipped_surrogates() else set())
        for other in {*settings.blend, *fallbacks}.difference(known):
            remedy = suggest(other, known) or tr(
                "Define it, or use one of: {known}.", known=listing(known)
            )
            message = tr(
                "[surrogates.{name}] refers to {other!r}, which is not defined.",
                name=name,
                other=other,
            )
            findings.error("unknown-name", message, remedy, file=file)


class Definitions:
    """The settings of each surrogate, and whether they are the user's."""

    def __init__(
        self, national: Mapping[str, SurrogateSettings], own: Mapping[str, SurrogateSettings]
    ) -> None:
        defaults = {**shipped_surrogates(), **national}
        self._own, self._all = own, {**defaults, **own}
        for name in own.keys() & defaults.keys():
            fallback = own[name].fallback
            if name in _KEEP_THEIR_FALLBACK and "fallback" not in own[name].model_fields_set:
                fallback = defaults[name].fallback
            if SHIPPED in fallback and SHIPPED not in own:
                self._all[replaced := f"{SHIPPED} {name}"] = defaults[name]
                fallback = [replaced if one == SHIPPED else one for one in fallback]
            self._all[name] = own[name].model_copy(update={"fallback": fallback})

    def get(self, name: str) -> SurrogateSettings | None:
        return self._all.get(name)

    def is_own(self, name: str) -> bool:
        return name in self._own

    def layers_of(self, names: Iterable[str]) -> list[str]:
        """Return what must be measured for these surrogates, leaving fallbacks until needed."""
        waiting, seen = set(names), set[str]()
        while waiting := waiting & {AREA, *self._all} - seen:
            seen |= waiting
            waiting = {
                part for name in waiting if name in self._all for part in self._all[name].blend
            }
        return sorted(name for name in seen if name not in self._all or not self._all[name].blend)
