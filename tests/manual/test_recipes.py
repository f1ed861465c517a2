"""The numbers on the page of recipes, which its own test compares with the code, by statics."""

import math
import re
from pathlib import Path

import pytest

PAGE = (Path(__file__).parents[2] / "docs" / "how-to" / "recipes.md").read_text("utf-8")
WHOLE = 1 + math.sqrt(0.5)  # the load over the force in the middle bar


def index(strength, load_radius=20e3, yield_radius=15):
    return (400 * strength * 250 - 70e3) / (load_radius + 400 * strength * yield_radius)


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        ("hanger(), inputs).index", [index(WHOLE)]),
        ('allowed.design["Q"] / 1e3', [0.4 * WHOLE * 232 - 94]),
        ('life.design["years"]', [(400 - 94e3 / WHOLE / 232) / 4.2]),
        ("print(result.index", [index(1)]),
        ('components["without middle"]', [index(math.sqrt(2))]),
        ('["fy"].share', [each / (20 + 6 * WHOLE) for each in (20, 6 * WHOLE)]),
        ("surveyed).index", [index(WHOLE, load_radius=10e3), index(WHOLE, yield_radius=7.5)]),
    ],
)
def test_a_number_that_is_shown(call, expected):
    shown = re.findall(r"\d+\.\d+", PAGE.partition(f"{call})  #")[2].partition("\n")[0])
    digits = len(shown[0].partition(".")[2])
    assert shown == [f"{each:.{digits}f}" for each in expected]
