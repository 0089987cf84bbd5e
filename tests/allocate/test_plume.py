"""Plumes under a mixing lid, against AERMOD's equilibrium rise."""

import numpy as np
import pandas as pd
import pytest

from gridder.allocate.height.plume import plume_rise
from gridder.readers.weather import Weather

# In air of 300 K and a wind of 5 m/s, the buoyancy flux is 147.09 m4/s3 and the free rise 154.7 m.
STACK = pd.DataFrame([{"height_m": 10, "diameter_m": 4, "temperature_k": 400, "velocity_m_s": 15}])


def rise(lid, stack=STACK):
    return plume_rise(stack, Weather(*np.array([[300.065], [5], [lid], [100]])))[0]


@pytest.mark.parametrize("lid", [30, 110, 200])
def test_the_lid_holds_a_plume_down(lid):
    room = lid - 10
    penetration = 147.09 / (5 * 6.5374e-4 * room**3)
    assert rise(lid) == pytest.approx(room * (17.576 * penetration + 0.296296) ** (1 / 3), rel=1e-4)


def test_the_rise_grows_with_the_lid_from_the_stable_one_to_the_free_one():
    rises = [rise(lid) for lid in (0, 9.9, 10.1, 100, 200, 2500, np.inf)]
    assert rises == sorted(rises)
    assert rises[1:3] == pytest.approx([92.48, 92.48], rel=1e-3)
    assert rises[-2:] == pytest.approx([154.7, 154.7], rel=1e-3)
