import csv
import io

import numpy as np
import openpyxl
import pandas as pd

from jetmeasure.files import write_bytes
from jetmeasure.tables import csv_bytes, read_table, writing, xlsx_bytes

TABLE = pd.DataFrame({"file": ["=1+1", "@a, b", "é\x07"], "=x": [-1.5, np.nan, 2.0], "n": [1, 2, 3]})


def test_csv_keeps_text_as_text_and_numbers_as_numbers(tmp_path):
    path = write_bytes(tmp_path / "new/t.csv", csv_bytes(TABLE))
    rows = list(csv.reader(path.read_text(encoding="utf-8").splitlines()))
    assert rows[:3] == [["file", "'=x", "n"], ["'=1+1", "-1.5", "1"], ["'@a, b", "", "2"]]
    assert read_table(path).text("file") == list(TABLE.file)
    assert TABLE.file[0] == "=1+1"


def test_xlsx_has_no_formulas_and_only_legal_sheet_names(tmp_path):
    path = write_bytes(
        tmp_path / "t.xlsx", xlsx_bytes({"a/b": TABLE, "A_B": TABLE[["n"]], "x" * 40: TABLE[:0]})
    )
    book = openpyxl.load_workbook(path)
    assert book.sheetnames == ["a_b", "A_B 2", "x" * 31]
    assert list(book["a_b"].values)[:3] == [("file", "=x", "n"), ("=1+1", -1.5, 1), ("@a, b", None, 2)]
    assert not any(cell.data_type == "f" for row in book["a_b"] for cell in row)


def test_a_long_table_is_written_in_chunks_that_join_up(monkeypatch):
    monkeypatch.setattr(writing, "CHUNK_CELLS", 4)
    chunks = list(writing.csv_chunks([pd.DataFrame({"n": range(7), "text": "=x"})]))
    assert len(chunks) == 3
    assert b"".join(chunks).decode() == "n,text\n" + "".join(f"{n},'=x\n" for n in range(7))


def test_csv_reads_back_like_that_of_pandas_whatever_the_columns_hold():
    numbers = np.random.default_rng(0).normal(size=4) * [1e-300, 1e-5, 1, 1e22]
    table = pd.DataFrame(
        {
            "exact": numbers,
            "endless": [np.inf, -np.inf, np.nan, -0.0],
            "whole": pd.array([1, None, -3, 2**62], "Int64"),
            "flag": [True, False, True, True],
            "mixed": [1, 1.0, True, None],
            'a "b",\nc': ["x\r\ny", '"', None, " "],
            "lists": [[1, 2], (), "a", np.nan],
        }
    )
    ours, theirs = (
        list(csv.reader(io.StringIO(text, newline="")))
        for text in (csv_bytes(table).decode(), table.to_csv(index=False))
    )
    assert [row[1:] for row in ours] == [row[1:] for row in theirs]
    assert [float(row[0]) for row in ours[1:]] == numbers.tolist()
    assert csv_bytes(pd.DataFrame({"a": [np.nan, 1]})) == b'a\n""\n1.0\n'
    assert csv_bytes(table[["exact", "flag"]][:0]) == b"exact,flag\n"
