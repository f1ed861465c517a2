"""The time limit, which every long loop of a proof checks."""

import contextlib
import math
import time
from collections.abc import Iterator
from contextvars import ContextVar

# A step that is under way at the deadline may go on for this long, since it is often nearly done.
_GRACE_SECONDS, _GRACE_SHARE = 0.4, 0.05

_end = ContextVar("end of the proof", default=math.inf)


class OutOfTime(Exception):
    """The time limit has passed. The step that was interrupted has proved nothing."""


@contextlib.contextmanager
def limited(deadline: float) -> Iterator[None]:
    """Make `check` stop the work in the `with` block soon after this time."""
    left = max(deadline - time.monotonic(), 0.0)
    token = _end.set(time.monotonic() + left + max(_GRACE_SECONDS, _GRACE_SHARE * left))
    try:
        yield
    finally:
        _end.reset(token)


def check() -> None:
    """Raise `OutOfTime` if the time limit has passed."""
    if time.monotonic() > _end.get():
        raise OutOfTime


def share_of_time(deadline: float, share: float) -> float:
    """The moment at which a share of the remaining time has passed."""
    now = time.monotonic()
    return now + share * (deadline - now)
