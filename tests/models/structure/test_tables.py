"""Nodes, bars and loads from files."""

import openpyxl
import pytest

import convexrel as cr

TABLES = {
    "nodes": "A bracket\n\nnode,x [m],y [m],support\ntop,0,h,xy\nfoot,0,0,xy\n3,4,h,",
    "bars": "Bar,Start,End,Group,Area,Tension limit\ntie,top,3,all,0.5,20\nstrut,foot,3,all,2*A,",
    "loads": "case,node,fx,fy\n,3,,-3\nsnow,3,,-P\nwind,3,1.5,",
}
POINT = {"h": 3, "A": 1, "P": 3}


@pytest.fixture
def from_text(tmp_path):
    def build(spell=str, **arguments):
        for name, text in TABLES.items():
            (tmp_path / f"{name}.csv").write_text(spell(text), encoding="utf-8")
        paths = {name: tmp_path / f"{name}.csv" for name in TABLES}
        return cr.Truss(**paths, modulus={"all": 200}, **arguments)

    return build


def assert_is_the_bracket(truss):
    snow, wind = (truss.solve(POINT, case) for case in ("snow", "wind"))
    assert snow.stresses == pytest.approx({"tie": 16, "strut": -5})
    assert snow.utilisations == pytest.approx({"snow: bar tie tension": 0.8})
    assert wind.forces["tie"] == pytest.approx(5.5)
    assert wind.displacements[3][0] == pytest.approx(11 * 4 / 200)


@pytest.mark.parametrize("spell", [str, lambda text: text.replace(",", ";").replace(".", ",")])
def test_text_files(from_text, spell):
    assert_is_the_bracket(from_text(spell))


def test_one_workbook(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "bracket.xlsx"
    for name, text in TABLES.items():
        sheet = book.create_sheet(name.title())
        for line in text.splitlines():
            cells = line.split(",")
            sheet.append(
                [float(c) if c.strip("-").replace(".", "").isdigit() else c for c in cells]
            )
    book.save(path)
    assert_is_the_bracket(cr.Truss(path, path, loads=path, modulus=200))


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("tie,top,3", "tie,tpo,3", "bars.csv, row 2, bar tie: Unknown node 'tpo'"),
        ("tie,top,3", "tie,3,3", "row 2, bar tie must join two different"),
        ("strut,", "tie,", "row 3, bar tie is listed twice"),
        ("0.5,20", "-0.5,20", "row 2, bar tie: area must be positive"),
        ("0.5,20", ",20", "row 2, bar tie: the column 'area' is empty"),
        ("0.5,20", '0.5,"2,000"', "row 2, bar tie: tension_limit, '2,000', is ambiguous"),
        ("0.5,20", "0.5,(20)", "row 2, bar tie: tension_limit, .* Write its sign"),
        ("0.5,20", "0,5,20", "row 2, bar tie: '20' stands under no heading"),
        ("2*A", "2*B", "row 3, bar strut: area: .*Unknown variable 'B'"),
        ("Tension limit", "Tensile limit", "did you mean 'tension_limit'"),
        ("Start,", "Note,", "has no column 'start'"),
        ("node,x", "joint,x", "needs the headings node, x, y"),
        ("0,0,xy", "0,0,pin", "nodes.csv, row 5, node foot: a support is some of 'xy'"),
        ("wind,3", "wind,9", "loads.csv, row 4, node 9: Unknown node"),
    ],
)
def test_a_bad_entry_is_refused_with_its_row_and_name(from_text, right, wrong, message):
    with pytest.raises(cr.InputError, match=message):
        from_text(lambda text: text.replace(right, wrong)).solve(POINT, "snow")


def test_a_column_and_an_argument_do_not_mix(from_text):
    with pytest.raises(
        cr.InputError, match=r"area is given both in .*bars\.csv and as an argument"
    ):
        from_text(area=1)
