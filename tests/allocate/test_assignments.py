"""Which rule wins, and what happens when none does."""

import fnmatch
import tomllib

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import case, entry, faults, found

import gridder
from gridder.inventory.matching import all_matches

SOURCE = {"region": "01001", "facility": "Planta Ñ", "category": "2201001330", "CO": 1}
LADDER = [
    {},
    {"inventory": "area"},
    {"pollutant": "co"},
    {"region": "01"},
    {"region": 1001, "pollutant": "CO"},
    {"category": "22*"},
    {"category": "2201*"},
    {"category": ["other", "2201001330"]},
    {"facility": "planta n"},
]


@pytest.mark.parametrize("top", range(len(LADDER)))
@pytest.mark.parametrize("direction", [1, -1])
def test_the_most_specific_rule_wins_in_any_order(top, direction):
    rules = [rule | {"sector": f"rung {n}"} for n, rule in enumerate(LADDER[: top + 1])]
    emissions = gridder.process(
        case(entry(**SOURCE), assign=[{"surrogate": "area"}, *rules[::direction]])
    )
    assert emissions.inventory["sector"].item() == f"rung {top}"


def test_a_tie_that_disagrees_is_an_error():
    rules = [{"category": "22*", "surrogate": name} for name in ("area", "urban")]
    assert "number 1 gives the surrogate 'area' and [[assign]] number 2" in faults(
        case(entry(**SOURCE), assign=rules)
    )


def test_any_rule_of_the_users_beats_a_shipped_one():
    rows = entry(region="09002", category="2201001330", CO=1)
    settings = case(rows, regions={"country": "MX"}, assign=[])
    emissions = gridder.process(settings)
    assert emissions.inventory["surrogate"].item() == "road_traffic"
    assert found(emissions, "default-assignment")["tonnes"].item() == 1
    assert (
        gridder.process(settings | {"assign": [{"surrogate": "area"}]})
        .inventory["surrogate"]
        .item()
        == "area"
    )


def test_an_unmatched_source_gives_its_tonnes_and_lines_that_work():
    settings = case(entry(region="01001", category='odd "one"', CO=12.5), assign=[])
    message = faults(settings)
    assert "[t/yr: CO 12.5]" in message
    gridder.process(settings | tomllib.loads(message.split("Add to the case:")[1]))


def test_a_rule_that_reaches_nothing_is_reported():
    rules = [{"surrogate": "area"}, {"category": "mics", "sector": "x"}]
    emissions = gridder.process(case(entry(region="01001", CO=1), assign=rules))
    assert found(emissions, "rule-idle")["remedy"].item().startswith("Did you mean 'misc'")


def test_a_rules_zeros_do_not_mean_a_state():
    rules = [{"region": "01000", "surrogate": "area"}]
    assert 'write region = "01"' in faults(case(entry(region="01001", CO=1), assign=rules))


words = st.text("ab", min_size=1, max_size=3)
patterns = st.text("ab*?", max_size=3)


@given(
    st.lists(st.tuples(patterns, patterns), min_size=1),
    st.lists(st.tuples(words, words), min_size=1),
)
def test_matches_equal_a_loop_over_fnmatch(rules, sources):
    columns = ["category", "region"]
    rule_of_match, kind_of_match, kind = all_matches(
        pd.DataFrame(rules, columns=columns), pd.DataFrame(sources, columns=columns)
    )
    for source, own_kind in zip(sources, kind, strict=True):
        expected = [
            number
            for number, rule in enumerate(rules)
            if all(
                fnmatch.fnmatch(value, pattern or "*")
                for value, pattern in zip(source, rule, strict=True)
            )
        ]
        assert sorted(rule_of_match[kind_of_match == own_kind]) == expected
