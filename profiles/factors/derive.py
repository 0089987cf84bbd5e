"""Write the tables of factors that are chosen from EMEP/EEA's database and EPA's WebFIRE.

    python profiles/factors/derive.py FOLDER

FOLDER holds the exports named below. Which published row stands for which source is our own
mapping, and is model-labelled; no value is changed.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from gridder.estimate.databases import epa_formula

HERE = Path(__file__).parent
Row = dict[str, object]

# The older export is the edition that MinAmbiente's guide works its examples with.
ROAD, OTHER = "emep_eea_tier1_tier2_2020.csv.gz", "emep_eea_tier1_tier2_2026.csv"
NAMES = {"NOx": "NOX", "NMVOC": "VOC", "PM2.5": "PM25", "SOx": "SO2"}
GASES = ["NOx", "CO", "NMVOC", "NH3", "N2O"]
SIZES = ("TSP", "PM10", "PM25")
FUELS = pd.read_csv(HERE.parent / "mobile" / "typical_fuels.csv", index_col="fuel")
KM_A_YEAR = 15000  # our judgement
DOUBTS = {("Urban Buses Standard - Euro VI", "NMVOC"): "As published, but ten times that of Euro V"}


def read(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, dtype=str, keep_default_na=False, encoding="utf-8-sig")


def choices(name: str) -> list[dict[str, str]]:
    return read(HERE / "choices" / f"{name}.csv").to_dict("records")


def emep(row: pd.Series, edition: int, **own: object) -> Row:
    """A published row; its 95 % interval becomes a geometric standard deviation."""
    value, low, high = (float(row[name] or 0) for name in ("Value", "CI_lower", "CI_upper"))
    gsd = round((high / low) ** (1 / 3.92), 2) if 0 < low < value < high else np.nan
    source = f"EMEP/EEA guidebook, {row['NFR']}, {row['Type'][:6].lower()} (export of {edition})"
    pollutant = NAMES.get(row["Pollutant"], row["Pollutant"])
    doubt = DOUBTS.get((row["Abatement"], row["Pollutant"]), "")
    found = {"pollutant": pollutant, "factor": row["Value"], "gsd": gsd}
    return found | {"source": source, "doubt": doubt} | own


def exhaust(rows: pd.DataFrame, unit: str, gases: bool = True) -> Iterator[Row]:
    """The guidebook takes all the particles of exhaust to be fine."""
    for name, alike in rows.groupby("Pollutant"):
        if name in ("TSP", "PM2.5") or (gases and name in GASES):
            assert alike["Value"].nunique() == 1, alike
            for size in [NAMES.get(name, name)] if name in GASES else SIZES[1:]:
                yield emep(alike.iloc[0], 2020, unit=unit, pollutant=size)


def from_fuel(fuel: str, carbon: bool = True) -> Iterator[Row]:
    source = "EMEP/EEA guidebook, 1.A.3.b, from the fuel"
    yield {"pollutant": "SO2", "factor": "0.02*S", "unit": "kg/kg", "source": source}
    if carbon:
        factor = FUELS.loc[fuel, "co2_kg_kg"]
        yield {"pollutant": "CO2", "factor": factor, "unit": "kg/kg", "source": source}


def typical(fuel: str, **more: object) -> str:
    known = FUELS.loc[fuel, ["density_kg_m3", "heating_value_mj_kg", "sulfur_pct"]].to_dict()
    return "; ".join(f"{name} = {value}" for name, value in (known | more).items())


def vehicles(table: pd.DataFrame) -> Iterator[Row]:
    road = table[table["NFR"].str.match(r"1\.A\.3\.b\.i") & (table["Value"] != "")]
    first = road[road["Type"].str.match("Tier 1 [Ee]")]
    second = road[road["Type"].str.match("Tier 2 [Ee]")]
    for one in choices("vehicles"):
        fuel = one["fuel"].replace("hybrid", "gasoline")
        rows: list[Row] = []
        said = {"category": one["category"], "fuel": one["fuel"]}
        if fuel in FUELS.index:
            whole = one["only_particles"] == ""
            kind = first[first["Technology"] + "/" + first["Fuel"] == one["tier1"]]
            stand_in = second[second["Abatement"].str.match(one["any_standard"] or "$^")]
            general = [*exhaust(kind, "g/kg", whole), *exhaust(stand_in, "g/km")]
            if one["fuel"] == "hybrid":  # the export leaves their particles blank
                petrol = second[second["Abatement"].str.match("Petrol Medium - Euro 4")]
                general += exhaust(petrol, "g/km", gases=False)
            assert len(general) == (7 if whole else 2) or one["tier1"].endswith("Buses)"), (
                one,
                general,
            )
            unsaid = "-" if one["tier2"] else ""
            rows += [row | {"standard": unsaid} for row in [*general, *from_fuel(fuel, whole)]]
            said["parameters"] = typical(fuel, fuel_g_km=one["fuel_g_km"])
            rows += by_standard(second, one)
        rows += wear_and_evaporation(table, one, said)
        description = f"{one['description']}; our mapping"
        yield from (said | {"description": description} | row for row in rows)


def by_standard(second: pd.DataFrame, one: dict[str, str]) -> Iterator[Row]:
    if not one["tier2"]:
        return
    kind = second[(second["Technology"] + "/" + second["Abatement"]).str.match(one["tier2"])]
    # Mopeds and small motorcycles share a label, and the motorcycles' table is the later.
    kind = kind.sort_values("Table").drop_duplicates(["Abatement", "Pollutant"], keep="last")
    stages = ["Conventional|ECE 15/04", "1|I", "2|II", "3|III", "4|IV", "5|V", "6|VI"]
    latest: dict[object, Row] = {}
    for number, stage in enumerate(stages):
        own = kind[
            kind["Abatement"].str.contains(rf"Euro (?:{stage})\b(?! 20)" if number else stage)
        ]
        # A stage that the export lacks keeps the value of the one before, and says so.
        latest = {
            name: row | {"source": f"{str(row['source']).split(';')[0]}; of an earlier standard"}
            for name, row in latest.items()
        } | {row["pollutant"]: row for row in exhaust(own, "g/km")}
        assert len(latest) == 7, (one, stage)
        grams = one["fuel_g_km_euro" if number else "fuel_g_km_conventional"]
        said = {
            "standard": f"Euro {number}" if number else "Conventional",
            "parameters": typical(one["fuel"], fuel_g_km=grams),
        }
        yield from (row | said for row in [*latest.values(), *from_fuel(one["fuel"])])


def wear_and_evaporation(table: pd.DataFrame, one: dict[str, str], said: Row) -> Iterator[Row]:
    letter = one["wear_table"]
    for name in ("PM10", "PM2.5"):
        tables = table["NFR"] + table["Table"]
        own = tables.isin([f"1.A.3.b.viTable_3-1{letter}", f"1.A.3.b.viiTable_3-2{letter}"])
        parts = table[own & (table["Pollutant"] == name)]
        assert len(parts) == 2, one
        total = parts[["Value", "CI_lower", "CI_upper"]].astype(float).sum().round(6)
        source = "EMEP/EEA guidebook, 1.A.3.b.vi and vii, tier 1: tyres, brakes and road, added"
        row = pd.Series(parts.iloc[0].to_dict() | total.to_dict())
        yield emep(row, 2020, process="wear", unit="g/km", source=source)
    for mode, number in (("", 2), ("cálido", 1)) if one["evaporation_table"] else ():
        own = table["Table"] == f"Table_3-{number}{one['evaporation_table']}"
        (row,) = (row for _, row in table[own & (table["NFR"] == "1.A.3.b.v")].iterrows())
        yield emep(
            row,
            2020,
            source="EMEP/EEA guidebook, 1.A.3.b.v, tier 1: g a vehicle a day, over its daily km",
            process="evaporation",
            mode=mode,
            unit="g/km",
            formula="daily_evaporation",
            parameters=f"{said['parameters']}; km_per_year = {KM_A_YEAR}; km_per_day = 0",
        )


def off_road(table: pd.DataFrame) -> Iterator[Row]:
    units = {"tonnes fuel": "t", "tonne fuel": "t"}
    for one in choices("off_road"):
        rows = table[(table["NFR"] == one["nfr"]) & (table["Table"] == one["table"])]
        said = {name: one[name] for name in ("category", "fuel", "item", "parameters")}
        said["description"] = one["description"]
        by_cycle = bool(rows["Unit"].str.contains("LTO").any())
        wanted = [*GASES, "PM10", "PM2.5", "TSP", "BC", "CO2", "CH4", *["SOx", "HC"] * by_cycle]
        assert len(rows), one
        for _, row in rows[rows["Pollutant"].isin(wanted)].iterrows():
            mass, per = row["Unit"].split("/")
            found = emep(row, 2026, unit=f"{mass}/{units.get(per, per)}", **said)
            names = {"HC": ["TOG"], "TSP": SIZES if by_cycle else ["TSP"]}.get(row["Pollutant"])
            yield from (found | {"pollutant": name} for name in names or [found["pollutant"]])
        if not by_cycle:
            carbon = one["fuel"] in FUELS.index and "CO2" not in set(rows["Pollutant"])
            yield from (row | said for row in from_fuel(one["fuel"], carbon))


UNITS = {
    "TON": "short ton", "E6BTU": "MMBtu", "E3GAL": "1000 gal", "E6GAL": "1000000 gal",
    "E6FT3SD": "1000000 ft3", "E3BBL": "1000 bbl",
}  # fmt: skip
CODES = {
    **{name: [name] for name in ("NOX", "CO", "SO2", "VOC", "CO2", "NH3")},
    "TSP": ["PM-PRI", "PM-FIL"], "PM10": ["PM10-PRI", "PM10-FIL"], "PM25": ["PM25-PRI", "PM25-FIL"],
}  # fmt: skip
SELECTORS = ["codes", "fuel", "equipment", "capacity_mw_min", "capacity_mw_max", "parameters"]


def webfire(table: pd.DataFrame, name: str) -> Iterator[Row]:
    """Current, uncontrolled factors. Of several for one pollutant, the highest is taken."""
    table = table[(table["revoked"] == "f") & table["quality"].isin([*"ABCDEU"])]
    table = table[(table["numerator_uom_code"] == "LB") & table["denominator_uom_code"].isin(UNITS)]
    for one in choices(name):
        own = table[table["scc_code"] == one["scc"]]
        # Water in a turbine lowers its NOx, and AP-42 has its particles in no other way.
        wet = own["control"].str.match("Steam or Water") & own["pollutant_code"].str.match("PM")
        own = own[(own["control"] == "Uncontrolled") | (wet & (one["equipment"] == "turbine"))]
        own = own[own["material"].str.contains(one["material"])]
        said = {name: one.get(name, "") for name in SELECTORS}
        assert len(own), one
        wanted = one["only"].split("|") if one["only"] else list(CODES)
        sizes = set(own["pollutant_code"]) & {c for n in SIZES if n in wanted for c in CODES[n]}
        # Sizes must nest, so condensables count only if every size has them.
        whole = {code.replace("FIL", "PRI") for code in sizes} <= sizes
        whole &= not one.get("filterable")
        for pollutant, codes in CODES.items():
            rows = own[own["pollutant_code"] == codes[0 if whole else -1]]
            if rows.empty or pollutant not in wanted:
                continue
            row = rows.loc[pd.to_numeric(rows["emission_factor"]).fillna(np.inf).idxmax()]
            filterable = row["pollutant_code"].endswith("FIL")
            yield said | _value(row) | {
                "pollutant": pollutant,
                "unit": f"lb/{UNITS[row['denominator_uom_code']]}",
                "rating": row["quality"],
                "description": one["description"],
                "source": f"US EPA, WebFIRE (2025), SCC {one['scc']}, factor {row['webfire_id']}"
                + "; filterable particles only" * filterable,
            }  # fmt: skip
        if one["sulfur_to_so2"]:
            yield said | {
                "pollutant": "SO2",
                "factor": f"{0.02 * float(one['sulfur_to_so2']):g}*S",
                "unit": "kg/kg",
                "rating": "B",
                "description": one["description"],
                "source": "A balance of the fuel's sulfur; the share and the rating are ours",
            }


def _value(row: pd.Series) -> Row:
    if not row["emission_factor_formula"]:
        return {"factor": row["emission_factor"]}
    factor, formula = epa_formula(row["emission_factor_formula"], row["material"])
    assert factor, row
    return {"factor": factor, "formula": formula}


def fecoc(table: pd.DataFrame) -> Iterator[Row]:
    table = table.set_index("nombre")
    source = "UPME, FECOC (2015); second-hand, and not compared with UPME's own table"
    for one in choices("fecoc"):
        row = table.loc[one["name"]]
        yield {
            "fuel": one["fuel"],
            "equipment": "boiler|furnace|commercial_furnace|dryer|engine|turbine",
            "item": one["item"],
            "pollutant": "CO2",
            "factor": row["factor_emision_co2"],
            "unit": f"kg/{row['unidad_consumo'].lower()}",
            "parameters": typical(one["fuel"]) if one["fuel"] in FUELS.index else "",
            "description": one["name"],
            "source": source,
        }


def write(name: str, rows: Iterator[Row]) -> None:
    table = pd.DataFrame(rows).replace("", np.nan).dropna(axis=1, how="all")
    table["rating"] = table.reindex(columns=["rating"])["rating"].astype(object).fillna("U")
    order = ["category", *SELECTORS[:-1], "item", "standard", "mode", "process", "pollutant"]
    order += ["factor", "unit", "formula", "parameters", "gsd", "rating", "description", "source"]
    order += ["doubt"]
    table.filter(order).to_csv(HERE / f"{name}.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    write("emep_vehicles", vehicles(read(folder / ROAD)))
    write("emep_off_road", off_road(read(folder / OTHER)))
    epa = read(folder / "webfire_2025.csv.gz")
    write("ap42_current_boilers", webfire(epa, "boilers"))
    write("webfire_sources", webfire(epa, "sources"))
    write("fecoc_fuels", fecoc(read(folder / "fecoc_fuels.csv")))
