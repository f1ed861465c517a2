"""Tell a model's call counters and call logs from the data on which its value depends."""

import collections
import inspect
import io
import numbers
import queue
from collections.abc import Iterable
from types import CodeType, FunctionType, ModuleType
from typing import Any

from convexrel._models import bytecode
from convexrel._models.origins import is_users_file

LOGS = (list, set, collections.deque, queue.Queue, queue.SimpleQueue, io.IOBase)
_MISSING = object()

Place = tuple[int, object]  # the id of a namespace, object or container, and a key in it


class DataFlow:
    """How the code that a model reaches uses each place: a variable, an attribute or an item.

    Attributes:
        functions: The code of all the user's functions and methods.
        bound: The methods that are held as values, and so may run without being named.
    """

    def __init__(self) -> None:
        self.functions: set[CodeType] = set()
        self.bound: set[CodeType] = set()
        self._methods: dict[CodeType, str] = {}
        self._roles: list[tuple[CodeType, str, Place]] = []

    def counters(self) -> set[Place]:
        """The places that only count the calls, or that keep a log which nothing reads."""
        running = self._running()
        read = {place for _, role, place in self._roles if role == "read"}
        # An object may be passed on under another name. So an attribute counts as read if any
        # function reads an attribute of that name.
        attributes = {name for code in self.functions for name in bytecode.attributes_read(code)}
        return {
            place
            for code, role, place in self._roles
            if code in running
            if role == "count"
            or (role == "record" and place not in read and place[1] not in attributes)
        }

    def note_class(self, members: Iterable[tuple[str, object]]) -> None:
        """Record the methods of a user's class."""
        for name, member in members:
            function = getattr(member, "__func__", member)
            if isinstance(function, FunctionType):
                self._methods[function.__code__] = name

    def note_method(self, method: object, instance: object) -> None:
        """Record how a method uses this instance."""
        if isinstance(method, FunctionType) and (code := method.__code__).co_argcount:
            for use in bytecode.uses(code):
                if not use.is_global and use.name == code.co_varnames[0] and use.steps:
                    self.note(code, use, (0, None), instance)

    def note(
        self, code: CodeType, use: bytecode.Use, place: Place, value: Any
    ) -> list[tuple[Place, Any]]:
        """Record the role of the place that a use leads to, and return the places on the way."""
        trail, role = [(place, value)], use.role
        for is_attribute, key in use.steps:
            if isinstance(value, ModuleType):
                if not is_users_file(getattr(value, "__file__", None)):
                    role = "read"
                    break
                value, is_attribute = vars(value), False
            place = id(value), key
            if is_attribute:
                value = inspect.getattr_static(value, str(key), _MISSING)
            elif isinstance(value, dict):
                value = value.get(key, _MISSING)
            elif isinstance(value, list | tuple) and isinstance(key, int):
                value = value[key] if -len(value) <= key < len(value) else _MISSING
            else:
                value = _MISSING
            trail.append((place, value))
        # On any other object, a method named add or write may do anything.
        is_counter = value is _MISSING or isinstance(value, (numbers.Number, *LOGS))
        if role == "record" and not is_counter:
            role = "read"
        self._roles += [(code, "read", passed) for passed, _ in trail[:-1]]
        self._roles.append((code, role, place))
        return trail

    def _running(self) -> set[CodeType]:
        """The code that a call may run, without methods that only build the model."""
        running: set[CodeType] = set()
        found = (self.functions - self._methods.keys()) | self.bound
        names: set[object] = {"__call__"}
        while True:
            running |= found
            names.update(name for code in found for name in bytecode.attributes_read(code))
            found = {code for code, name in self._methods.items() if name in names} - running
            if not found:
                return running
