"""Structural reliability when the inputs are known only by their bounds."""

# The public names are listed in __init__.pyi, as in the scientific Python recommendation SPEC 1.
# Each is imported when it is first used, so that the command line starts at once.

import ast as _ast
import importlib as _importlib
import pkgutil as _pkgutil

from convexrel._installation import check_optimizers as _check_optimizers

_check_optimizers()

_MODULE_OF = {
    alias.name: statement.module
    for statement in _ast.parse(_pkgutil.get_data(__name__, "__init__.pyi")).body
    if isinstance(statement, _ast.ImportFrom)
    for alias in statement.names
}
__all__ = sorted(_MODULE_OF)


def __getattr__(name: str) -> object:
    if name == "__version__":
        return _importlib.import_module("importlib.metadata").version(__name__)
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if _MODULE_OF[name] == __name__:  # a public module, such as plot
        return _importlib.import_module(f"{__name__}.{name}")
    return getattr(_importlib.import_module(_MODULE_OF[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
