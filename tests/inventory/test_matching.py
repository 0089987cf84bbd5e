from fnmatch import fnmatchcase

import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from gridder.inventory.matching import all_matches

_PATTERN, _VALUE = st.text("aAb*?", max_size=3), st.text("aAb", max_size=3)


@given(
    st.lists(st.tuples(_PATTERN, _PATTERN), min_size=1, max_size=12),
    st.lists(st.tuples(_VALUE, _VALUE), min_size=1, max_size=12),
)
def test_rules_reach_what_shell_patterns_would(rules, sources):
    tables = (pd.DataFrame(rows, columns=["category", "fuel"]) for rows in (rules, sources))
    rule, kind, kind_of_source = all_matches(*tables)
    for values, own in zip(sources, kind_of_source, strict=True):
        expected = [
            number for number, patterns in enumerate(rules) if all(map(_reaches, patterns, values))
        ]
        assert sorted(rule[kind == own]) == expected


def _reaches(pattern, value):
    return fnmatchcase(value.lower(), pattern.lower() or "*")
