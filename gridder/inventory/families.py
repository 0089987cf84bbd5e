"""The arithmetic of pollutants that hold one another, source by source."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridder.accounts.findings import Findings
from gridder.inventory.columns import column
from gridder.inventory.pollutants import (
    PROFILED,
    in_profile_of,
    parts_of,
    weight_of,
    wholes_of,
)
from gridder.inventory.rows import source_numbers
from gridder.language.messages import tr
from gridder.quantities.arrays import Floats, Integers, Mask, ratio, sum_by

Amounts = dict[str, Floats]  # of each member, by source

_NOISE = 1e-9
# Tables are rounded, so parts a hair above their whole are not worth a warning.
_ROUNDING = 0.005


class Carried(NamedTuple):
    """What each row is multiplied by in all, and which rows a whole took down with it."""

    factor: Floats
    taken_down: Mask


class Families:
    """The rows of each source, as members of families. A source may lack any member."""

    def __init__(self, pollutant: pd.Series, source: Integers) -> None:
        self.source, self._count = source, int(source.max(initial=-1)) + 1
        codes, names = pd.factorize(pollutant)
        names = names.tolist()
        self._rows = {name: np.flatnonzero(codes == code) for code, name in enumerate(names)}
        related = {member for name in names for member in (name, *wholes_of(name))}
        # Wholes come before their parts.
        self.members = sorted(
            (name for name in related if wholes_of(name) or parts_of(name)),
            key=lambda name: (len(wholes_of(name)), name),
        )

    @classmethod
    def of(cls, sources: pd.DataFrame) -> Families:
        """Group an inventory's rows."""
        return cls(sources["pollutant"], source_numbers(sources))

    def rows(self, name: str) -> Integers:
        """Return the positions of a pollutant's rows."""
        return self._rows.get(name, np.zeros(0, np.int64))

    def total(self, values: Floats, names: Iterable[str]) -> Floats:
        """Return each source's sum of the values on the rows of these pollutants."""
        rows = np.concatenate([np.zeros(0, np.int64), *map(self.rows, names)])
        return sum_by(self.source[rows], values[rows], self._count)

    def amounts(self, tonnes: Floats) -> Amounts:
        return {name: self.total(tonnes, [name]) for name in self.members}

    def inside(self, whole: str, amounts: Amounts, has: Amounts | None = None) -> Floats:
        """Return the tonnes of a whole that its parts account for, looking past absent ones."""
        has, total = has or amounts, np.zeros(self._count)
        for part in self._nearest_parts(whole):
            own = np.where(has[part] > 0, amounts[part], self.inside(part, amounts, has))
            total += own * weight_of(part)
        return total

    def profiled(self, tonnes: Floats) -> Amounts:
        """Return each source's tonnes of the wholes that it is speciated from."""
        amounts = {name: self.total(tonnes, [name]) for name in PROFILED}
        return amounts | {"TOG": amounts["TOG"] * (amounts["VOC"] == 0)}

    def carry(self, tonnes: Floats, factor: Floats) -> Carried:
        """Carry a change of some rows through their families.

        A whole that is not itself changed moves by the same tonnes as its parts. One that is cut
        below its parts takes them down, in proportion. Those that have a change of their own keep
        it, if they fit.
        """
        old, asked = self.amounts(tonnes), self.amounts(tonnes * factor)
        named = {name: self.total(np.abs(factor - 1), [name]) > 0 for name in self.members}
        new, firm = self._carried_up(old, asked, named)
        result, taken_down = factor.astype(float), np.zeros(len(factor), bool)
        # What each whole multiplies its parts by: their firm tonnes, and the others.
        passed_down = {"": np.ones((2, self._count))}
        for name in self.members:
            scales = passed_down[(*wholes_of(name), "")[0]]
            lost = (1 - scales[0]) * firm[name] + (1 - scales[1]) * (new[name] - firm[name])
            parts, new[name] = self.inside(name, new, old), np.maximum(new[name] - lost, 0)
            new[name][new[name] < _NOISE * lost] = 0.0
            # An excess that came with the input is reported, and not repaired here.
            room = new[name] * np.maximum(1.0, ratio(self.inside(name, old), old[name]))
            tight = (named[name] | (lost > 0)) & (parts > room * (1 + _NOISE))
            own = np.where(tight, _to_fit(room, parts, self.inside(name, firm, old)), 1.0)
            passed_down[name] = np.where(old[name] > 0, own, scales)
            rows = self.rows(name)
            source = self.source[rows]
            result[rows] *= np.where(asked[name] > 0, ratio(new[name], asked[name]), 1.0)[source]
            taken_down[rows] = (lost[source] > 0) & (tonnes[rows] * factor[rows] > 0)
        return Carried(result, taken_down)

    def _carried_up(
        self, old: Amounts, asked: Amounts, named: Mapping[str, Mask]
    ) -> tuple[Amounts, Amounts]:
        """Move wholes with their parts. Also return the tonnes of each that were asked for."""
        new, firm = dict(asked), dict(asked)
        for name in reversed(self.members):
            parts = self.inside(name, new, old)
            moved = old[name] + (parts - self.inside(name, old))
            moved = np.maximum(moved, np.minimum(old[name], parts))
            moved[moved < _NOISE * old[name]] = 0.0
            new[name] = np.where(named[name] | (old[name] == 0), asked[name], moved)
            within = np.minimum(new[name], self.inside(name, firm, old))
            firm[name] = np.where(named[name], asked[name], within)
        return new, firm

    def singled_out(self, tonnes: Floats, factor: Floats, carried: Floats) -> Mask:
        """Return which rows are parts that a change sets apart from the profile that has them."""
        apart, after = np.zeros(len(tonnes), bool), tonnes * carried
        for whole, amount in self.profiled(tonnes).items():
            of_whole = ratio(self.total(after, [whole]), amount)
            for name in set(in_profile_of(whole)).intersection(self._rows):
                own = ratio(self.total(after, [name]), self.total(tonnes, [name]))
                differs = (amount > 0) & ~np.isclose(own, of_whole, atol=0)
                apart[self.rows(name)] |= differs[self.source[self.rows(name)]]
        return apart & (factor != 1) & (tonnes > 0)

    def lacking(self, tonnes: Floats, names: Collection[str]) -> Mask:
        """Return the rows speciated in place of these members, at sources with none of them."""
        found = np.zeros(len(tonnes), bool)
        for whole, amount in self.profiled(tonnes).items():
            relatives = {*wholes_of(whole), *parts_of(whole)}.intersection(names)
            if relatives and whole not in names:
                absent = (amount > 0) & (self.total(np.ones(len(tonnes)), relatives) == 0)
                found[self.rows(whole)] = absent[self.source[self.rows(whole)]]
        return found

    def fitted(self, tonnes: Floats, known: Mask) -> Floats:
        """Return the factors that make estimates fit with the rows that are ``known`` better.

        An estimated whole is raised to hold a known part, and a known whole lowers estimated parts.
        """
        old, sure = self.amounts(tonnes), self.amounts(tonnes * known)
        new, factor = dict(old), np.ones(len(tonnes))
        for name in reversed(self.members):
            low = (old[name] > 0) & (sure[name] == 0) & (self.inside(name, sure) > 0)
            new[name] = np.where(low, np.maximum(old[name], self.inside(name, new)), old[name])
        bounded = {name: sum(sure[w] for w in (name, *wholes_of(name))) > 0 for name in old}
        for name in self.members:
            parts = self.inside(name, new)
            tight = bounded[name] & (new[name] > 0) & (parts > new[name])
            for part in set(parts_of(name)).intersection(new):
                lowered = new[part] * ratio(new[name], parts)
                new[part] = np.where(tight & (sure[part] == 0), lowered, new[part])
            rows = self.rows(name)
            factor[rows] = np.where(old[name] > 0, ratio(new[name], old[name]), 1.0)[
                self.source[rows]
            ]
        return factor

    def _nearest_parts(self, whole: str) -> list[str]:
        return [name for name in self.members if wholes_of(name)[:1] == (whole,)]


def _to_fit(room: Floats, parts: Floats, firm: Floats) -> Floats:
    """Return the factors of the parts' firm tonnes and of their others, to fill the room."""
    sparing = [np.ones(len(room)), ratio(np.maximum(room - firm, 0), parts - firm)]
    return np.where(firm <= room * (1 + _NOISE), sparing, ratio(room, parts))


def unadjusted(sources: pd.DataFrame) -> Floats:
    """Return each row's tonnes before the case's rules."""
    return column(sources, "unadjusted").fillna(sources["tonnes"]).to_numpy()


def warn_of_excess(sources: pd.DataFrame, findings: Findings) -> None:
    """Warn of each source whose parts are larger than the whole that holds them."""
    present = set(sources["pollutant"].unique())
    wholes = sorted(name for name in present if present.intersection(parts_of(name)))
    if not wholes:
        return
    families, tonnes = Families.of(sources), sources["tonnes"].to_numpy()
    amounts = families.amounts(tonnes)
    for whole in wholes:
        rows, parts = families.rows(whole), families.inside(whole, amounts)
        rows = rows[(parts > amounts[whole] * (1 + _ROUNDING))[families.source[rows]]]
        if not len(rows):
            continue
        source = families.source[rows]
        excess = (parts - amounts[whole])[source] / np.bincount(source)[source]
        found = sources.iloc[rows].assign(tonnes=excess)
        of_fine = (whole == "PM10") & (families.total(tonnes, ["PM25"]) > amounts[whole])[source]
        findings.warning(
            "pm25-above-pm10",
            tr(
                "PM25 exceeds PM10, so the source has no coarse dust. The tonnes given are the "
                "excess."
            ),
            tr("Check both amounts."),
            rows=found[of_fine].assign(pollutant="PM25"),
        )
        message = tr(
            "{whole} is less than the parts that it holds ({parts}). The tonnes given are what it "
            "lacks.",
            whole=whole,
            parts=", ".join(name for name in parts_of(whole) if name in present),
        )
        # Publishers take methane from the IPCC and organic gases from elsewhere. That is one fault
        # of the factors, and not one of each table of activity.
        voc_fits = (families.total(tonnes, ["VOC"]) <= amounts[whole])[source]
        by_methane = (whole == "TOG") & voc_fits & (column(found, "factor_row") != "").to_numpy()
        remedy = tr("The factors for CH4 and TOG do not fit together. Each was used as it stands.")
        clashing = found.loc[by_methane, ["pollutant", "tonnes"]]
        findings.warning("part-above-whole", message, remedy, rows=clashing)
        others = found[~of_fine & ~by_methane]
        findings.warning("part-above-whole", message, tr("Check the amounts."), rows=others)
