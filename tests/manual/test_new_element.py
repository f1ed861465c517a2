"""The architecture's recipe for a kind of member, followed from outside the package."""

import math

import pytest

import convexrel as cr
from convexrel._models.structure.elements.base import Element


class TaperedBar(Element):
    """A pin-ended bar whose area grows linearly from `area` at its start to twice that."""

    noun = "tapered truss"
    description = "a pin-jointed truss of tapered bars"
    is_uniform = True
    euler_argument = "second_moment"

    @staticmethod
    def freedoms(axes):
        return tuple(axes)

    @staticmethod
    def sections(axes):
        return "force", "stress"

    def mode_rows(self):
        return self.relative(self.direction)[..., None, :]

    def mode_stiffnesses(self):
        return self._axial_stiffness()[..., None] / math.log(2)

    def free_deformations(self):
        return self._free_elongation()[..., None]

    def along(self, kind, forces, moves):
        return forces / self.values["area"][..., None] if kind == "stress" else forces

    def shapes(self, inner):
        raise cr.InputError("A tapered truss has no modes of vibration or buckling.")


class TaperedTruss(cr.Truss):
    _element = TaperedBar


def hanger(kind=TaperedTruss, **limits):
    """Two bars of length 5 hold a load, each at a slope of 4 in 5."""
    return kind(
        nodes={"left": (-3, 4), "right": (3, 4), "hook": (0, 0)},
        bars=[("left", "hook"), ("right", "hook")],
        supports={"left": "xy", "right": "xy"},
        loads={"hook": (0, "-P")},
        area="A",
        modulus=1000,
        **(limits or {"displacement_limits": {"hook": {"-y": 0.025}}}),
    )


INPUTS = cr.Interval(["P", "A"], center=[10, 2], radius=[2, 0.1])
SAG = 5 * math.log(2) / 1000 / (2 * 0.8**2)  # times P / A, by virtual work
INDEX = (0.025 * 2 - SAG * 10) / (0.025 * 0.1 + SAG * 2)


def test_its_statics():
    solved = hanger().solve({"P": 10, "A": 2})
    assert list(solved.forces.values()) == pytest.approx([6.25, 6.25])
    assert solved.displacements["hook"][1] == pytest.approx(-SAG * 10 / 2)


def test_its_index_needs_no_code_for_derivatives():
    result = cr.reliability_index(hanger(), INPUTS)
    assert result.index == pytest.approx(INDEX, rel=1e-4)
    assert result.gradient_calls > 0


def test_it_takes_a_check_of_the_users():
    result = cr.reliability_index(hanger(checks={"yield": "bar_stress/5"}), INPUTS)
    assert result.index == pytest.approx((5 * 2 - 6.25) / (5 * 0.1 + 1.25), rel=1e-4)


def test_a_store_tells_it_from_a_plain_truss(tmp_path):
    cr.reliability_index(hanger(cr.Truss), INPUTS, method="local", store=tmp_path / "runs.db")
    with pytest.raises(cr.InputError, match="model"):
        cr.reliability_index(hanger(), INPUTS, method="local", store=tmp_path / "runs.db")


def test_no_proof_takes_it_for_a_plain_bar():
    with pytest.raises(cr.InputError, match="cannot cover a tapered truss"):
        cr.certify(hanger(), INPUTS)
