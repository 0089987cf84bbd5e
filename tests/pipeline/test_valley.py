"""The manual's table of the demo beside SEDEMA's inventory of 2016."""

from pathlib import Path

import pandas as pd

PAGE = Path(__file__).parents[2] / "docs/valley.md"
THEIRS = {"Valor_PM10": "PM10", "Valor_NOX": "NOX", "Valor_COV": "VOC", "Valor_NH3": "NH3"}
MACHINERY = dict.fromkeys(
    ["Maquinaria agrícola", "Maquinaria de construcción"], "Maquinaria agrícola y de construcción"
)


def side_by_side(data, demo):
    folder = data / "inventories/mx_zmvm2016_sedema"
    names = pd.read_csv(folder / "cat_categoria.csv", encoding="latin-1", index_col=0)[
        "nom_categoria"
    ].str.strip()
    table = pd.read_csv(folder / "IE_2016.csv").query("id_entidad == 4").rename(columns=THEIRS)
    # The file has no paved roads (78), and in their place repeats the id of industrial fuel.
    table.loc[table["id_categoria"].duplicated(), "id_categoria"] = 78
    theirs = table.groupby(table["id_categoria"].map(names))[list(THEIRS.values())].sum()
    rows = demo.inventory.query("inventory != 'tula'").replace({"category": MACHINERY})
    ours = rows.pivot_table("tonnes", "category", "pollutant", "sum")[theirs.columns]
    theirs = theirs.reindex(ours.index).dropna(how="all")
    ours = ours.loc[theirs.index]
    for side in (ours, theirs):
        side.loc["**These categories**"] = side.sum()
    cells = ours.map("{:,.0f}".format).replace("nan", "-") + " / " + theirs.map("{:,.0f}".format)
    cells = cells.mask((ours.fillna(0) < 0.5) & (theirs < 0.5), "")
    return [f"| {name} | {' | '.join(row)} |" for name, row in cells.iterrows() if row.any()]


def test_the_table_is_current(data, demo):
    lines = side_by_side(data, demo)
    assert len(lines) > 40
    assert [line for line in lines if line not in PAGE.read_text("utf-8")] == []
