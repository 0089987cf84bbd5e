"""Reading a table of factors: plain ones, formulas, and curves or columns by speed."""

from __future__ import annotations

import re
from contextlib import suppress
from functools import cache

import numpy as np
import pandas as pd

from gridder import shipped
from gridder.accounts.findings import Findings
from gridder.errors import InputError
from gridder.estimate.formulas import arguments
from gridder.estimate.selection import LIMITS, UNSAID, WORDS
from gridder.inventory.pollutants import pollutant_name
from gridder.inventory.terms import canonical
from gridder.language.messages import tr, tr_each
from gridder.language.spelling import fold
from gridder.quantities import units
from gridder.quantities.arrays import Floats, map_distinct
from gridder.quantities.small_tables import not_blank
from gridder.quantities.unit_words import looks_like_unit
from gridder.readers.sources import holds_words, read_gsd, warn_of_unused_places
from gridder.readers.tables import (
    MISSING,
    Table,
    fields,
    readings,
    recognise_pollutant,
    side_table,
)
from gridder.settings.table_options import SideTable, TableOptions

_TEXTS = ("process", "of", "formula", "parameters", "valid", "unit", "rating", "source", "doubt")
_GUIDE, _EMEP = ((arguments(name) or [])[1:] for name in ("speed_guide", "speed_emep"))
_FIELDS = (
    *WORDS, *_TEXTS, *LIMITS[:-2], *_GUIDE, *_EMEP, "pollutant", "factor", "gsd", "controlled",
    "model_year", "speed_kmh", "slowest_kmh", "fastest_kmh", "reduction",
)  # fmt: skip
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_TERM = re.compile(
    rf"([+-]?)(?:({_NUMBER})[*x×·]?\(?S\)?|S(?:[*x×·]({_NUMBER}))?|(?P<constant>{_NUMBER}))", re.I
)
_SETTING = rf"\s*([a-z]\w*)\s*=\s*(-?{_NUMBER})(?: to (-?{_NUMBER}))?\s*(?:;|$)"
_YES, _NO = ("si", "yes", "true", "1", "x"), ("", "no", "false", "0")
# The guidebook's names. Exhaust particles are all fine, and its EC is energy, not carbon.
_EMEP_POLLUTANTS = {"PM": "PM25|PM10", "PM EXHAUST": "PM25|PM10", "NMHC": "VOC", "EC": "CO2|SO2"}
_NO_EMISSION = r"S?PN[ _-]?[\d.]*|FC|(?:fuel|energy) consumption"
_NO_MASS = r"\s*(?:#|[kMG]?J|kWh)\s*/"


@cache
def linear_in_sulfur(text: str) -> tuple[float, float]:
    """Read ``9.19*S + 3.22`` as its slope and its constant; NaN for anything but such a sum."""
    slope = constant = 0.0
    terms = re.split(
        r"(?<![eE])(?=[+-])", re.sub(r"\s*([*x×·()+-]|[sS])\s*", r"\1", text).replace(",", ".")
    )
    for term in filter(None, terms):
        match = _TERM.fullmatch(term)
        if match is None:
            return np.nan, np.nan
        value = float(match[1] + (match[2] or match[3] or match["constant"] or "1"))
        slope, constant = (
            (slope, constant + value) if match["constant"] else (slope + value, constant)
        )
    return (slope, constant) if text else (np.nan, np.nan)


def standard(rows: pd.DataFrame) -> pd.DataFrame:
    """Give factors every column that the engine reads, with ``parameters`` and ``valid`` parsed."""
    blanks = {
        **dict.fromkeys([*WORDS, *_TEXTS, "method"], ""),
        **dict.fromkeys([*LIMITS, "gsd"], np.nan),
        "per_sulfur": 0.0,
        **dict.fromkeys(["controlled", "with_methane", "from_energy"], False),
        "tier": 0,
        "set_score": 0,
    }
    gaps = {name: blank for name, blank in blanks.items() if name in rows and rows[name].hasnans}
    rows = rows.fillna(gaps).reset_index(drop=True)
    added = {name: blank for name, blank in blanks.items() if name not in rows}
    rows = pd.concat([rows, pd.DataFrame(added, rows.index)], axis=1)
    parsed = _settings(rows["parameters"], ["default"]) | _settings(
        rows["valid"], ["lowest", "highest"]
    )
    return pd.concat([rows, pd.DataFrame(parsed, rows.index)], axis=1).assign(
        method=rows["method"].replace("", "factor"),
        value=rows["factor"] + " " + rows["unit"] + rows["of"],
        # A range leaves out its lower end, and a first model year is meant to be in.
        model_year_min=rows["model_year_min"] - 0.5,
    )


def _settings(texts: pd.Series, labels: list[str]) -> dict[str, Floats]:
    """Read ``a = 1 to 2; b = 3`` into a column for each name, and each of its numbers' labels."""
    which, distinct = pd.factorize(texts)
    said = [{name: ends for name, *ends in re.findall(_SETTING, text)[::-1]} for text in distinct]
    return {
        f"{label}:{name}": np.array([own.get(name, ["", ""])[end] or "nan" for own in said], float)[
            which
        ]
        for name in sorted(set().union(*said))
        for end, label in enumerate(labels)
    }


def read_factors(side: SideTable, entry: TableOptions, findings: Findings) -> pd.DataFrame:
    """Return a user's factors in the ``standard`` form."""
    with side_table("factors", side, fields(*_FIELDS), entry, findings) as table:
        warn_of_unused_places(
            table, tr("Give each place an entry, and choose its rows with where.")
        )
        return _factors_in(table)


def _factors_in(table: Table) -> pd.DataFrame:
    rows, findings = _descriptions(table), table.findings
    table.reading.is_strict = (
        "alpha" not in table
    )  # EMEP/EEA's table has examples beside its curves
    if "alpha" in table:
        rows = _emep_curves(table, rows)
    elif "a" in table and "factor" not in table:
        rows = _curves(table, rows, "speed_guide", _GUIDE)
    else:
        rows = _plain(table, rows)
    _warn_of_blank_categories(table)
    rows = _masses(table, rows)
    needed = (["pollutant"], ["unit", "of"], ["factor"], WORDS)  # one of each
    has = [np.any([not_blank(rows[name]) for name in names], axis=0) for names in needed]
    incomplete = pd.Series(~np.all(has, axis=0), rows.index)
    message = tr("A factor needs its category, pollutant, value and unit.")
    remedy = tr("Fill them in, or delete the row.")
    findings.error("incomplete-factor", message, remedy, rows=table.rows(incomplete))
    rows = rows[~incomplete & rows["constant"].notna()].reset_index(drop=True)
    if "speed_kmh" in table:
        rows = _between_speeds(rows)
    return standard(rows.drop(columns="speed_kmh", errors="ignore"))


def _warn_of_blank_categories(table: Table) -> None:
    """Merged cells lose their label on the way to a CSV file, and leave it on the first row."""
    if not {"category", "fuel", "pollutant"} <= set(table.fields) or "equipment" in table:
        return
    named, fuel = table.peek("category") != "", table.peek("fuel")
    is_between = named.cummax() & named[::-1].cummax()[::-1]
    # Under one merged cell, no pollutant comes twice.
    block = [named.cumsum(), fuel]
    is_again = pd.concat([*block, table.peek("pollutant")], axis=1, ignore_index=True).duplicated()
    is_between &= ~is_again.groupby(block).transform("any")
    table.findings.warning(
        "column-unsure",
        tr("The factor has no category, so it serves every category that burns its fuel."),
        tr("If it is that of the row above, fill it in."),
        rows=table.rows(~named & is_between & (fuel != "") & (fuel == fuel.shift())),
    )


def _masses(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    """Leave out counts of particles and the use of fuel or energy, which tables list as gases."""
    other = rows["pollutant"].str.fullmatch(_NO_EMISSION, case=False)
    if not (other := other | rows["unit"].str.match(_NO_MASS)).any():
        return rows
    names = rows["pollutant"][other].groupby(level=0).first().astype("str")
    message = tr_each("{name} is no mass of a pollutant, and was left out.", name=names)
    left_out = pd.Series(table.index.isin(names.index), table.index)
    table.findings.note("not-a-mass", message, rows=table.rows(left_out))
    return rows[~other]


def _descriptions(table: Table) -> pd.DataFrame:
    """Return all that a row says but for its pollutant and its value."""
    findings, said = table.findings, map_distinct(table.text_or("controlled"), fold)
    message = tr("Say yes or no under controlled.")
    findings.error("not-yes-or-no", message, rows=table.rows(~said.isin(_YES + _NO)))
    rows = pd.DataFrame(
        {
            **{name: table.text_or(name) for name in _TEXTS},
            **{name: _word(table, name) for name in (*WORDS, "process")},
            **{name: table.numbers(name) for name in (*LIMITS, "speed_kmh") if name in table},
            "of": map_distinct(table.text_or("of"), pollutant_name),
            "source": table.text_or("source", table.file),
            "gsd": read_gsd(table) if "gsd" in table else np.nan,
            "controlled": said.isin(_YES),
            "origin": f"{table.file}, row " + table.index.astype("str"),
        },
        table.index,
    )
    if "model_year" in table:
        rows["model_year_min"] = rows["model_year_max"] = table.numbers("model_year")
    unreadable = (rows["formula"] != "") & rows["formula"].map(arguments).isna()
    for name in filter(table.fields.get, ("parameters", "valid")):
        unreadable |= ~rows[name].astype(object).str.fullmatch(f"(?:{_SETTING})*").astype(bool)
    findings.error(
        "bad-factor",
        tr("The formula, parameters or validity cannot be read."),
        tr("Write them like load_t_ha * burnt_pct; load_t_ha = 3.9; and sulfur_pct = 2.2 to 4.4."),
        rows=table.rows(unreadable),
    )
    return rows.assign(formula=rows["formula"].mask(unreadable, ""))


def _word(table: Table, name: str) -> pd.Series:
    return canonical(name, table.codes(name)) if name in table else table.text_or(name)


def _plain(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    """Read one column of factors, or a column for each pollutant."""
    wide = {h: found for h in table.cells if (found := recognise_pollutant(h.strip()))}
    wide = {h: found for h, found in wide.items() if not holds_words(table, h, found.stem)}
    if "pollutant" in table or not wide:
        table.require("pollutant", "factor")
        pollutant = map_distinct(table.text("pollutant"), pollutant_name)
        unit = rows["unit"].replace("", table.unit("factor") or _unit_of_title(table))
        _warn_of_two_units(table, table.header("factor"), table.unit("factor"), unit)
        return rows.assign(pollutant=pollutant, unit=unit, **_coefficients(table, "factor"))
    stated = {header: table.unit(header) or found.unit for header, found in wide.items()}
    if all(stated.values()):  # else the column of units is for those that state none
        for header, unit in stated.items():
            _warn_of_two_units(table, header, unit, rows["unit"])
    unstated, parts = rows["unit"].replace("", _unit_of_title(table)), []
    for header, found in wide.items():
        own = {"pollutant": found.stem, "unit": stated[header] or unstated}
        parts.append(pd.DataFrame(own | _coefficients(table, header), copy=False))
    long = pd.concat(parts)
    long = long[not_blank(long["factor"])]
    rows = rows.loc[long.index].assign(**{name: own.array for name, own in long.items()})
    return rows.assign(origin=rows["origin"] + ", " + rows["pollutant"])


def _unit_of_title(table: Table) -> str:
    bracketed = (readings(title)[0].unit for title in table.around.first_titles)
    return next((unit for unit in bracketed if "/" in unit and looks_like_unit(unit)), "")


def _warn_of_two_units(table: Table, header: str, stated: str, of_rows: pd.Series) -> None:
    """Warn where a header states a unit or a multiple, and the row another unit."""

    def differs(unit: str) -> bool:
        with suppress(InputError):
            return bool(unit) and units.parse(unit, "metric") != units.parse(stated, "metric")
        return bool(unit) and fold(unit) != fold(stated)

    if looks_like_unit(stated) or re.search(r"10|1e", stated):
        message = tr(
            "{header!r} states {unit}, and the row another unit. Only one of them was used.",
            header=header.strip(),
            unit=stated,
        )
        rows = table.rows(map_distinct(of_rows, differs))
        table.findings.warning("units-differ", message, tr("Give the unit once."), rows=rows)


def _coefficients(table: Table, column: str) -> dict[str, pd.Series]:
    text = table.text(column)
    if (is_formula := text.str.contains("[sS]")).any():
        is_formula &= ~text.str.fullmatch(MISSING)
    if not is_formula.any():
        constant = table.numbers(column, per_cent=0.01)
        return {"factor": text, "per_sulfur": pd.Series(0.0, text.index), "constant": constant}
    pairs = pd.DataFrame(
        map(linear_in_sulfur, text[is_formula]),
        text.index[is_formula],
        ["slope", "constant"],
        float,
    )
    wrong = pairs["slope"].isna()
    message = tr_each(
        "The factor '{text}' is neither a number nor linear in sulfur.",
        text=text[is_formula][wrong],
    )
    table.findings.error(
        "bad-factor", message, tr("Write it like 9.19*S + 3.22."), rows=table.rows(wrong)
    )
    constant = (
        table.subset(~is_formula)
        .numbers(column, per_cent=0.01)
        .reindex(text.index)
        .fillna(pairs["constant"])
    )
    slope = pairs["slope"].reindex(text.index, fill_value=0.0)
    return {"factor": text, "per_sulfur": slope, "constant": constant}


def _curves(table: Table, rows: pd.DataFrame, formula: str, names: list[str]) -> pd.DataFrame:
    table.require("pollutant")
    terms = pd.DataFrame({n: table.numbers(n) for n in names if n in table}).reindex(columns=names)
    unbounded = table.rows(pd.Series("slowest_kmh" not in table, table.index))
    message = tr("The curves state no range of speeds, so none is checked.")
    table.findings.warning(
        "curve-unbounded", message, tr("Add slowest_kmh and fastest_kmh."), rows=unbounded
    )
    return rows.assign(
        pollutant=map_distinct(table.text("pollutant"), pollutant_name),
        factor="the curve of " + rows["origin"],
        constant=1.0,
        formula=formula,
        unit=rows["unit"].replace("", "g/km"),
        **terms.fillna(0.0).add_prefix("default:"),
        **{"lowest:speed_kmh": table.quantity("slowest_kmh", "km/h")},
        **{"highest:speed_kmh": table.quantity("fastest_kmh", "km/h")},
    )


def _emep_curves(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    """Read the guidebook's table of hot exhaust as it is published."""
    table.require(*_EMEP)
    rows = _curves(table, rows, "speed_emep", _EMEP).assign(process="hot")
    if "reduction" in table:  # a fraction, though its header says percent
        rows["constant"] -= table.numbers("reduction", per_cent=0.01).fillna(0.0)
    typed = table.text("pollutant").str.upper()
    # The copy that the package VEIN ships calls the guidebook's total hydrocarbons NMHC.
    total = ["VOC", *["NMHC"] * ("MinSpeed_kmh" in table.cells)]
    rows = rows.assign(
        pollutant=typed.map(_EMEP_POLLUTANTS).fillna(rows["pollutant"]).str.split("|"),
        with_methane=typed.isin(total),
        from_energy=typed == "EC",
    )
    rows = _from_energy(rows.explode("pollutant"))
    # An activity that gives no slope is on the level, and one that gives no load is half full.
    level = rows[rows["slope"] == "0"].assign(slope=UNSAID)
    rows = pd.concat([rows, level]).astype({"pollutant": "str"})
    usual = rows["load"] == "0.5"
    kind = [rows[name] for name in (*WORDS[:-1], "pollutant")]
    usual |= (rows["load"] == "0") & ~usual.groupby(kind).transform("any")
    return pd.concat([rows, rows[usual].assign(load=UNSAID)])


def _from_energy(rows: pd.DataFrame) -> pd.DataFrame:
    """Turn curves of energy, in MJ/km, into the CO2 and SO2 of the fuels that we know."""
    numbers = ("heating_value_mj_kg", "co2_kg_kg")
    fuels = shipped.read(shipped.PROFILES / "mobile" / "typical_fuels.csv", *numbers)
    fuel = fuels.set_index("fuel").reindex(rows["fuel"]).set_axis(rows.index)
    grams = rows["constant"] * 1000 / fuel["heating_value_mj_kg"].to_numpy()
    carbon, sulfur = (rows["from_energy"] & (rows["pollutant"] == gas) for gas in ("CO2", "SO2"))
    return rows.assign(
        constant=np.select(
            [carbon, sulfur], [grams * fuel["co2_kg_kg"].array, 0], rows["constant"]
        ),
        per_sulfur=np.where(sulfur, 0.02 * grams, 0.0),
        unit=rows["unit"].mask(rows["from_energy"], "g/km"),
        parameters=np.where(sulfur, "sulfur_pct = " + fuel["sulfur_pct"], rows["parameters"]),
    )[~rows["from_energy"].to_numpy() | grams.notna().to_numpy()]


def _between_speeds(rows: pd.DataFrame) -> pd.DataFrame:
    """Join factors that are listed by speed with straight lines."""
    listed = rows[rows["speed_kmh"].notna()].sort_values("speed_kmh", kind="stable")
    keys = listed.filter([*WORDS, *LIMITS, "pollutant", "process"])
    curve = listed[["speed_kmh", "constant"]].groupby([keys[name] for name in keys], dropna=False)
    speed, before = listed["speed_kmh"], curve.shift()
    rise = ((listed["constant"] - before["constant"]) / (speed - before["speed_kmh"])).fillna(0.0)
    fastest = curve["speed_kmh"].transform("max")
    lines = listed.assign(
        speed_kmh_min=before["speed_kmh"].mask(before["speed_kmh"] == speed),
        speed_kmh_max=speed.where(speed < fastest),
        constant=1.0,
        formula="speed_guide",
        **{f"default:{name}": 0.0 for name in _GUIDE}
        | {"default:a": listed["constant"] - rise * speed, "default:c": rise}
        | {"lowest:speed_kmh": curve["speed_kmh"].transform("min"), "highest:speed_kmh": fastest},
    )
    return pd.concat([rows.drop(listed.index), lines])
