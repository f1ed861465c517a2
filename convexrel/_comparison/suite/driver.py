"""Carry out those runs of a suite that are not yet in its store."""

import functools
import hashlib
import importlib.metadata
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from convexrel._comparison.fairness import Terms
from convexrel._comparison.runs import as_finished
from convexrel._comparison.suite.runs import Answer, Instance, SuiteTask
from convexrel._comparison.suite.store import SuiteStore
from convexrel._evaluation.options import Options
from convexrel._models.identity import fingerprint
from optimizers import Optimizer
from optimizers._function import FunctionOptimizer


class Place(NamedTuple):
    """The problem, optimiser and seed that identify a run."""

    problem: str
    optimizer: str
    seed: int


def run_suite(
    instances: Mapping[str, Instance],
    optimizers: Mapping[str, Optimizer],
    seeds: Sequence[int],
    terms: Terms,
    store: SuiteStore,
    options: Options,
) -> tuple[dict[Place, Answer], dict[str, int]]:
    """Every run's answer, and the fresh and the reused calls of g."""
    tasks = {
        Place(problem, name, seed): SuiteTask(instance, optimizer, terms, seed)
        for problem, instance in instances.items()
        for name, optimizer in optimizers.items()
        for seed in seeds
    }
    keys = _keys(tasks, optimizers)
    answers = {place: store.answers[key] for place, key in keys.items() if key in store.answers}
    reused = sum(answer.calls for answer in answers.values())
    missing = [place for place in tasks if place not in answers]
    finished = as_finished([tasks[place] for place in missing], options.executor, options.progress)
    for number, answer in finished:
        place = missing[number]
        store.add(keys[place], place._asdict(), answer)
        answers[place] = answer
    calls = sum(each.calls for each in instances.values()) + sum(answers[p].calls for p in missing)
    return {place: answers[place] for place in tasks}, {"calls": calls, "reused_calls": reused}


def _keys(
    tasks: Mapping[Place, SuiteTask], optimizers: Mapping[str, Optimizer]
) -> dict[Place, str]:
    """The key of each run. It covers the optimiser's code, so an edited plugin is run again."""
    version = importlib.metadata.version("convexrel")
    codes = {name: _code_of(each) for name, each in optimizers.items()}
    keys = {}
    for place, task in tasks.items():
        instance = task.instance
        objective = instance.case.reference, instance.method, f"{instance.surface_index:.9g}"
        text = repr((version, *place, codes[place.optimizer], objective, task.terms))
        keys[place] = hashlib.sha256(text.encode()).hexdigest()[:32]
    return keys


def _code_of(optimizer: Optimizer) -> str:
    """A digest of the optimiser's options, and of all the code that it uses in its own package."""

    def holder() -> Optimizer:
        return optimizer

    # `fingerprint` reads an installed package only if the function that it is given comes from it.
    plugin = optimizer.function if isinstance(optimizer, FunctionOptimizer) else optimizer
    plugin = plugin.func if isinstance(plugin, functools.partial) else plugin
    holder.__module__ = plugin.__module__
    return fingerprint(holder)
