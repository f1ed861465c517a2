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
        ({"load_cases": {}}, "load_cases must be a filled"),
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
