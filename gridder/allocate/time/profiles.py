"""Our own way to choose hours: a profile by ``[[assign]]`` or by default, and then by region."""

from __future__ import annotations

import tomllib
from collections.abc import Mapping
from functools import cache

import pandas as pd

from gridder import shipped
from gridder.allocate.fields.abroad import are_abroad
from gridder.allocate.scope import Scope
from gridder.allocate.time.clock import TimeProfile
from gridder.allocate.time.timing import Cycle, shipped_profiles
from gridder.geometry.country import codes_of
from gridder.inventory.columns import column
from gridder.language.messages import tr, tr_each
from gridder.quantities.small_tables import is_in, only
from gridder.readers.places import RegionFinder, country_defaults
from gridder.settings.time import TemporalSettings


def profiles_by_rules(
    sources: pd.DataFrame, scope: Scope
) -> tuple[pd.Series, Mapping[str, TimeProfile]]:
    """Name each source's profile: the case's, else its country's, else the shipped one."""
    country, findings, own = scope.regions.country, scope.findings, scope.case.temporal
    national = country_defaults(country, "temporal", TemporalSettings)
    settings = shipped_profiles() | national | own
    chosen = scope.assignments.choose(
        "temporal", sources, list(settings), findings, _wider_profiles(national, own)
    )
    if country is None:
        asking = only(sources, is_in(chosen, [n for n, one in settings.items() if one.holidays]))
        message = tr("The time profile asks for holidays, and without a country none is known.")
        findings.warning("no-holidays", message, tr("Set [regions] country."), rows=asking)
    _report_missing_seasons(sources, chosen[~is_in(chosen, [*national, *own])], scope)
    used = set(chosen.unique().tolist()) | own.keys()
    for name in [name for name, one in settings.items() if one.regions and name in used]:
        using = sources.loc[chosen == name, "region"]
        for code, region in _regions_in_order(name, settings[name], scope):
            local = f"{name} ({code})"
            settings[local] = settings[name].in_region(region)
            chosen[using.index[_lies_in(using, code, scope)]] = local
    abroad = are_abroad(sources, scope)
    for name in chosen[abroad].unique():
        if name in settings and name not in own and settings[name].holidays:
            settings[f"{name} (abroad)"] = settings[name].model_copy(update={"holidays": False})
            chosen[abroad & (chosen == name)] = f"{name} (abroad)"
    holidays = country.about.holidays if country else None
    names = filter(settings.__contains__, chosen.unique().tolist())
    return chosen, {name: Cycle.from_settings(settings[name], holidays) for name in names}


@cache
def _families() -> dict[str, dict[str, str]]:
    return tomllib.loads((shipped.PROFILES / "temporal" / "families.toml").read_text("utf-8"))


def _wider_profiles(*layers: Mapping[str, TemporalSettings]) -> dict[str, str]:
    """Return the defaults that yield to a wider profile, because only that one was redefined."""
    instead: dict[str, str] = {}
    for defined in layers:
        for narrow, wide in _families()["part_of"].items():
            if narrow in defined or wide in defined:
                instead[narrow] = narrow if narrow in defined else wide
    return instead


def _report_missing_seasons(sources: pd.DataFrame, general: pd.Series, scope: Scope) -> None:
    if (names := general[is_in(general, _families()["seasonal"])]).empty:
        return
    rows = sources.loc[names.index]
    # A row of one month has a season of its own.
    rows = rows[(rows["tonnes"] > 0) & column(rows, "month").isna()]
    scope.findings.warning(
        "no-season",
        tr_each(
            "No season is known here for '{name}', so every month burns alike.",
            name=names[rows.index],
        ),
        tr_each("Give a month to [temporal.{name}].", name=names[rows.index]),
        rows=rows,
    )


def _regions_in_order(name: str, profile: TemporalSettings, scope: Scope) -> list[tuple[str, str]]:
    """Return each region's code and its key in the profile, the smallest last so that it wins."""
    regions = scope.regions
    codes = [(key, key) for key in profile.regions]
    if name in scope.case.temporal:
        finder, origin = RegionFinder(regions), f"[temporal.{name}.regions]"
        codes = [(finder.require(key, origin, scope.findings), key) for key in profile.regions]
    return sorted(
        ((code, key) for code, key in codes if code),
        key=lambda pair: -len(regions.members(pair[0])),
    )


def _lies_in(regions: pd.Series, code: str, scope: Scope) -> pd.Series:
    inside = scope.regions.within(code)
    codes = pd.Series(regions.unique(), dtype="str")
    in_state = codes[codes_of(scope.regions.country).states_of(codes) == code]
    return regions.isin([*inside, *in_state])
