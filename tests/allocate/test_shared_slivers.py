"""A sliver that gets only its due of a total is no pile."""

from support import case, entry, found, layer

import gridder


def test_a_total_shared_by_a_surrogate_does_not_pile_on_its_slivers():
    own = {"surrogates": {"mine": {"file": layer([(0, 0, 1.01, 1)])}}}
    own["assign"] = [{"surrogate": "mine"}]
    total, direct = (gridder.process(case(entry(region=r, CO=1), **own)) for r in ("01", "01002"))
    assert found(total, "surrogate-sliver").empty
    assert len(found(direct, "surrogate-sliver")) == 1
