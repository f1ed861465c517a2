"""Pattern loads as a `Fixed` set: a switch for each load, from 0 (it does not act) to 1."""

from collections.abc import Iterable
from typing import TypeVar, cast

from convexrel._names import is_switch
from convexrel._uncertainty.convex import ConvexSet
from convexrel._uncertainty.description import Description
from convexrel._uncertainty.sets.interval import Interval
from convexrel._uncertainty.sets.mixed import Fixed, Mixed

_Inputs = TypeVar("_Inputs")


class Switches(Interval):
    """The switches as intervals. A check that is convex in the loads is worst at their ends."""

    def __init__(self, names: Iterable[str]) -> None:
        super().__init__(names, lower=0, upper=1, nominal=1)

    def _description(self) -> Description:
        return Description("Pattern loads: each acts (1) or does not (0), whichever is worse")


def with_switches(inputs: _Inputs, names: Iterable[str]) -> _Inputs:
    """Add to a convex set those of the names that switch pattern loads.

    Inputs of any other kind stay as they are.
    """
    if not isinstance(inputs, ConvexSet):
        return inputs
    known = set(inputs.names)
    if not (missing := [name for name in names if is_switch(name) and name not in known]):
        return inputs
    switches = Fixed(Switches(missing))
    return cast(_Inputs, Mixed(inputs, switches) if inputs.names else switches)
