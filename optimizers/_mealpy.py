"""Run a mealpy model on an objective. Importing mealpy takes seconds, so it is done on use."""

from typing import Any

import numpy as np

from optimizers._box import Array
from optimizers._objective import Objective, finite, first_population

POPULATIONS, ITERATIONS = (5, 10_000), (1, 100_000)  # the least and the most that mealpy takes


def solve(
    model: Any,
    objective: Objective,
    bounds: Array,
    rng: np.random.Generator,
    *,
    batched: bool = False,
) -> None:
    """Run a fresh mealpy model in silence.

    `batched` evaluates a generation at once, through mealpy's "swarm" mode. That mode changes the
    algorithm of many classes and breaks some, so it is only for a class known to suit it.
    """
    from mealpy import FloatVar
    from mealpy.utils.target import Target

    callers_float_errors = np.geterr()

    def evaluate(points: Any) -> Array:
        with np.errstate(**callers_float_errors):
            return finite(objective(points))

    def evaluate_population(agents: list[Any]) -> list[Any]:
        values = evaluate([agent.solution for agent in agents])
        for agent, value in zip(agents, values, strict=True):
            agent.target = Target(value)
        return agents

    if batched:
        model.update_target_for_population = evaluate_population  # mealpy's own is a loop
    problem = {
        "obj_func": evaluate,
        "bounds": FloatVar(*bounds.T),  # a list of FloatVars would start all points on a diagonal
        "minmax": "min",
        "log_to": None,
    }
    seed, starts = int(rng.integers(2**32)), None
    if objective.start is not None:
        starts = first_population(objective, bounds, model.pop_size, rng)
    with np.errstate(all="ignore"):  # mealpy divides by zero once a population has converged
        mode = "swarm" if batched else "single"
        model.solve(problem, mode=mode, starting_solutions=starts, seed=seed)
