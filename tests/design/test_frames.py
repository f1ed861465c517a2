"""A column with a mass on top, whose frequency and Euler load have closed forms."""

import math

import pytest

import convexrel as cr

HEIGHT, MODULUS = 5, 210e9
TUBES = {
    f"{d}x{t}": {
        "A": math.pi * t * (d - t) / 1e6,
        "I": math.pi * (d**4 - (d - 2 * t) ** 4) / 64e12,
    }
    for d in (140, 170, 220, 270)
    for t in (4, 6, 10, 16)
}
INPUTS = cr.Interval(["P", "m"], [2e5, 2000], [5e4, 400])


def column(**limits):
    return cr.Frame(
        nodes=[(0, 0), (0, HEIGHT)],
        bars={"post": (0, 1)},
        supports={0: "fixed"},
        area="s_A",
        second_moment="s_I",
        modulus=MODULUS,
        loads={1: (0, "-P")},
        masses={1: "m"},
        checks={"stress": "abs(bar_stress)/235e6"},
        **limits,
    )


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("hertz", "factor", "governing"), [(1, 1, "frequency"), (0.5, 3, "buckling")]
)
def test_the_lightest_tube_and_its_schedule(hertz, factor, governing, tmp_path):
    def is_safe(A, I):  # noqa: E741
        frequency = math.sqrt(3 * MODULUS * I / HEIGHT**3 / 2400) / (2 * math.pi)
        euler = math.pi**2 * MODULUS * I / (2 * HEIGHT) ** 2
        return frequency >= hertz and euler >= factor * 2.75e5 and 235e6 * A >= 2.75e5

    frame = column(frequency_limit=hertz, buckling_limit=factor)
    targets = {"frequency": 1, "*": 1.5}
    result = cr.optimize_design("s_A", frame, INPUTS, {"s": cr.Choice(TUBES)}, target=targets)
    assert result.cost == min(tube["A"] for tube in TUBES.values() if is_safe(**tube))
    assert governing in result.governing

    cr.write_report(tmp_path / "design.html", result, g=frame, inputs=INPUTS)
    page = (tmp_path / "design.html").read_text("utf-8")
    utilisation = 2.5e5 / result.cost / 235e6
    for text in (
        "Member schedule",
        f"{utilisation:.3f}",
        "η ≥ 1 for frequency",
        result.sections["s"],
    ):
        assert text in page
