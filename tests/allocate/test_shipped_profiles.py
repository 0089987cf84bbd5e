"""The shipped tables: whole, consistent, and equal to their sources."""

import numpy as np
import pandas as pd
import pytest

from gridder import shipped
from gridder.allocate.height import vertical
from gridder.allocate.space import definitions
from gridder.allocate.species import mechanisms
from gridder.allocate.time import timing

ASSIGNMENTS = shipped.read(shipped.PROFILES / "assignments.csv")
WITH_PROFILES = [name for name in mechanisms.shipped_mechanisms().index if "cracmm" not in name]


def test_every_default_names_something_that_exists():
    by_basis = mechanisms.shipped_profiles().groupby("basis")["name"].agg(set)
    known = {"surrogate": definitions.surrogate_names({}), "temporal": timing.shipped_profiles()}
    known |= {
        "better": ["seaports", "industrial_sites"],
        "caution": ["plant", "port", "mixture", "assumed"],
        "gas": by_basis["TOG"],
        "particles": by_basis["PM25"],
        "nox": by_basis["NOX"],
        "coarse": by_basis["PMC"],
    }
    for column, names in known.items():
        assert set(ASSIGNMENTS[column]) <= {"", *names}
    stacks, kinds = (
        shipped.read(shipped.PROFILES / f"vertical/{name}.csv")
        for name in ("stacks", "stack_kinds")
    )
    assert set(kinds["kind"]) == set(stacks["kind"])
    assert set(stacks["vertical"]) <= {"", *vertical.shipped_profiles()}


def test_every_profile_names_its_source():
    sources = [
        p.source
        for n, p in (timing.shipped_profiles() | vertical.shipped_profiles()).items()
        if n != "flat"
    ]
    assert all([*sources, *mechanisms.shipped_profiles()["source"]])


@pytest.mark.parametrize("name", WITH_PROFILES)
def test_every_profile_of_a_mechanism_adds_up_to_its_mass(name):
    mechanism = mechanisms.Mechanism.named(name, mechanisms.shipped_splits(name))
    splits = mechanism.splits[
        mechanism.splits["species"].map(mechanism.species["role"]) != "tracer"
    ]
    splits = splits[splits["species"] != "SULF"]  # which is on top of the SO2
    sums = splits.groupby("profile")["mass_fraction"].sum()
    assert set(sums.index) == set(mechanisms.shipped_profiles()["profile"])
    assert sums.to_numpy() == pytest.approx(1, abs=5e-3)


@pytest.mark.parametrize(
    ("name", "library"),
    [("cb6r5_ae7", "CB6R5_AE7"), ("saprc07_ae7", "SAPRC07TC"), ("cb7_cf", "CB7_CF2")],
)
def test_moles_equal_epas(data, name, library):
    (path,) = data.glob(f"profiles/speciation/epa_gspro/gspro.{library}*")
    epa = pd.read_csv(path, sep=r"\s+", comment="#", header=None, dtype={0: str})
    expected = (epa[3] / epa[4])[epa[2] != "NMOG"].groupby(epa[0]).sum()
    ours = mechanisms.shipped_splits(name).query(
        "basis == 'TOG' and ~profile.str.fullmatch('[a-z_]+')"
    )
    ours = (
        ours[~ours["species"].isin(["SOAALK", "ALD2_PRIMARY", "FORM_PRIMARY"])]
        .groupby("profile")["per_gram"]
        .sum()
    )
    np.testing.assert_allclose(ours, expected[ours.index], rtol=1e-6)


@pytest.mark.parametrize(("radm2", "cb6"), [("OL2", "ETH"), ("HCHO", "FORM"), ("CH4", "CH4")])
def test_radm2_agrees_with_epas_cb6_on_explicit_compounds(radm2, cb6):
    ours, epas = (
        mechanisms.shipped_splits(mechanism)
        .set_index(["profile", "species"])
        .at[("8750a", species), "per_gram"]
        for mechanism, species in (("radm2_sorgam", radm2), ("cb6r5_ae7", cb6))
    )
    np.testing.assert_allclose(ours, epas, rtol=0.01)


def test_lpg_leaks_are_propane_and_butane_and_firewood_is_not_gas():
    chosen = ASSIGNMENTS.set_index("category")["gas"]
    assert (chosen["3333333333"], chosen["2104008"]) == ("lpg_leak", "firewood")
    leak = mechanisms.shipped_splits("cb6r5_ae7").query("profile == '8856'").set_index("species")
    assert leak.loc[["PRPA", "PAR"], "mass_fraction"].sum() > 0.95
