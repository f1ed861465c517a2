import re
import sys
from pathlib import Path

import numpy as np
import pytest

import convexrel as cr

SUM = """awk '{printf "D = %.6E\\n", $1 + 2 * $2}' deck > out\n"""
ROOT = """awk '{printf "D = FORMAT\\n", sqrt(4 + $1) * exp($2 / 10)}' deck > out\n"""


def test_the_index_through_a_program_leaves_no_folder(program, square):
    result = cr.reliability_index(program(f"echo run >> {Path.cwd()}/log\n{SUM}"), square)
    assert result.index == pytest.approx(1, rel=1e-6)
    assert result.calls == len(Path("log").read_text().split())
    assert not list(Path("temp").iterdir())


@pytest.mark.parametrize(("printed", "error"), [("%.6E", 1e-4), ("%.3E", 5e-3), ("%.4g", 5e-3)])
def test_a_solver_that_prints_few_digits_gives_the_index_to_that_precision(program, printed, error):
    # On the ellipse, sqrt(4 + x) exp(y / 10) is greatest where y = x (4 + x) / 5: x = y = 1.
    model = program(ROOT.replace("FORMAT", printed), g="sqrt(5) * exp(0.1) - D")
    result = cr.reliability_index(model, cr.Ellipsoid(["x", "y"], center=0, radii=1))
    assert result.index == pytest.approx(2**0.5, rel=error)


def test_a_deck_with_few_digits_gives_the_index_to_that_precision(program):
    model = program(ROOT.replace("FORMAT", "%.15e"), "{{x:.2f}} {{y:.2f}}", g="2.4712378 - D")
    result = cr.reliability_index(model, cr.Ellipsoid(["x", "y"], center=0, radii=1))
    assert result.index == pytest.approx(2**0.5, abs=0.02)


@pytest.mark.parametrize(
    ("g", "index", "governing"),
    [
        (lambda D: 3 - D, 1, None),
        (lambda y, D: 3 - D + 2 * y, 3, None),
        ("3 - D - x", 0.75, None),
        ({"sum": "3 - D", "alone": lambda x: 0.5 - x}, 0.5, "alone"),
        (cr.Series(lambda D, x: {"sum": 3 - D, "alone": 2 - x}), 1, "sum"),
        (cr.Parallel(sum="3 - D", alone="2 - x"), 2, "alone"),
    ],
)
def test_every_form_of_g(program, square, g, index, governing):
    result = cr.reliability_index(program(SUM, g=g), square)
    assert result.index == pytest.approx(index, rel=1e-4)
    assert result.governing == governing


def test_support_files_folders_and_a_reading_function(program, evaluator):
    Path("mesh").mkdir()
    Path("mesh/factor").write_text("10\n")
    Path("offset").write_text("0.5\n")
    script = "cat deck mesh/factor offset | xargs | awk '{print ($1 + $2) * $3 + $4}' > out"
    outputs = {"D": lambda folder: float((folder / "out").read_text())}
    with evaluator(program(script, files=["mesh", "offset"], outputs=outputs)) as calls:
        assert calls.nominal(np.array([1.0, 2.0])) == 3 - 30.5


def test_arguments_reach_the_program_as_they_are_typed(evaluator):
    text = "$(touch injected); `touch injected` * 'a b' > injected"
    script = "import sys; print(len(sys.argv[1]) + float(sys.argv[2][2:]))"
    model = cr.ExternalModel(
        [sys.executable, "-Sc", script, text, "x={{x}}"],
        outputs={"D": ("solver.log", "(.+)")},
        g="D",
    )
    with evaluator(model, ("x",)) as calls:
        assert calls.nominal(np.array([0.5])) == len(text) + 0.5


@pytest.mark.skipif(sys.platform == "win32", reason="the program is a shell script")
@pytest.mark.parametrize("way", ["copied", "rendered", "in place"])
def test_a_program_beside_the_script_is_found_after_the_folder_changes(evaluator, monkeypatch, way):
    Path("run").write_text('#!/bin/sh\necho "$1"\n')
    Path("run").chmod(0o755)
    options = {"copied": {"files": ["run"]}, "rendered": {"templates": {"run": "run"}}}.get(way, {})
    outputs = {"D": ("solver.log", "(.+)")}
    model = cr.ExternalModel(["./run", "{{x}}"], outputs=outputs, g="D", **options)
    monkeypatch.chdir("temp")
    with evaluator(model, ("x",)) as calls:
        assert calls.nominal(np.array([7.0])) == 7


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("echo singular; exit 3", "exited with status 3"),
        ("echo singular; echo 'D = 1' > out; kill -s SEGV $$", "signal 11"),
        ("echo singular", "out was not written"),
        ("echo singular; echo 'E = 1' > out", "nothing in out matches"),
        ("echo singular; echo 'D = *******' > out", "is not a finite number"),
        ("echo singular; echo 'D = NaN' > out", "is not a finite number"),
    ],
)
def test_a_failed_run_keeps_its_folder_and_names_it(program, square, script, cause):
    with pytest.raises(cr.FailedCall, match=cause) as caught:
        cr.reliability_index(program(script, workdir="runs/here"), square)
    (folder,) = Path("runs/here").absolute().iterdir()
    assert f"{folder} is kept, with the log {folder / 'solver.log'}" in str(caught.value)
    assert (folder / "solver.log").read_text() == "singular\n"
    assert (folder / "deck").exists()


def test_a_run_that_writes_nothing_never_gets_an_earlier_file(program, evaluator):
    Path("results").mkdir()
    Path("results/out").write_text("D = 1.000\n")
    script = """awk '$1 < 1 {print "D = 2.000" > "results/out"}' deck"""
    model = program(script, files=["results"], outputs={"D": ("results/out", "= (.*)")})
    with evaluator(model) as calls:
        assert calls.nominal(np.zeros(2)) == 1
        assert np.isnan(calls.values(np.ones((1, 2)))).all()
        assert "was not written" in calls.tally()["first_failure"]


def test_a_reader_that_trips_is_a_failed_call(program, square):
    outputs = {"D": lambda folder: re.search("D", (folder / "solver.log").read_text())[0]}
    with pytest.raises(cr.FailedCall, match="output D cannot be read: TypeError"):
        cr.reliability_index(program("true", outputs=outputs), square)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"deck": "{{x}}\n{{yy}}"}, r"deck.template, line 2, \{\{yy\}\}.*did you mean 'y'"),
        ({"deck": "{{x}} {y}"}, "No template has a placeholder for y"),
        ({"deck": "{{x}} {{y:d}}"}, "'d' is not a format"),
        ({"deck": "{{x}} {{y:,.2f}}"}, "is not a format"),
        ({"deck": "{{x}} {{y}} {{}}"}, "line 1"),
        ({"deck": "{{x}} {{y.real}}"}, "line 1"),
        ({"deck": "1", "g": "x + y - D"}, "every run would be the same"),
        ({"g": "3 - d"}, "did you mean 'D'"),
        ({"g": "3 - x"}, "none of the outputs"),
        ({"g": lambda values: 1.0}, "is not a variable"),
        ({"g": lambda *values: 1.0}, "by name"),
        ({"outputs": {"x": ("out", "(.)")}}, "both an output and a variable"),
        ({"outputs": {"D": ("out", "D")}}, "one group"),
        ({"outputs": {"D": ("out", "(")}}, "faulty"),
        ({"outputs": {"D": ("../out", "(.)")}}, "inside the run's folder"),
        ({"outputs": {"D": ("deck", "(.)")}}, "also an input"),
        ({"outputs": {"D": "out"}}, r"must be \(file, regular expression\)"),
        ({"outputs": {}}, "at least one"),
        ({"files": "deck.template"}, "must be a list"),
        ({"files": ["absent"]}, "does not exist"),
        ({"files": ["solver.sh", "solver.sh"]}, "Two files"),
        ({"timeout": 0}, "timeout"),
        ({"retries": -1}, "retries"),
        ({"precision": -1}, "precision"),
        ({"name": " "}, "name"),
        ({"workdir": "solver.sh"}, "cannot be prepared"),
    ],
)
def test_a_mistake_is_refused_before_the_first_run(program, square, options, message):
    with pytest.raises(cr.InputError, match=message):
        cr.reliability_index(program(f"touch {Path('ran').absolute()}", **options), square)
    assert not Path("ran").exists()


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("ccx job", "no shell reads it"),
        ([], "begin with a program"),
        (["ccx", 3], "text or a path"),
        (["no-such-solver", "{{x}}{{y}}"], "'no-such-solver' cannot be started"),
    ],
)
def test_a_bad_command_is_refused(square, command, message):
    with pytest.raises(cr.InputError, match=message):
        cr.reliability_index(cr.ExternalModel(command, outputs={"D": ("o", "(.)")}, g="D"), square)
    assert not list(Path("temp").iterdir())
