"""95 % intervals by Monte Carlo. Each input is lognormal, with its stated value as the median."""

from __future__ import annotations

from functools import partial

import numpy as np
import pandas as pd
from scipy import sparse

from gridder import shipped
from gridder.accounts.findings import Findings
from gridder.adjust.derived import CO2E
from gridder.allocate.stages import Placed
from gridder.inventory.columns import select
from gridder.inventory.matching import best_match
from gridder.language.messages import tr
from gridder.machine.workers import Threads
from gridder.quantities.arrays import Floats, Integers, distinct_rows, sum_by
from gridder.settings.output import UncertaintySettings

_Z = 1.959964
_GROUPINGS: tuple[list[str], ...] = ([], ["sector"], ["category"], ["region"])
_LABELS = ["region", "category", "pollutant", "sector"]
_RANKED = 20
# Bounds on memory: the results kept at once, and the products worked out at once by a thread.
_MOST_RESULTS, _MOST_PRODUCTS = 200_000_000, 8_000_000


def simulate(
    allocation: Placed, settings: UncertaintySettings, findings: Findings
) -> dict[str, pd.DataFrame]:
    """Return the tables ``uncertainty`` and ``uncertainty_inputs``."""
    rows = _inputs(allocation.sources[allocation.sources["tonnes"] > 0], findings)
    labels, members = [], []
    for by in _GROUPINGS:
        named = np.flatnonzero((rows[by] != "").all(axis=1))
        group, first = distinct_rows(rows.iloc[named], [*by, "pollutant"])
        labels.append(rows.iloc[named[first]][[*by, "pollutant"]].sort_index())
        members.append(
            sparse.csr_array((np.ones(len(named)), (group, named)), (len(first), len(rows)))
        )
    table = pd.concat(labels, ignore_index=True).reindex(columns=_LABELS).astype("str").fillna("")
    member, tonnes = sparse.vstack(members, format="csr"), rows["tonnes"].to_numpy()
    step = max(1, _MOST_RESULTS // settings.draws)
    parts = [
        _quantiles(member[start : start + step], rows, settings)
        for start in range(0, len(table), step)
    ]
    table = table.assign(
        **dict(zip(("low", "median", "high"), np.concatenate(parts, axis=1), strict=True))
    )
    table = table.assign(
        tonnes=member @ tonnes, on_defaults=member @ (tonnes * rows["by_default"].to_numpy())
    )
    columns = [*_LABELS[:3], "low", "median", "high", "sector", "tonnes", "on_defaults"]
    return {"uncertainty": table[columns], "uncertainty_inputs": _ranking(rows)}


def _inputs(sources: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Give each row the number and the spread of its ``own`` draw and of its ``shared`` one."""
    texts = ["factor_row", "factor", "rating", "method", "of"]
    rows = select(
        sources, [*_LABELS, "inventory", "file", "row", "tonnes", "gsd", "factor_gsd", *texts]
    )
    rows = (
        rows.astype(dict.fromkeys(texts, "str") | {"gsd": float, "factor_gsd": float})
        .fillna(dict.fromkeys(texts, ""))
        .reset_index(drop=True)
    )
    estimated = rows["factor_row"] != ""
    # A reported amount's own gsd is all that there is to know of it.
    stated = rows["factor_gsd"].where(estimated, rows["gsd"] * 0 + 1)
    rules = shipped.read(shipped.PROFILES / "uncertainty.csv", "upper_ratio")
    rules = rules.assign(value=rules["upper_ratio"], origin="a shipped default")
    gas = rows["pollutant"].mask(rows["pollutant"] == CO2E, rows["of"])
    winner = best_match(
        rules,
        rows.assign(rating=rows["rating"].replace("", "U"), pollutant=gas),
        "uncertainty",
        findings,
        ["rating", "pollutant"],
    )
    default = np.log(rules["upper_ratio"].to_numpy()[winner]) / _Z
    rows = rows.assign(
        by_default=stated.isna(),
        own_sigma=np.log(rows["gsd"]).fillna(0.0),
        shared_sigma=np.log(stated).fillna(pd.Series(default)),
    )
    message = tr("These tonnes have no gsd, and take the default for their rating.")
    findings.note(
        "default-gsd",
        message,
        tr("Give a gsd with the factor or the amount."),
        rows=rows[rows["by_default"]],
    )
    message = tr("The activity of these tonnes has no gsd, and is taken as exact.")
    findings.note("default-gsd", message, rows=rows[estimated & rows["gsd"].isna()])
    # One method lies behind a whole category of reported amounts, so they err together.
    line = rows["file"] + ", row " + rows["row"].astype("str")
    cause = (rows["inventory"] + ": " + rows["category"]).mask(
        rows["method"] == "measurement", "test in " + line
    )
    rows["shared_name"] = cause.mask(estimated, "factor of " + rows["factor_row"])
    rows["own_name"] = pd.Series("amount", rows.index).mask(estimated, "activity") + " of " + line
    rows["shared"] = distinct_rows(
        rows.assign(of=rows["pollutant"].mask(estimated, "")),
        ["shared_name", "factor", "of", "shared_sigma"],
    )[0]
    rows["own"] = distinct_rows(rows, ["inventory", "file", "row", "own_sigma"])[0]
    return rows


def _quantiles(
    member: sparse.csr_array, rows: pd.DataFrame, settings: UncertaintySettings
) -> Floats:
    """Return the 2.5, 50 and 97.5 % points of each sum of rows that ``member`` marks."""
    (own, own_sigma), (shared, shared_sigma) = (_draws_of(rows, kind) for kind in ("own", "shared"))
    # Rows that take the same two draws are one term.
    term, first = distinct_rows(pd.DataFrame({"own": own, "shared": shared}), ["own", "shared"])
    by_term = sparse.csr_array((rows["tonnes"], (np.arange(len(rows)), term)))
    weights = (member @ by_term).astype(np.float32)
    results = np.empty((member.shape[0], settings.draws), np.float32)
    step = int(np.clip(_MOST_PRODUCTS // len(first), 1, 1000))

    def draw(start: int) -> None:
        random, count = (
            np.random.default_rng([settings.seed, start]),
            min(step, settings.draws - start),
        )
        one, other = (
            np.exp(random.standard_normal((len(s), count), np.float32) * s[:, None])
            for s in (own_sigma, shared_sigma)
        )
        results[:, start : start + count] = weights @ (one[own[first]] * other[shared[first]])

    list(Threads().run([partial(draw, start) for start in range(0, settings.draws, step)]))
    blocks = np.array_split(results, max(1, results.size // _MOST_PRODUCTS))
    return np.concatenate(
        [np.quantile(np.sort(block), [0.025, 0.5, 0.975], axis=1) for block in blocks], axis=1
    )


def _draws_of(rows: pd.DataFrame, kind: str) -> tuple[Integers, Floats]:
    """Number the draws of one kind. All that is exact shares one, of no spread."""
    sigma = rows[f"{kind}_sigma"].to_numpy()
    _, first, number = np.unique(
        np.where(sigma > 0, rows[kind], -1), return_index=True, return_inverse=True
    )
    return number, sigma[first].astype(np.float32)


def _ranking(rows: pd.DataFrame) -> pd.DataFrame:
    """Rank each pollutant's inputs by the variance that each one alone gives its total."""
    mean = rows["tonnes"] * np.exp((rows["own_sigma"] ** 2 + rows["shared_sigma"] ** 2) / 2)
    parts = []
    for kind in ("shared", "own"):
        group, first = distinct_rows(rows, ["pollutant", kind])
        heads = rows.iloc[first]
        sigma = heads[f"{kind}_sigma"]
        parts.append(
            heads[["pollutant"]].assign(
                input=heads[f"{kind}_name"],
                category=heads["category"],
                gsd=np.exp(sigma),
                by_default=heads["by_default"] & (kind == "shared"),
                tonnes=sum_by(group, rows["tonnes"]),
                variance=sum_by(group, mean) ** 2 * np.expm1(sigma**2),
            )
        )
    table = pd.concat(parts, ignore_index=True).query("variance > 0")
    table["variance_percent"] = (
        100 * table["variance"] / table.groupby("pollutant")["variance"].transform("sum")
    )
    table = table.sort_values(["pollutant", "variance"], ascending=[True, False]).drop(
        columns="variance"
    )
    return table.groupby("pollutant").head(_RANKED).reset_index(drop=True)
