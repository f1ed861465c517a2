"""Catalogues in files. The layouts follow those of makers' tables; the numbers are invented."""

import json
import sys

import pytest

import convexrel as cr
from convexrel._app.cli import main

LOAD = cr.Interval("P", 100, 20)

AMERICAN = """\
Type,EDI_Std_Nomenclature,Manual_Label,T_F,W,A,d,h,bf/2tf,Ix,Zx,tan(α),H,EDI_Std_Nomenclature,W,A,Zx
W,W20X90,W20X90,F,90,26.5,20.1,–,6.1,"1,650",180,–,–,W510X134,134,17100,2950
W,W20X60,W20X60,F,60,17.6,19.8,–,7.7,985,125,–,–,W510X89,89,11400,2050
W,W10X70,W10X70,T,70,20.6,10.4,–,5.5,890,119,–,–,W250X104,104,13300,1950
L,L8X8X1/2,L8X8X1/2,–,26.4,7.8,8,–,–,48.8,150,1.00,0.63,L203X203X12.7,39.3,5060,2460
HSS,HSS9X9X1/2,HSS9X9X1/2,–,55,15.3,–,7.6,–,183,N/A,–,–,HSS229X229X12.7,83,9870,N/A
"""
EUROPEAN = """\
European I beams;;;;;;;
Dimensions to the standard of 2017;;;;;;;

Designation;;Dimensions;;;strong axis y-y;;
;G;h;t;A;Iy;Wel,y;Class
;kg/m;mm;mm;cm2;mm4 x10^4;cm3;-
IPE;;;;;;;
IPE 160;15,8;160;7,4;20,1;869,3;108,7;1
IPE 180;18,8;180;8,0;23,9;1317;146,3;1
HE A;;;;;;;
HE 140 A;24,7;133;8,5;31,4;1033;155,4;–
Designation;;Dimensions;;;strong axis y-y;;
;G;h;t;A;Iy;Wel,y;Class
HE 160 A;30,4;152;9,0;38,8;1673;220,1;N/A
Total;89,7;625;32,9;114,2;4892,3;630,5;

* Minimum order: 40 t, or by agreement;;;;;;;
"""
HOLLOW = """\
Hot finished hollow sections
Size\tThickness\tMass per metre\tElastic modulus\t\tPlastic modulus\t\tStock
\t\t\tAxis y-y\tAxis z-z\tAxis y-y\tAxis z-z\t
mm\tmm\tkg/m\tcm3\tcm3\tcm3\tcm3\t
150 x 100\t5.0\t18.6\t98.5\t78.5\t119\t90.1\tyes
\t6.3\t23.1\t120\t94.8\t147\t110\tyes
200 x 100\t5.0\t22.6\t149\t101\t185\t114\t-
\t6.3\t28.1\t183\t123\t228\t140\tno
"""


@pytest.fixture
def file(tmp_path):
    def write(text, name="sections.csv"):
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return write


def lightest(choice, cost, g):
    return cr.optimize_design(cost, g, LOAD, {"s": choice}, target=1)


def test_one_row_of_headings_with_several_types_and_a_metric_twin(file):
    with pytest.warns(UserWarning, match="Several columns are headed 'W', and the first is used"):
        result = lightest(cr.Choice(file(AMERICAN), where={"Type": "W"}), "s_W", "s_Ix - 8*P")
    assert (result.sections, result.design) == ({"s": "W20X60"}, {"s_W": 60, "s_Ix": 985})


def test_columns_are_chosen_and_renamed(file):
    columns = {"mass": "W_2", "Z": "Zx_2", "flange": "bf/2tf"}
    choice = cr.Choice(
        file(AMERICAN), where={"Type": ["W", "L"]}, columns=columns, label="EDI_Std_Nomenclature_2"
    )
    result = lightest(choice, "s_mass", lambda s_Z, P: s_Z - 20 * P)
    assert (result.sections["s"], result.cost, len(choice)) == ("L203X203X12.7", 39.3, 4)


def test_titles_several_rows_of_headings_families_and_a_footnote(file):
    choice = cr.Choice(file(EUROPEAN))
    result = lightest(choice, "s_G", "s_Wel_y - 1.25*P")
    assert (len(choice), result.sections["s"]) == (4, "HE 140 A")
    assert result.design == {"s_G": 24.7, "s_Wel_y": 155.4}
    with pytest.warns(UserWarning, match=r"Iy is in 'mm4 x10\^4', and is used without that factor"):
        assert lightest(choice, "s_G", "s_Iy - 10*P").sections["s"] == "IPE 180"


def test_a_size_that_is_printed_once_and_headings_that_span_columns(file):
    result = lightest(cr.Choice(file(HOLLOW)), "s_Mass_per_metre", "s_Elastic_modulus_Axis_z_z - P")
    assert (result.sections["s"], result.cost) == ("200 x 100 x 6.3", 28.1)


def test_a_workbook_with_merged_cells(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    rows = [["Tubes"], ["Size", "t", "Section"], [None, None, "A [cm²]", "W [cm³]"]]
    rows += [["CHS 200", 4, 24.6, 118], [None, 5, 30.6, 146], ["CHS 250", 4, 30.9, 187]]
    for row in rows:
        book.active.append(row)
    for cells in "A1:D1", "A2:A3", "B2:B3", "C2:D2", "A4:A5":
        book.active.merge_cells(cells)
    book.save(tmp_path / "tubes.xlsx")
    result = lightest(cr.Choice(tmp_path / "tubes.xlsx"), "s_A", "s_W - P")
    assert (result.sections["s"], result.design) == ("CHS 200 x 5", {"s_A": 30.6, "s_W": 146})


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("S1,4,N/A\nS2,5,130\nS3,6,150", "row 2, column 'W': 'N/A' is not a finite number"),
        ("S1,4OO,1O0\nS2,5,130\nS3,6,150", "row 2, column 'A': '4OO'"),
        ("S1,4,100\nS2,5,\nS3,6,150", "row 3, column 'W': the cell is empty"),
        ("S1,4,100\nS2,5,130\nS3,,", "row 4, column 'A': the cell is empty"),
        ("S1,4,100\nS2,5,130\nS3,–,–", "row 4, column 'A': '–'"),
        ("S1,4,100\nS2,5,130 cm3\nS3,6,150", "row 3, column 'W': '130 cm3'"),
        ("S1,4,100\nS2,5,5,130\nS3,6,150", "row 3: '130' lies beyond the 3 headings"),
        (
            "".join(f"S{min(n, 10)},{n},9\n" for n in range(12)),
            "row 13 has the name 'S10' of row 12",
        ),
    ],
)
def test_a_bad_cell_in_a_used_column_is_refused_before_any_call(file, rows, cause):
    def g(s_W, P):
        raise AssertionError("called")

    with pytest.raises(cr.InputError, match=cause):
        lightest(cr.Choice(file(f"name,A,W\n{rows}")), "s_A", g)


def test_functions_that_do_not_name_their_columns(file):
    path = file("name,kind,A,gauge,W\nS1,a,4,–,100\nS2,a,5,35,130\nS3,b,6,40,150")
    with pytest.raises(cr.InputError, match=r"row 2, column 'gauge'.*gets every column"):
        lightest(cr.Choice(path), "s_A", lambda x: x[1] - x[2])
    assert lightest(cr.Choice(path, columns=["A", "W"]), "s_A", lambda x: x[1] - x[2]).cost == 5
    with pytest.warns(UserWarning, match="gauge are left out"):
        assert lightest(cr.Choice(path), "s_A", lambda **v: v["s_W"] - v["P"]).cost == 5


def test_a_column_for_a_constraint_alone(file):
    design = {"s": cr.Choice(file(EUROPEAN))}
    result = cr.optimize_design(
        "s_G", "s_Wel_y - P", LOAD, design, target=1, constraints="s_h<=150"
    )
    assert result.sections["s"] == "HE 140 A"


def test_a_deck_need_not_use_the_column_of_the_cost(file):
    script = file("print('margin', {{s_Wel_y}} - {{P}})", "model.py")
    model = cr.ExternalModel(
        templates={"model.py": script},
        command=[sys.executable, "-S", "model.py"],
        outputs={"m": ("solver.log", r"margin (\S+)")},
        g="m",
    )
    assert lightest(cr.Choice(file(EUROPEAN)), "s_G", model).sections["s"] == "IPE 180"


@pytest.mark.parametrize(
    ("options", "g", "cause"),
    [
        ({}, "s_Wely - P", "did you mean 's_Wel_y'"),
        ({"columns": ["G", "Wpl"]}, "s_G - P", "Unknown column 'Wpl'"),
        ({"columns": ["G", "iy"]}, "s_G - P", "Unknown column 'iy'; did you mean 'Iy'"),
        ({"where": {"Class": 3}}, "s_G - P", "no row with Class = '3'"),
        ({"where": "IPE"}, "s_G - P", "where must be like"),
        ({"label": "Class"}, "s_G - P", "row 9 has the name '1' of row 8"),
        ({"decimal": ";"}, "s_G - P", "decimal must be"),
    ],
)
def test_bad_options(file, options, g, cause):
    with pytest.raises(cr.InputError, match=cause):
        lightest(cr.Choice(file(EUROPEAN), **options), "s_G", g)


def test_options_need_a_file_and_a_file_needs_a_use(file):
    with pytest.raises(cr.InputError, match="sheet= goes only with the path"):
        cr.Choice([1, 2], sheet="a")
    with pytest.raises(cr.InputError, match=r"Nothing uses the catalogue of 's'\. It offers s_Des"):
        cr.optimize_design(
            "h", "h - P", LOAD, {"s": cr.Choice(file(EUROPEAN)), "h": (1, 2)}, target=1
        )


def test_a_study_file_with_a_target_for_each_check(file, capsys):
    file(EUROPEAN)
    study = file(
        """
        [variables]
        P = { center = 100, radius = 20 }
        [model.series]
        strength = { g = "s_Wel_y - P" }
        sag = { g = "s_A - P/5" }
        [design]
        cost = "s_G"
        target = { strength = 2.5, sag = 0.5 }
        variables.s = { choice = "sections.csv", columns = ["G", "A", "Wel,y"] }
        """,
        "study.toml",
    )
    assert main(["check", str(study)]) == 0
    capsys.readouterr()
    assert main(["run", str(study), "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["sections"] == {"s": "HE 140 A"}
    assert result["indices"] == pytest.approx({"strength": 2.77, "sag": 2.85}, rel=1e-3)
