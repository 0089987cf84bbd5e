import tomllib
from pathlib import Path

import pandas as pd
import pytest
from support import (
    activity_settings,
    case,
    entry,
    fates,
    faults,
    field,
    found,
    layer,
    lonlat,
    regions,
    totals,
)

import gridder
from gridder.commands.demo import write_example

PLANTS = entry(facility=["A", "B"], region="01000", CO=[100, 40], SO2=[10, 10])


def by_plant(emissions):
    return emissions.inventory.groupby(["facility", "pollutant"])["tonnes"].sum().tolist()


def test_pitfall_19_a_rule_reaches_only_what_it_names():
    emissions = gridder.process(case(PLANTS, adjust=[{"facility": "A", "factor": 0.5}]))
    assert by_plant(emissions) == pytest.approx([50, 5, 40, 10])
    assert found(emissions, "adjusted")["tonnes"].tolist() == pytest.approx([-50, -5])
    assert "reaches no source" in faults(case(PLANTS, adjust=[{"region": "01001", "factor": 0.5}]))
    assert "zeros do not mean a state" in faults(
        case(PLANTS, adjust=[{"region": "01000", "factor": 0.5}])
    )


def test_rules_multiply_and_each_counts_once():
    rules = [
        {"region": "01", "factor": 2},
        {"facility": ["A", "A*"], "pollutant": "SO2", "factor": 0},
    ]
    emissions = gridder.process(case(PLANTS, adjust=rules))
    assert by_plant(emissions) == pytest.approx([200, 0, 80, 20])
    assert fates(emissions, "SO2")["on_grid"] == pytest.approx(20)


def test_a_scenario_applies_only_when_asked_and_has_its_own_folder(tmp_path):
    settings = case(
        PLANTS,
        adjust=[{"scenario": "clean", "pollutant": "SO2", "factor": 0.03}],
        output={"folder": tmp_path},
    )
    gridder.run(settings, scenario="clean")
    gridder.run(settings)
    base, clean = (
        pd.read_csv(folder / "ledger.csv")["tonnes"].sum()
        for folder in (tmp_path, tmp_path / "clean")
    )
    assert (base, clean) == pytest.approx((160, 140.6))
    with pytest.raises(gridder.InputError, match="Did you mean 'clean'"):
        gridder.process(settings, scenario="claen")


@pytest.mark.parametrize(
    ("rule", "tonnes"),
    [
        ({"remove": True}, 0),
        ({"tonnes": 7}, 7),
        ({"growth_pct": 10, "from_year": 2018, "to_year": 2020}, 121),
        ({"control_pct": 90, "penetration_pct": 60}, 46),
    ],
)
def test_each_action(rule, tonnes):
    emissions = gridder.process(case(PLANTS, adjust=[{"facility": "A", "pollutant": "CO"} | rule]))
    assert by_plant(emissions) == pytest.approx([tonnes, 10, 40, 10])
    assert emissions.tables["adjustments"]["change"].tolist() == pytest.approx([tonnes - 100])


def test_a_polygon_takes_its_part_of_an_area_and_the_points_inside():
    inside, outside = (
        entry(n, facility=n, CO=5, **lonlat(x, 0.5)) for n, x in (("in", 0.2), ("out", 1.8))
    )
    rule = {"within": layer([(0, 0, 1, 1)]), "factor": 0.1}
    settings = case(
        entry(region="01001", CO=100),
        inside,
        outside,
        adjust=[rule],
        regions=regions({"01001": (0, 0, 2, 1)}),
    )
    assert field(gridder.process(settings))[0] == pytest.approx([5.5, 55], rel=1e-4)


def test_a_changed_input_is_estimated_again():
    factors = [
        {
            "category": "misc",
            "pollutant": name,
            "factor": factor,
            "unit": "kg/m3",
            "source": "a test",
        }
        for name, factor in (("SO2", "18.43 S"), ("TSP", "1.19 S + 0.27"), ("NOX", "8.37"))
    ]
    rows = {"category": "misc", "amount": 1000, "unit": "m3", "sulfur_pct": 4}
    settings = activity_settings(rows, factors)
    emissions = gridder.process(settings | {"adjust": [{"set": {"sulfur_pct": 1}}]})
    assert totals(emissions.inventory) == pytest.approx({"SO2": 18.43, "TSP": 1.46, "NOX": 8.37})
    assert "changes no estimate" in faults(settings | {"adjust": [{"set": {"silt_pct": 1}}]})


def test_the_demos_scenario(demo, here):
    settings = tomllib.loads(write_example(Path()).read_text("utf-8"))
    yearly = settings | {"period": None, "output": {"short_inventory": True}}
    clean = gridder.process(yearly, scenario="aire-limpio")
    base = demo.inventory.query("pollutant == 'PM25'")
    diesel = base.loc[(base["inventory"] == "onroad") & (base["fuel"] == "diesel"), "tonnes"].sum()
    burned = base.loc[base["category"] == "Quema a cielo abierto", "tonnes"].sum()
    change = gridder.compare(demo, clean).by_pollutant.set_index("pollutant")["change"]
    assert min(diesel, burned) > 0
    assert change["PM25"] == pytest.approx(-0.9 * 0.6 * diesel - burned)
