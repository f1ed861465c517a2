"""Send a model to another process, lambdas and notebook functions included."""

import io
import sys
from types import FunctionType, ModuleType
from typing import Any

import cloudpickle

from convexrel._errors import InputError


def pickled(model: object) -> bytes:
    """The model as bytes. If it cannot be pickled, the error says why."""
    stream = io.BytesIO()
    pickler = _Pickler(stream)
    try:
        pickler.dump(model)
    except Exception as error:  # the reducers of users' objects may raise anything
        raise InputError(
            f"The model cannot be sent to other processes ({error}). Create what cannot be "
            "pickled inside the function, or pass a ThreadPoolExecutor."
        ) from error
    finally:
        for module in pickler.by_value:
            cloudpickle.unregister_pickle_by_value(module)
    return stream.getvalue()


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Also sends the code of a module that was loaded by its path, which no worker could import."""

    def __init__(self, stream: io.BytesIO) -> None:
        super().__init__(stream)
        self.by_value: list[ModuleType] = []
        self._checked = {"__main__", *cloudpickle.list_registry_pickle_by_value()}

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, FunctionType | type) and value.__module__ not in self._checked:
            self._checked.add(value.__module__)
            module = sys.modules.get(value.__module__)
            if module and module.__name__ == value.__module__ and not _is_importable(module):
                cloudpickle.register_pickle_by_value(module)
                self.by_value.append(module)
        return super().reducer_override(value)


def _is_importable(module: ModuleType) -> bool:
    file = getattr(module, "__file__", None) or ""
    package, _, inner = module.__name__.partition(".")
    finders = [finder for finder in sys.meta_path if hasattr(finder, "find_spec")]
    spec = next(filter(None, (finder.find_spec(package, None) for finder in finders)), None)
    if not file.endswith(".py"):
        return True
    return spec is not None and bool(inner or not spec.has_location or spec.origin == file)
