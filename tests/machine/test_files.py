import pandas as pd
import pyarrow as pa
import pytest

from gridder.machine.whole_files import write_csv


@pytest.mark.parametrize("chunks", [[[], ["a", "b"]], [["a"], [], ["b"]], [[]]])
def test_empty_chunks_leave_nothing_in_a_csv_file(tmp_path, chunks):
    names = pa.chunked_array(chunks, pa.large_string())
    write_csv(pd.DataFrame({"name": pd.array(names, "str")}), tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_text() == "name\n" + "".join(
        f'"{n}"\n' for n in names.to_pylist()
    )


def test_text_that_a_spreadsheet_would_run_stays_text(tmp_path):
    write_csv(pd.DataFrame({"name": ["=1+1", "@x", "Año"], "t": [-1.5, 0, 2]}), tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_bytes().decode().splitlines() == [
        "\ufeffname,t", "\"'=1+1\",-1.5", "\"'@x\",0", '"Año",2',
    ]  # fmt: skip
