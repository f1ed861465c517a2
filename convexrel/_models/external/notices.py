"""Warnings about a run, which reach the user even from a worker on another machine."""

import contextlib
import contextvars
from collections.abc import Iterator

from convexrel._errors import warn

_HELD: contextvars.ContextVar[list[str] | None] = contextvars.ContextVar("notices", default=None)


def notify(message: str) -> None:
    """Warn the user. In a worker process, the warning is sent back with the call's answer."""
    if (messages := _HELD.get()) is None:
        warn(message)
    elif message not in messages:
        messages.append(message)


@contextlib.contextmanager
def held() -> Iterator[list[str]]:
    """Collect the messages, for a worker to send back with its answer."""
    messages: list[str] = []
    token = _HELD.set(messages)
    try:
        yield messages
    finally:
        _HELD.reset(token)
