"""`convexrel compare`."""

import json
from argparse import Namespace
from pathlib import Path
from typing import Any, TextIO

import convexrel as cr
from convexrel._app.commands.run import check_writable, run
from convexrel._app.study.analysis import options_of
from convexrel._app.study.reader import read_study
from convexrel._errors import InputError, whole_number

_EXPORTS = {".csv": "to_csv", ".md": "to_markdown", ".tex": "to_latex"}


def command(arguments: Namespace, out: TextIO) -> bool:
    """Compare on published problems, or on a study's model whichever analysis it names."""
    exports = [Path(name) for name in arguments.export or ()]
    for path in exports:
        if path.suffix.lower() not in _EXPORTS:
            raise InputError(f"--export takes a {', '.join(_EXPORTS)} file, not {path}.")
        check_writable(path, "the table")

    def export(result: Any) -> None:
        for path in exports:
            write = getattr(result, _EXPORTS[path.suffix.lower()])
            write(path)
            for table in ("ranks", "tests") if result.rankings else ():
                write(path.with_stem(f"{path.stem}-{table}"), table=table)

    first, *others = arguments.problems
    if others or (not Path(first).is_file() and _is_published(first)):
        result = _on_published(arguments)
        print(json.dumps(result.to_dict(), indent=2) if arguments.json else result, file=out)
        export(result)
        return result.converged
    arguments.study = first  # by which an error is named
    study = read_study(Path(first))
    shared = {key: value for key, value in study.settings.items() if key in options_of("compare")}
    study = study._replace(settings=shared | {"kind": "compare"})
    return run(study, study.settings_with(vars(arguments)), arguments, out, export)


def _is_published(name: str) -> bool:
    return name in cr.published.names() or name in cr.published.trusses()


def _on_published(arguments: Namespace) -> cr.Comparison:
    if arguments.report is not None:
        raise InputError("--report needs a study file. For published problems, use --export.")
    flags = "methods", "optimizers", "seeds", "evaluations", "store"
    options = {key: value for key in flags if (value := getattr(arguments, key)) is not None}
    if arguments.workers is not None:
        options["executor"] = whole_number("workers", arguments.workers)
    return cr.compare(arguments.problems, **options)
