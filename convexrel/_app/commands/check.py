"""`convexrel check`."""

from argparse import Namespace
from pathlib import Path
from typing import TextIO

import numpy as np

from convexrel._analyses.design import read_problem
from convexrel._analyses.setup import evaluator_for
from convexrel._app.study.analysis import Analysis
from convexrel._app.study.reader import Study, read_study
from convexrel._design.driver import first_call
from convexrel._design.problem.targets import requirements
from convexrel._evaluation.evaluator import Evaluator
from convexrel._evaluation.options import Options
from convexrel._models.base import switches_of
from convexrel._names import is_switch
from convexrel._results.base import describe_point


def command(arguments: Namespace, out: TextIO) -> bool:
    """Validate the study, and call its model once. With a store, a later run reuses that call."""
    study = read_study(Path(arguments.study))
    analysis = Analysis.plan(study, study.settings_with(vars(arguments)))
    analysis.rehearse()
    options = Options(store=analysis.options.get("store"))
    nominal, g = (_call_design if study.design else _call_model)(study, options)
    rows = {
        "study": f"{study.title}: valid",
        "analysis": analysis.kind,
        "nominal point": describe_point({k: v for k, v in nominal.items() if not is_switch(k)}),
        "g there": f"{g:.7g} ({'safe' if g > 0 else 'it already fails'})",
    }
    print("\n".join(f"{label:15}{text}" for label, text in rows.items()), file=out)
    return True


def _call_model(study: Study, options: Options) -> tuple[dict[str, float], float]:
    nominal = {
        name: value
        for part in study.parts
        for name, value in part._named(np.zeros(part.dimension)).items()
    }
    nominal |= dict.fromkeys(switches_of(study.g), 1.0)
    with evaluator_for(study.g, tuple(nominal), options) as evaluator:
        return nominal, evaluator.nominal(np.array(list(nominal.values())))


def _call_design(study: Study, options: Options) -> tuple[dict[str, float], float]:
    model, brief, targets = read_problem(g=study.g, inputs=study.inputs, **study.design or {})
    with Evaluator(model, brief.names, options) as evaluator:
        start, g = first_call(brief, evaluator)
        requirements(targets[0], evaluator.layout)
    nominal = brief.inputs._named(np.zeros(brief.inputs.dimension))
    return brief.space.named(start.x) | nominal, g
