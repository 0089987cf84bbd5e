"""One year of a register, with what its tables imply for one another filled in."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.errors import InputError
from gridder.estimate.plants import flue_gas
from gridder.estimate.remainders import fuel_properties, in_unit
from gridder.language.messages import tr
from gridder.language.spelling import listing
from gridder.quantities import units
from gridder.quantities.arrays import Integers
from gridder.register.schema import Register

STACK, EQUIPMENT = ["facility", "stack"], ["facility", "equipment"]


def _positions(rows: pd.DataFrame, table: pd.DataFrame, keys: list[str]) -> Integers:
    """Return the first row of ``table`` that has the keys of each of ``rows``, or -1."""
    theirs, ours = (
        zip(*(own[key].to_numpy(object) for key in keys), strict=True) for own in (table, rows)
    )
    first = {key: position for position, key in reversed(list(enumerate(theirs)))}
    return np.array([first.get(key, -1) for key in ours], int)


def looked_up(rows: pd.DataFrame, table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Return the row of ``table`` that each of ``rows`` names, NaN where it names none."""
    found = table.reset_index(drop=True).reindex(_positions(rows, table, keys))
    return found.set_axis(rows.index).assign(**{key: rows[key].array for key in keys})


def value_in(rows: pd.DataFrame, table: pd.DataFrame, keys: list[str], name: str) -> pd.Series:
    """Return one column of what ``looked_up`` gives."""
    found = table[name].reset_index(drop=True).reindex(_positions(rows, table, keys))
    return found.set_axis(rows.index)


def is_in(rows: pd.DataFrame, table: pd.DataFrame, keys: list[str]) -> pd.Series:
    """Return which of ``rows`` name a row of ``table``."""
    return pd.Series(_positions(rows, table, keys) >= 0, rows.index)


def hours_a_year(schedules: pd.DataFrame) -> pd.Series:
    """Return the hours that schedules add up to; without ``weeks``, those of a whole year."""
    week = 5 * schedules["weekday_h"] + schedules["saturday_h"] + schedules["sunday_h"]
    return week * schedules["weeks"].fillna(365 / 7)


class PlantSettings(Protocol):
    """What the estimates need to know of the case's entry."""

    @property
    def name(self) -> str: ...
    @property
    def place(self) -> object: ...
    @property
    def year(self) -> int | None: ...
    @property
    def methods(self) -> Sequence[str]: ...
    @property
    def thresholds(self) -> Mapping[str, float]: ...
    @property
    def rates_while_running(self) -> bool | None: ...
    @property
    def ton(self) -> units.Ton | None: ...
    @property
    def repair_coordinates(self) -> bool: ...


@dataclass(frozen=True)
class Plants:
    """``plants["fuels"]`` is a table as it was entered; the properties are completed tables."""

    tables: Register
    year: int
    settings: PlantSettings
    findings: Findings

    @classmethod
    def of(cls, register: Register, settings: PlantSettings, findings: Findings) -> Plants:
        """Take the year that the case names, or the only one."""
        years = sorted(map(int, register["facilities"]["year"].unique()))
        year = settings.year or (years[0] if len(years) == 1 else None)
        if year is None or year not in years:
            message = tr(
                "The register has facilities for: {years}.", years=listing(years) or tr("no year")
            )
            remedy = (
                tr("Choose one of them, as in year = {years}.", years=years[-1])
                if years
                else tr("Enter some.")
            )
            raise InputError(message, remedy, file=getattr(settings.place, "name", ""))
        tables = {
            name: rows[rows["year"] == year].reset_index(drop=True)
            for name, rows in register.items()
        }
        return cls(tables, year, settings, findings)

    def __getitem__(self, table: str) -> pd.DataFrame:
        return self.tables[table]

    @property
    def ton(self) -> units.Ton:
        """The COA's ton is metric."""
        return self.settings.ton or "metric"

    @property
    def hours_in_year(self) -> int:
        return 24 * pd.Timestamp(self.year, 12, 31).day_of_year

    def of_facility(self, rows: pd.DataFrame, name: str) -> pd.Series:
        """Return a column of each row's facility."""
        return value_in(rows, self["facilities"], ["facility"], name)

    def schedule_of(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Return the schedule of each row's equipment, or else of its plant."""
        schedules = self["schedules"].assign(position=self["schedules"].index)
        own = _positions(rows, schedules, EQUIPMENT)
        general = _positions(rows.assign(equipment=""), schedules, EQUIPMENT)
        return schedules.reindex(np.where(own >= 0, own, general)).set_axis(rows.index)

    @cached_property
    def equipment(self) -> pd.DataFrame:
        """With its ``category``, ``capacity_mw`` and, from its schedule if need be, ``hours``."""
        rows = self["equipment"]
        megawatts = {
            unit: float(ratio.m_as(""))
            for unit in rows["capacity_unit"].unique()
            if unit and (ratio := units.parse(unit, self.ton) / units.parse("MW")).dimensionless
        }
        return rows.assign(
            category=rows["scc"].mask(rows["scc"] == "", self.of_facility(rows, "activity_code")),
            capacity_mw=rows["capacity"].replace(0, np.nan)
            * rows["capacity_unit"].map(megawatts).astype(float),
            hours=rows["hours"].fillna(hours_a_year(self.schedule_of(rows))),
        )

    def as_activity(self, table: str) -> pd.DataFrame:
        """Return fuels, materials or products as the engine names them, with their hours."""
        rows = self[table].rename(columns={"amount": "activity", "unit": "activity_unit"})
        return rows.assign(hours_per_year=value_in(rows, self.equipment, EQUIPMENT, "hours"))

    @cached_property
    def fuels(self) -> pd.DataFrame:
        """With its ``stack``, typical properties, yearly ``quantity`` and ``gigajoules``."""
        rows = self.as_activity("fuels")
        typical = fuel_properties().reindex(rows["fuel"]).set_axis(rows.index)
        rows = rows.fillna(typical[["density_kg_m3"]])
        quantity = in_unit(rows, "m3", self.ton).where(
            typical["unit"] == "m3", in_unit(rows, "t", self.ton)
        )
        heat = in_unit(rows, "GJ", self.ton).fillna(quantity * typical["mj_per_unit"] / 1000)
        return rows.join(typical.drop(columns=["density_kg_m3", "source"])).assign(
            quantity=quantity.fillna(1000 * heat / typical["mj_per_unit"]),
            gigajoules=heat,
            stack=value_in(rows, self.equipment, EQUIPMENT, "stack").fillna(""),
        )

    @cached_property
    def stacks(self) -> pd.DataFrame:
        """With ``hours``, the main fuel's properties, and NaN for the COA's zeros."""
        rows = self["stacks"]
        measures = [
            "height_m",
            "diameter_m",
            "area_m2",
            "velocity_m_s",
            "flow_m3_min",
            "pressure_mmhg",
            "dry_pct",
        ]
        rows = rows.assign(**rows[measures].replace(0, np.nan))
        served = self.equipment.groupby(STACK, as_index=False).agg(
            hours=("hours", "max"), capacity_mw=("capacity_mw", "max")
        )
        main_fuel = self.fuels.sort_values("gigajoules", ascending=False)
        main_fuel = main_fuel[[*STACK, "phase", "hydrogen_per_carbon", "dry_gas_m3_gj"]]
        rows = rows.assign(**looked_up(rows, served, STACK)).assign(
            **looked_up(rows, main_fuel, STACK)
        )
        oxygen = self["tests"].groupby(STACK, as_index=False)["o2_pct"].mean()
        return rows.assign(
            o2_pct=value_in(rows, oxygen, STACK, "o2_pct"),
            hours=rows["hours"].fillna(hours_a_year(self.schedule_of(rows.assign(equipment="")))),
            height_m=rows["height_m"].fillna(
                rows["clinometer_pct"] / 100 * rows["distance_m"] + rows["eye_m"].fillna(0.0)
            ),
            diameter_m=rows["diameter_m"].fillna(2 * np.sqrt(rows["area_m2"] / np.pi)),
        )

    def conditions(self, stacks: pd.DataFrame, needed: pd.Series) -> tuple[pd.Series, pd.Series]:
        """Return stacks' pressure and dry fraction, reporting those assumed where ``needed``."""
        altitude = self.of_facility(stacks, "altitude_m")
        pressure = stacks["pressure_mmhg"].fillna(flue_gas.pressure_at(altitude.fillna(0.0)))
        from_fuel = flue_gas.dry_fraction(stacks["hydrogen_per_carbon"], stacks["o2_pct"])
        assumptions = {
            tr("pressure is that of the standard atmosphere at the plant's altitude"): stacks[
                "pressure_mmhg"
            ].isna()
            & altitude.notna(),
            tr("pressure is taken as 1 atm, which at 2,240 m is 30 % too high"): stacks[
                "pressure_mmhg"
            ].isna()
            & altitude.isna(),
            tr("moisture was worked out from the fuel and the oxygen"): stacks["dry_pct"].isna()
            & from_fuel.notna(),
            tr("gas is taken as dry"): stacks["dry_pct"].isna() & from_fuel.isna(),
        }
        for what, assumed in assumptions.items():
            if not (assumed & needed).any():
                continue
            message, remedy = (
                tr("To convert a flow, the stack's {what}.", what=what),
                tr("Give its pressure and dry fraction."),
            )
            self.findings.warning(
                "stack-conditions", message, remedy, rows=stacks[assumed & needed]
            )
        return pressure, (stacks["dry_pct"] / 100).fillna(from_fuel).fillna(1.0)
