import pytest

from gridder import InputError
from gridder.quantities import units


@pytest.mark.parametrize(
    ("unit", "tonnes"),
    [
        *(
            (u, 1)
            for u in (
                "t/yr",
                "T/AÑO",
                "Mg_per_year",
                "toneladas al año",
                "Toneladas anuales",
                "t a-1",
            )
        ),
        ("ton métricas/año", 1),
        ("short tons/year", 0.90718474),
        ("Gg", 1000),
        ("kt/yr", 1000),
        ("mg", 1e-9),
        ("kg/h", 8.76),
        ("g/s", 31.536),
        ("kg/día", 0.365),
        ("t/mes", 12),
        ("lb/hr", 8760 * 0.45359237e-3),
        ("10^3 t/yr", 1000),
    ],
)
def test_tonnes_per_year(unit, tonnes):
    assert units.tonnes_per_year(unit) == pytest.approx(tonnes, rel=1e-12)


@pytest.mark.parametrize(
    ("value", "source", "target", "expected"),
    [
        (1, "lb/1000 gal", "kg/m3", 0.45359237 / 3.785411784),
        (1, "kg/10^6 m³", "g/m3", 1e-3),
        (1, "bbl", "gal", 42),
        (1, "kg m-2 s-1", "g/m2/h", 3.6e6),
        (25, "°C", "K", 298.15),
        (212, "ºF", "K", 373.15),
        (10, "pies", "m", 3.048),
    ],
)
def test_conversions(value, source, target, expected):
    assert units.convert(value, source, target) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    "unit", ["", "MG/AÑO", "ton", "9**9**9 t", "t/", "__import__('os')", "m/s"]
)
def test_unusable_units_are_refused(unit):
    with pytest.raises(InputError):
        units.tonnes_per_year(unit)
