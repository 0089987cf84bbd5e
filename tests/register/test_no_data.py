"""Codes for no data, as other databases leave them in a register's fields."""

import pytest

from gridder.accounts.findings import Findings
from gridder.register.storage import sample
from gridder.register.validation import validate


@pytest.mark.parametrize(
    ("table", "field", "value", "said"),
    [
        ("fuels", "amount", 9999, ["warning"]),
        ("stacks", "flow_m3_min", 99999.9, ["warning"]),
        ("stacks", "temperature_c", 999, ["warning"]),
        ("stacks", "height_m", 9999, ["error"]),
        ("fuels", "amount", -999, ["error"]),
        ("fuels", "amount", 999, []),
        ("controls", "efficiency_pct", 99.9, []),
    ],
)
def test_a_code_for_no_data_is_never_taken_in_silence(table, field, value, said):
    register, findings = sample(), Findings()
    register[table].loc[register[table].index[0], field] = value
    validate(register, findings)
    assert [one.severity for one in findings.items] == said
