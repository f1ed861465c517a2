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
from convexrel._app.study.models import structure_of
from convexrel._app.study.reader import Study, read_study
from convexrel._app.study.requirement import judge
from convexrel._errors import InputError
from convexrel._results.base import Result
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
    """Run one analysis of a study, print its result, and write the files that were asked for."""
    analysis = Analysis.plan(study, settings)
    report = None if arguments.report is None else writable_report(Path(arguments.report))
    schedule = getattr(arguments, "schedule", None)
    schedule = None if schedule is None else _writable_schedule(Path(schedule), study)
    result = analysis.run()
    if isinstance(result, IndexResult) and analysis.required is not None:
        result = with_required(result, study.g, study.inputs, analysis.required)
    print_result(result, arguments, out)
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
        members = member_schedule(study.g, study.inputs, design=design, seed=result.seed)
        members.to_csv(schedule)
        if not members.converged:  # the CSV file has no place for a status
            console.tell(f"the member schedule did not converge. {members.message}")
            passed = False
    if report:
        from convexrel._app.report import write_report

        g, inputs, title = study.g, study.inputs, study.title
        write_report(report, result, g=g, inputs=inputs, title=title, require=analysis.required)
    return passed


def print_result(result: Result, arguments: Namespace, out: TextIO) -> None:
    """Print it at once, so that it is not lost if a file cannot be written afterwards."""
    text = json.dumps(result.to_dict(), indent=2) if arguments.json else str(result)
    print(text, file=out, flush=True)


def _writable_schedule(path: Path, study: Study) -> Path:
    if not (structure_of(study.g) and isinstance(study.inputs, ConvexSet | None)):
        raise InputError("--schedule needs a truss or a frame, whose variables are all bounded.")
    if path.exists() and not path.read_bytes().startswith(b"member,utilisation,"):
        raise InputError(f"The schedule would replace {path}, which is not a member schedule.")
    return check_writable(path, "the schedule")


def writable_report(path: Path) -> Path:
    """The path, if a report can be written there. This is checked before the first call of g."""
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
