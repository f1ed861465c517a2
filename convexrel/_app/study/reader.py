"""Read a study file into the library's own objects."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from convexrel import methods
from convexrel._app.study.design import build_variables, design_arguments
from convexrel._app.study.inputs import build_inputs
from convexrel._app.study.models import ModelBuilder
from convexrel._app.study.python_file import PythonFiles
from convexrel._app.study.schema import FORMAT_VERSION, Settings, StudyFile
from convexrel._app.study.syntax import read_toml
from convexrel._app.study.validation import at
from convexrel._design.problem.columns import offered_names
from convexrel._errors import InputError
from convexrel._models.binding import G
from convexrel._uncertainty.base import Uncertainty
from convexrel._uncertainty.convex import ConvexSet


class Study(NamedTuple):
    """A model, its inputs and what to do with them.

    Attributes:
        parts: The random variables, the convex set, or both in that order.
        settings: The keys of [analysis].
        design: The arguments that state a design problem, if there is one.
    """

    title: str
    g: G
    parts: tuple[Uncertainty, ...]
    settings: dict[str, Any]
    design: dict[str, Any] | None = None

    @property
    def inputs(self) -> Any:
        """The uncertainty, or the pair of a hybrid study."""
        return self.parts[0] if len(self.parts) == 1 else self.parts or None

    def settings_with(self, flags: Mapping[str, Any]) -> dict[str, Any]:
        """The settings, with each flag in place of the key of the same name.

        If a flag gives only a method or only an optimiser, and the method uses no optimiser, then
        the file's value of the other key is dropped.
        """
        given = {key: flags[key] for key in Settings.model_fields if flags.get(key) is not None}
        settings = self.settings | Settings.read(given).given()
        unflagged = {"method", "optimizer"} - given.keys()
        if len(unflagged) == 1 and settings.keys() >= {"method", "optimizer"}:
            method = methods._BY_NAME.get(settings["method"].name)
            if method is not None and not method._takes_optimizer:
                del settings[unflagged.pop()]
        return settings


def read_study(path: Path) -> Study:
    """The study in a file. This imports any Python model that it names, but calls no model."""
    text, content = read_toml(path)
    version = content.get("format_version", FORMAT_VERSION)
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"format_version is {version}, and this convexrel reads up to {FORMAT_VERSION}. "
            "Install a newer version of convexrel."
        )
    file, folder = StudyFile.read(content), path.absolute().parent
    files, settings = PythonFiles(), file.analysis.given()
    parts, declared = build_inputs(file, text, folder, files)
    if settings.pop("uniform", False):
        with at("analysis.uniform"):
            if len(parts) != 1 or not isinstance(parts[0], ConvexSet):
                raise InputError("This key needs a study with only bounded variables.")
            parts = (parts[0].uniform(),)
        settings.setdefault("kind", "design" if file.design else "probability")
    received = tuple(name for part in parts for name in part.names)
    variables = build_variables(file.design, folder) if file.design else {}
    sizes = tuple(offered_names(variables))
    g = ModelBuilder(folder, sizes + declared, sizes + received, files).build("model", file.model)
    design = design_arguments(file.design, variables, g) if file.design else None
    if file.analysis.store is not None:
        settings["store"] = folder / file.analysis.store
    return Study(file.title or path.stem, g, parts, settings, design)
