"""Lists in messages and in printed results."""

from collections.abc import Iterable

LISTED = 30  # the most items of one list that a printed result shows
LISTED_IN_MESSAGES = 20


def listed(items: Iterable[str], most: int = LISTED, separator: str = ", ") -> str:
    """The items on one line, as in "a, b and 3 more" if there are more than ``most``."""
    texts = list(items)
    hidden = len(texts) - most
    return separator.join(texts[:most]) + (f" and {hidden} more" if hidden > 0 else "")
