"""Optimisers by name: the built-in ones, plugins, and those of other libraries."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

from optimizers._base import Optimizer, option_names
from optimizers._cmaes import CovarianceMatrixAdaptation
from optimizers._de import DifferentialEvolution
from optimizers._errors import OptimizerError, check_option_names, suggest
from optimizers._function import FunctionOptimizer
from optimizers._ga import GeneticAlgorithm
from optimizers._goa import Grasshopper
from optimizers._goa_greedy import GreedyGrasshopper
from optimizers._libraries import LIBRARIES
from optimizers._pso import ParticleSwarm

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

Plugin = TypeVar("Plugin", bound=Callable[..., object])

_ENTRY_POINT_GROUP = "convexrel.optimizers"
_BUILT_IN: dict[str, type[Optimizer]] = {
    kind._registered_as: kind
    for kind in (Grasshopper, ParticleSwarm, GeneticAlgorithm, DifferentialEvolution)
}
# These names are not reserved: a plugin that already has one keeps working.
_REPLACEABLE: dict[str, type[Optimizer]] = {
    kind._registered_as: kind for kind in (CovarianceMatrixAdaptation, GreedyGrasshopper)
}
_registered: dict[str, type[Optimizer] | FunctionOptimizer] = dict(_BUILT_IN)


def available() -> list[str]:
    """List the names of the built-in optimisers and the plugins, importing none of them.

    Those of other libraries can be named as well, as in "mealpy:OriginalGWO", "scipy:direct",
    "pymoo:PSO" and "nevergrad:TwoPointsDE".
    """
    return sorted({*_registered, *_REPLACEABLE, *_installed_plugins()})


def get(optimizer: str | Optimizer, /, **options: Any) -> Optimizer:
    """Return an optimiser with the given options.

    Args:
        optimizer: A name from `available()`, "library:algorithm", or an optimiser. An optimiser is
            returned as it is, or as a changed copy if there are options.
        **options: Its settings, such as `population` and `iterations`.

    Raises:
        OptimizerError: The name or an option is unknown, or an option's value is invalid.
    """
    if isinstance(optimizer, Optimizer):
        return optimizer._with_options(options) if options else optimizer
    if not isinstance(optimizer, str):
        raise OptimizerError(
            f"optimizer must be a name or an Optimizer instance, not {optimizer!r}. "
            f"The names are: {', '.join(available())}."
        )
    if optimizer not in _registered:
        library, colon, algorithm = optimizer.partition(":")
        if colon and library in LIBRARIES and optimizer not in _installed_plugins():
            return LIBRARIES[library](algorithm, options)
        _load_plugin(optimizer)
    found = _registered[optimizer]
    if isinstance(found, FunctionOptimizer):
        return found._with_options(options)
    check_option_names(optimizer, options, option_names(found))
    try:
        return found(**options)
    except TypeError as error:
        raise OptimizerError(f"Optimizer {optimizer!r} cannot be built: {error}") from error


def register(name: str) -> Callable[[Plugin], Plugin]:
    """Return a decorator that makes a plugin available under a name.

    The plugin is a function `(objective, bounds, rng)`, whose further parameters are its options,
    or a subclass of `Optimizer`. It replaces an earlier plugin of that name, so a notebook cell
    can be run again.

    Raises:
        OptimizerError: The name belongs to a built-in optimiser, or the plugin has neither form.
    """
    if not isinstance(name, str) or not name:
        raise OptimizerError(f'register takes a name, as in @register("mine"), not {name!r}.')
    if _is_reserved(name):
        raise OptimizerError(f"The name {name!r} is reserved for a built-in optimizer.")

    def add(plugin: Plugin) -> Plugin:
        _add(name, plugin)
        return plugin

    return add


def _add(name: str, plugin: object) -> None:
    if isinstance(plugin, type) and issubclass(plugin, Optimizer):
        if "_registered_as" not in vars(plugin):  # a second name is only an alias
            plugin._registered_as = name
        _registered[name] = plugin
    elif callable(plugin) and not isinstance(plugin, type):
        _registered[name] = FunctionOptimizer(name, plugin)
    else:
        raise OptimizerError(
            f"Plugin {name!r} must be a function or a subclass of Optimizer, not {plugin!r}."
        )


def _is_reserved(name: str) -> bool:
    """Whether plugins may not use this name. Newer names stay free, so old plugins keep working."""
    return name in _BUILT_IN or name.startswith("mealpy:")


def _installed_plugins() -> dict[str, "EntryPoint"]:
    from importlib.metadata import entry_points  # slow to import, and seldom needed

    points = entry_points(group=_ENTRY_POINT_GROUP)
    return {point.name: point for point in points if not _is_reserved(point.name)}


def _load_plugin(name: str) -> None:
    """Import one installed plugin and no other, so that a broken plugin affects no others."""
    point = _installed_plugins().get(name)
    if point is None and name in _REPLACEABLE:
        _add(name, _REPLACEABLE[name])
        return
    if point is None:
        names = available()
        raise OptimizerError(
            f"Unknown optimizer {name!r}.{suggest(name, names)} "
            f"Choose from {', '.join(names)}, or 'library:algorithm' with one of the libraries "
            f"{', '.join(LIBRARIES)}."
        )
    try:
        plugin = point.load()
    except Exception as error:
        raise OptimizerError(
            f"Plugin {name!r} ({point.value}) is installed but cannot be loaded: {error!r}"
        ) from error
    _add(name, plugin)
