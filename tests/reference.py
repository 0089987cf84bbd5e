"""A slow and obvious emission processor, which imports nothing from gridder.

Its world is a grid of 3 by 2 cells, measured in cells. Every edge lies on a half, so a quarter of
a cell is wholly inside or outside anything. Only the shipped tables of splits are shared, as data.
"""

import csv
from collections import Counter
from datetime import UTC, datetime, timedelta
from functools import cache
from itertools import product
from pathlib import Path
from zoneinfo import ZoneInfo

COLUMNS, ROWS = 3, 2
REGIONS = {"01001": (0, 0, 1.5, 2), "01002": (1.5, 0, 3.5, 2), "01000": (0, 0, 3.5, 2)}
ZONES = {"01001": "America/Phoenix", "01002": "America/Denver"}  # and beyond, to each side
HOLDS = {"PM10": ["PM25"], "PM25": ["BC", "OC"], "TOG": ["VOC", "CH4"]}
GAS, PARTICLES = "8750a", "91106"
# The moles or grams of each species in a gram of a part.
OWN_SPECIES = {
    "cb6r5_ae7": {"BC": {"PEC": 1}, "OC": {"POC": 1}, "CH4": {"CH4": 1 / 16}},
    "cb6_cf": {"BC": {"PEC": 1}, "OC": {"POA": 1}, "CH4": {"ECH4": 1 / 16}},
    "radm2_sorgam": {
        "BC": {"ECI": 0.2, "ECJ": 0.8},
        "OC": {"ORGI": 0.2, "ORGJ": 0.8},
        "CH4": {"CH4": 1 / 16.04246},
    },
}
TABLES = Path(__file__).parents[1] / "profiles/speciation"
QUARTERS = [(x / 2 + 0.25, y / 2 + 0.25) for x, y in product(range(8), range(4))]


def holds(box, x, y):
    return box[0] <= x <= box[2] and box[1] <= y <= box[3]


def cell_of(x, y):
    return (int(y), int(x)) if x < COLUMNS else None


def side_of(x):
    return "01001" if x < 1.5 else "01002"


def parcels(source):
    """The (x, y, share, side) of a source. A region's share of a cell is even throughout it."""
    if source["kind"] not in ("region", "state"):
        spots = [spot for spot in QUARTERS if holds(source["box"], *spot)]
        return [(x, y, 1 / len(spots), source["region"] or side_of(x)) for x, y in spots]
    spots = [spot for spot in QUARTERS if holds(REGIONS[source["region"]], *spot)]
    return [
        (x, y, 1 / len(spots) / 4, side_of(spot[0]))
        for spot in spots
        for x, y in QUARTERS
        if (int(x), int(y)) == (int(spot[0]), int(spot[1]))
    ]


def parts_in(name, tonnes):
    """The nearest parts that a source gives."""
    nearest = ([part] if part in tonnes else parts_in(part, tonnes) for part in HOLDS.get(name, []))
    return [part for parts in nearest for part in parts]


def ruled(tonnes, rule):
    named = [name for name in tonnes if name in rule["pollutant"]]
    new = {
        name: amount * (rule["factor"] if name in named else 1) for name, amount in tonnes.items()
    }
    wholes = [name for name in HOLDS if name in tonnes]
    for whole in reversed(wholes):
        if whole not in named:
            new[whole] += sum(new[part] - tonnes[part] for part in parts_in(whole, tonnes))
    for whole in wholes:
        parts = parts_in(whole, tonnes)
        if sum(new[part] for part in parts) > new[whole]:
            others = [part for part in parts if part not in named]
            room = new[whole] - sum(new[part] for part in parts if part in named)
            total = sum(new[part] for part in others)
            for part in others:
                new[part] *= room / total if total else 0
    return {name: amount if amount > 1e-9 else 0 for name, amount in new.items()}


def whole_of(part, tonnes):
    """The pollutant whose profile has the part in it, if the source gives one."""
    wholes = ["VOC", "TOG"] if part == "CH4" else ["PM25"]
    return next((name for name in wholes if name in tonnes), None)


def changed_alike(part, now, before):
    whole = whole_of(part, now)
    return not whole or abs(now[part] * before[whole] - now[whole] * before[part]) < 1e-9


@cache
def table(name):
    with (TABLES / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@cache
def split(mechanism, profile):
    """The moles or grams of each species in a tonne."""
    rows = table(mechanism) + [row for row in table("inorganic") if row["mechanism"] == mechanism]
    return {
        row["species"]: 1e6 * float(row["split"]) / float(row["divisor"])
        for row in rows
        if row["profile"] == profile
    }


def share_in_profile(part, mechanism):
    own = OWN_SPECIES[mechanism][part]
    profile = split(mechanism, GAS if part == "CH4" else PARTICLES)
    if part == "OC" and "POC" not in own:  # these species hold more than the carbon
        rows = (row for row in table("parts") if row["profile"] == PARTICLES)
        return next(float(row["share"]) for row in rows if row["pollutant"] == part)
    return sum(profile[name] for name in own) / sum(own.values()) / 1e6


def species_of(now, before, singled_out, mechanism, reported_species):
    amounts = Counter()

    def add(species, times):
        for name, amount in species.items():
            amounts[name] += times * amount

    add(split(mechanism, "co"), now.get("CO", 0))
    add(split(mechanism, "coarse"), max(0, now.get("PM10", 0) - now.get("PM25", 0)))
    own = {part: species for part, species in OWN_SPECIES[mechanism].items() if part in now}
    for part in (part for part in own if reported_species):
        # Without its profile's whole, a part is still inside any larger one.
        if not now.get(whole_of(part, now)) and not (part != "CH4" and now.get("PM10")):
            add(own[part], 1e6 * now[part])
    to_tog = next(float(row["tog_per_voc"]) for row in table("profiles") if row["profile"] == GAS)
    for whole, profile in ((whole_of("CH4", now), GAS), (whole_of("BC", now), PARTICLES)):
        if not now.get(whole):
            continue
        basis, rest = to_tog if whole == "VOC" else 1, Counter(split(mechanism, profile))
        rest_now, rest_before, rest_of_profile = now[whole], before[whole], 1
        for part in (part for part in own if whole_of(part, now) == whole):
            if reported_species or (part in singled_out and not changed_alike(part, now, before)):
                share = share_in_profile(part, mechanism)
                rest.subtract({name: 1e6 * share * n for name, n in own[part].items()})
                of_profile = share * basis * before[whole] / before[part]
                add(own[part], 1e6 * now[part] * (1 if reported_species else of_profile))
                if whole != "VOC":
                    rest_now, rest_before = rest_now - now[part], rest_before - before[part]
                    rest_of_profile -= share
        times = 1 / rest_of_profile if reported_species else before[whole] / rest_before
        add(rest, basis * rest_now * times)
    return amounts


@cache
def hour_shares(month, week, zone):
    """The share of the year in each UTC hour of March and April 2018."""
    start, weights, sums = datetime(2018, 2, 27, tzinfo=UTC), {}, Counter()
    for step in range(24 * 66):
        utc = start + timedelta(hours=step)
        local = utc.astimezone(ZoneInfo(zone))
        weights[utc] = local.month, week[24 * local.weekday() + local.hour]
        sums[local.month] += weights[utc][1]
    return {utc: month[m - 1] / sum(month) * w / sums[m] for utc, (m, w) in weights.items()}


def week_of(source):
    """The weight of each hour of the week: by the source's own shifts, or else by its profile."""
    if source["kind"] != "plant":
        return tuple(
            day * hour for day in source["hours"]["weekday"] for hour in source["hours"]["hour"]
        )
    week, shifts = [0] * 168, source["shifts"]
    for day, length in enumerate(
        [shifts["weekday_h"]] * 5 + [shifts["saturday_h"], shifts["sunday_h"]]
    ):
        for worked in range(length):
            week[(24 * day + shifts["start_hour"] + worked) % 168] += 1
    return tuple(week)


def layer_shares(band, tops):
    """The share of a band of height in each layer, metre by metre."""
    metres = [sum(metre >= top for top in tops[:-1]) for metre in range(*band)]
    return [metres.count(layer) / len(metres) for layer in range(len(tops))]


def emissions(world):
    """Yield each parcel's source, side, cell, tonnes, tonnes before, and parts singled out."""
    for source in world["sources"]:
        for x, y, share, side in parcels(source):
            before = {name: tonnes * share for name, tonnes in source["tonnes"].items()}
            now, singled_out = before, set()
            for rule in world["rules"]:
                if source["name"] in rule["inventory"] and holds(rule["box"] or (0, 0, 9, 9), x, y):
                    earlier, now = now, ruled(now, rule)
                    parts = {"BC", "OC", "CH4"}.intersection(rule["pollutant"], now)
                    singled_out |= {name for name in parts if not changed_alike(name, now, earlier)}
            yield source, side, cell_of(x, y), now, before, singled_out


def shares_of(world, source, side, hours):
    shares = hour_shares(source["hours"]["month"], week_of(source), world["zone"] or ZONES[side])
    return [shares[hour] for hour in hours]


def rates(world, mechanism, hours):
    """The moles or grams a second, by source's name, species, hour's number, row and column."""
    yearly, found = {}, Counter()
    for source, side, cell, *state in emissions(world):
        if cell:
            own = yearly.setdefault((source["name"], side, cell), (source, Counter()))[1]
            own.update(species_of(*state, mechanism, world["reported_species"]))
    for (name, side, cell), (source, amounts) in yearly.items():
        for step, share in enumerate(shares_of(world, source, side, hours)):
            for species, amount in amounts.items():
                found[name, species, step, *cell] += amount * share / 3600
    return found


def ledger(world, hours):
    """The tonnes of the year and of the hours, by inventory, pollutant and fate."""
    year, period = Counter(), Counter()
    for source, side, cell, now, _, _ in emissions(world):
        share = sum(shares_of(world, source, side, hours))
        for pollutant, tonnes in now.items():
            key = source["name"], pollutant, "on_grid" if cell else "off_grid"
            year[key] += tonnes
            period[key] += tonnes * share
    return year, period
