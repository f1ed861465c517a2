"""What a set says of itself in a report."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from convexrel._uncertainty.convex import ConvexSet


class Listing(NamedTuple):
    """A table in the description of a set. Each row has a label, and then numbers."""

    caption: str
    headings: Sequence[str]
    rows: Sequence[tuple[str, Iterable[float]]]
    digits: int = 6


class Description(NamedTuple):
    """What a report says of a set, beside its bounds.

    Attributes:
        members: The sets of which it is the intersection.
    """

    meaning: str
    note: str = ""
    listings: Sequence[Listing] = ()
    members: Sequence["ConvexSet"] = ()
