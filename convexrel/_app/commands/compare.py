"""`convexrel compare`."""

from argparse import Namespace
from functools import partial
from pathlib import Path
from typing import Any, TextIO

import convexrel as cr
from convexrel._app.commands.run import check_writable, print_result, run, writable_report
from convexrel._app.study.analysis import options_of
from convexrel._app.study.python_file import run_file
from convexrel._app.study.reader import read_study
from convexrel._errors import InputError, whole_number
from convexrel._results import suite

_EXPORTS = {".csv": "to_csv", ".md": "to_markdown", ".tex": "to_latex"}


def command(arguments: Namespace, out: TextIO) -> bool:
    """Compare on a suite, on published problems, or on a study's model whatever its analysis."""
    exports = [Path(name) for name in arguments.export or ()]
    for path in exports:
        if path.suffix.lower() not in _EXPORTS:
            raise InputError(f"--export takes a {', '.join(_EXPORTS)} file, not {path}.")
        check_writable(path, "the table")
    if arguments.suite is None and not arguments.problems:
        raise InputError("Name a study file or published problems, or give --suite convex.")
    for name in arguments.plugin or ():
        run_file(Path(name).absolute())

    result: cr.Comparison | cr.SuiteComparison
    if arguments.suite is not None:
        result = _on_suite(arguments)
    elif _are_published(*arguments.problems):
        result = _on_published(arguments)
    else:
        return _on_study(arguments, out, exports)
    print_result(result, arguments, out)
    _export(exports, result)
    if arguments.report is not None:
        cr.write_report(arguments.report, result)
    return result.converged


def _export(paths: list[Path], result: Any) -> None:
    if isinstance(result, cr.SuiteComparison):
        others = [table for table in suite.TABLES if table != "summary"]
    else:
        others = ["ranks", "tests"] if result.rankings else []
    for path in paths:
        write = getattr(result, _EXPORTS[path.suffix.lower()])
        write(path)
        for table in others:
            write(path.with_stem(f"{path.stem}-{table}"), table=table)


def _are_published(first: str, *others: str) -> bool:
    if others or Path(first).is_file():
        return bool(others)
    published = cr.published
    return any(first in names() for names in (published.names, published.trusses, published.suite))


def _options(arguments: Namespace) -> dict[str, Any]:
    flags = "methods", "optimizers", "seeds", "evaluations", "warm_start", "store"
    options = {key: value for key in flags if (value := getattr(arguments, key)) is not None}
    if arguments.workers is not None:
        options["executor"] = whole_number("workers", arguments.workers)
    return options


def _on_suite(arguments: Namespace) -> cr.SuiteComparison:
    options = _options(arguments)
    if "methods" in options:
        options["method"], *others = options.pop("methods")
        if others:
            raise InputError("A suite runs on one method at a time, such as bucher or direct.")
    if arguments.report is not None:
        writable_report(Path(arguments.report))
    return cr.compare_suite(arguments.suite, problems=arguments.problems or None, **options)


def _on_published(arguments: Namespace) -> cr.Comparison:
    if arguments.report is not None:
        raise InputError(
            "--report needs a study file or --suite. For published problems, use --export."
        )
    return cr.compare(arguments.problems, **_options(arguments))


def _on_study(arguments: Namespace, out: TextIO, exports: list[Path]) -> bool:
    (arguments.study,) = arguments.problems  # main() puts this name in front of any error
    study = read_study(Path(arguments.study))
    shared = {key: value for key, value in study.settings.items() if key in options_of("compare")}
    study = study._replace(settings=shared | {"kind": "compare"})
    settings = study.settings_with(vars(arguments))
    return run(study, settings, arguments, out, partial(_export, exports))
