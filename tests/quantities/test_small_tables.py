"""The quick operations give what pandas' own give, for short columns and for long ones."""

import pandas as pd
import pytest

from gridder.quantities.small_tables import equal_to, from_records, is_in, not_blank, only


@pytest.mark.parametrize("dtype", ["str", object])
@pytest.mark.parametrize("repeats", [0, 1, 100])
def test_comparisons_are_those_of_pandas(dtype, repeats):
    texts = pd.Series(["a", "", None, "Ñ"] * repeats, dtype=dtype)
    assert equal_to(texts, "Ñ").tolist() == (texts == "Ñ").tolist()
    assert not_blank(texts).tolist() == (texts != "").tolist()
    for others in ([], {"a": 1}, pd.Series(["Ñ", "", "b"]), pd.Index(["a", "a"])):
        assert is_in(texts, others).tolist() == texts.isin(list(others)).tolist()


@pytest.mark.parametrize("records", [[], [("a", None, 1.5), ("", 3, float("nan"))]])
def test_records_get_their_types(records):
    types = {"text": "str", "row": "Int64", "tonnes": float}
    expected = pd.DataFrame(records, columns=list(types)).astype(types)
    pd.testing.assert_frame_equal(from_records(records, types), expected)
    for chosen in (expected["text"] == "a", expected["text"] == "b"):
        pd.testing.assert_frame_equal(only(expected, chosen), expected[chosen])
