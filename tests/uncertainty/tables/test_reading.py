"""An ordinary file gives the same numbers as a clean one."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from convexrel._tables.decoding import decode
from convexrel._tables.reader import read_table

FIXTURES = Path(__file__).parents[2] / "fixtures" / "tables"
VALUES = [[355.5, 205.25], [371.0, 210.5], [362.25, 199.0], [349.0, 207.75]]
BODY = "355.5,205.25\n371,210.5\n362.25,199\n349,207.75\n"
CLEAN = "fy,E\n" + BODY
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def beside(heading, cells):
    lines = zip([heading, *cells], CLEAN.splitlines(), strict=True)
    return "".join(f"{cell},{line}\n" for cell, line in lines)


ORDINARY = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "tabs and decimal commas": EUROPEAN.replace(";", "\t"),
    "semicolons and decimal commas": EUROPEAN,
    "semicolons and decimal points": CLEAN.replace(",", ";"),
    "quoted decimal commas": '"' + EUROPEAN.strip().replace(";", '","').replace("\n", '"\n"') + '"',
    "declared separator": "sep=;\n" + EUROPEAN,
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "blank rows": "\n,\n" + CLEAN.replace("\n", "\n\n") + ",\n",
    "title": "Tensile tests\n" + CLEAN,
    "title with a comma": "Tensile tests, March\n\n" + CLEAN,
    "title with a comma among semicolons": "Tensile tests, March\n" + EUROPEAN,
    "preamble": "Operator,Rig B\nTemperature,23\n\n" + CLEAN,
    "comments": "# rig B\n" + CLEAN + "# end\n",
    "numpy header": "# " + CLEAN,
    "padding": CLEAN.replace(",", " ,\u00a0 "),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "units row": "fy,E\nN/mm2,GPa\n" + BODY,
    "units row in brackets": "fy,E\n[furlong],[-]\n" + BODY,
    "units row with a blank": "fy,E\n,GPa\n" + BODY,
    "units in headings": "fy (MPa),E [GPa]\n" + BODY,
    "heading of two lines": '"fy\n(MPa)",E\n' + BODY,
    "repeated headings": CLEAN.replace("362.25", "fy,E\n362.25"),
    "labels": beside("piece of plate", ["A1", "A2", "B1", "B2"]),
    "dates": beside("when", ["2024-03-01", "01/03/2024", "2.3.2024", "4 Mar 2024"]),
    "sparse remarks": beside("remarks", ["", '"slipped, twice"', "", ""]),
    "exponents": CLEAN.replace("355.5", "3.555E+02").replace("371", "+3.71D+02"),
    "full-width digits": CLEAN.replace("371", "３７１"),
}


@pytest.fixture
def read(tmp_path):
    def read(text, columns=None, *, saved_as="utf-8", **options):
        path = tmp_path / "tests.csv"
        path.write_bytes(text.encode(saved_as))
        return read_table(path, columns, **options)

    return read


@pytest.mark.parametrize("columns", [None, ["fy", "E"]])
@pytest.mark.parametrize("form", ORDINARY)
def test_ordinary_text(read, form, columns):
    table = read(ORDINARY[form], columns)
    assert (table.names, table.values.tolist(), table.notes) == (("fy", "E"), VALUES, [])


@pytest.mark.parametrize("name", ["laboratory.xlsx", "german_excel.csv"])
def test_saved_by_a_spreadsheet(name):
    table = read_table(FIXTURES / name)
    assert (table.names, table.values.tolist(), table.notes) == (("fy", "E"), VALUES, [])
    assert table.units["E"] == "GPa"
    assert table.rows[:2] == (5, 6)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(encoding):
    assert decode("µ = 1 €\r\n".encode(encoding), "file") == ("µ = 1 €\n", encoding == "cp1252")


def test_a_guessed_code_page_is_told_and_can_be_overruled(read):
    text = CLEAN.replace("fy", "предел")
    assert "encoding=" in read(text, saved_as="cp1251").notes[0]
    assert read(text, saved_as="cp1251", encoding="cp1251").names == ("предел", "E")


def test_columns_are_found_in_any_case_and_take_the_spelling_asked_for(read):
    table = read(" FY (MPa) , e \n" + BODY, ["E", "fy"])
    assert table.names == ("E", "fy")
    assert table.values[:, ::-1].tolist() == VALUES


def test_the_exact_spelling_wins(read):
    assert read("e,E\n" + BODY, "E").values[0].tolist() == [205.25]


def test_columns_can_be_renamed(read):
    table = read("Yield strength,E\n" + BODY, {"fy": "yield strength"})
    assert (table.names, table.values[0].tolist()) == (("fy",), [355.5])


def test_names_that_look_like_units_are_names(read):
    assert read("Tests, March\n\nname,m,t\n" + "a,1.5,2\nb,2.5,1\n").names == ("m", "t")


def test_one_column_of_decimal_commas(read):
    assert read("E\n205,25\n210,5\n").values.tolist() == [[205.25], [210.5]]


@pytest.mark.parametrize(
    ("text", "decimal", "expected"),
    [
        ("a;b\n1.234,5;1\n2.100;2\n", None, [1234.5, 2100]),
        ('a,b\n987.5,1\n"1,234",2\n', None, [987.5, 1234]),
        ("a;b\n1 234,5;1\n−2,5;2\n", None, [1234.5, -2.5]),
        ("a;b\n1,234;0,5\n2,345;2\n", None, [1.234, 2.345]),
        ("a,b\n1.234,1\n2.345,2\n", None, [1.234, 2.345]),
        ("a;b\n1,234;1\n2,345;2\n", ",", [1.234, 2.345]),
        ("a;b\n1,234;1\n2,345;2\n", ".", [1234, 2345]),
    ],
)
def test_marks(read, text, decimal, expected):
    assert read(text, decimal=decimal).values[:, 0].tolist() == expected


@pytest.mark.parametrize("heading", ["Specimen", "test no.", "Plate ID", "#", "", "Unnamed: 0"])
def test_numbered_specimens_are_left_out_aloud(read, heading):
    table = read(beside(heading, [3, 1, 20, 7]))
    assert table.values.tolist() == VALUES
    assert "left out as labels" in table.notes[0]


@pytest.mark.parametrize("cells", [[1, 2, 3, 4], [3, 1, 4, 2], [45000, 45000, 45007, 45100]])
def test_a_counter_under_an_unknown_heading_is_used_aloud(read, cells):
    text = beside("k", cells)
    assert "'k' is used as a variable" in read(text).notes[0]
    assert read(text, ["k", "fy"]).notes == []


def test_a_closing_mean_and_remark_are_left_out_aloud(read):
    table = read(beside("specimen", "ABCD") + "Mean,359.4,205.6\n\nChecked on rig B\n")
    assert table.values.tolist() == VALUES
    assert [note[:5] for note in table.notes] == ["Row 6", "Row 8"]


def test_a_column_without_values_is_left_out_aloud(read):
    assert "'t' was left out" in read(beside("t", ["", "#DIV/0!", "n/a", ""])).notes[0]


def test_three_decimals_between_tabs_are_read_aloud(read):
    table = read("a\tb\n1.234\t5\n2.345\t4\n")
    assert table.values[0, 0] == 1.234
    assert "'1.234' was read with a decimal point" in table.notes[0]


def test_mapping_and_dataframe():
    columns = {"label": list("ABCD"), "fy": np.array(VALUES)[:, 0], "E": [v[1] for v in VALUES]}
    frame = pd.DataFrame(columns).assign(when=pd.date_range("2024-03-01", periods=4), ok=True)
    for data in (columns, frame):
        table = read_table(data)
        assert (table.names, table.values.tolist()) == (("fy", "E"), VALUES)


@given(
    rows=st.lists(st.tuples(*[st.floats(allow_nan=False, allow_infinity=False)] * 2), max_size=5),
    marks=st.sampled_from([",.", ";,", ";.", "\t.", "\t,"]),
)
def test_numbers_survive_a_file(tmp_path_factory, rows, marks):
    rows = [(0.5, 0.25), *rows]
    text = "a,b\n" + "".join(f"{a!r},{b!r}\n" for a, b in rows)
    path = tmp_path_factory.getbasetemp() / "round_trip.csv"
    path.write_text(text.translate(str.maketrans(",.", marks)))
    assert read_table(path).values.tolist() == list(map(list, rows))


@pytest.mark.parametrize(
    "text",
    [
        "Tensile tests, steel S355\n" + CLEAN,
        "Operator,Jo,Lab\n" + CLEAN,
        "Lab:,Acme,Berlin\n" + beside("Specimen", "ABCD"),
    ],
)
def test_a_title_with_separators_in_it_is_not_the_headings(tmp_path, text):
    (tmp_path / "tests.csv").write_text(text)
    table = read_table(tmp_path / "tests.csv")
    assert (table.names, table.values.tolist()) == (("fy", "E"), VALUES)
    assert "Row 1 was read as a title" in table.notes[0]
