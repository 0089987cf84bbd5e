"""``stoves``: a kind of ``[[inventory]]`` that gridder does not have, in one module."""

import pandas as pd

from gridder.inventory_kinds.kind import Kind


class Stoves(Kind):
    key = "stoves"
    needs = ("region",)

    stoves: int
    kg_each: float = 50.0

    def read(self, context):
        tonnes = self.stoves * self.kg_each / 1000
        row = {"region": self.region, "category": "stoves", "pollutant": "CO", "tonnes": tonnes}
        return [pd.DataFrame([row]).assign(inventory=self.name)]
