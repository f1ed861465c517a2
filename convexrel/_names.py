"""The names of variables."""

from collections import Counter
from collections.abc import Iterable, Set

from convexrel._errors import InputError


def read_names(names: str | Iterable[str]) -> tuple[str, ...]:
    """One name or many, as a tuple with none repeated."""
    if isinstance(names, Set) and not isinstance(names, type({}.keys())):
        raise InputError("The names must be in a list: a set has no order.")
    listed = (
        tuple(names) if isinstance(names, Iterable) and not isinstance(names, str) else (names,)
    )
    if not listed:
        raise InputError("At least one variable is needed.")
    listed = tuple(str(name) if getattr(name, "is_Symbol", False) else name for name in listed)
    for name in listed:
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"A variable's name must be text, not {name!r}.")
    name, count = Counter(listed).most_common(1)[0]
    if count > 1:
        raise InputError(f"The variable {name!r} is declared {count} times.")
    return tuple(map(str, listed))
