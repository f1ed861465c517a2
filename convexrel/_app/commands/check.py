"""`convexrel check`."""

from argparse import Namespace
from pathlib import Path
from typing import TextIO

import numpy as np

from convexrel._analyses.design import read_problem
from convexrel._analyses.setup import evaluator_for
from convexrel._app.study.analysis import Analysis
from convexrel._app.study.reader import read_study
from convexrel._evaluation.options import Options
from convexrel._models.base import switches_of
from convexrel._results.base import describe_point


def command(arguments: Namespace, out: TextIO) -> bool:
    """Validate the study, and call its model once. With a store, a later run reuses that call."""
    study = read_study(Path(arguments.study))
    analysis = Analysis.plan(study, study.settings_with(vars(arguments)))
    analysis.rehearse()
    nominal = {
        name: value
        for part in study.parts
        for name, value in part._named(np.zeros(part.dimension)).items()
    }
    if study.design:
        brief = read_problem(g=study.g, inputs=study.inputs, **study.design)[1]
        nominal = brief.space.named(brief.start.x) | nominal
    acting = dict.fromkeys(switches_of(study.g), 1.0)
    options = Options(store=analysis.options.get("store"))
    with evaluator_for(study.g, tuple(nominal | acting), options) as evaluator:
        g = evaluator.nominal(np.array(list((nominal | acting).values())))
    rows = {
        "study": f"{study.title}: valid",
        "analysis": analysis.kind,
        "nominal point": describe_point(nominal),
        "g there": f"{g:.7g} ({'safe' if g > 0 else 'it already fails'})",
    }
    print("\n".join(f"{label:15}{text}" for label, text in rows.items()), file=out)
    return True
