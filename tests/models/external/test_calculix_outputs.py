"""CalculixOutput on real runs of ccx, against the closed forms of a bar and a beam."""

import math
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import scipy

import convexrel as cr
from convexrel._models.binding import bind
from convexrel._models.external.outputs.entries import reader_for

pytestmark = [
    pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX (ccx) is not on the PATH"),
    pytest.mark.filterwarnings("error"),
]
E, DENSITY, LENGTH, WIDTH, DEPTH = 2e5, 8e-9, 400, 10, 12
AREA, SECOND_MOMENT = WIDTH * DEPTH, DEPTH * WIDTH**3 / 12
PRINT = (
    "*NODE PRINT, NSET=TIP\nU\n*NODE PRINT, NSET=BASE, TOTALS=YES\nRF\n*EL PRINT, ELSET=ALL\nS\n"
)
FILE = "*NODE FILE\nU\n*EL FILE\nS\n"
# The stress of a unit load across the end, at the integration points of the first element.
BENDING = LENGTH * (1 - 1 / 16) * (WIDTH / 2 / math.sqrt(3)) / SECOND_MOMENT
TIP = 33  # one of the four nodes at the free end


def bar(kind="solid", count=8):
    """A cantilever along x without Poisson's effect. Four nodes share each load at its end."""
    corners = (0, 0), (WIDTH, 0), (WIDTH, DEPTH), (0, DEPTH)
    lines = ["*NODE, NSET=NALL"]
    for i, k in np.ndindex(count + 1, 4):
        lines.append(f"{4 * i + k + 1}, {LENGTH * i / count}, {corners[k][0]}, {corners[k][1]}")
    if kind == "solid":
        lines.append("*ELEMENT, TYPE=C3D8I, ELSET=ALL")
        lines += [", ".join(map(str, [i + 1, *range(4 * i + 1, 4 * i + 9)])) for i in range(count)]
        section = "*SOLID SECTION, ELSET=ALL, MATERIAL=M"
    else:  # two flanges with the same area in all
        lines.append("*ELEMENT, TYPE=S4, ELSET=ALL")
        for number, (i, k) in enumerate(np.ndindex(count, 2), 1):
            first = 4 * i + 2 * k + 1
            lines.append(f"{number}, {first}, {first + 4}, {first + 5}, {first + 1}")
        section = f"*SHELL SECTION, ELSET=ALL, MATERIAL=M\n{DEPTH / 2}"
    lines += ["*NSET, NSET=BASE", "1, 2, 3, 4", "*NSET, NSET=TIP, GENERATE", f"{TIP}, {TIP + 3}"]
    lines += ["*ELSET, ELSET=FIRST", "1", "*MATERIAL, NAME=M", "*ELASTIC", f"{E}, 0"]
    return "\n".join([*lines, "*DENSITY", str(DENSITY), section, "*BOUNDARY", "BASE, 1, 3", ""])


def step(load=None, procedure="*STATIC", options="", requests=PRINT, axis=1):
    share = f"{{{{({load})/4}}}}" if isinstance(load, str) else (load or 0) / 4
    loads = f"*CLOAD, OP=NEW\nTIP, {axis}, {share}\n" if load else ""
    return f"*STEP{options}\n{procedure}\n{loads}{requests}*END STEP\n"


def run(*steps, kind="solid"):
    Path("job.inp").write_text(bar(kind) + "".join(steps))
    subprocess.run(["ccx", "job"], capture_output=True, timeout=60)


def reading(quantity, **choices):
    return reader_for("R", cr.CalculixOutput(quantity, **choices))(Path())


def read(quantity, **choices):
    return reading(quantity, **choices).argument()


def by_step(*values):
    return pytest.approx({f"step {n}": v for n, v in enumerate(values, 1) if v}, rel=1e-5)


def model(*steps, g, command=("ccx", "job"), **outputs):
    Path("deck").write_text(bar() + "".join(steps))
    return cr.ExternalModel(command, templates={"job.inp": "deck"}, outputs=outputs, g=g)


@pytest.mark.parametrize(("kind", "elements"), [("solid", 8), ("shell", 16)])
def test_every_step_of_a_bar_in_tension(kind, elements):
    run(step(1200, requests=PRINT.replace("\nS\n", "\nS, E\n")), step(-600), kind=kind)
    expected = {
        f"step {number}/element {element + 1}/point {point + 1}": load / AREA
        for number, load in [(1, 1200), (2, -600)]
        for element, point in np.ndindex(elements, 8)
    }
    assert read("sxx") == pytest.approx(expected, rel=1e-5)
    assert read("mises") == pytest.approx({k: abs(v) for k, v in expected.items()}, rel=1e-5)
    assert read("ux", node=TIP) == by_step(1200 * LENGTH / E / AREA, -600 * LENGTH / E / AREA)
    moved = [read(name, step=2, node=TIP) for name in ("ux", "uy", "uz")]
    assert read("u", step=2, node=TIP) == pytest.approx(math.hypot(*moved))
    assert read("fx", step=1) == pytest.approx({f"node {n}": -300 for n in (1, 2, 3, 4)})
    assert read("total_fx") == pytest.approx({"step 1/set BASE": -1200, "step 2/set BASE": 600})
    assert read("total_fx", set="base", step=[2]) == by_step(0, 600)


def test_the_precision_is_that_of_the_printed_digits():
    run(step(1500, requests=PRINT + FILE))
    assert reading("sxx").errors == pytest.approx(5e-6)  # 1.250000E+01
    assert reading("sxx", file="job.frd").errors == pytest.approx(5e-5)
    assert all(5e-6 <= error < 6e-6 for error in reading("mises").errors.round(12))


@pytest.mark.parametrize(("axis", "along", "across"), [(2, "sxy", "sxz"), (3, "sxz", "sxy")])
@pytest.mark.parametrize("file", ["job.dat", "job.frd"])
def test_each_shear_stress_has_its_own_name(axis, along, across, file):
    run(step(120, requests=PRINT + FILE, axis=axis))
    means = [reading(name, file=file).values.mean() for name in (along, across, "syz")]
    assert means == pytest.approx([120 / AREA, 0, 0], abs=1e-4)
    names = "sxx", "syy", "szz", "sxy", "sxz", "syz"
    xx, yy, zz, *shears = (reading(name, file=file).values for name in names)
    squares = xx**2 + yy**2 + zz**2 - xx * yy - yy * zz - zz * xx + 3 * np.square(shears).sum(0)
    assert reading("mises", file=file).values == pytest.approx(np.sqrt(squares))


def test_the_frd_file_has_the_stress_on_the_surface():
    run(step(120, requests=FILE, axis=2), step(-60, requests="", axis=2))
    stress = 120 * LENGTH / 2 * (WIDTH / 2) / SECOND_MOMENT  # half-way along
    assert read("sxx", node=17, file="job.frd") == by_step(stress, -stress / 2)
    with pytest.raises(cr.FailedCall, match=r'needs \*EL PRINT of S, or .* file="job.frd"'):
        read("sxx")


@pytest.mark.parametrize("modes", [1, 2])
def test_mode_shapes_are_no_displacements(modes):
    frequency, buckle = step(None, f"*FREQUENCY\n{modes}"), step(-100, f"*BUCKLE\n{modes}")
    run(frequency, step(600, requests=PRINT + FILE), buckle, frequency, step(1200), buckle)
    stretch = 600 * LENGTH / E / AREA
    for file in "job.dat", "job.frd":
        assert read("ux", node=TIP, file=file) == by_step(0, stretch, 0, 0, 2 * stretch)
    first = 1.8751**2 / (2 * math.pi * LENGTH**2) * math.sqrt(E * SECOND_MOMENT / DENSITY / AREA)
    euler = math.pi**2 * E * SECOND_MOMENT / (2 * LENGTH) ** 2
    assert read("frequency", mode=1) == pytest.approx({"step 1": first, "step 4": first}, rel=0.01)
    factors = read("buckling_factor", step=6)
    assert (factors["mode 1"], len(factors)) == (pytest.approx(euler / 100, rel=0.01), modes)


def test_steps_that_end_at_the_same_time_are_told_apart():
    run(step(600), step(1200, "*STATIC, TIME RESET"))
    assert read("total_fx", set="BASE") == by_step(-600, -1200)


@pytest.mark.thorough
def test_the_last_increment_counts_however_many_there_are():
    def stretch(load):  # St Venant-Kirchhoff: P = E A λ (λ² − 1) / 2
        return scipy.optimize.brentq(lambda s: E * AREA * s * (s**2 - 1) / 2 - load, 1, 2) - 1

    increments = "*STATIC, DIRECT\n{{1/n}}, 1"
    steps = step("P", increments, ", NLGEOM", PRINT + FILE), step("P/2", increments, ", NLGEOM")
    outputs = {
        file: cr.CalculixOutput("ux", node=TIP, file=f"job.{file}") for file in ("dat", "frd")
    }
    bound = bind(model(*steps, g={"dat": "dat", "frd": "frd"}, **outputs), ("P", "n"))
    outcome = bound.evaluate(np.array([[3e6, 6], [3e6, 17]]))
    expected = LENGTH * np.tile([stretch(3e6), stretch(1.5e6)], (2, 2))
    assert outcome.values == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("command", [["ccx", "job"], ["sh", "-c", "ccx job > hidden; true"]])
def test_an_unfinished_step_is_a_failed_call(command):
    steps = step("P"), step("2*P", "*STATIC, DIRECT\n0.1, 1", ", NLGEOM, INC=3")
    unfinished = model(*steps, g="300 - s", command=command, s=cr.CalculixOutput("mises"))
    with pytest.raises(cr.FailedCall, match=r"increments reached|unfinished.*3 of step 2"):
        cr.reliability_index(unfinished, cr.Interval("P", 1e3, 1e2))


def test_the_result_names_the_step_and_the_element():
    """Step 1 has the greater stress at the centre, and step 2 is the first to reach the limit."""
    steps = step("P"), step("Q", axis=2)
    bent = model(*steps, g="300 - abs(s)", s=cr.CalculixOutput("sxx"))
    result = cr.reliability_index(bent, cr.Interval(["P", "Q"], [3e4, 100], [1e3, 100]))
    assert result.index == pytest.approx((300 / BENDING - 100) / 100, rel=1e-4)
    assert result.governing == "step 2/element 1"
    assert result.components["step 1/element 5"] == pytest.approx(6, rel=0.01)


def test_the_message_of_a_missing_result_is_not_about_the_estimate_of_the_error():
    unprinted = model(step("P", requests=FILE), g="300 - s", s=cr.CalculixOutput("mises"))
    message = str(bind(unprinted, ("P",)).evaluate(np.ones((1, 1))).errors[0])
    assert "job.dat has no stresses" in message
    assert "ERROR" not in message


def test_each_integration_point_has_a_range_of_its_own():
    bent = model(step("Q", axis=2), g="s", s=cr.CalculixOutput("sxx", element=1))
    for _ in range(2):  # the second time from the store
        ranges = cr.response_bounds(bent, cr.Interval("Q", 100, 50), store="runs.db").outputs
        assert list(ranges) == [f"step 1/point {n}" for n in range(1, 9)]
        assert max(each.upper for each in ranges.values()) == pytest.approx(150 * BENDING, rel=1e-4)


def test_outputs_of_single_steps_pair_by_element():
    ends = {name: cr.CalculixOutput("sxx", step=n) for n, name in enumerate(["high", "low"], 1)}
    fatigue = model(step("P"), step("-P/2"), g="60 - (high - low)", **ends)
    outcome = bind(fatigue, ("P",)).evaluate(np.array([[2400.0]]))
    assert outcome.values == pytest.approx(30)
    assert list(outcome.layout.checks) == [f"element {n}" for n in range(1, 9)]


def test_an_element_of_two_sets_counts_once():
    run(step(1200, requests="*EL PRINT, ELSET=FIRST\nS\n" + PRINT))
    assert (len(read("sxx")), len(read("sxx", set="First"))) == (64, 8)
    assert list(read("sxx", step=1, element=3)) == [f"point {n}" for n in range(1, 9)]


def test_a_step_that_prints_nothing_is_named():
    run(step(1200, requests=""), step(600))
    with pytest.warns(UserWarning, match=r"R: job.dat has no forces in step 1.*step=\[2\]"):
        assert len(read("fx")) == 4
    assert len(read("fx", step=[2])) == 4
    for choices, message in [
        ({"step": 1}, "no forces in step 1"),
        ({"node": 7}, "no forces of node 7"),
        ({"set": "TIP"}, "forces of BASE, not of TIP"),
        ({"file": "other.dat"}, "other.dat was not written"),
    ]:
        with pytest.raises(cr.FailedCall, match=message):
            read("fx", **choices)


@pytest.mark.parametrize(
    ("steps", "file", "message"),
    [
        (
            [step(None, "*FREQUENCY, STORAGE=YES\n2"), step(9, "*MODAL DYNAMIC\n0.01, 0.02")],
            "job.dat",
            "modal dynamic",
        ),
        ([step(9, requests="*NODE OUTPUT\nU\n")], "job.frd", r"binary.*\*NODE FILE"),
    ],
)
def test_what_cannot_be_read_is_refused(steps, file, message):
    run(*steps)
    with pytest.raises(cr.FailedCall, match=message):
        read("ux", file=file)


def test_a_set_that_a_later_step_no_longer_prints_is_named():
    """The request of step 2 replaces that of step 1, so seven elements go unchecked in step 2."""
    only_first = "*EL PRINT, ELSET=FIRST\nS\n*NODE FILE, NSET=BASE\nU\n"
    run(step(600, requests=PRINT + FILE), step(1200, requests=only_first))
    with pytest.warns(UserWarning, match="stresses of element 2 in some steps, but not in step 2"):
        assert len(read("sxx")) == 64 + 8
    with pytest.warns(UserWarning, match="of node 5 in some steps, but not in step 2"):
        read("ux", file="job.frd")
    assert list(read("sxx", step=2).values()) == pytest.approx([1200 / AREA] * 8)
    assert len(read("sxx", element=1)) == 16


def test_a_single_buckling_mode_is_not_mistaken_for_an_earlier_step():
    """ccx prints the mode at the time at which step 1 ended, and for a set that step 1 left out."""
    more = "*NODE PRINT, NSET=TIP\nU\n*NODE PRINT, NSET=BASE\nU\n"
    run(step(600), step(-100, "*BUCKLE\n1", requests=more))
    stretch = 600 * LENGTH / E / AREA
    assert read("ux", step=1) == pytest.approx({f"node {TIP + n}": stretch for n in range(4)})


def test_the_reference_load_of_a_buckling_step_is_not_taken_for_an_earlier_step():
    """The one mode of step 2 is followed at once by the other blocks that step 3 prints."""
    first = step(-100, "*BUCKLE\n1", requests="*EL PRINT, ELSET=ALL\nS\n")
    run(step(600, requests=""), first, step(-100, "*BUCKLE\n1"), step(1200))
    with pytest.warns(UserWarning, match="no stresses of element 1 in step 1"):
        stresses = read("sxx", element=1)
    assert stresses == pytest.approx({f"step 4/point {n}": 1200 / AREA for n in range(1, 9)})
