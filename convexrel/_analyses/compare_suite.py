"""Optimisers on a standard suite of problems with proved answers."""

from collections.abc import Iterable
from typing import Any

from convexrel import published
from convexrel._analyses.compare import PAPERS_OPTIMIZERS
from convexrel._analyses.compared import label, listed, read_cases, read_seeds, read_terms
from convexrel._analyses.index import choose_method
from convexrel._comparison.fairness import offers_starts, shares_surfaces
from convexrel._comparison.scoring import relative_error
from convexrel._comparison.suite.driver import run_suite
from convexrel._comparison.suite.runs import Instance
from convexrel._comparison.suite.scoring import suite_comparison
from convexrel._comparison.suite.store import SuiteStore
from convexrel._errors import InputError, positive_number, unknown_name
from convexrel._evaluation.options import Options, StorePath
from convexrel._published_methods.direct import Direct
from convexrel._results.suite import SuiteComparison, SuiteProblem
from convexrel._search.method import Method
from optimizers import Optimizer


def compare_suite(
    suite: str = "convex",
    *,
    optimizers: str | Optimizer | Iterable[str | Optimizer] = PAPERS_OPTIMIZERS,
    method: str | Method = "bucher",
    problems: str | Iterable[str] | None = None,
    seeds: int | Iterable[int] = 5,
    evaluations: int | None = 6000,
    warm_start: bool = False,
    success_tol: float = 0.01,
    executor: Any = None,
    store: StorePath | None = None,
    progress: bool | None = None,
) -> SuiteComparison:
    """Run optimisers on a standard suite, and score their unrefined answers by its proved indices.

    Args:
        suite: The name of a suite of `convexrel.published`.
        optimizers: Names, or objects from `optimizers.get`.
        method: A response-surface scheme, whose last surface the optimisers search, or "direct"
            for the penalty objective of the true g.
        problems: The names of some of the suite's problems; by default all.
        seeds: A list of seeds, or a number of consecutive seeds that begin at 0.
        evaluations: The most evaluations of the objective in each minimisation, which is the same
            for every optimiser. With `None`, each optimiser uses its own settings.
        warm_start: Whether each optimiser searches all the surfaces of a scheme in turn, beginning
            at its answer on the previous surface.
        success_tol: The greatest relative error of a run that has solved its problem.
        executor: As for `reliability_index`. Each worker gets whole runs.
        store: A file that keeps each run as it ends. The runs in it are not repeated.
        progress: As for `reliability_index`.

    Raises:
        InputError: An argument cannot be used. No run has begun.

    Warns:
        ConvergenceWarning: Once, if any run crashed.
    """
    chosen = _problems(suite, problems)
    scheme, terms = _method(method), read_terms(evaluations, warm_start)
    if terms.warm_start and not offers_starts(scheme):
        raise InputError(
            f"The method {label(scheme)!r} has nothing to warm-start from. Leave out warm_start, "
            "or use method='bucher'."
        )
    named = _optimizers(optimizers, scheme)
    success_tol = positive_number("success_tol", success_tol)
    options = Options(executor=executor, store=store, progress=progress)
    each_seed = _distinct("seeds", [each.seed for each in read_seeds(seeds, options)])
    for problem in chosen:
        scheme._check(problem.inputs)
    kept = SuiteStore(store)

    instances, described = {}, []
    for problem, case in zip(chosen, read_cases(chosen, None, None, None), strict=True):
        instances[problem.name] = instance = Instance.prepare(case, scheme, terms)
        described.append(
            SuiteProblem(
                name=problem.name,
                variables=problem.inputs.dimension,
                tags=problem.tags,
                reference=problem.index,
                surface_index=instance.surface_index,
                surface_error=relative_error(instance.surface_index, problem.index),
            )
        )
    answers, calls = run_suite(instances, named, each_seed, terms, kept, options)
    return suite_comparison(
        described,
        answers,
        success_tol,
        suite=suite,
        method=label(scheme),
        seeds=tuple(each_seed),
        evaluations=terms.evaluations,
        warm_start=terms.warm_start,
        **calls,
    )._announced()


def _problems(suite: str, names: object) -> list[published.Problem]:
    known = published.suite(suite)
    wanted = list(known) if names is None else listed("problems", names)
    for name in wanted:
        if not isinstance(name, str) or name not in known:
            raise unknown_name(f"problem of the suite {suite!r}", name, known)
    return [known[name] for name in _distinct("problems", wanted)]


def _method(method: str | Method) -> Any:
    chosen = choose_method(method, None)[0]
    if not (shares_surfaces(chosen) or isinstance(chosen, Direct)):
        raise InputError(
            "A suite runs on 'direct' or on a response-surface scheme with polish=True, such as "
            f"'bucher', and not on {label(chosen)!r}. The optimisers are scored by their answers "
            "before the polish, so it does not help them."
        )
    return chosen


def _optimizers(given: object, method: Method) -> dict[str, Optimizer]:
    chosen = [choose_method(method, each)[1] for each in listed("optimizers", given)]
    named = [each for each in chosen if each is not None]
    if len(named) < len(chosen):
        raise InputError("optimizers takes names or optimisers, not None.")
    return dict(zip(_distinct("optimizers", list(map(label, named))), named, strict=True))


def _distinct(argument: str, items: list[Any]) -> list[Any]:
    for at, item in enumerate(items):
        if item in items[:at]:
            raise InputError(f"{argument} has {item!r} twice, so its runs would count twice.")
    return items
