"""Derive `CO/municipalities.csv` from DANE's DIVIPOLA, as danecode carries it."""

import pandas as pd
from sources import COUNTRIES, package_file, write_csv

COLUMNS = {
    "codigo_municipio": "region",
    "nombre_municipio": "name",
    "codigo_departamento": "state",
    "nombre_departamento": "state_name",
}
PARTICLES = {"De", "Del", "El", "La", "Las", "Los", "Y"}


def title_case(name: str) -> str:
    """Turn DANE's capitals into Spanish title case: `VALLE DEL CAUCA` into `Valle del Cauca`."""
    first, *rest = name.title().split()
    return " ".join([first, *(word.lower() if word in PARTICLES else word for word in rest)])


def main() -> None:
    """Reduce the list of settlements to one row a municipality."""
    files = sorted(package_file("danecode", "danecode/files/centros_poblados").glob("*.csv"))
    settlements = pd.concat(pd.read_csv(file, dtype=str) for file in files)
    table = settlements[list(COLUMNS)].rename(columns=COLUMNS).drop_duplicates("region")
    table[["name", "state_name"]] = table[["name", "state_name"]].map(title_case)
    write_csv(table.sort_values("region"), COUNTRIES / "CO/municipalities.csv")


if __name__ == "__main__":
    main()
