import math

import pytest

import convexrel as cr

NODES = {"top": (0, 3), "foot": (0, 0), "tip": (4, 3)}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"nodes": {}}, "nodes must be"),
        ({"nodes": NODES | {"top": (0,)}}, "Node top must have 2 or 3"),
        ({"nodes": NODES | {"tip": (4, 3, 0)}}, r"node tip must be \(x, y\)"),
        ({"nodes": NODES | {"tip": (4, math.nan)}}, "node tip in y must be a finite"),
        ({"nodes": NODES | {"spare": (1, 1)}}, "no bar holds node spare"),
        ({"nodes": NODES | {1: (1, 1), "1": (2, 2)}}, "names 1 twice"),
        ({"nodes": NODES | {"top": (4, 3)}}, "length of bar tie is 0"),
        ({"bars": {"tie": ("top", "tipp")}}, "bar tie.*did you mean 'tip'"),
        ({"bars": {"tie": ("tip", "tip")}}, "two different nodes"),
        ({"bars": {"tie": ("top", "tip")}}, "mechanism: node tip is free to move in y"),
        ({"groups": {"web": ["tye"]}}, "group web.*did you mean 'tie'"),
        ({"groups": {"tie": ["strut"]}}, "name of a bar"),
        ({"groups": {"a": ["tie"], "b": ["tie"]}, "area": {"a": 1, "b": 2}}, "twice for bar tie"),
        ({"area": "2*bar_area"}, "Unknown variable 'bar_area'"),
        ({"gravity": (0, -1)}, "gravity has no effect without density"),
        ({"load_cases": {"hot": {"temperature": 9}}}, "no effect without expansion"),
        ({"effective_length_factor": 2}, "no effect without second_moment"),
        ({"load_cases": {"wind": {"tipp": (1, 0)}}}, "Load case wind.*did you mean 'tip'"),
        ({"load_cases": {}}, "load_cases must be a non-empty"),
        ({"settlements": {"tip": (0, 1)}}, "node tip in y must be 0"),
        ({"supports": {"top": "xy", "foot": (0, 0)}}, "roller at node foot are zero"),
        ({"area": [1, 2, 3]}, "3 values for 2 bars"),
        ({"area": {"tie": 1}}, "area is not given for bar strut"),
        ({"area": [1, 0]}, "area of bar strut must be positive"),
        ({"area": "2*AA"}, "area.*did you mean 'A'"),
        ({"modulus": None}, "modulus must be a finite number"),
        ({"supports": {"top": "xyz"}}, "support of node top"),
        ({"supports": ["top", "foot"]}, "supports must be a mapping"),
        ({"supports": dict.fromkeys(NODES, "xy")}, "nothing can move"),
        ({"loads": {"tip": "P"}}, r"load on node tip must be \(x, y\)"),
        ({"displacement_limits": {"tip": 0.1}}, "needs a direction"),
        ({"displacement_limits": {"tip": {"z": 1}}}, "a direction is one of x, y"),
        ({"displacement_limits": {"tip": {"-y": -1}}}, "must be positive"),
        ({"displacement_limits": {"tip": {"y": 1, "-y": 2}}}, "limited twice"),
        ({"displacement_limits": {"top": {"y": 1}}}, "a support holds"),
        ({"displacement_limits": None}, "no limit"),
        ({"compression_limit": -250}, "compression_limit must be positive"),
    ],
)
def test_mistake_is_named(bracket, change, message):
    with pytest.raises(cr.InputError, match=message):
        cr.reliability_index(bracket(**change), cr.Interval(["A", "P"], 2, 0.1))


def test_solve_names_a_missing_variable(bracket):
    with pytest.raises(cr.InputError, match=r"load on node tip in y.*'P'"):
        bracket().solve({"A": 1})


CASES = {"dead": {"b": (0, -1)}}
SECTION = {"minor_second_moment": 1, "torsion_constant": 1, "shear_modulus": 1}
IN_SPACE = SECTION | {"nodes": {"a": (0, 0, 0), "b": (4, 0, 0)}}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"second_moment": None}, "A frame needs second_moment"),
        ({"nodes": IN_SPACE["nodes"]}, "A frame in space needs minor_second_moment"),
        (SECTION, "minor_second_moment has no effect in a plane frame"),
        (
            IN_SPACE
            | {"groups": {"p": ["ab"], "q": ["ab"]}}
            | {"orientation": {"p": (0, 1, 0), "q": (0, 0, 1)}},
            "orientation is given twice for bar ab",
        ),
        (IN_SPACE | {"orientation": (2, 0, 0)}, "angle to the orientation of bar ab is 0"),
        (IN_SPACE | {"supports": {"a": "pinned", "b": "yz"}}, "is free to turn about x"),
        ({"supports": {"a": "xy"}}, "The frame is a mechanism"),
        ({"supports": {"a": "clamped"}}, "such as 'xy', 'fixed', 'y rz' or 'y'"),
        ({"hinges": {"ab": "middle"}}, "hinges of bar ab: Unknown end 'middle'"),
        ({"hinges": {"ab": "end"}, "loads": {"b": (0, 0, 1)}}, "in rz must be 0: every bar there"),
        ({"loads": {"b": (0, 0, 1, 1)}}, r"must be \(x, y, rz\)"),
        ({"bar_loads": {"ab": -3}}, r"The load along bar ab must be \(x, y\)"),
        ({"springs": {"a": {"y": 3}}}, "The spring of node a in y is at a support"),
        ({"springs": {"b": 3}}, "needs a direction"),
        ({"springs": {"b": {"y": "-P"}}}, "The spring of node b is -1"),
        ({"tension_only": "ab"}, "must be a list of bars and groups"),
        ({"frequency_limit": 1}, "needs masses or a density"),
        ({"frequency_limit": 1, "masses": {"b": "-P"}}, "The mass of node b is -1"),
        ({"frequency_limit": 1, "density": 1, "tension_only": ["ab"]}, "has no natural frequency"),
        ({"buckling_limit": 1, "tension_only": ["ab"]}, "takes no buckling_limit"),
        ({"modes": 0}, "modes must be"),
        ({"properties": {"P": 1}}, "P is the name of both a variable and a property"),
        ({"properties": {"W pl": 1}}, "needs a name that a formula can use"),
        ({"properties": {"u": "v", "v": "u"}, "area": "u"}, "would depend on itself"),
        ({"properties": {"u": {}, "v": "2*u"}, "checks": {"c": "v"}}, "not known for bar ab"),
        ({"checks": {"c": "bar_momnt"}}, "did you mean 'bar_moment'"),
        ({"checks": {"c": 1}}, "must be a formula"),
        ({"area": "bar_force"}, "Unknown variable 'bar_force'"),
        ({"combinations": {"u": {"dead": 1}}}, "no effect without load_cases"),
        ({"load_cases": CASES, "combinations": {"u": {"daed": 1}}}, "did you mean 'dead'"),
        ({"load_cases": CASES, "combinations": {"u": {"dead": 1}}, "loads": {}}, "needs a factor"),
        (
            {"load_cases": {"dead": {"checks": {}}}, "combinations": {"u": {"dead": 1}}},
            "only the combinations are checked",
        ),
        (
            {"load_cases": CASES, "combinations": {"u": {"dead": 1, "checks": {"c": "P"}}}},
            "Combination u: The check 'bar ab c' is given twice",
        ),
        ({"load_cases": {"live": {"pattern": "no"}}}, "pattern is True or False"),
    ],
)
def test_mistake_in_a_frame_is_named(beam, change, message):
    arguments = {"checks": {"c": "bar_moment"}} | change
    with pytest.raises((cr.InputError, cr.FailedCall), match=message):
        cr.reliability_index(beam(**arguments), cr.Interval("P", 1, 0.1))


def test_a_load_case_in_no_combination_is_warned_of(beam):
    with pytest.warns(UserWarning, match="The load case snow is in no combination"):
        beam(load_cases=CASES | {"snow": {}}, combinations={"u": {"dead": 1}})


def test_a_truss_takes_no_load_along_a_bar(bracket):
    with pytest.raises(cr.InputError, match="would bend the bars of a truss"):
        bracket(load_cases={"snow": {"bar_loads": {"tie": (0, -1)}}})


@pytest.mark.filterwarnings("ignore:No limit checks")
@pytest.mark.parametrize(
    "change",
    [{"checks": {"own": "bar_force"}}, {"buckling_limit": 2}, {"springs": {"tip": {"x": 1}}}],
)
def test_checks_buckling_and_springs_are_not_refused_a_proof(bracket, change):
    truss, inputs = bracket(**change), cr.Interval(["A", "P"], 1, 0.1)
    proof, index = cr.certify(truss, inputs), cr.reliability_index(truss, inputs).index
    assert (proof.lower, proof.upper) == pytest.approx((index, index), rel=1e-3)


@pytest.mark.filterwarnings("ignore:No limit checks")
def test_what_cannot_be_proved_is_refused_by_name(bracket):
    with pytest.raises(cr.InputError, match="cannot cover a truss with tension-only bars"):
        cr.certify(bracket(tension_only=["tie"]), cr.Interval(["A", "P"], 1, 0.1))
