"""Finding, by their numbers alone, the lines of a table that add up others.

A line is one source with all its pollutants. Among thousands, some equal the sum of their
neighbours by chance, so matches are weighed together: those that share out the whole table between
them, and those of one label. The weight is in digits: chance gives 3 about once in a thousand.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import pandas as pd

from gridder.quantities.arrays import Floats, Integers, Mask

# Published tables round their figures, so a total is seldom the exact sum.
TOLERANCE = 0.005
POSSIBLE, LIKELY, CERTAIN = 2.0, 4.0, 8.0  # digits
_MOST_DIGITS = 5.0  # that one number can give
_WEIGHED = 30  # matches of one claim
_FEW_LINES = 8
_MOST = 0.75  # of the table, or of a label's lines


@dataclass(frozen=True)
class Claim:
    """Some lines are totals. ``parts`` has the lines that each adds up."""

    totals: Integers
    parts: list[Integers]
    weight: float


def may_hold_sums(amounts: Floats) -> bool:
    """Tell whether any line may be the sum of others, by trying every choice of a few lines."""
    if len(amounts) > _FEW_LINES:
        return True
    chosen = np.arange(2 ** len(amounts))[:, None] >> np.arange(len(amounts)) & 1
    chosen = chosen[chosen.sum(axis=1) > 1]
    slack = np.maximum(TOLERANCE * amounts, _grain(amounts) * len(amounts) / 2)
    agree = (np.abs((chosen @ amounts)[:, None] - amounts) <= slack) | (amounts == 0)
    return bool((agree.all(axis=2) & (chosen == 0)).any())


def claims(
    amounts: Floats, group: Integers, label: Integers, may_be_total: Callable[[Integers], Mask]
) -> Iterator[Claim]:
    """Yield each claim that is at least ``POSSIBLE``. A total and its parts are of one group."""
    emitting = np.flatnonzero(amounts.sum(axis=1) > 0)
    emitting = emitting[np.argsort(group[emitting], kind="stable")]
    if len(emitting) < 3:
        return
    for order, anywhere in ((emitting, True), (emitting, False), (emitting[::-1], False)):
        if (found := _matches(amounts[order], group[order], anywhere)) is not None:
            found = found[may_be_total(order[found["total"]])]
            yield from _weighed(found, amounts, order, label[order])


def _matches(amounts: Floats, group: Integers, anywhere: bool) -> pd.DataFrame | None:
    """Return each ``total`` whose parts are its whole group, or else the lines that follow it."""
    # A total may leave a pollutant blank, so spans are found by those that every line has.
    everywhere = (amounts > 0).all(axis=0)
    position, size = np.arange(len(group)), amounts[:, everywhere | ~everywhere.any()].sum(axis=1)
    starts = np.flatnonzero(np.diff(group, prepend=-1))
    counts = np.diff([*starts, len(group)])
    first, last = np.repeat(starts, counts), np.repeat(starts + counts, counts)
    running = np.concatenate([[0.0], np.cumsum(size)])
    start, end = (first, last) if anywhere else (position, _ends(running, last))
    # Each span holds its total too, and so comes to twice that.
    near = np.abs(running[end] - running[start] - 2 * size) <= TOLERANCE * size
    total = np.flatnonzero(near & (end - start > 1 + anywhere))
    start, end, own = start[total], end[total], amounts[total]
    if not (end - start > 2).any():
        return None
    sums = np.concatenate([np.zeros_like(amounts[:1]), np.cumsum(amounts, axis=0)])
    slack = np.maximum(TOLERANCE * own, _grain(amounts) * (end - start)[:, None] / 2 * (own > 0))
    agree = np.abs(sums[end] - sums[start] - 2 * own) <= slack + 1e-12 * sums[end]
    agree |= own == 0
    found = pd.DataFrame({"total": total, "start": start, "end": end, "parts": end - start - 1})
    found = found.assign(whole=(start == first[total]) & (end == last[total]))[agree.all(axis=1)]
    return found if (found["parts"] > 1).any() else None


def _ends(running: Floats, last: Integers) -> Integers:
    """Return where the lines after each come nearest to adding up to it."""
    size = np.diff(running)
    wanted = running[1:] + size
    after = np.minimum(np.searchsorted(running, wanted), last)
    nearest = after - (wanted - running[after - 1] < np.abs(running[after] - wanted))
    return np.where(np.abs(running[last] - wanted) <= TOLERANCE * size / 10, last, nearest)


def _grain(amounts: Floats) -> Floats:
    """Return the last place to which each pollutant was rounded, or 0."""
    grain = np.zeros(amounts.shape[1])
    for step in (0.001, 0.01, 0.1, 1.0):
        steps = amounts[:1000] / step
        grain[(np.abs(steps - steps.round()) < 1e-6).all(axis=0)] = step
    return grain


def _weighed(
    found: pd.DataFrame, amounts: Floats, order: Integers, label: Integers
) -> Iterator[Claim]:
    def claim(matches: pd.DataFrame, bonus: float) -> Claim:
        spans = matches[["total", "start", "end"]].to_numpy()
        parts = [order[np.setdiff1d(np.arange(start, end), total)] for total, start, end in spans]
        totals = order[spans[:, 0]]
        return Claim(totals, parts, _digits(amounts, totals, parts) + bonus)

    apart = _apart(found, len(order))
    covered = (apart["parts"] + 1).sum() / len(order)
    several = apart[apart["parts"] > 1]
    if covered == 1 and len(several):
        # There are few ways to share out a whole table, so that alone makes it possible.
        whole = claim(apart, 1.0)
        yield Claim(whole.totals, whole.parts, max(whole.weight, POSSIBLE))
        return
    weighed = [claim(apart, -_freedom(several))] if covered >= _MOST and len(several) else []
    lines = np.bincount(label)
    own = label[found["total"]]
    is_usual = found.groupby(own)["total"].transform("size") >= _MOST * lines[own]
    for _, matches in found[is_usual].groupby(own[is_usual]):
        if len(several := matches[matches["parts"] > 1]):
            weighed.append(claim(matches, -np.log10(np.count_nonzero(lines)) - _freedom(several)))
    yield from (one for one in weighed if one.weight >= POSSIBLE)


def _freedom(matches: pd.DataFrame) -> float:
    """Return the digits that it gives away to let a block end wherever it fits."""
    return float(np.log10(2 * matches["parts"][~matches["whole"]].head(_WEIGHED)).sum())


def _apart(found: pd.DataFrame, count: int) -> pd.DataFrame:
    """Choose matches that do not overlap. A heading with one line under it comes last."""
    taken, chosen = np.zeros(count, bool), []
    ordered = found.iloc[np.argsort(found["parts"].to_numpy() == 1, kind="stable")]
    for at, start, end in zip(ordered.index, ordered["start"], ordered["end"], strict=True):
        if not taken[start:end].any():
            taken[start:end] = True
            chosen.append(at)
    return found.loc[chosen]


def with_doubt(claim: Claim, amounts: Floats) -> Claim:
    """Doubt a claim whose sums are all equal or split alike, as shares of 50, 30 and 20 % are."""
    sums = [pair for pair in zip(claim.totals, claim.parts, strict=True) if len(pair[1]) > 1]
    whole = amounts[[total for total, _ in sums]]
    is_one_share = len(sums) > 1 and not np.ptp(whole, axis=0).any()
    if claim.weight >= LIKELY and (is_one_share or _split_alike(amounts, sums[:_WEIGHED])):
        return Claim(claim.totals, claim.parts, (POSSIBLE + LIKELY) / 2)
    return claim


def _split_alike(amounts: Floats, sums: list[tuple[int, Integers]]) -> bool:
    whole = amounts[[total for total, _ in sums]]
    least, most, added = (
        np.array([of(amounts[own], axis=0) for _, own in sums]) for of in (np.min, np.max, np.sum)
    )
    given = whole > 0
    # A change of unit hides the last place, but the sums still miss by it.
    grain = np.maximum(_grain(amounts), (np.abs(added - whole) * given).max(axis=0))
    ratios = np.array([least[given], most[given]]) / whole[given]
    blur = (1 + ratios) * (grain * given)[given] / 2 / whole[given] + 1e-3
    return bool(((ratios - blur).max(axis=1) <= (ratios + blur).min(axis=1)).all())


def _digits(amounts: Floats, totals: Integers, parts: list[Integers]) -> float:
    """Add up the digits that agree. Boilers of sizes 1, 2 and 3 agree in all, and prove little."""
    by_ratio = {}
    pairs = [(total, own) for total, own in zip(totals, parts, strict=True) if len(own) > 1]
    for total, own in pairs[:_WEIGHED]:
        for whole, pieces in zip(amounts[total], amounts[own].T, strict=True):
            if whole > 0 and pieces.any():
                ratio, miss = pieces.max() / whole, abs(pieces.sum() / whole - 1)
                simple = Fraction(ratio).limit_denominator(1000)
                ways = simple.denominator if abs(simple - ratio) < 1e-7 else 10**_MOST_DIGITS
                by_ratio[round(ratio, 3)] = np.log10(max(1, min(ways, 1 / max(miss, 1e-12) / 2)))
    return float(sum(by_ratio.values()))
