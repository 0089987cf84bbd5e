"""Rebuild the split tables from EPA's and Carter's published ones.

Usage: python profiles/speciation/derive.py FOLDER

FOLDER holds ``epa_gspro/``, ``speciate52/`` and ``mechanism_maps/``; see ../README.md.
"""

from __future__ import annotations

import sys
from pathlib import Path

import pandas as pd
from carter import Assignments

HERE = Path(__file__).parent
COLUMNS = ["profile", "species", "split", "divisor", "mass_fraction"]
# For each mechanism: EPA's names for its gas libraries, and the model of its particle library.
LIBRARIES = {
    "cb6r5_ae7": (["CB6R5_AE7", "CB6R3_AE7_TRACER"], "CMAQ"),
    "saprc07_ae7": (["SAPRC07TC_AE7", "CB6R3_AE7_TRACER"], "CMAQ"),
    "cracmm2": (["CRACMMv2.0"], "CMAQ"),
    "cb6_cf": (["CB6R4_CF2"], "CAMX"),
    "cb7_cf": (["CB7_CF2"], "CAMX"),
    "saprc07_cf": (["SAPRC07_CF2"], "CAMX"),
}
COMPOUNDS_OFFERED = 150
# What a case can derive from a profile: gases by their SPECIATE ids, particles by AE6 species.
GAS_PARTS = {
    302: "BENZENE", 717: "TOLUENE", 465: "FORMALDEHYDE", 279: "ACETALDEHYDE", 46: "BUTADIENE",
    529: "CH4", **dict.fromkeys([507, 522, 524, 620, 621], "XYLENES"),
}  # fmt: skip
PARTICLE_PARTS = {"PEC": "BC", "POC": "OC"}


def read(path: Path, **options: object) -> pd.DataFrame:
    return pd.read_csv(
        path, dtype={"profile": str, "PROFILE_CODE": str}, keep_default_na=False, **options
    )


def gspro(folder: Path, pattern: str) -> pd.DataFrame:
    (path,) = (folder / "epa_gspro").glob(f"gspro.{pattern}.*")
    return read(path, sep=r"\s+", comment="#", names=[COLUMNS[0], "pollutant", *COLUMNS[1:]])[
        COLUMNS
    ]


def renamed(table: pd.DataFrame, mechanism: str) -> pd.DataFrame:
    renames = read(HERE / "renames.csv").query("mechanism == @mechanism")
    names = table["species"].replace(
        dict(zip(renames["library_species"], renames["species"], strict=True))
    )
    return table.assign(species=names)[names != ""]


def epa_compounds(folder: Path, library: str) -> pd.DataFrame:
    """EPA's rule: a compound's mass goes to its species in proportion to moles times weight."""
    maps = folder / "mechanism_maps"
    rows = read(maps / "mechanism_forImport_SPECIATEv5_4.csv.gz").merge(
        read(maps / "mechanism_mw.csv")
    )
    whole = rows.assign(mass=rows["Moles"] * rows["SPEC_MW"])[
        rows["Mechanism"] == library.replace("CB6R5", "CB6R3")
    ]
    if library.endswith("TRACER"):
        # A tracer repeats part of a compound, so its share is of the compound's own weight.
        own = read(maps / "export_species_properties.csv").set_index("SPECIES_ID")["SPEC_MW"]
        total = whole["SPECIES_ID"].map(pd.to_numeric(own, errors="coerce"))
    else:
        total = whole.groupby("SPECIES_ID")["mass"].transform("sum")
    share = whole["mass"] / total
    columns = {
        "species": whole["Species"],
        "split": share,
        "divisor": whole["SPEC_MW"],
        "mass_fraction": share,
    }
    return pd.DataFrame({"speciate_id": whole["SPECIES_ID"], **columns})


def from_compounds(compositions: pd.DataFrame, compounds: pd.DataFrame) -> pd.DataFrame:
    """Sum compounds into species."""
    share = compositions["percent"] / compositions.groupby("profile")["percent"].transform("sum")
    rows = compositions.assign(share=share).merge(compounds, how="left")
    if lacking := sorted(set(rows["speciate_id"][rows["mass_fraction"].isna()])):
        sys.exit(f"These compounds of SPECIATE have no assignment: {lacking}.")
    rows = rows.assign(
        moles=rows["share"] * rows["split"] / rows["divisor"],
        mass_fraction=rows["share"] * rows["mass_fraction"],
    )
    sums = (
        rows.groupby(["profile", "species"], as_index=False)[["moles", "mass_fraction"]]
        .sum()
        .query("moles > 0")
    )
    return sums.assign(split=sums["mass_fraction"], divisor=sums["mass_fraction"] / sums["moles"])[
        COLUMNS
    ]


def mixed(particles: pd.DataFrame) -> pd.DataFrame:
    """Return the weighted means of published particle profiles that ``mixtures.csv`` lists."""
    parts = read(HERE / "mixtures.csv").astype({"part": str})
    parts["weight"] /= parts.groupby("profile")["weight"].transform("sum")
    rows = parts.merge(particles.rename(columns={"profile": "part"}))
    amounts = rows[["split", "mass_fraction"]].mul(rows["weight"], axis=0)
    sums = amounts.groupby([rows["profile"], rows["species"]]).sum().reset_index()
    return sums.assign(divisor=1.0)[COLUMNS]


def in_modes(particles: pd.DataFrame, mechanism: str) -> pd.DataFrame:
    modes = read(HERE / "modes.csv").query("mechanism == @mechanism")
    known = particles["species"].where(particles["species"].isin(modes["ae6_species"]), "other")
    rows = particles.drop(columns="species").assign(ae6_species=known).merge(modes)
    sums = (
        rows.assign(split=rows["split"] * rows["share"])
        .groupby(["profile", "species"], as_index=False)["split"]
        .sum()
    )
    return sums.assign(divisor=1.0, mass_fraction=sums["split"])


def offered_compounds(folder: Path, measured: pd.DataFrame) -> pd.DataFrame:
    """The PAMS list, and the compounds that hold most mass in the chosen profiles."""
    table = pd.read_csv(folder / "speciate52/SPECIES_PROPERTIES.csv.gz").dropna(
        subset=["SPECIES_ID", "SPEC_MW"]
    )
    table = table.astype({"SPECIES_ID": int})
    named = table[table["CAS"].notna()]
    mass = (
        measured[measured["speciate_id"].isin(named["SPECIES_ID"])]
        .groupby("speciate_id")["percent"]
        .sum()
    )
    wanted = {
        *mass.nlargest(COMPOUNDS_OFFERED).index,
        *read(HERE / "compositions.csv")["speciate_id"],
        *read(HERE / "compounds.csv")["speciate_id"],  # a case may name any that was ever offered
    }
    table = table[table["SPECIES_ID"].isin(wanted) | (table["PAMS"] == 1)]
    columns = {
        "compound": table["SPECIES_NAME"],
        "speciate_id": table["SPECIES_ID"],
        "cas": table["CAS"],
    }
    return pd.DataFrame(
        columns | {"molar_mass": table["SPEC_MW"], "is_voc": (table["NonVOCTOG"] != 1).astype(int)}
    )


def named_parts(gases: pd.DataFrame, particles: pd.DataFrame) -> pd.DataFrame:
    """Return the share of each profile's mass that is each named pollutant, zeros included."""
    share = gases["percent"] / gases.groupby("profile")["percent"].transform("sum")
    tables = {
        "TOG": gases.assign(share=share, pollutant=gases["speciate_id"].map(GAS_PARTS)),
        "PM25": particles.assign(
            share=particles["mass_fraction"], pollutant=particles["species"].map(PARTICLE_PARTS)
        ),
    }
    sums = {
        basis: table.pivot_table("share", "profile", "pollutant", "sum")
        .reindex(table["profile"].unique())
        .fillna(0.0)
        .stack()
        for basis, table in tables.items()
    }
    return pd.concat(sums, names=["basis"]).reset_index(name="share")


def main(folder: Path) -> None:
    profiles, own = read(HERE / "profiles.csv"), read(HERE / "compositions.csv")
    gas, fine = (profiles.loc[profiles["pollutant"] == name, "profile"] for name in ("TOG", "PM25"))
    measured = read(folder / "speciate52/SPECIES.csv.gz", usecols=range(4), low_memory=False)
    measured = measured.set_axis(["profile", "speciate_id", "percent", "counts"], axis=1)
    measured = (
        measured[measured["profile"].isin(gas)].astype({"percent": float}).query("percent > 0")
    )
    offered = offered_compounds(folder, measured)

    def particles(model: str) -> pd.DataFrame:
        table = gspro(folder, f"PM-AE6_CRITERIA_PM.{model}")
        return pd.concat([table[table["profile"].isin(fine)], mixed(table)])

    gases, ae6 = pd.concat([measured, own], ignore_index=True), particles("CMAQ")
    carter = Assignments(folder, {*gases["speciate_id"], *offered["speciate_id"]})
    carter.stand_ins.to_csv(HERE / "stand_ins.csv", index=False)
    compounds = carter.compounds()
    tables = {
        name: pd.concat([from_compounds(gases, assigned), in_modes(ae6, name)])
        for name, assigned in compounds.items()
    }
    for name, (libraries, model) in LIBRARIES.items():
        published = pd.concat(gspro(folder, f"{library}_CRITERIA_VOC") for library in libraries)
        compounds[name] = renamed(
            pd.concat(epa_compounds(folder, library) for library in libraries), name
        )
        parts = [
            published[published["profile"].isin(gas)],
            from_compounds(own, compounds[name]),
            particles(model),
        ]
        tables[name] = renamed(pd.concat(parts), name)
    for name, table in tables.items():
        table.sort_values(COLUMNS[:2]).to_csv(
            HERE / f"{name}.csv", index=False, float_format="%.8g"
        )
    by_compound = pd.concat(compounds, names=["mechanism", None]).reset_index(0)
    by_compound = by_compound[by_compound["speciate_id"].isin(offered["speciate_id"])]
    by_compound.to_csv(HERE / "compound_species.csv", index=False, float_format="%.6g")
    shares = named_parts(gases, ae6)
    shares.to_csv(HERE / "parts.csv", index=False, float_format="%.5g")
    offered.to_csv(HERE / "compounds.csv", index=False)

    (path,) = (folder / "epa_gspro").glob("gscnv.*")
    factors = read(path, sep=r"\s+", comment="#", names=["from", "to", "profile", "factor"])
    # Our own compositions are given as shares of VOC.
    ratios = factors.set_index("profile")["factor"].to_dict() | dict.fromkeys(own["profile"], 1.0)
    profiles["tog_per_voc"] = gas.map(ratios)
    profiles.to_csv(HERE / "profiles.csv", index=False)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
