"""Rows of statistics are left out aloud, and no specimen is."""

import io
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import convexrel as cr
from convexrel._tables.reader import read_table

DATA = np.array(
    [[412.6, 201.3], [389.4, 209.8], [401.7, 204.1], [377.2, 206.6], [395.5, 213.2], [420.1, 199.7]]
)


def statistics(data):
    mean, std = data.mean(axis=0), data.std(axis=0, ddof=1)
    return {
        "mean": mean,
        "median": np.median(data, axis=0),
        "std": std,
        "population": data.std(axis=0),
        "cov": 100 * std / mean,
        "min": data.min(axis=0),
        "max": data.max(axis=0),
        "range": np.ptp(data, axis=0),
        "count": len(data) + 0 * mean,
        "fractile": mean - 2.18 * std,
    }


def lines(labels, data):
    return [
        ",".join([label, *(f"{round(value, 2):g}" for value in row)])
        for label, row in zip(labels, data, strict=False)
    ]


def summary(data, **labels):
    return lines(labels.values(), [statistics(data)[name] for name in labels])


SPECIMENS = lines([f"T{number}" for number in range(1, 7)], DATA)
NAMINGS = {
    "numbered": [f"T-{number}" for number in range(1, 7)],
    "counted": list("123456"),
    "lettered": list("ABCDEF"),
    "named": ["web", "flange", "corner", "north", "south", "weld"],
    "none": [""] * 6,
}
SUMMARIES = {
    "known": {"mean": "Mean", "std": "St. dev.", "cov": "COV (%)", "count": "n"},
    "finnish": {"mean": "Keskiarvo", "std": "Keskihajonta", "range": "Vaihteluväli"},
    "symbols": {"mean": "x̄", "population": "σ", "cov": "V", "count": "N"},
    "extremes": {"mean": "Avg.", "min": "Min", "max": "Max", "std": "s"},
    "unlabelled": {"mean": "", "median": "", "std": "", "count": ""},
    "deviation alone": {"std": "Hajonta"},
}


@pytest.fixture
def read(tmp_path):
    def read(rows, columns=("fy", "E"), heading="specimen,fy,E"):
        (tmp_path / "tests.csv").write_text("\n".join([heading, *rows]), "utf-8")
        return read_table(tmp_path / "tests.csv", columns)

    return read


def left_out(table):
    return [int(row) for row in re.findall(r"Row (\d+)[^\n]* left out", "\n".join(table.notes))]


@pytest.mark.parametrize("place", [0, 3, 6])
@pytest.mark.parametrize("form", SUMMARIES)
@pytest.mark.parametrize("naming", NAMINGS)
def test_statistics_anywhere_under_any_label(read, naming, form, place):
    rows, block = lines(NAMINGS[naming], DATA), summary(DATA, **SUMMARIES[form])
    table = read(rows[:place] + block + rows[place:], None if place else ["fy", "E"])
    assert table.values.tolist() == DATA.tolist()
    assert left_out(table) == list(range(place + 2, place + 2 + len(block)))


@pytest.mark.parametrize("labels", [("Snitt", "Avvik"), ("Snitt 1", "Avvik 1"), ("", "")])
@pytest.mark.parametrize("naming", ["numbered", "none"])
@pytest.mark.parametrize("above", [False, True])
def test_statistics_of_each_series(read, naming, labels, above):
    rows = []
    for part in slice(0, 3), slice(3, 6):
        own = lines(NAMINGS[naming][part], DATA[part])
        block = summary(DATA[part], mean=labels[0], std=labels[1])
        rows += block + own if above else own + block
    assert read(rows).values.tolist() == DATA.tolist()


@pytest.mark.parametrize(
    "ending",
    [
        summary(DATA, fractile="fk 5%"),
        ["Requirement,355,190"],
        ["Hajonta,15.6,", "Kerroin,3.9 %,2.5 %"],
        ["Statistics,,", "Mean T1-T6,399,206"],
        ["Sample mean,399,206"],
    ],
)
def test_other_closing_rows(read, ending):
    assert read(SPECIMENS + ending).values.tolist() == DATA.tolist()


def test_statistics_in_a_data_frame():
    frame = pd.DataFrame(DATA, columns=["fy", "E"])
    table = read_table(pd.concat([frame, frame.agg(["mean", "std", "min", "max"])]))
    assert table.values.tolist() == DATA.tolist()


def test_statistics_under_decimal_commas(read):
    rows = SPECIMENS + summary(DATA, mean="x quer", std="Streuung")
    table = read([row.replace(",", ";").replace(".", ",") for row in rows], None, "Probe;fy;E")
    assert table.values.tolist() == DATA.tolist()


@pytest.mark.parametrize("place", [0, 3, 6])
@pytest.mark.parametrize("label", ["T7", "T3b", "T3 (retest)", "spare", "X12"])
@pytest.mark.parametrize("name", ["mean", "max", "fractile"])
def test_a_specimen_that_equals_a_statistic_stays(read, name, label, place):
    rows = SPECIMENS[:place] + summary(DATA, **{name: label}) + SPECIMENS[place:]
    table = read(rows)
    assert (len(table.values), table.notes) == (7, [])


def test_a_specimen_that_equals_the_mean_stays_beside_the_mean(read):
    rows = SPECIMENS + summary(DATA, mean="T7") + summary(DATA, mean="Mean")
    assert left_out(read(rows)) == [9]


def test_words_of_statistics_that_describe_specimens(read):
    names = ["Max", "Ann", "Ann", "Max", "Ann", "Max"]
    remarks = ["average", "", "", "good", "", "total failure"]
    rows = [",".join(cells) for cells in zip(names, SPECIMENS, remarks, strict=True)]
    table = read(rows, heading="operator,specimen,fy,E,remark")
    assert (table.values.tolist(), table.notes) == (DATA.tolist(), [])


def test_an_odd_label_among_the_specimens_is_kept_aloud(read):
    table = read([*SPECIMENS[:3], "flange,380,211", *SPECIMENS[3:]])
    assert len(table.values) == 7
    assert "Row 5 ('flange') is used as a specimen" in table.notes[0]


@pytest.mark.parametrize("label", ["T7", ""])
@pytest.mark.parametrize("values", ["39.8,205", "3980,205", "0,0", "600,300"])
def test_a_gross_outlier_is_kept_aloud(read, label, values):
    table = read([*SPECIMENS, f"{label},{values}"])
    assert len(table.values) == 7
    (note,) = table.notes
    assert "outlier" in note
    assert "row 8, column 'fy'" in note


@given(st.integers(0, 2**32 - 1), st.integers(3, 25), st.integers(1, 3), st.integers(1, 3))
def test_unlabelled_measurements_all_stay(seed, count, width, decimals):
    rng = np.random.default_rng(seed)
    data = np.round(rng.normal(rng.choice([0, 1, 10]), 1, (count, width)), decimals)
    columns = dict(zip("abc", data.T, strict=False))
    assert len(read_table(columns, list(columns)).values) == count


@pytest.mark.parametrize(
    "unit", ["x1000 ksi", "×10³ MPa", "10^3 ksi", "1e3 MPa", "ksi x 1000", "1000 ksi", "x10-6"]
)
def test_a_unit_with_a_factor_is_not_applied_and_says_so(read, unit):
    table = read([f",ksi,{unit}", *SPECIMENS])
    assert (table.values.tolist(), table.units["E"]) == (DATA.tolist(), unit)
    assert "without that factor" in table.notes[0]


@pytest.mark.parametrize("row", [",MPa,kp/cm2", "Units,tsi,kp/cm2"])
def test_an_unknown_unit_in_a_row_of_units(read, row):
    assert read([row, *SPECIMENS]).units["E"] == "kp/cm2"


def workbook(path, row, saved=b"<v></v>", kind=b""):
    """With this as the third row of data, and `saved` as the value of each formula."""
    book, made = openpyxl.Workbook(), io.BytesIO()
    for each in [["fy", "E"], *DATA[:2].tolist(), row, *DATA[2:].tolist()]:
        book.active.append(each)
    book.save(made)
    with zipfile.ZipFile(made) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            formula = rb"(><f>[^<]*</f>)(?:<v ?/>|<v></v>)"
            target.writestr(name, re.sub(formula, kind + rb"\1" + saved, source.read(name)))
    return path


@pytest.mark.parametrize("saved", [b"", b"<v>0</v>"])
def test_a_row_of_formulas_that_were_never_calculated_is_refused(tmp_path, saved):
    path = workbook(tmp_path / "tests.xlsx", ["=A2*1.2", "=B2*1.2"], saved)
    with pytest.raises(cr.InputError, match=r"row 4, column 'fy'.*formula with no saved value"):
        read_table(path)


def test_formulas_give_their_saved_values_and_may_be_blank(tmp_path):
    row = ["=A2", "=B2"]
    assert read_table(workbook(tmp_path / "a.xlsx", row, b"<v>300</v>")).values[2, 0] == 300
    assert len(read_table(workbook(tmp_path / "b.xlsx", row, kind=b' t="str"')).values) == 6


def test_one_mistyped_statistic_does_not_hide_its_row(read):
    data = np.column_stack([DATA, DATA[::-1, 0]])
    rows = [*lines([""] * 6, data), *summary(data, mean=""), ",15.6,5.1,16.5"]
    assert read(rows, None, ",fy,E,fu").values.tolist() == data.tolist()


def test_a_row_of_dashes_for_units(read):
    assert read([",-,-", *SPECIMENS]).values.tolist() == DATA.tolist()
