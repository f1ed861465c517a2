"""Euler's formula, for numbers and for the terms of a proof alike."""

import math
from typing import Any


def euler_load(modulus: Any, second_moment: Any, effective_length: Any, pi: Any = math.pi) -> Any:
    """The elastic critical load π² E I / (K L)² of a straight member."""
    return (pi / effective_length) ** 2 * modulus * second_moment
