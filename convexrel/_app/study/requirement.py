"""Check a result against a required index."""

import math
import numbers
from typing import Any

import scipy

from convexrel._errors import InputError
from convexrel._results.certificate import Certificate, rounded_down, rounded_up


def check_requirement(required: object) -> None:
    """Refuse a required index that is not a finite number."""
    if not isinstance(required, numbers.Real) or not math.isfinite(required):
        raise InputError(f"require must be a finite number, not {required!r:.100}.")


def judge(result: Any, required: float) -> tuple[bool, str]:
    """Whether the result shows at least the required index, and a sentence that says so."""
    check_requirement(required)
    name, index = _assured_index(result)
    if not result.converged:
        return False, f"requirement NOT met: the analysis did not converge. {result.message}"
    if isinstance(result, Certificate) and result.upper < required:
        most = rounded_up(result.upper)
        return False, f"requirement NOT met: the index is at most {most}, below {required:.7g}."
    if not math.isfinite(index):
        return False, f"requirement NOT met: {name} is {index}, which does not show safety."
    shown = rounded_down(index) if isinstance(result, Certificate) else f"{index:.7g}"
    if index < required:
        return False, f"requirement NOT met: {name} is {shown}, below {required:.7g}."
    return True, f"requirement met: {name} is {shown}, and {required:.7g} is required."


def _assured_index(result: Any) -> tuple[str, float]:
    """The index at the unfavourable end of whatever range the result gives."""
    if result._kind in ("index", "design"):
        return "the index", result.index
    if result._kind == "hybrid":
        return "the least beta", result.beta_min
    if isinstance(result, Certificate):
        return "the proved lower bound of the index", result.lower
    if result._kind != "probability":
        raise InputError(f"A {type(result).__name__} has no index that could be required.")
    if math.isnan(result.interval[1]):
        return "beta", result.beta
    return "beta at the unsafe end of its 95% interval", -scipy.special.ndtri(result.interval[1])
