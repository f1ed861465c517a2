"""The package's error, and the checks of names and options that raise it."""

import difflib
import math
from collections.abc import Collection, Iterable
from numbers import Integral, Real
from typing import Any


class OptimizerError(ValueError):
    """An optimiser's name, options or arguments cannot be used; the message gives the cause."""


class NoEvaluationError(OptimizerError):
    """An optimiser ended without a call of the objective, as it may do on a very small budget."""


def suggest(name: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the known name nearest to a mistyped one, if any is near."""
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    nearest = difflib.get_close_matches(name.lower(), by_lower_case, n=1)
    return f" Did you mean {by_lower_case[nearest[0]]!r}?" if nearest else ""


def check_option_names(owner: str, given: Iterable[str], known: Collection[str]) -> None:
    """Refuse an option that the optimiser called `owner` does not have."""
    for option in given:
        if option not in known:
            raise OptimizerError(
                f"Optimizer {owner!r} has no option {option!r}.{suggest(option, known)} "
                f"Its options are: {', '.join(known) or 'none'}."
            )


def read_count(name: str, value: Any, least: int, most: float = math.inf) -> int:
    """Return a whole number from `least` to `most`, which may be written as 1e4, or refuse it."""
    is_whole = isinstance(value, Integral) or (
        isinstance(value, Real) and float(value).is_integer()
    )
    if isinstance(value, bool) or not (is_whole and least <= int(value) <= most):
        allowed = f"of at least {least}" if most == math.inf else f"from {least} to {most}"
        raise OptimizerError(f"{name} must be a whole number {allowed}, not {value!r}.")
    return int(value)


def check_count(options: object, name: str, least: int, most: float = math.inf) -> None:
    """Put a field of a frozen dataclass through `read_count`."""
    object.__setattr__(options, name, read_count(name, getattr(options, name), least, most))


def check_between(name: str, value: Any, low: float, high: float, *, closed: bool = False) -> None:
    """Refuse anything but a number between `low` and `high`, or if `closed` also at them."""
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if closed and not low <= number <= high:
        raise OptimizerError(f"{name} must be a number from {low} to {high}, not {value!r}.")
    if not closed and not low < number < high:
        allowed = f"above {low}" if high == math.inf else f"above {low} and below {high}"
        raise OptimizerError(f"{name} must be a finite number {allowed}, not {value!r}.")
