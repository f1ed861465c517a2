"""Several methods and optimisers on one problem or several."""

import collections
from collections.abc import Iterable, Mapping
from typing import Any

from convexrel._analyses.compared import label, listed, read_cases, read_seeds, read_terms
from convexrel._analyses.design import read_optimizer
from convexrel._analyses.index import choose_method
from convexrel._analyses.setup import read_tolerance
from convexrel._comparison.cases import Case, DesignCase
from convexrel._comparison.conclusion import comparison
from convexrel._comparison.fairness import offers_starts
from convexrel._comparison.runs import Task, run_all
from convexrel._comparison.scoring import summarise
from convexrel._errors import InputError, positive_number, warn
from convexrel._evaluation.options import Options, StorePath
from convexrel._results.comparison import Comparison
from convexrel._search.method import Method
from convexrel._search.settings import DEFAULT_TOL
from convexrel._uncertainty.base import Uncertainty
from optimizers import Optimizer

PAPERS_OPTIMIZERS = ("goa", "pso", "ga")


def compare(
    g: Any,
    inputs: Uncertainty | None = None,
    *,
    optimizers: str | Optimizer | Iterable[str | Optimizer | None] | None = None,
    methods: str | Method | Iterable[str | Method] | None = None,
    seeds: int | Iterable[int] = 3,
    evaluations: int | None = 6000,
    warm_start: bool = False,
    success_tol: float = 0.01,
    reference: float | None = None,
    cost: Any = None,
    design: Mapping[str, Any] | None = None,
    target: float | None = None,
    start: Mapping[str, Any] | None = None,
    constraints: Any = None,
    tol: float | None = None,
    seed: int = 0,
    max_calls: int | None = None,
    executor: Any = None,
    store: StorePath | None = None,
    progress: bool | None = None,
) -> Comparison:
    """Run each method with each optimiser on several seeds, and rank their unrefined answers.

    Args:
        g: The limit state, as for `reliability_index`. If you give no `inputs`, it is instead the
            name of a published problem, a list of such names, or a dict of problems under names of
            your choice. In that dict, a problem is a published name, a pair `(g, inputs)`, or a
            dict of the arguments of `optimize_design` that state a design problem.
        inputs: A convex set, or a `Random`.
        optimizers: Names, or objects from `optimizers.get`. In a list, `None` means the method's
            default optimiser. If you give neither `optimizers` nor `methods`, they are "goa", "pso"
            and "ga".
        methods: Names, or objects from `convexrel.methods`; by default "bucher". A method that
            uses no optimiser gets one row.
        seeds: A list of seeds, or a number of consecutive seeds that begin at `seed`.
        evaluations: The most evaluations of the objective in each minimisation, which is the same
            for every optimiser. With `None`, each optimiser uses its own settings.
        warm_start: Whether each minimisation after the first begins at the optimiser's last answer.
            It applies to all the optimisers alike.
        success_tol: The greatest relative error of a successful run.
        reference: The true answer, if there is only one problem. By default it is the published
            answer, or that of the default search.
        cost: The cost of a design problem, as for `optimize_design`.
        design: The variables of that design problem.
        target: Its target index.
        start: Its starting design.
        constraints: Its constraints.
        tol: As for `reliability_index`. Runs whose errors are below `tol` get the same rank.
        seed: The first seed, if `seeds` is a count.
        max_calls: The most calls of g in each run, including those answered from the store.
        executor: As for `reliability_index`. Each worker gets whole runs, unless there is a store.
        store: As for `reliability_index`. The runs share it, and the calls of a row include the
            points taken from it.
        progress: As for `reliability_index`.

    Raises:
        InputError: An argument cannot be used. No run has begun.

    Warns:
        ConvergenceWarning: Once, if any run did not converge or crashed.
    """
    tol = None if tol is None else read_tolerance(tol)
    stated = {
        "cost": cost,
        "design": design,
        "target": target,
        "start": start,
        "constraints": constraints,
    }
    if stated := {key: value for key, value in stated.items() if value is not None}:
        g, inputs = [stated | {"g": g, "inputs": inputs}], None
    cases = read_cases(g, inputs, tol, reference)
    if optimizers is None and methods is None:
        optimizers = PAPERS_OPTIMIZERS
    entries = _entries(methods, optimizers, cases)
    terms = read_terms(evaluations, warm_start)
    success_tol = positive_number("success_tol", success_tol)
    common = Options(seed, max_calls, executor, store, progress)
    if store is not None and len(cases) > 1:
        raise InputError(
            "A store keeps the calls of one model, so a comparison with a store takes only one "
            "problem."
        )
    each_seed = read_seeds(seeds, common)
    if len({each.seed for each in each_seed}) < len(each_seed):
        warn(
            "seeds has the same seed more than once. Its runs are equal, but count as separate "
            "runs, so the p-values are too small. Give each seed once."
        )

    searches = {case.name: _search(case, each_seed[0]) for case in cases if case.reference is None}
    tasks = [
        Task(case, method, one, terms, options)
        for case in cases
        for method, one in entries.values()
        for options in each_seed
    ]
    finished, resolution, by_problem = iter(run_all(tasks, common)), tol or DEFAULT_TOL, []
    for case in cases:
        runs = {labels: [next(finished) for _ in each_seed] for labels in entries}
        true = case.reference
        if true is None:
            results = [run.result for row in runs.values() for run in row]
            true = case.best_known(searches[case.name], results)
        rows = []
        for key, (method, one) in entries.items():
            is_warm = terms.warm_start and one is not None and offers_starts(method)
            rows.append(summarise((case.name, *key), runs[key], true, success_tol, is_warm))
        by_problem.append(rows)
    return comparison(
        by_problem,
        list(searches.values()),
        resolution,
        seeds=tuple(options.seed for options in each_seed),
        evaluations=terms.evaluations,
        success_tol=success_tol,
    )._announced()


def _search(case: Case, options: Options) -> Any:
    with case.evaluator(options) as evaluator:
        return case.solve(evaluator)


def _entries(
    methods: object, optimizers: object, cases: list[Case]
) -> dict[tuple[str, str | None], tuple[Method | None, Optimizer | None]]:
    """The method and the optimiser of each row, under their labels."""
    named = listed("optimizers", optimizers)
    pairs: list[tuple[Method | None, Optimizer | None]] = []
    if isinstance(cases[0], DesignCase):
        if methods is not None:
            raise InputError("A design problem takes no methods. Give only optimizers.")
        pairs += [(None, None if each is None else read_optimizer(each)) for each in named]
    else:
        given = listed("methods", "bucher" if methods is None else methods)
        chosen = [choose_method(method, None)[0] for method in given]
        any_takes_one = any(method._takes_optimizer for method in chosen)
        for method in chosen:
            for case in cases:
                method._check(case.inputs)
            # If no method uses an optimiser, they are passed on so that choose_method refuses them.
            wanted = named if method._takes_optimizer or not any_takes_one else [None]
            pairs += [choose_method(method, optimizer) for optimizer in wanted]
    entries, count = {}, collections.Counter[tuple[str, str | None]]()
    for pair in pairs:
        labels = label(pair[0]) if pair[0] else "design", label(pair[1]) if pair[1] else None
        count[labels] += 1
        entries[labels if count[labels] == 1 else (f"{labels[0]} #{count[labels]}", labels[1])] = (
            pair
        )
    return entries
