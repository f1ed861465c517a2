"""Fill a page's template, and write it."""

import datetime
import importlib.metadata
import importlib.util
import os
import platform
from collections.abc import Sequence
from pathlib import Path

from convexrel._errors import InputError

_PACKAGES = "convexrel", "numpy", "scipy", "sympy"


def require_plot_extra() -> None:
    """Refuse to begin a report that could not be finished."""
    if not all(map(importlib.util.find_spec, ["matplotlib", "jinja2"])):
        raise ImportError("A report needs matplotlib and jinja2: install convexrel[plot].")


def write_page(
    path: str | os.PathLike[str],
    template: str,
    *,
    record: Sequence[tuple[str, str]],
    packages: Sequence[str] = (),
    **parts: object,
) -> None:
    """Write a page. Its record ends with the versions, including `packages`, and the time."""
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, ""),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    record = [*record, *_provenance([*_PACKAGES, *packages])]
    page = environment.get_template(template).render(record=record, **parts)
    try:
        Path(path).write_text(page, encoding="utf-8", errors="replace")
    except OSError as error:
        raise InputError(f"Cannot write the report {str(path)!r}: {error.strerror}.") from None


def _provenance(packages: Sequence[str]) -> list[tuple[str, str]]:
    versions = [f"{name} {importlib.metadata.version(name)}" for name in packages]
    now = datetime.datetime.now(datetime.UTC)
    return [
        ("versions", ", ".join([*versions, f"Python {platform.python_version()}"])),
        ("written", f"{now:%Y-%m-%d %H:%M} UTC"),
    ]
