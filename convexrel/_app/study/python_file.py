"""Load the function that a study file names."""

import sys
import types
from pathlib import Path
from typing import Any

import cloudpickle

from convexrel._app import console
from convexrel._app.study.syntax import MOST_BYTES
from convexrel._errors import InputError, unknown_name
from convexrel._tables.decoding import decode, read_bytes


class PythonFiles:
    """The Python files of one study, each of which is run once."""

    def __init__(self) -> None:
        self._modules: dict[Path, types.ModuleType] = {}

    def load(self, folder: Path, reference: str) -> Any:
        """The object that "model.py:g" names."""
        file, _, name = reference.rpartition(":")
        if not file or not name.isidentifier():
            raise InputError(f'Name a file and a function, as "model.py:g", not {reference!r}.')
        path = folder / file
        if path not in self._modules:
            self._modules[path] = run_file(path)
        defined = vars(self._modules[path])
        if name not in defined:
            public = [key for key in defined if not key.startswith("_")]
            raise unknown_name(f"name in {file}", name, public)
        return defined[name]


def run_file(path: Path) -> types.ModuleType:
    """Run a Python file as a module whose functions can be sent to workers."""
    source = decode(read_bytes(path, MOST_BYTES), path.name).text
    # The prefix keeps a file such as random.py from taking the place of a real module.
    module = types.ModuleType(f"_convexrel_study_{path.stem.replace('.', '_')}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))  # it may import files from the same folder
    try:
        exec(compile(source, path, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(f"{path.name} cannot be imported. {console.explain(error)}") from None
    cloudpickle.register_pickle_by_value(module)  # a worker could not import it by that name
    return module
