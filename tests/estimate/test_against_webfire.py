"""Every shipped factor that has an SCC, against EPA's WebFIRE."""

from decimal import Decimal
from functools import cache

import numpy as np
import pandas as pd
import pytest

from gridder.estimate.library import published

# Our own table of EPA's units, in kilograms, cubic metres, gigajoules or things.
LB, GALLON = 0.45359237, 0.003785411784
SIZES = {
    "mass": {"LB": LB, "lb": LB, "kg": 1, "KG": 1, "G": 1e-3, "g": 1e-3, "E3LB": 1e3 * LB,
             "TON": 2000 * LB, "short ton": 2000 * LB, "E3TON": 2e6 * LB,
             "t": 1e3, "MEGAGRAM": 1e3},
    "volume": {"m3": 1, "million m3": 1e6, "GAL": GALLON, "gal": GALLON, "L": 1e-3,
               "E3GAL": 1e3 * GALLON, "1000 gal": 1e3 * GALLON, "E6GAL": 1e6 * GALLON,
               "E3BBL": 42e3 * GALLON, "1000 bbl": 42e3 * GALLON,
               "YD3": 0.9144**3, "yd3": 0.9144**3,
               "E6FT3SD": 1e6 * 0.3048**3, "1000000 ft3": 1e6 * 0.3048**3},
    "heat": {"E6BTU": 1, "MMBtu": 1},
    "count": {"EACH": 1, "unit": 1, "E3EACH": 1e3, "1000 unit": 1e3},
}  # fmt: skip
KIND = {unit: kind for kind, units in SIZES.items() for unit in units}
SIZE = {unit: size for units in SIZES.values() for unit, size in units.items()}
CODES = {"PM": "TSP", "7439921": "PB", "NOx": "NOX"}
SULFUR, ASH = 2.0, 8.0
FUEL = {"S": SULFUR, "FS": SULFUR, "CS": SULFUR, "CA": ASH}
FUEL |= dict.fromkeys(["FA", "EQ"], 1.12 * SULFUR + 0.37)
TOLERANCE = 0.1


@cache
def worked_out(text):
    try:
        return float(eval(text, dict(FUEL)))
    except (NameError, SyntaxError, TypeError):
        return np.nan


def rounding(text):
    """Half the last digit printed, as a share of the number."""
    if "S" in text or not float(text):
        return 0.0
    return 0.5 * 10.0 ** Decimal(text).as_tuple().exponent / float(text)


@pytest.fixture(scope="module")
def pairs(data):
    """Each shipped row beside each of EPA's for its SCC and pollutant, in like units."""
    epa = pd.read_csv(data / "profiles/emission_factors/webfire_2025.csv.gz", dtype=str).fillna("")
    ours = published()
    ours = ours.assign(scc=(ours["codes"] + "|" + ours["category"]).str.findall(r"\b\d{8}\b"))
    ours = ours.explode("scc").dropna(subset="scc")
    epa = epa.drop(columns=["source", "description"]).assign(
        scc=epa["scc_code"],
        pollutant=epa["pollutant_code"].str.replace("-(PRI|FIL)", "", regex=True).replace(CODES),
    )
    both = ours.merge(epa, on=["scc", "pollutant"])
    mass, per = (both["unit"].str.split("/").str[n] for n in (0, 1))
    value = both["factor"].map(worked_out) * np.where(both["formula"] == "ash_pct", ASH / 100, 1)
    theirs = (both["emission_factor"] + both["emission_factor_formula"]).map(worked_out)
    theirs *= both["numerator_uom_code"].map(SIZE) / both["denominator_uom_code"].map(SIZE)
    ratio = theirs / (value * mass.map(SIZE) / per.map(SIZE))
    both["agrees"] = (ratio - 1).abs() <= np.maximum(TOLERANCE, both["factor"].map(rounding))
    both = both.assign(ratio=ratio)[per.map(KIND) == both["denominator_uom_code"].map(KIND)]
    # AP-42 has the particles of turbines only with water injection, which is there for NOx.
    wet = both["control"].str.match("Steam or Water") & both["description"].str.contains("urbine")
    plain = (both["control"] == "Uncontrolled") | (both["nox_control"] != "") | wet
    # A factor is judged by the best that EPA has: current and uncontrolled, or else withdrawn.
    both["rank"] = 2 * ~plain + (both["revoked"] == "t")
    both = both.dropna(subset="ratio")
    return both[both["rank"] == both.groupby(["origin", "scc"])["rank"].transform("min")]


def named(rows):
    return sorted(set(rows["origin"] + ", " + rows["scc"] + ", " + rows["pollutant"]))


def any_of_its(pairs, column):
    return column.groupby([pairs["origin"], pairs["scc"]]).transform("any")


def test_each_disagreement_carries_a_doubt(pairs):
    agrees = any_of_its(pairs, pairs["agrees"] & (pairs["rank"] < 2))
    assert len(named(pairs[agrees])) > 550
    assert named(pairs[~agrees & (pairs["doubt"] == "")]) == []


def test_what_epa_has_withdrawn_says_so(pairs):
    withdrawn = pairs[(pairs["rank"] == 1) & (pairs["doubt"] == "")]
    assert len(withdrawn) > 10
    assert named(withdrawn[~withdrawn["source"].str.contains("withdrawn")]) == []


def test_filterable_particles_say_so(pairs):
    filterable = pairs["pollutant_code"].str.endswith("-FIL")
    only = pairs["agrees"] & filterable & ~any_of_its(pairs, pairs["agrees"] & ~filterable)
    assert only.sum() > 100
    assert named(pairs[only & ~pairs["source"].str.contains("filterable")]) == []
