"""The command line. It imports nothing heavy until a command has been chosen."""

import argparse
import importlib
import sys
from collections.abc import Sequence
from typing import Any

import convexrel
from convexrel._app import console

_EXIT_STATUS = "exit status: 0 done, 1 not converged or requirement missed, 2 bad input"
_ARGUMENTS: dict[str, dict[str, Any]] = {
    "study": {"help": "the study file, in TOML"},
    "problems": {
        "nargs": "*",
        "metavar": "PROBLEM",
        "help": "a study file, or the names of published problems or of problems in the suite",
    },
    "names": {"nargs": "*", "metavar": "NAME", "help": "published problems (default: all)"},
    "--method": {"metavar": "NAME", "help": "a method from 'convexrel list'"},
    "--optimizer": {"metavar": "NAME", "help": "an optimiser from 'convexrel list'"},
    "--methods": {"nargs": "+", "metavar": "NAME", "help": "the methods to compare"},
    "--optimizers": {"nargs": "+", "metavar": "NAME", "help": "the optimisers to compare"},
    "--suite": {"metavar": "NAME", "help": "a suite of problems with proved answers: convex"},
    "--plugin": {
        "action": "append",
        "metavar": "FILE",
        "help": "first run this Python file, which registers optimisers or schemes",
    },
    "--warm-start": {
        "action": "store_true",
        "default": None,
        "help": "begin each minimisation at the optimiser's last answer",
    },
    "--unaided": {
        "action": "store_true",
        "help": "use the paper's optimiser settings, and neither refine nor verify the answer",
    },
    "--seed": {"type": int, "metavar": "N", "help": "the same seed gives the same result"},
    "--seeds": {"type": int, "metavar": "N", "help": "the number of seeds for each optimiser"},
    "--evaluations": {
        "type": int,
        "metavar": "N",
        "help": "the most evaluations of the objective in each minimisation",
    },
    "--export": {
        "action": "append",
        "metavar": "FILE",
        "help": "also write the tables as .csv, .md or .tex",
    },
    "--workers": {"type": int, "metavar": "N", "help": "call the model in N processes at once"},
    "--store": {"metavar": "FILE", "help": "keep the calls or runs in this file, to reuse them"},
    "--json": {"action": "store_true", "help": "print the result as JSON"},
    "--report": {"metavar": "FILE", "help": "also write an HTML report"},
    "--schedule": {"metavar": "FILE", "help": "also write a structure's member schedule as CSV"},
    "--require": {
        "type": float,
        "metavar": "INDEX",
        "help": "exit with status 1 unless the analysis converges to a finite index >= INDEX",
    },
}
# Each command is the function `command` in the module of that name under `commands`.
_COMMANDS = {
    "run": (
        "run a study file",
        "study --method --optimizer --seed --workers --store --json --report --schedule --require",
    ),
    "check": ("validate a study file, and call its model at the nominal point", "study --store"),
    "compare": (
        "compare methods and optimisers on a study, on published problems or on a suite",
        "problems --suite --methods --optimizers --plugin --seeds --evaluations --warm-start "
        "--workers --store --json --report --export",
    ),
    "reproduce": (
        "solve the published examples, and compare with their true and printed answers",
        "names --method --optimizer --unaided --seed --json",
    ),
    "list": ("name the analyses, methods, optimisers, distributions and published problems", ""),
}


class _ShowVersion(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        print(f"convexrel {convexrel.__version__}")  # looked up only now, since that takes time
        parser.exit()


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status. Without ``argv``, read `sys.argv`."""
    arguments = _parser().parse_args(argv)
    try:
        with console.results_only(restore=argv is not None) as out, console.plain_warnings():
            module = importlib.import_module(f"convexrel._app.commands.{arguments.command}")
            return 0 if module.command(arguments, out) else 1
    except KeyboardInterrupt:
        console.tell("interrupted. The calls made so far are kept only if there is a store.")
        return 130
    except (Exception, SystemExit) as error:  # sys.exit(0) in a model must not count as success
        if isinstance(error, BrokenPipeError) and not console.place_in_users_code(error):
            return 141  # the reading program, such as `head`, has closed the pipe
        study = f"{arguments.study}: " if "study" in arguments else ""
        print(f"convexrel: error: {study}{console.explain(error)}", file=sys.stderr)
        return 2


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "convexrel", description=convexrel.__doc__, epilog=_EXIT_STATUS
    )
    parser.add_argument("--version", action=_ShowVersion, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (summary, arguments) in _COMMANDS.items():
        command = commands.add_parser(
            name, help=summary, description=summary, epilog=_EXIT_STATUS, allow_abbrev=False
        )
        for argument in arguments.split():
            command.add_argument(argument, **_ARGUMENTS[argument])
    return parser
