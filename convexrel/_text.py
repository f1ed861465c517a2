"""Lists and phrases that messages, printed results and reports share."""

from collections.abc import Iterable

LISTED = 30  # the most items of one list that a printed result shows
LISTED_IN_MESSAGES = 20


def listed(items: Iterable[str], most: int = LISTED, separator: str = ", ") -> str:
    """The items on one line, as in "a, b and 3 more" if there are more than ``most``."""
    texts = list(items)
    hidden = len(texts) - most
    return separator.join(texts[:most]) + (f" and {hidden} more" if hidden > 0 else "")


def scaled_bounds(scale: float) -> str:
    """The set at this scale, in words."""
    return "the bounds" if scale == 1 else f"the bounds scaled by {scale:g}"
