"""Methods by name: the built-in ones, and schemes from plugins."""

import inspect
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING

from convexrel._errors import InputError
from convexrel._search.method import Method
from convexrel._surfaces.scheme import Scheme
from optimizers._stdlib import signature

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

_ENTRY_POINT_GROUP = "convexrel.schemes"


class Registry(Mapping[str, type[Method]]):
    """An installed scheme is imported only when it is asked for, so a broken one harms no other."""

    def __init__(self, built_in: Iterable[type[Method]]) -> None:
        self._known = {kind.name: kind for kind in built_in}
        self._reserved = frozenset(self._known)

    def __iter__(self) -> Iterator[str]:
        return iter({**self._known, **_installed()})

    def __len__(self) -> int:
        return len(self._known.keys() | _installed().keys())

    def __contains__(self, name: object) -> bool:
        return name in self._known or name in _installed()

    def __getitem__(self, name: str) -> type[Method]:
        if name not in self._known:
            point = _installed()[name]
            try:
                kind = point.load()
            except Exception as error:
                raise InputError(
                    f"The scheme {name!r} ({point.value}) is installed but cannot be loaded: "
                    f"{error!r}"
                ) from error
            self.add(name, kind)
        return self._known[name]

    def check_name(self, name: object) -> None:
        """Refuse what a plugin cannot be called."""
        if not isinstance(name, str) or not name:
            raise InputError(f'register takes a name, as in @register("mine"), not {name!r:.200}.')
        if name in self._reserved:
            raise InputError(f"The name {name!r} is reserved for a built-in method.")

    def add(self, name: str, kind: object) -> None:
        """Make a scheme available under a name."""
        if not (isinstance(kind, type) and issubclass(kind, Scheme)):
            raise InputError(
                f"The scheme {name!r} must be a subclass of cr.methods.Scheme, not {kind!r:.200}."
            )
        if inspect.isabstract(kind):
            raise InputError(f"The scheme {name!r} must define fit(self, state, design).")
        for option in signature(kind).parameters.values():
            if option.default is option.empty:
                raise InputError(
                    f"The option {option.name!r} of the scheme {name!r} needs a default."
                )
        if kind.name == kind.__name__:  # a second name is only an alias
            kind.name = name
        self._known[name] = kind


def _installed() -> dict[str, "EntryPoint"]:
    from importlib.metadata import entry_points  # slow to import, and seldom needed

    return {point.name: point for point in entry_points(group=_ENTRY_POINT_GROUP)}
