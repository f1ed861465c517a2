"""Tables as people save them, and warnings of what is probably a slip."""

import openpyxl
import pytest

import convexrel as cr

pytestmark = pytest.mark.filterwarnings("error")
INPUTS = cr.Interval(["P", "fy"], [40e3, 275], [6e3, 20])
# The strut governs: 0.6 (275 − 20 η) · 600 = 5/3 (40000 + 6000 η)
INDEX = (99_000 - 200_000 / 3) / 17_200
NODES = "1,0,3000\n2,0,0\n3,4000,3000\n"
BARS = {"tie": (1, 3), "strut": (2, 3)}


@pytest.fixture
def bracket(tmp_path):
    """Its index. An argument that has several lines is written to a file."""

    def index(**changes):
        given = {
            "nodes": {1: (0, 3000), 2: (0, 0), 3: (4000, 3000)},
            "bars": BARS,
            "supports": {1: "xy", 2: "xy"},
            "loads": {3: (0, "-P")},
            "area": 600,
            "modulus": 205e3,
            "tension_limit": "fy",
            "compression_limit": "0.6*fy",
        } | changes
        for key, value in given.items():
            if isinstance(value, str) and "\n" in value:
                given[key] = tmp_path / f"{key}.csv"
                given[key].write_text(value, encoding="utf-8")
        return cr.reliability_index(cr.Truss(**given), INPUTS).index

    return index


@pytest.mark.parametrize(
    "changes",
    [
        {"nodes": f"TABLE: joints\nnode,x,y\nText,mm,mm\n{NODES}"},
        {"nodes": f"node,x,y\n,[mm],[mm]\n{NODES}", "loads": "node;fx;fy\n-;N;N\n3;;-P"},
        {"loads": "node,fx,fy,Remarks,Comment\n3,,-0.25*P,dead,\n3,9,-0.75*P,live,checked\n3,-9,"},
        {"loads": "node,fy,note\n3,-P/2,left\n3,-P/2,right"},
        {
            "nodes": f"node,x (mm),y (mm)\n{NODES}",
            "bars": "bar,start,end,area [mm²],modulus (N/mm^2)\n1,1,3,600,2e5\n2,2,3,600,2e5",
            "loads": "node,fy (N)\n3,-P",
            "area": None,
            "modulus": None,
        },
        {"load_cases": {"wind +x": {}, "wind -x": {}, "1.05": {}, "1.5": {}, 10: {}, 100: {}}},
        {"tension_limit": {"tie": "fy"}, "compression_limit": {"strut": "0.6*fy"}},
    ],
)
def test_what_is_read_without_a_word(bracket, changes):
    assert bracket(**changes) == pytest.approx(INDEX)


def test_a_first_row_of_formulas_is_no_row_of_units(tmp_path):
    (tmp_path / "loads.csv").write_text("node,fx,fy\n1,N,N")
    truss = cr.Truss(
        [(0, 0), (1, 0)],
        [(0, 1)],
        supports={0: "xy", 1: "y"},
        loads=tmp_path / "loads.csv",
        area=1,
        modulus=1,
    )
    assert truss.solve({"N": 7}).forces[0] == pytest.approx(7)


def test_merged_cells(bracket, tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "LOADS"
    for row in [
        ("Loads on the bracket",),
        ("case", "node", "fx", "fy"),
        (None, None, "N", "N"),
        ("snow", 3, None, "-P/4"),
        (None, None, None, "-3*P/4"),
        ("wind", 3, None, "-P/2"),
    ]:
        book.active.append(row)
    for merged in "A1:D1", "A2:A3", "B2:B3", "A4:A5", "B4:B5":
        book.active.merge_cells(merged)
    book.save(tmp_path / "loads.xlsx")
    assert bracket(loads=tmp_path / "loads.xlsx") == pytest.approx(INDEX)


def test_a_case_of_a_table_has_gravity_and_limits_of_its_own(tmp_path):
    (tmp_path / "loads.csv").write_text("case,node,fx\n1,1,P\nservice,1,P/2")
    given = {"supports": {0: "xy", 1: "y"}, "area": 1, "modulus": 100, "density": 3}
    given |= {"nodes": [(0, 0), (2, 0)], "bars": [(0, 1)], "loads": tmp_path / "loads.csv"}
    own = {"1": {"gravity": (1, 0)}, "service": {"displacement_limits": {1: {"x": 0.13}}}}
    truss = cr.Truss(**given, load_cases=own, tension_limit=20)
    checks = cr.reliability_index(truss, cr.Interval("P", 10, 1)).components
    assert checks["1: bar 0 tension"] == pytest.approx(7)
    assert checks["service: node 1 +x"] == pytest.approx(3)
    with pytest.raises(cr.InputError, match="node 1 is loaded both in"):
        cr.Truss(**given, load_cases={"service": {1: (1, 0)}})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"loads": "case,node,fy\nsnow,3,-P/2\nSnow,3,-P/2"}, "'snow' and 'Snow' are taken as two"),
        ({"load_cases": {"LC 1": {}, "lc_01": {}}}, "'LC 1' and 'lc_01'"),
        ({"load_cases": {"Schnée": {}, "Schne\u0301e.": {}}}, "are taken as two"),
        ({"groups": {"top chord": ["tie"], "Top-chord": ["strut"]}}, "groups 'top chord' and"),
        ({"loads": "case,node,fy\nsnow,3,-P/2\n,3,-P/2"}, "row 3, node 3 has no case"),
        ({"loads": "node,fy\n3,-P/2\n3,-P/2"}, "row 3, node 3 repeats an earlier row"),
        ({"bars": BARS | {"again": (3, 2)}}, "same two nodes.*strut and again"),
        ({"supports": {1: "xy", 2: "xy", 3: (1, 1)}}, "node 3 is read as.*roller.*'xy'"),
        ({"compression_limit": {"tie": 100}}, "checks the compression in these bars: strut"),
        ({"tension_limit": None}, "checks the tension in these bars: tie"),
        ({"nodes": "node,x,y\n1,0,3000\n2,0,0\n3,4013-4,3000"}, "node 3: x, '4013-4'.*feet"),
        ({"nodes": f"node,x (m),y (mm)\n{NODES}"}, "m for x in nodes.csv, mm for y"),
        (
            {
                "nodes": f"node,x,y\nText,mm,mm\n{NODES}",
                "bars": "bar,start,end,modulus [MPa]\n1,1,3,2e5\n2,2,3,2e5",
                "loads": "node,fy (kN)\n3,-P",
                "modulus": None,
            },
            "MPa for modulus in bars.csv, kN for fy",
        ),
    ],
)
def test_a_slip_is_named_at_the_users_line(bracket, changes, message):
    with pytest.warns(UserWarning, match=message) as seen:
        bracket(**changes)
    assert [each.filename for each in seen] == [__file__]
