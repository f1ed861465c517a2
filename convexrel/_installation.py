"""Notice when a user's own module hides the `optimizers` package."""

import importlib.util
import sys
from pathlib import Path


def check_optimizers() -> None:
    """Raise a clear error if another module has that name. That module is not run."""
    module = sys.modules.get("optimizers")
    if module is not None:
        origin = getattr(module, "__file__", None)
    else:
        specification = importlib.util.find_spec("optimizers")
        origin = specification.origin if specification else None
    if origin and not Path(origin).with_name("_goa.py").exists():
        raise ImportError(
            f"{origin} hides the package 'optimizers' that is installed with convexrel. "
            "Rename that file, or the folder that it defines."
        )
