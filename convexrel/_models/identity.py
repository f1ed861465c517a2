"""A digest of a function and of all that it depends on, the same in every process.

It covers the code, its constants and defaults, and the closures, globals and user's functions
that it reaches. Call counters and call logs are left out, since they change with every run.
When in doubt it covers too much: a store that is refused costs less than one wrongly reused.
"""

import copyreg
import functools
import hashlib
import io
import random
import re
import sys
from collections.abc import Iterable, Iterator
from types import CodeType, FunctionType, MappingProxyType, MethodType, ModuleType
from typing import Any

import numpy as np

from convexrel._models import bytecode
from convexrel._models.counters import LOGS, DataFlow, Place
from convexrel._models.origins import file_of, is_users_file, source_of

# The state of these types changes with every call, so it is left out.
_STREAMS = (Iterator, io.IOBase, random.Random, np.random.Generator, np.random.RandomState)
_PLAIN = {type(None), type(...), bool, int, float, complex, str, bytes, range}
_CLASS_NOTES = {"__module__", "__doc__", "__firstlineno__", "__slotnames__", "_abc_impl"}
_CLASS_NOTES |= {"__dict__", "__weakref__", "__dataclass_fields__", "__annotations__"}
# From Python 3.14 a class holds the function that computes its annotations, and later their values.
_CLASS_NOTES |= {"__annotate__", "__annotate_func__", "__annotations_cache__", "__classdictcell__"}


def fingerprint(value: object) -> str:
    """The digest of a function, or of any value that holds functions."""
    # The function's own package counts as the user's code, even if it is installed.
    module = value.__module__ if isinstance(value, FunctionType) else None
    package = (module or "").partition(".")[0]
    first = _Walk(package, set())
    first.digest(value)
    return _Walk(package, first.flow.counters()).digest(value)


class _Walk:
    """One traversal of all that a value reaches, which notes how each place is used."""

    def __init__(self, package: str, counters: set[Place]) -> None:
        self._package, self._counters = package, counters
        self._seen: dict[int, tuple[object, str]] = {}  # holding the value keeps its id unique
        self.flow = DataFlow()

    def digest(self, value: object) -> str:
        if type(value) in _PLAIN:
            return _hash([hex(value) if type(value) is int else repr(value)])
        if id(value) not in self._seen:
            self._seen[id(value)] = value, "itself"
            self._seen[id(value)] = value, _hash([type(value).__name__, *self._parts(value)])
        return self._seen[id(value)][1]

    def _parts(self, value: Any) -> list[str]:
        if isinstance(value, FunctionType):
            return self._function(value)
        if isinstance(value, CodeType):
            count = value.co_argcount + value.co_kwonlyargcount
            return [self.digest([value.co_varnames[:count], bytecode.operations(value)])]
        if isinstance(value, MethodType):
            self.flow.note_method(value.__func__, value.__self__)
            if isinstance(value.__func__, FunctionType):
                self.flow.bound.add(value.__func__.__code__)
            return [self.digest(value.__func__), self.digest(value.__self__)]
        if isinstance(value, ModuleType):
            return [value.__name__, source_of(getattr(value, "__file__", None))]
        if isinstance(value, type):
            members = [item for item in vars(value).items() if item[0] not in _CLASS_NOTES]
            if not self._is_users(value):
                return [value.__module__.partition(".")[0], value.__qualname__]
            self.flow.note_class(members)
            return [self.digest(value.__bases__), *self._entries(value, members)]
        if isinstance(value, property | functools.cached_property):
            return [self.digest(value.fget if isinstance(value, property) else value.func)]
        if isinstance(value, dict | MappingProxyType | list | tuple):
            items = enumerate(value) if isinstance(value, list | tuple) else value.items()
            return [
                self.digest(type(value)),
                *self._entries(value, items),
                *self._attributes(value),
            ]
        if isinstance(value, set | frozenset):
            return sorted(map(self.digest, value))
        if type(value) is np.ndarray and not value.dtype.hasobject:
            if value.size == 1 and (id(value), 0) in self._counters:
                return []
            return [str(value.dtype), str(value.shape), hashlib.sha256(value.tobytes()).hexdigest()]
        if (sparse := sys.modules.get("scipy.sparse")) and sparse.issparse(value):
            entries = value.tocoo(copy=True)  # merely using a matrix may sort it and set its flags
            entries.sum_duplicates()
            return [self.digest([entries.shape, entries.coords, entries.data])]
        return self._object(value)

    def _entries(self, owner: object, items: Iterable[tuple[Any, Any]]) -> list[str]:
        kept = [item for item in list(items) if (id(owner), item[0]) not in self._counters]
        return [self.digest(key) + self.digest(value) for key, value in kept]

    def _attributes(self, value: object) -> list[str]:
        return self._entries(value, getattr(value, "__dict__", {}).items())

    def _object(self, value: Any) -> list[str]:
        kind = type(value)
        if self._is_users(kind):
            for base in kind.__mro__:
                for member in vars(base).values():
                    self.flow.note_method(getattr(member, "fget", member), value)
        elif isinstance(value, _STREAMS):
            return []
        elif isinstance(value, functools.partial):  # update_wrapper would hide its arguments
            return [self.digest([value.func, value.args, value.keywords])]
        elif (wrapped := getattr(value, "__wrapped__", None)) is not None:  # a cache, a compiler
            return [self.digest(wrapped)]
        elif isinstance(getattr(value, "__self__", None), LOGS) and value.__name__ == "append":
            return []
        try:  # what pickle would save of it
            reducer: Any = copyreg.dispatch_table.get(kind)
            recipe = reducer(value) if reducer else value.__reduce_ex__(4)
        except Exception:  # a lock, a connection, a handle of a compiled library
            label = re.sub(r"(0x|handle )\w+", "", repr(value))
            return [self.digest(kind), label, *self._attributes(value)]
        if isinstance(recipe, str):
            return [recipe]
        arguments, state, contents = recipe[1], recipe[2] if recipe[2:] else None, recipe[3:5]
        # An object that only counts its calls has no state before the first one. Treat that as
        # empty.
        states = state if isinstance(state, tuple) else ({} if state is None else state,)
        parts = [self.digest(kind), self.digest(arguments)]
        for each in states:
            parts += (
                self._entries(value, each.items()) if type(each) is dict else [self.digest(each)]
            )
        return parts + [self.digest(list(items)) for items in contents if items]

    def _function(self, function: FunctionType) -> list[str]:
        code = function.__code__
        cells = dict(zip(code.co_freevars, function.__closure__ or (), strict=True))
        variables: dict[str, tuple[Place, Any]] = {
            name: ((id(cell), None), _contents(cell)) for name, cell in cells.items()
        }
        if not self._is_users(function):  # a decorator's closure holds the user's function
            held = [value for _, value in variables.values()]
            return [function.__qualname__, *map(self.digest, held)]
        self.flow.functions.add(code)
        parameters = reversed(code.co_varnames[: code.co_argcount])
        defaults = dict(zip(parameters, reversed(function.__defaults__ or ()), strict=False))
        for name, value in (defaults | (function.__kwdefaults__ or {})).items():
            variables[name] = (id(function), name), value
        reached = dict(variables)
        start: tuple[Place, Any]
        for use in bytecode.uses(code):
            if use.is_global and use.name in function.__globals__:
                namespace = function.__globals__
                label, start = (
                    f"global {use.name}",
                    ((id(namespace), use.name), namespace[use.name]),
                )
            elif not use.is_global and use.name in variables:
                label, start = use.name, variables[use.name]
            else:
                continue
            trail = self.flow.note(code, use, *start)
            # Of a user's module, only what the function looks up in it counts.
            while len(trail) > 1 and isinstance(trail[0][1], ModuleType):
                trail.pop(0)
                reached.pop(label, None)
                label += f".{trail[0][0][1]}"
            reached[label] = trail[0]
        parts = [self.digest(code), *self._attributes(function)]
        parts += [source_of(file_of(name)) for name in bytecode.imports(code)]
        kept = {
            label: each for label, (place, each) in reached.items() if place not in self._counters
        }
        return parts + [label + self.digest(value) for label, value in kept.items()]

    def _is_users(self, definition: FunctionType | type) -> bool:
        module = definition.__module__ or ""
        if module == "__main__" or (module and module.partition(".")[0] == self._package):
            return True
        if isinstance(definition, FunctionType):
            return is_users_file(definition.__code__.co_filename)
        return module not in sys.modules or is_users_file(
            getattr(sys.modules[module], "__file__", None)
        )


def _contents(cell: Any) -> object:
    try:
        return cell.cell_contents
    except ValueError:  # not yet assigned
        return None


def _hash(parts: Iterable[str]) -> str:
    return hashlib.sha256("\0".join(parts).encode("utf-8", "backslashreplace")).hexdigest()
