"""From W. P. L. Carter's assignments of compounds to the gases of WRF-Chem's mechanisms.

derive.py calls this. Its tables have a row for each compound and species, with the ``moles`` of
the species in a mole of the compound. For what is inert, that is the share of the compound.
"""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

HERE = Path(__file__).parent
INERT = ["NROG", "NVOL"]
# Compounds that SAPRC99 lumps and WRF-Chem has fields for. Carter's SAPRC07T keeps them apart.
EXPLICIT = {"ETOH": "ALK3", "PROPENE": "OLE1", "ACETYLENE": "ALK2"}
# EPA assigns every compound of SPECIATE to these, so they tell which compounds are alike.
EPA_MECHANISMS = ["SAPRC07TC_AE7", "CB6R3_AE7", "CRACMMv2.0", "GEOSChem14.6.3"]
# How far apart two compounds are for each difference, and for each of those that parts them.
DISTANCES = {
    "C": 1,
    "O": 2,
    "N": 3,
    "S": 3,
    "Si": 3,
    "halogens": 2,
    "carbonyls": 3,
    "double_bonds": 3,
}
OTHER_CLASS = 2
KEYS = ["speciate_id", "species"]


class Assignments:
    """Carter's tables, for the compounds wanted.

    Attributes
    ----------
    stand_ins
        For each compound that he lacks, the one of his that is taken in its place.
    """

    def __init__(self, folder: Path, wanted: set[int]) -> None:
        maps = folder / "mechanism_maps"
        rows = pd.read_csv(maps / "MechAsn.csv.gz", names=["scheme", *KEYS, "moles"])
        weights = pd.read_csv(
            maps / "SpeciesTable.csv", header=None, index_col=0, encoding="latin1"
        )[8]
        # He gives grams, and not moles, for what is inert.
        inert_share = (rows["moles"] / rows["speciate_id"].map(weights)).clip(upper=1)
        rows["moles"] = rows["moles"].mask(rows["species"].isin(INERT), inert_share)
        compounds = _compounds(folder)
        his = compounds.index.intersection(rows["speciate_id"]).intersection(weights.index)
        self._weights = weights[his].combine_first(compounds["molar_mass"])
        # For a mixture, SPECIATE has the formula of one compound in it, and he the mean weight.
        sizes = self._weights / compounds["molar_mass"]
        self._carbons = compounds["C"] * sizes.mask(np.isclose(sizes, 1, 0.01), 1.0)

        lacking = compounds.loc[sorted(wanted - set(his))]
        others = nearest(lacking[lacking["C"] > 0], compounds.loc[his])
        names = compounds["name"]
        self.stand_ins = others.assign(
            compound=others["speciate_id"].map(names), stand_in=others["stand_in_id"].map(names)
        )
        borrowed = others.merge(rows.rename(columns={"speciate_id": "stand_in_id"}))
        own, theirs = (borrowed[key].map(self._carbons) for key in ("speciate_id", "stand_in_id"))
        borrowed["moles"] *= (own / theirs).mask(borrowed["species"].isin(INERT), 1.0)
        schemes = rows[["scheme"]].drop_duplicates().assign(species="NROG", moles=1.0)
        inorganic = schemes.merge(lacking.index[lacking["C"] == 0].to_frame(index=False), "cross")
        rows = rows[rows["speciate_id"].isin(wanted.intersection(his))]
        self._rows = pd.concat([rows, borrowed, inorganic], ignore_index=True)

    def compounds(self) -> dict[str, pd.DataFrame]:
        """Return each mechanism's ``split``, ``divisor`` and ``mass_fraction`` of each compound."""
        classes, cb05 = self._saprc99(), self._scheme("CB05")
        unreactive = cb05[cb05["species"] == "UNR"].set_index("speciate_id")["moles"]
        tables = {
            "cbmz_mosaic": self._by_carbon(classes, "cbmz_mosaic", "HC5", unreactive),
            "mozcart": self._by_carbon(classes, "mozcart", "BIGALK", 0 * unreactive),
            "saprc99": _in_fields(classes, "saprc99"),
            "cb05": cb05,
        }
        # RADM2's moles are weighted by reactivity, so they do not tell where the carbon is.
        radm2 = _in_fields(self._scheme("RADM2"), "radm2_sorgam")
        return {"radm2_sorgam": self._with_mass(radm2, radm2["moles"])} | {
            name: self._with_mass(rows, _carbon(rows, name)) for name, rows in tables.items()
        }

    def _scheme(self, name: str) -> pd.DataFrame:
        return self._rows.loc[self._rows["scheme"] == name, [*KEYS, "moles"]]

    def _saprc99(self) -> pd.DataFrame:
        """Return his SAPRC99, with the ``EXPLICIT`` compounds taken out of their classes."""
        apart = self._scheme("SAPRC07T").query("species in @EXPLICIT")
        taken = apart.assign(species=apart["species"].map(EXPLICIT), moles=-apart["moles"])
        rows = _summed(pd.concat([self._scheme("SAPRC99"), apart, taken]))
        return rows[rows["moles"] > 0]

    def _by_carbon(
        self, rows: pd.DataFrame, mechanism: str, alkane: str, unreactive: pd.Series
    ) -> pd.DataFrame:
        """Give each functional group its species, and the carbon that is left to ``alkane``.

        A compound with less carbon than those species gets that much less of them. The carbon
        that is ``unreactive`` in each compound is UNR, as far as it is left.
        """
        rows = _in_fields(rows, mechanism)
        inert, by = rows["species"].isin(INERT), rows["speciate_id"]
        carbon = (self._carbons * (1 - rows["moles"].where(inert, 0.0).groupby(by).sum())).dropna()
        in_groups = _carbon(rows, mechanism).groupby(by).sum()
        fits = by.map((carbon / in_groups).clip(upper=1)).mask(inert, 1.0)
        left = (carbon - in_groups).clip(lower=0)
        idle = left.clip(upper=unreactive.reindex(left.index, fill_value=0.0))
        rest = {alkane: (left - idle) / carbons(mechanism)[alkane], "UNR": idle}
        added = pd.concat(rest, names=KEYS[::-1]).reset_index(name="moles")
        rows = _summed(pd.concat([rows.assign(moles=rows["moles"] * fits), added]))
        return rows[rows["moles"] > 1e-9]

    def _with_mass(self, rows: pd.DataFrame, amounts: pd.Series) -> pd.DataFrame:
        """Share the mass that is not inert among a compound's species, as ``amounts`` are."""
        inert, by = rows["species"].isin(INERT), rows["speciate_id"]
        reactive = amounts.mask(inert, 0.0)
        rest = 1 - rows["moles"].where(inert, 0.0).groupby(by).transform("sum")
        share = rest * reactive / reactive.groupby(by).transform("sum")
        return rows[KEYS].assign(
            split=rows["moles"],
            divisor=by.map(self._weights),
            mass_fraction=share.mask(inert, rows["moles"]),
        )


def carbons(mechanism: str) -> pd.Series:
    """Return the atoms of carbon in each organic gas of a mechanism. What is inert has none."""
    table = pd.read_csv(HERE / "wrfchem_carbons.csv")
    listed = table[table["mechanism"] == mechanism].set_index("species")["carbons"]
    return pd.concat([listed, pd.Series(0.0, INERT)])


def _carbon(rows: pd.DataFrame, mechanism: str) -> pd.Series:
    return rows["moles"] * carbons(mechanism)[rows["species"]].to_numpy()


def _summed(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.groupby(KEYS, as_index=False, sort=False)["moles"].sum()


def _in_fields(rows: pd.DataFrame, mechanism: str) -> pd.DataFrame:
    """Apply our own mapping, wrfchem_gases.csv. A species that it does not list keeps its name."""
    mapping = pd.read_csv(HERE / "wrfchem_gases.csv")
    rows = rows.set_axis(["speciate_id", "carter_species", "his"], axis=1).merge(
        mapping[mapping["mechanism"] == mechanism], how="left"
    )
    species = rows["species"].fillna(rows["carter_species"])
    return _summed(rows.assign(species=species, moles=rows["his"] * rows["moles"].fillna(1.0)))


def _compounds(folder: Path) -> pd.DataFrame:
    """Return SPECIATE's compounds, with their atoms and their species in EPA's tables."""
    table = pd.read_csv(folder / "speciate52/SPECIES_PROPERTIES.csv.gz")
    table = table.dropna(subset=["SPECIES_ID", "SPEC_MW", "Molecular.Formula"])
    table = table.set_index(table["SPECIES_ID"].astype(int).rename("speciate_id"))
    atoms = table["Molecular.Formula"].str.extractall(r"([A-Z][a-z]?)(\d*)").droplevel("match")
    element = atoms[0].replace(["F", "Cl", "Br", "I"], "halogens")
    counts = atoms[1].fillna("1").astype(int).groupby([atoms.index, element]).sum().unstack()
    epa = pd.read_csv(folder / "mechanism_maps/mechanism_forImport_SPECIATEv5_4.csv.gz")
    epa = epa[epa["Mechanism"].isin(EPA_MECHANISMS)].sort_values("Species")
    classes = epa.groupby(["SPECIES_ID", "Mechanism"])["Species"].agg(" ".join).unstack()
    named = {"name": "SPECIES_NAME", "molar_mass": "SPEC_MW", "structure": "Smiles.Notation"}
    compounds = pd.DataFrame({new: table[old] for new, old in named.items()})
    compounds = compounds.join(counts).fillna(dict.fromkeys(counts, 0)).join(classes)
    smiles = compounds["structure"].fillna("")
    carbonyls = smiles.str.count("=O|O=")
    double_bonds = smiles.str.count("[=#]") - carbonyls + smiles.str.count("c") / 2
    return compounds.assign(carbonyls=carbonyls, double_bonds=double_bonds)


def nearest(lacking: pd.DataFrame, known: pd.DataFrame) -> pd.DataFrame:
    """Pair each lacking compound with the known one that is most like it.

    That is one of the same structure, if there is any, and otherwise the nearest by ``DISTANCES``.
    """

    def pairs(columns: list[str]) -> tuple[np.ndarray, np.ndarray]:
        return lacking[columns].to_numpy()[:, None], known[columns].to_numpy()

    distance = np.abs(np.subtract(*pairs(list(DISTANCES)))) @ list(DISTANCES.values())
    distance += OTHER_CLASS * np.not_equal(*pairs(EPA_MECHANISMS)).sum(axis=2)
    distance[np.equal(*pairs(["structure"]))[..., 0]] = -1
    chosen = known.index[distance.argmin(axis=1)]
    return pd.DataFrame({"speciate_id": lacking.index, "stand_in_id": chosen})
