import zipfile

import numpy as np
import openpyxl
import pytest

from jetmeasure import JetmeasureError
from jetmeasure.tables import read_table, read_text

CLEAN = "nozzle,Flow [m³/h],p (bar)\nDüse a,7.2,3.05\nb,3.6,1.125\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
HEADER, BODY = CLEAN.split("\n", 1)


@pytest.fixture
def table(tmp_path):
    def read(content):
        (tmp_path / "t.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(tmp_path / "t.csv")

    return read


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    book.save(path)
    return book


VARIANTS = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "german excel": GERMAN.encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "sep line": "sep=;\n" + GERMAN,
    "quoted decimal commas": HEADER + '\nDüse a,"7,2","3,05"\nb, "3,6" ,"1,125"\n',
    "titles": "Test 4, day 2\nOperator:,7\n\n# note\n" + CLEAN,
    "padded title": "Test;;\n;;\n" + GERMAN + ";;\n;;\n",
    "empty rows and columns": "".join(f",{line},\n\n" for line in CLEAN.splitlines()),
    "units row": "nozzle,Flow,p\n-,[m3/h],bar\n" + BODY,
    "group row": ",readings,readings\n" + CLEAN,
    "suffixes": "NOZZLE,flow_m3_h,p_bar\n" + BODY,
    "units in cells": "nozzle,flow,p\nDüse a,2 l/s,3.05 bar\nb,3.6m³/h,1.125 bar\n",
    "summary": CLEAN + "Mean,5.4,2.1\nSD,1,1\n\nMeasured on Monday\n",
    "repeated header": CLEAN.replace("\nb", f"\n{HEADER}\nb"),
    "stray byte": CLEAN.encode() + b"# \xe9\n",
}


@pytest.mark.parametrize("name", VARIANTS)
def test_saved_any_way_it_reads_the_same(table, name):
    read = table(VARIANTS[name])
    assert read.text("nozzle") == ["Düse a", "b"]
    np.testing.assert_allclose(read.quantity(read.find("q", "flow"), "flow"), [0.002, 0.001])
    np.testing.assert_allclose(read.quantity("p", "pressure"), [305_000, 112_500])


def test_what_was_guessed_or_left_out_is_said(table):
    assert table(CLEAN).warnings == ()
    assert "not UTF-8" in table(VARIANTS["german excel"]).warnings[0]
    assert 'row 4 ("Mean")' in table(VARIANTS["summary"]).warnings[0]


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        ("photo,0 mm,10 mm\n1,10.2,10.6\n2,10.4,10.7", ["photo", "0 mm", "10 mm"]),
        ("Widths\nphoto,0,10\n1,10.2,10.6\n2,10.4,10.7", ["photo", "0", "10"]),
        ("file,0,10\na,10.2,10.6\nb,10.4,10.7", ["file", "0", "10"]),
        ("n,F,H\n1,2,3\n4,5,6", ["n", "F", "H"]),
        ("p_in,d_mm,d [in]\n1,2,3\n4,5,6", ["p_in", "d_mm", "d [in]"]),
        ("Q [l/s]  H (m)\n1.5  30\n2  28", ["Q", "H"]),
        ("d\n1,5\n2,5", ["d"]),
        (",a\n0,1\n1,2", ["column 1", "a"]),
        ("name,note\na,b\nc,d", ["name", "note"]),
        ("needle,Q\nmin,1\nmax,2", ["needle", "Q"]),
    ],
)
def test_headers(table, content, columns):
    read = table(content)
    assert (read.columns, len(read)) == (columns, 2)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        ("1,234.5\t1,450", [1234.5, 1450]),
        ("1.234,5\t1.450", [1234.5, 1450]),
        ("1\xa0234,5\t−1,450", [1234.5, -1.45]),
        ("1'234.5\t1.5E-3", [1234.5, 0.0015]),
        ("n/a\t2", [np.nan, 2]),
    ],
)
def test_marks_are_settled_by_the_rest_of_the_table(table, cells, values):
    read = table(f"a\tb\n{cells}")
    np.testing.assert_array_equal([read.numbers("a")[0], read.numbers("b")[0]], values)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('a,b\n1,2\n\n"1,450",3', r'row 4, column "a": "1,450" is ambiguous.* 1,4500 or 1450'),
        ("a;b\n1.450;2,5", "ambiguous"),
        ("a [m],b\n1,2\nabout 3,4\n5,6", 'row 3, column "a .m.": "about 3" is not a number'),
        ("a [m],b\n1e999,2", "not a number"),
        ("a,b\n1,5,2,5", "row 2 has more values"),
        ('a,b\n"1,2\n3,4', "row 2: a quotation mark"),
        ("a,b\n1,2", r'no unit. Write its header like "a \[mm\]"'),
        ("a [bar],b\n1,2", "not a unit of length"),
        ("x,b\n1,2", "Its columns are: x, b"),
        ("a,a\n1,2", "several columns"),
        ("1,2\n3,4", "no column names"),
        ("a,b\n", "no values"),
        ("", "empty"),
        (b"\xff\xd8\xff\xe0\0\x10JFIF", "not text"),
        (b"\xd0\xcf\x11\xe0", "old .xls"),
        (b"PK\x03\x04 cut", "damaged"),
    ],
)
def test_faults_are_named(table, content, words):
    with pytest.raises(JetmeasureError, match=rf"t\.csv.*{words}"):
        table(content).quantity("a", "length")


def test_units_with_an_offset_a_default_or_a_percent_sign(table):
    read = table("T [°F],d,eta\n212,5,82%")
    assert read.quantity("T", "temperature") == pytest.approx([100])
    assert read.quantity("d", "length", "mm") == pytest.approx([0.005])
    assert read.quantity("eta", "number") == pytest.approx([0.82])
    assert read.units == {"T": "°F", "d": "", "eta": "%"}


def test_size_limits(tmp_path, table):
    with pytest.raises(JetmeasureError, match="limit of 10 MB"):
        table(b"1" * 10_000_001)
    with pytest.raises(JetmeasureError, match="500,000 cells"):
        table("a," * 1000 + "\n1,2" * 600)
    with zipfile.ZipFile(tmp_path / "t.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("sheet.xml", bytes(51_000_000))
    with pytest.raises(JetmeasureError, match="unpacks to more"):
        read_table(tmp_path / "t.xlsx")


def test_workbook_with_a_cover_sheet_merged_cells_and_percentages(tmp_path):
    path = tmp_path / "wrong.csv"
    rows = [["Rig"], [], ["opening", "Q", "eta [%]"], [None, "l/s"], [5, 1.903, 0.82], [None, "2,5", 0.5]]
    book = workbook(path, cover=[["Report"]], data=rows)
    book["data"].merge_cells("A3:A4")
    book["data"].merge_cells("A5:A6")
    book["data"]["C5"].number_format = book["data"]["C6"].number_format = "0%"
    book.save(path)
    read = read_table(path)
    assert (read.lines, read.text("opening")) == ((5, 6), ["5", "5"])
    assert read.quantity("Q", "flow") == pytest.approx([0.001903, 0.0025])
    assert read.quantity("eta", "number") == pytest.approx([0.82, 0.5])
    assert '"data" was read' in read.warnings[0] and read_table(path, sheet="Data").warnings == ()
    with pytest.raises(JetmeasureError, match="sheets are: cover, data"):
        read_table(path, sheet="other")


def test_an_uncalculated_formula_is_not_an_empty_cell(tmp_path):
    workbook(tmp_path / "t.xlsx", data=[["a", "b"], [1, "=A2*2"], [2, 4]])
    with pytest.raises(JetmeasureError, match=r"row 2.*formula with no result"):
        read_table(tmp_path / "t.xlsx").numbers("b")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
def test_text_as_notepad_saves_it(tmp_path, encoding):
    (tmp_path / "a.toml").write_bytes('bore = "11 ± 0,1 mm"\r\n# 20 °C\r\n'.encode(encoding))
    assert read_text(tmp_path / "a.toml") == 'bore = "11 ± 0,1 mm"\n# 20 °C\n'
