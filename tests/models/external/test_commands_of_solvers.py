"""What the command of an ExternalModel names, and what a store makes of it."""

import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

import convexrel as cr

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the solvers are POSIX programs")


def printing(*command, **options):
    """A model whose output is the first number that the command prints."""
    outputs = {"D": ("solver.log", r"^(\S+)")}
    return cr.ExternalModel([*command, "{{x}}", "{{y}}"], outputs=outputs, g="3 - D", **options)


def test_a_script_is_found_where_the_model_was_made(evaluator, monkeypatch):
    Path("solver.sh").write_text("echo $1")
    model = printing("sh", "solver.sh")
    monkeypatch.chdir("temp")
    with evaluator(model) as calls:
        assert calls.nominal(np.array([1.0, 0.0])) == 2


def test_a_script_that_is_a_template_is_the_rendered_one(evaluator):
    Path("solver.sh").write_text("echo {{2*x}}")
    with evaluator(printing("sh", "./solver.sh", templates={"solver.sh": "solver.sh"})) as calls:
        assert calls.nominal(np.array([1.0, 0.0])) == 1


def test_a_rebuilt_program_is_another_model(evaluator):
    shutil.copy(shutil.which("echo"), "beam")
    with evaluator(printing("./beam"), store="runs.db") as calls:
        assert calls.nominal(np.array([1.0, 0.0])) == 2
    with Path("beam").open("ab") as program:
        program.write(b"rebuilt")
    with pytest.raises(cr.InputError, match="another model"):
        evaluator(printing("./beam"), store="runs.db")


def test_an_installed_program_is_the_same_by_name_and_by_path(evaluator):
    for program in "echo", shutil.which("echo"):
        with evaluator(printing(program), store="runs.db") as calls:
            calls.nominal(np.zeros(2))
    assert calls.tally()["reused_calls"] == 1


def test_a_crash_quotes_the_last_line_printed(program, square):
    model = program("echo starting; echo no licence >&2; echo; exit 3")
    with pytest.raises(cr.FailedCall, match="status 3 after printing 'no licence'"):
        cr.reliability_index(model, square)
