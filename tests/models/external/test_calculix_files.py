"""CalculixOutput on files written here: other versions of ccx, damage, and mistakes."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import convexrel as cr
from convexrel._models.external.calculix.quantities import QUANTITIES
from convexrel._models.external.calculix.table import read_rows
from convexrel._models.external.outputs.entries import reader_for

MODE = (
    "\n     E I G E N V A L U E   O U T P U T\n\n MODE NO    EIGENVALUE     FREQUENCY\n\n"
    "      1   0.3947842E+04   0.6283185E+02   0.1000000E+02   0.0000000E+00\n"
    "\n                    E I G E N V A L U E    N U M B E R     1\n\n"
)


def block(value, time=1.0, title="displacements (vx,vy,vz)", name="TIP"):
    return f"\n {title} for set {name} and time  {time:.7E}\n\n  9 {value}  0.000000E+00  1.0E+00\n"


def named(step):
    return f"\n                        S T E P       {step}\n\n\n          INCREMENT     1\n\n"


def read(dat, ends, quantity="ux", newline="\n", **choices):
    rows = [f"  {step}  1  1  1  {time:.6E}  1.0E+00  1.0E+00\n" for step, time in ends.items()]
    for name, text in ("dat", dat), ("sta", "".join(rows)), ("frd", " 9999\n"):
        Path(f"job.{name}").write_text(text, newline=newline)
    return reader_for("R", cr.CalculixOutput(quantity, **choices))(Path()).argument()


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_file_that_names_its_steps_leaves_no_doubt(newline):
    forces = block(5, title="forces (fx,fy,fz)")
    dat = named(1) + MODE + forces + named(2) + block("-1.234567-103") + named(3) + forces
    assert read(dat, {2: 1, 3: 1}, newline=newline, step=2) == {"node 9": -1.234567e-103}
    assert read(dat, {2: 1, 3: 1}, "frequency") == {"step 1/mode 1": 10}


@pytest.mark.parametrize(
    ("dat", "ends", "message"),
    [
        (block(1), {1: 1, 2: 1}, "those of step 1 or of step 2"),
        (MODE + block(1, name="ALL") + block(2), {2: 1}, "a mode shape or those of step 2"),
        (block(1) + block(2), {1: 1}, "prints them twice"),
        (named(1) + block(1, 0.5), {1: 1}, "step 1 ends at time 1, but"),
        (block(1) + block(2, name="ALL"), {1: 1}, "different values for step 1/node 9"),
        (block("NaN"), {1: 1}, "the line '9 NaN 0.000000E"),
        (block("*******"), {1: 1}, r"the line '9 \*\*\*"),
        (block(1)[:-10], {1: 1}, "lacks a finite number"),
    ],
)
def test_doubtful_results_are_a_failed_call(dat, ends, message):
    with pytest.raises(cr.FailedCall, match=message):
        read(dat, ends)


def test_a_total_that_is_not_finite_is_a_failed_call():
    total = "\n total force (fx,fy,fz) for set BASE and time  {}\n\n   {}  0.0E+00  0.0E+00\n"
    with pytest.raises(cr.FailedCall, match=r"the line 'NaN 0\.0E"):
        read(total.format(1.0, 5.0) + total.format(2.0, "NaN"), {1: 1, 2: 2}, "total_fx")


@given(st.lists(st.floats(-1e9, 1e9).map(lambda x: round(x, 20)), min_size=6, max_size=6))
def test_the_error_of_a_von_mises_stress_bounds_its_rounding(stresses):
    rows = read_rows(" ".join(f"{each:.6E}" for each in stresses), 0, 6, 7)
    (value,), (error,) = QUANTITIES["mises"].of(rows.values, rows.errors)
    xx, yy, zz, *shears = stresses
    normal = ((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) / 2
    assert abs(value - np.sqrt(normal + 3 * np.square(shears).sum())) <= error * 1.0001
    assert error <= 3e-6 * max(map(abs, stresses))


@pytest.mark.parametrize(
    ("quantity", "choices", "message"),
    [
        ("Mises", {}, "did you mean 'mises'"),
        ("mises", {"node": 3}, "by step and set and element, not by node"),
        ("ux", {"set": "TIP", "file": "job.frd"}, "not by set"),
        ("frequency", {"file": "job.frd"}, "from the .dat file"),
        ("ux", {"file": "job"}, ".dat or .frd"),
        ("ux", {"file": "../job.dat"}, "inside the run's folder"),
        ("ux", {"step": []}, "step must be a whole number"),
        ("ux", {"node": 0}, "node must be a whole number"),
        ("ux", {"set": 3}, "the name of a set"),
    ],
)
def test_mistakes(quantity, choices, message):
    with pytest.raises(cr.InputError, match=message):
        cr.CalculixOutput(quantity, **choices)
