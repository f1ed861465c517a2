"""Whether the units that some headings state fit together. Nothing is ever converted."""

import re
from collections.abc import Mapping

import numpy as np

# The powers of force and of length
Dimension = tuple[int, int]
LENGTH, AREA, SECOND_MOMENT, FORCE, STRESS = (0, 1), (0, 2), (0, 4), (1, 0), (1, -2)
LINE_LOAD, MOMENT = (1, -1), (1, 1)

_INCH, _POUND, _GRAVITY = 0.0254, 4.4482216, 9.80665
_SCALES: dict[Dimension, dict[str, float]] = {
    LENGTH: {
        "mm": 1e-3,
        "cm": 1e-2,
        "dm": 0.1,
        "m": 1,
        "in": _INCH,
        "inch": _INCH,
        "ft": 12 * _INCH,
    },
    FORCE: {"n": 1, "dan": 10, "kn": 1e3, "mn": 1e6, "kgf": _GRAVITY, "tf": 1e3 * _GRAVITY}
    | dict.fromkeys(("lb", "lbf", "lbs"), _POUND)
    | dict.fromkeys(("kip", "kips"), 1e3 * _POUND),
    STRESS: {"pa": 1, "kpa": 1e3, "mpa": 1e6, "gpa": 1e9}
    | {"psi": _POUND / _INCH**2, "ksi": 1e3 * _POUND / _INCH**2}
    | {"psf": _POUND / (12 * _INCH) ** 2, "ksf": 1e3 * _POUND / (12 * _INCH) ** 2},
}
_FACTOR = re.compile(r"([/*·. ]?) *([a-z]+)\^?(-?\d)?")
_PLAIN = str.maketrans("²³⁴⁻", "234-")


def scale_of(unit: str, dimension: Dimension) -> float | None:
    """Its size in SI units, if it is a known unit of that dimension."""
    text, scale, powers = unit.casefold().translate(_PLAIN).replace("**", "^"), 1.0, np.zeros(2)
    text = re.sub(r"^(k?n|mn)(m|cm|mm)$", r"\1*\2", text)  # a moment, as in kNm
    factors = list(_FACTOR.finditer(text))
    if not factors or "".join(found[0] for found in factors) != text:
        return None
    for operator, symbol, power in (found.groups() for found in factors):
        own = next((each for each, scales in _SCALES.items() if symbol in scales), None)
        if own is None:
            return None
        exponent = int(power or 1) * (-1 if operator == "/" else 1)
        scale, powers = scale * _SCALES[own][symbol] ** exponent, powers + exponent * np.array(own)
    return scale if np.array_equal(powers, dimension) else None


def are_consistent(stated: Mapping[str, tuple[str, Dimension]]) -> bool:
    """Whether one unit of force and one of length give all those that are known."""
    scales = [(scale_of(unit, dimension), dimension) for unit, dimension in stated.values()]
    known = [(np.log(scale), *dimension) for scale, dimension in scales if scale]
    if not known:
        return True
    logs, powers = np.array(known)[:, 0], np.array(known)[:, 1:]
    return bool(np.abs(powers @ np.linalg.lstsq(powers, logs)[0] - logs).max() < 1e-6)
