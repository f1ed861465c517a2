"""The footbridge's numbers, which the page's own test compares with the code, by statics."""

import math
from pathlib import Path

from scipy.optimize import brentq

PAGE = (Path(__file__).parents[2] / "docs" / "tutorials" / "structure.md").read_text("utf-8")
DIAGONAL = math.hypot(3000, 2000)


def tube(width, wall):
    return 4 * wall * (width - wall), (width**4 - (width - 2 * wall) ** 4) / 12


def mass(bottom, top, web):
    return 7.85e-6 * (24e3 * bottom + (18e3 + 2 * DIAGONAL) * top + (14e3 + 6 * DIAGONAL) * web)


def test_the_masses():
    assert f"(trial))  # {mass(1536, 1536, 896):.0f}\n" in PAGE
    chosen = mass(tube(90, 4)[0], tube(120, 5)[0], tube(50, 3)[0])
    assert f"sized.index)  # {chosen:.0f} " in PAGE


def test_the_first_choice_buckles_at_midspan():
    (chord, inertia), (web, _) = tube(100, 4), tube(60, 4)
    # The moment at midspan is Σ load × x / 2, with x from the nearer support, in metres here.
    chords = chord * (3000 * (48 + 45) + DIAGONAL * 3)
    webs = web * (2000 * 48 + DIAGONAL * 45)
    self_weight = 7.85e-6 * 9.81 * (chords + webs) / 2

    def margin(index):
        load, fy = 24e3 + 5.1e3 * index, 375 - 20 * index
        slenderness = math.sqrt(chord * fy / (math.pi**2 * 210e3 * inertia / 3000**2))
        phi = (1 + 0.21 * (slenderness - 0.2) + slenderness**2) / 2
        resistance = chord * fy / (phi + math.sqrt(phi**2 - slenderness**2))
        return resistance - 1.35 * (24 * load + self_weight) / 2

    assert f"first.index)  # {brentq(margin, -2, 2):.3f}\n" in PAGE
