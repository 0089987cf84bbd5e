"""A slow and obvious emission processor, which imports nothing from gridder.

Its world is a grid of 3 by 2 cells, measured in cells. Every edge lies on a half, so a quarter of
a cell is wholly inside or outside anything. Only the shipped tables of splits are shared, as data.
"""

import csv
from collections import Counter
from datetime import UTC, datetime, timedelta
from functools import cache
from itertools import pairwise, product
from pathlib import Path
from zoneinfo import ZoneInfo

COLUMNS, ROWS = 3, 2
REGIONS = {"01001": (0, 0, 1.5, 2), "01002": (1.5, 0, 3.5, 2), "01000": (0, 0, 3.5, 2)}
CHAINS = [("PM10", "PM25", "BC"), ("TOG", "VOC"), ("CO",)]  # each holds the next
GAS, PARTICLES = "8750a", "91106"
SOOT = {"PEC", "ECI", "ECJ"}
TABLES = Path(__file__).parents[1] / "profiles/speciation"
QUARTERS = [(x / 2 + 0.25, y / 2 + 0.25) for x, y in product(range(8), range(4))]


def holds(box, x, y):
    return box[0] <= x <= box[2] and box[1] <= y <= box[3]


def cell_of(x, y):
    return (int(y), int(x)) if x < COLUMNS else None


def parcels(source):
    """The (x, y, share) of a source. A region's share of a cell is even throughout that cell."""
    if source["kind"] not in ("region", "state"):
        spots = [spot for spot in QUARTERS if holds(source["box"], *spot)]
        return [(x, y, 1 / len(spots)) for x, y in spots]
    spots = [spot for spot in QUARTERS if holds(REGIONS[source["region"]], *spot)]
    return [
        (x, y, 1 / len(spots) / 4)
        for spot in spots
        for x, y in QUARTERS
        if (int(x), int(y)) == (int(spot[0]), int(spot[1]))
    ]


def ruled(tonnes, rule):
    new = dict(tonnes)
    for chain in CHAINS:
        chain = [name for name in chain if name in tonnes]
        change = 0
        for name in reversed(chain):
            if name in rule["pollutant"]:
                change = tonnes[name] * (rule["factor"] - 1)
            new[name] += change
        for whole, part in pairwise(chain):
            new[part] = min(new[part], new[whole])
    return new


@cache
def table(name):
    with (TABLES / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def split(mechanism, profile):
    """The moles or grams of each species in a tonne."""
    rows = table(mechanism) + [row for row in table("inorganic") if row["mechanism"] == mechanism]
    return {
        row["species"]: 1e6 * float(row["split"]) / float(row["divisor"])
        for row in rows
        if row["profile"] == profile
    }


def species_of(now, before, soot_was_ruled, mechanism, reported_species):
    amounts = Counter()

    def add(profile, tonnes):
        for name, amount in split(mechanism, profile).items():
            amounts[name] += tonnes * amount

    add("co", now.get("CO", 0))
    to_tog = next(float(row["tog_per_voc"]) for row in table("profiles") if row["profile"] == GAS)
    add(GAS, now["VOC"] * to_tog if "VOC" in now else now.get("TOG", 0))
    add("coarse", max(0, now.get("PM10", 0) - now.get("PM25", 0)))
    fine = split(mechanism, PARTICLES)
    soot = sum(fine[name] for name in SOOT & set(fine)) / 1e6
    of_soot = of_rest = now.get("PM25", 0)
    if "BC" in now and reported_species:
        of_soot, of_rest = now["BC"] / soot, (now["PM25"] - now["BC"]) / (1 - soot)
    elif "BC" in now and soot_was_ruled:
        of_soot = before["PM25"] * now["BC"] / before["BC"]
        of_rest = before["PM25"] * (now["PM25"] - now["BC"]) / (before["PM25"] - before["BC"])
    for name, amount in fine.items():
        amounts[name] += amount * (of_soot if name in SOOT else of_rest)
    return amounts


@cache
def hour_shares(month, weekday, hour, zone):
    """The share of the year in each UTC hour of March and April 2018."""
    start, weights, sums = datetime(2018, 2, 27, tzinfo=UTC), {}, Counter()
    for step in range(24 * 66):
        utc = start + timedelta(hours=step)
        local = utc.astimezone(ZoneInfo(zone))
        weights[utc] = local.month, weekday[local.weekday()] * hour[local.hour]
        sums[local.month] += weights[utc][1]
    return {utc: month[m - 1] / sum(month) * w / sums[m] for utc, (m, w) in weights.items()}


def layer_shares(band, tops):
    """The share of a band of height in each layer, metre by metre."""
    metres = [sum(metre >= top for top in tops[:-1]) for metre in range(*band)]
    return [metres.count(layer) / len(metres) for layer in range(len(tops))]


def emissions(world):
    """Yield each parcel's source, cell, tonnes, tonnes before the rules, and if one named BC."""
    for source in world["sources"]:
        for x, y, share in parcels(source):
            before = {name: tonnes * share for name, tonnes in source["tonnes"].items()}
            now, soot_was_ruled = before, False
            for rule in world["rules"]:
                if source["name"] in rule["inventory"] and holds(rule["box"] or (0, 0, 9, 9), x, y):
                    now = ruled(now, rule)
                    soot_was_ruled |= "BC" in rule["pollutant"]
            yield source, cell_of(x, y), now, before, soot_was_ruled


def share_of(world, source, hour):
    return hour_shares(*source["hours"].values(), world["zone"])[hour]


def rates(world, mechanism, hours):
    """The moles or grams a second, by source's name, species, hour's number, row and column."""
    yearly = {}
    for source, cell, *state in emissions(world):
        if cell:
            own = yearly.setdefault((source["name"], cell), (source, Counter()))[1]
            own.update(species_of(*state, mechanism, world["reported_species"]))
    return {
        (name, species, step, *cell): amount * share / 3600
        for (name, cell), (source, amounts) in yearly.items()
        for step, share in enumerate(share_of(world, source, hour) for hour in hours)
        for species, amount in amounts.items()
    }


def ledger(world, hours):
    """The tonnes of the year and of the hours, by inventory, pollutant and fate."""
    year, period = Counter(), Counter()
    for source, cell, now, _, _ in emissions(world):
        share = sum(share_of(world, source, hour) for hour in hours)
        for pollutant, tonnes in now.items():
            key = source["name"], pollutant, "on_grid" if cell else "off_grid"
            year[key] += tonnes
            period[key] += tonnes * share
    return year, period
