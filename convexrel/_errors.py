"""The library's exceptions and warnings, and the checks that raise them."""

import contextlib
import difflib
import math
import numbers
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, SupportsFloat

from convexrel._text import LISTED_IN_MESSAGES, listed


class InputError(ValueError):
    """An argument, formula or file that cannot be used. The message names the cause."""


class FailedCall(Exception):
    """Raise this in a model to say that it has no value at this point."""


class ConvergenceWarning(UserWarning):
    """An analysis ended without an answer that it could verify."""


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Issue a warning that points to the user's line, and not to a line of the library."""
    import inspect

    package = Path(__file__).parent
    frame, depth = inspect.currentframe(), 1
    while frame is not None and package in Path(frame.f_code.co_filename).parents:
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, category, stacklevel=depth)


def unknown_name(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not in ``known``. It suggests the most similar name."""
    choices = list(known)
    folded = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(str(name).lower(), folded, n=1, cutoff=0.5)
    hint = f"; did you mean {folded[nearest[0]]!r}?" if nearest else "."
    shown = listed(choices, LISTED_IN_MESSAGES) or "none"
    return InputError(f"Unknown {kind} {name!r}{hint} Known: {shown}.")


def positive_number(name: str, value: object, *, allow_zero: bool = False) -> float:
    """``value`` as a float, refused unless it is finite and above (or at) zero."""
    number = _as_float(value)
    if math.isfinite(number) and (number > 0 or (allow_zero and number == 0)):
        return number
    wanted = "zero or a positive number" if allow_zero else "a positive number"
    raise InputError(f"{name} must be {wanted}, not {value!r:.200}.")


def whole_number(name: str, value: object, *, least: int = 1) -> int:
    """``value`` as an int, refused unless it is a whole number of at least ``least``."""
    number = _as_float(value)
    if number.is_integer() and number >= least:
        return int(value) if isinstance(value, numbers.Integral) else int(number)
    raise InputError(f"{name} must be a whole number of at least {least}, not {value!r:.200}.")


def fraction(name: str, value: object, *, allow_one: bool = True) -> float:
    """``value`` as a float, refused unless it is above 0 and below (or at) 1."""
    number = positive_number(name, value)
    if number > 1 or (number == 1 and not allow_one):
        raise InputError(f"{name} must be {'at most' if allow_one else 'below'} 1, not {value}.")
    return number


def flag(name: str, value: object) -> bool:
    """``value`` as a bool, refused unless it is Python's or numpy's True or False."""
    if not isinstance(plain := _plain(value), bool):
        raise InputError(f"{name} must be True or False, not {value!r:.200}.")
    return plain


def read_fields(owner: object, read: Callable[..., object], *names: str, **limits: Any) -> None:
    """Check fields of a frozen dataclass with ``read``, and store the values that it returns."""
    for name in names:
        object.__setattr__(owner, name, read(name, getattr(owner, name), **limits))


def _plain(value: Any) -> object:
    """A numpy scalar as a Python number. This works without importing numpy."""
    is_scalar = getattr(value, "ndim", None) == 0 and not getattr(value, "mask", False)
    return value.item() if is_scalar else value


def _as_float(value: object) -> float:
    """``value`` as a float, or NaN if it is not a real number that a float can hold."""
    value = _plain(value)
    if isinstance(value, SupportsFloat) and not (isinstance(value, bool) or hasattr(value, "ndim")):
        with contextlib.suppress(OverflowError, TypeError, ValueError):
            return float(value)
    return math.nan
