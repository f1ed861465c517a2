"""`convexrel run`."""

import json
import tempfile
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any, TextIO

from convexrel._analyses.index import with_required
from convexrel._analyses.schedule import member_schedule
from convexrel._app import console
from convexrel._app.study.analysis import Analysis
from convexrel._app.study.reader import Study, read_study
from convexrel._app.study.requirement import judge
from convexrel._errors import InputError
from convexrel._models.function import Model
from convexrel._models.structure.model import StructureModel
from convexrel._results.index import IndexResult
from convexrel._uncertainty.convex import ConvexSet


def command(arguments: Namespace, out: TextIO) -> bool:
    """Run the study's analysis, and judge it against any requirement."""
    study = read_study(Path(arguments.study))
    return run(study, study.settings_with(vars(arguments)), arguments, out)


def run(
    study: Study,
    settings: dict[str, Any],
    arguments: Namespace,
    out: TextIO,
    export: Callable[[Any], None] | None = None,
) -> bool:
    """Run one analysis of a study, and hand over its result in the forms that were asked for."""
    analysis = Analysis.plan(study, settings)
    report = None if arguments.report is None else writable_report(Path(arguments.report))
    schedule = getattr(arguments, "schedule", None)
    schedule = None if schedule is None else _writable_schedule(Path(schedule), study)
    result = analysis.run()
    if isinstance(result, IndexResult) and analysis.required is not None:
        result = with_required(result, study.g, study.inputs, analysis.required)
    # The result is printed first, so that a report that fails cannot lose it.
    text = json.dumps(result.to_dict(), indent=2) if arguments.json else str(result)
    print(text, file=out, flush=True)
    if export:
        export(result)
    passed = result.converged
    if analysis.required is not None:
        passed, verdict = judge(result, analysis.required)
        console.tell(verdict)
    elif arguments.json and not passed:
        console.tell(f"not converged. {result.message}")
    if schedule:
        design = getattr(result, "design", None)
        member_schedule(study.g, study.inputs, design=design, seed=result.seed).to_csv(schedule)
    if report:
        from convexrel._app.report import write_report

        g, inputs, title = study.g, study.inputs, study.title
        write_report(report, result, g=g, inputs=inputs, title=title, require=analysis.required)
    return passed


def _writable_schedule(path: Path, study: Study) -> Path:
    structure = study.g.function if isinstance(study.g, Model) else study.g
    if not (isinstance(structure, StructureModel) and isinstance(study.inputs, ConvexSet | None)):
        raise InputError("--schedule needs a truss or a frame, whose variables are all bounded.")
    if path.exists() and not path.read_bytes().startswith(b"member,utilisation,"):
        raise InputError(f"The schedule would replace {path}, which is not a member schedule.")
    return check_writable(path, "the schedule")


def writable_report(path: Path) -> Path:
    """Learn now, and not after hours of calls, that there can be no report."""
    from convexrel._app.report.template import require_plot_extra

    require_plot_extra()
    if path.exists() and path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"The report would replace {path}, which is not an HTML file.")
    return check_writable(path, "the report")


def check_writable(path: Path, what: str) -> Path:
    """The path, if a file can be written there. Nothing is changed."""
    try:
        with path.open("ab") if path.exists() else tempfile.TemporaryFile(dir=path.parent):
            return path
    except OSError as error:
        raise InputError(f"Cannot write {what} {path}: {error.strerror}.") from None
