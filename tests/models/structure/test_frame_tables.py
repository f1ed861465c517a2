"""A frame from tables is the frame from arguments."""

import pytest

import convexrel as cr

TABLES = {
    "nodes": "Node;x [m];y [m];Support;spring_rz;mass\n"
    "1;0;0;Fixed;;\n2;0;4,5;;;m\n3;6;4,5;;;m\n4;6;0;xy;900;\n",
    "bars": "bar,start,end,group,hinge,second_moment,Iy,iy,tension only\n"
    "left,1,2,,,2,5,1,no\nbeam,2,3,roof,End,3,7,2,\nright,4,3,,,2,5,1,\nrod,1,3,,,,,,yes\n",
    "loads": "case,node,fx [kN],mz [kNm]\nwind,2,H,3\n",
    "bar_loads": "case,bar,qy [kN/m]\nlive,roof,-q\nlive,beam,-1\nlive,beam,-2\n",
}
COMMON = {
    "area": 5,
    "modulus": 1e3,
    "combinations": {"both": {"wind": 1.5, "live": 1.2}},
    "checks": {"c": dict.fromkeys(("left", "beam", "right"), "abs(bar_moment)*iy/Iy")},
}


def from_tables(folder, **changes):
    for name, text in (TABLES | changes).items():
        (folder / f"{name}.csv").write_text(text, "utf-8")
    paths = {name: folder / f"{name}.csv" for name in TABLES}
    return cr.Frame(**paths, **COMMON, load_cases={"live": {"pattern": True}})


def test_every_column(tmp_path):
    given = cr.Frame(
        {1: (0, 0), 2: (0, 4.5), 3: (6, 4.5), 4: (6, 0)},
        {"left": (1, 2), "beam": (2, 3), "right": (4, 3), "rod": (1, 3)},
        supports={1: "fixed", 4: "xy"},
        springs={4: {"rz": 900}},
        hinges={"beam": "end"},
        tension_only=["rod"],
        second_moment={"left": 2, "beam": 3, "right": 2},
        properties={"Iy": [5, 7, 5, 1], "iy": [1, 2, 1, 1]},
        load_cases={"wind": {2: ("H", 0, 3)}, "live": {"bar_loads": {"beam": (0, "-q - 3")}}},
        **COMMON,
    )
    point = {"H": 4, "q": 2}
    assert from_tables(tmp_path).solve(point).utilisations == pytest.approx(
        given.solve(point).utilisations
    )


def test_a_column_that_no_formula_uses_is_refused(tmp_path):
    with pytest.raises(cr.InputError, match="Unknown column 'Iz'"):
        from_tables(tmp_path, bars=TABLES["bars"].replace("Iy", "Iz"))


def test_units_of_moments_and_line_loads_are_compared(tmp_path):
    with pytest.warns(UserWarning, match="units do not fit together.*N/m for qy"):
        from_tables(tmp_path, bar_loads=TABLES["bar_loads"].replace("kN/m", "N/m"))
