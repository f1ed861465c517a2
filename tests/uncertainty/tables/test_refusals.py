"""What cannot be read surely is refused by row and column, and never dropped."""

import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import convexrel as cr
from convexrel._tables.grid import MAX_BYTES, MAX_CELLS


def refusal(data, columns=None, **options):
    with pytest.raises(cr.InputError) as caught:
        cr.Interval.fit(data, columns, **options)
    return str(caught.value)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    book.save(path)
    return path


@pytest.fixture
def path(tmp_path):
    return tmp_path / "tests.csv"


@pytest.mark.parametrize("columns", [None, ["E"]])
@pytest.mark.parametrize("row", [2, 3, 5])
@pytest.mark.parametrize("heading", ["specimen", ""])
@pytest.mark.parametrize(
    "cell", ["", "n/a", "NaN", "inf", "1e999", "-", "2O5", "<5", "5 kN", "1_0", "(broke)", "m"]
)
def test_a_bad_cell_is_named(path, cell, heading, row, columns):
    lines = [f"{heading},E", "S1,205.5", "S2,210", "S3,199", "S4,207"]
    lines[row - 1] = f"S{row - 1},{cell}"
    path.write_text("\n".join(lines))
    assert f"tests.csv, row {row}, column 'E'" in refusal(path, columns)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a,b\nn/a,n/a\n1.5,2\n2.5,1\n", "row 2, column 'a': 'n/a'"),
        ("a,b\n1.5,x\n2.5,y\n3.5,2\n", "row 2, column 'b': 'x'"),
        ("a,b\n1.5,5 kN\n2.5,6 kN\n", "row 2, column 'b': '5 kN'"),
        ("a,b\n1.5,2\n2.5\n3.5,1\n", "row 3, column 'b': the cell is empty"),
        ("a;b\n5;1,234\n4;2,345\n", "row 2, column 'b': '1,234' is ambiguous"),
        ("a;b\n5;1.234\n4;2.345\n", "row 2, column 'b': '1.234' is ambiguous"),
        ("a\tb\n1.5\t2\n1,234\t1\n1.25\t4\n", "row 3, column 'a': '1,234' is ambiguous"),
        ("a;b\n1,5;2,5\n2.5;1\n", "row 3, column 'a': '2.5' does not fit"),
        ("a,b\n1.5,2\n2,5,1\n", "row 3: '1' lies beyond the 2 headings"),
        ('a,b,note\n1.5,2,"open\n2.5,1,\n3.5,4,\n', "line 2: a quotation mark is not closed"),
        ("a,a\n1.5,2\n2.5,1\n", "columns 1 and 2 are both headed 'a'"),
        ("1.5,2\n2.5,1\n", "needs a row of column names"),
        ("1,5;2,5\n2,5;1,5\n", "needs a row of column names"),
        ("a b\n1.5 2\n", "holds no numbers"),
        ("", "holds no numbers"),
        ("\x89PNG\0\0\0\0", "not a text file"),
        ("PK\x03\x04 cut short", "not a readable xlsx workbook"),
    ],
)
def test_bad_files(path, text, expected):
    path.write_text(text, encoding="utf-8")
    assert expected in refusal(path)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"columns": ["widht"]}, "did you mean 'width"),
        ({"columns": ["width (m)"]}, "has 'width (mm)', not 'width (m)'"),
        ({"columns": ["b", "B"]}, "one column for both"),
        ({"decimal": ";"}, "decimal must be"),
        ({"encoding": "klingon"}, "Unknown encoding"),
        ({"sheet": "Results"}, "is not an xlsx workbook"),
        ({"margin": -0.1}, "margin must be"),
    ],
)
def test_bad_options(path, options, expected):
    path.write_text("width (mm),b\n1.5,2\n2.5,1\n")
    assert expected in refusal(path, **options)


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ({"a": [1.5, None, 2.5]}, "row 2, column 'a': the cell is empty"),
        (pd.DataFrame({"a": [1.5, np.nan, 2.5]}), "row 2, column 'a': 'nan'"),
        ({"a": [1.5, True, 2.5]}, "row 2, column 'a': 'True'"),
        ({"a": [1.5, 2.5], "b": [1.5]}, "'b' has 1 values, but 'a' has 2"),
        ({"a": 1.5}, "'a' must be a list"),
        ({"a": []}, "no rows of a"),
        (np.eye(3), "a path, a DataFrame or a mapping"),
        ("no such file.csv", "Cannot read 'no such file.csv'"),
    ],
)
def test_bad_data(data, expected):
    assert expected in refusal(data)


def test_a_workbook_with_two_tables_needs_a_sheet(tmp_path):
    steel, alloy = ([["E"], *([least + step % 2] for step in range(20))] for least in (200, 70))
    book = workbook(tmp_path / "tests.xlsx", Steel=steel, Alloy=alloy)
    assert "'Steel' and 'Alloy'" in refusal(book)
    assert "did you mean 'Alloy'" in refusal(book, sheet="Aloy")
    assert cr.Interval.fit(book, sheet="Alloy").center.tolist() == [70.5]


def test_a_formula_that_was_never_calculated_is_named(tmp_path):
    book = workbook(tmp_path / "tests.xlsx", Steel=[["a", "b"], [1.5, 2], [2.5, "=A3"], [1, 1]])
    assert "sheet 'Steel', row 3, column 'b'" in refusal(book)


def test_too_large_a_file(path):
    with path.open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    assert "larger than the limit of 50 MB" in refusal(path)


def test_too_many_cells(path):
    path.write_text("a,b\n" + "1,2\n" * (MAX_CELLS // 2))
    assert "limit of 2,000,000 cells" in refusal(path)


def test_a_small_workbook_that_unpacks_hugely(tmp_path):
    book = workbook(tmp_path / "tests.xlsx", Steel=[["a"], [1.5], [2.5]])
    with zipfile.ZipFile(book, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/padding.xml", bytes(MAX_BYTES))
    assert book.stat().st_size < MAX_BYTES / 100
    assert "unpacks to more than the limit" in refusal(book)
