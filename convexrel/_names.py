"""The names of variables."""

from collections import Counter
from collections.abc import Iterable, Mapping, Set

from convexrel._errors import InputError


def read_names(names: str | Iterable[str]) -> tuple[str, ...]:
    """One name or many, as a tuple with none repeated."""
    if isinstance(names, Set) and not isinstance(names, type({}.keys())):
        raise InputError("The names must be in a list, because a Python set has no order.")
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


# The variable that switches a pattern load is named after that load, as in "live: load on node 3
# acts". So any result can say which loads act, and any plot can add them to the user's inputs.
def switch_for(case: object, load: str) -> str:
    """The name of the variable that is 1 if this load of a pattern case acts, and 0 if not."""
    return f"{case}: {load} acts"


def is_switch(name: str) -> bool:
    """Whether a variable of this name switches a pattern load."""
    return name.endswith(" acts") and ": " in name


def acting_loads(point: Mapping[str, float]) -> tuple[str, ...]:
    """The pattern loads that act at a point."""
    return tuple(
        n.removesuffix(" acts") for n, value in point.items() if is_switch(n) and value > 0.5
    )
