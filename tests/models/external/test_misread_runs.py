"""Runs whose output is not what it seems."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import convexrel as cr
from convexrel._models.binding import bind
from convexrel._models.external.outputs.entries import reader_for

needs_ccx = pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX (ccx) is not on the PATH")
BRIDGE = Path(__file__).parents[3] / "examples/calculix/bridge.template"


def scaled(folder):
    return float((folder / "data/out").read_text()) * float((folder / "data/scale").read_text())


@pytest.fixture
def data():
    """A folder to copy in, with a true input and the result of an earlier run."""
    Path("data").mkdir()
    Path("data/scale").write_text("2")
    Path("data/out").write_text("1")
    return ["data"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "pattern"),
    [
        ("S   2.345-100", r"^S(.{8})"),
        ("S   2.345+250", r"^S +(\d\.\d{3})"),
        ("S   2.345E100", r"^S(.{8})"),
        ("S   2.345-100", r"([\d.]+)-\d+"),
        ("S  02.345-100", r"S +([\d.]+)"),
    ],
)
def test_the_next_field_is_no_exponent(tmp_path, text, pattern):
    (tmp_path / "out").write_text(text)
    assert reader_for("S", ("out", pattern))(tmp_path).argument() == 2.345


def test_an_exponent_beyond_a_group_of_fixed_length_is_read_aloud(tmp_path):
    (tmp_path / "out").write_text("2.345E+02")
    with pytest.warns(UserWarning, match="looks like an exponent"):
        assert reader_for("S", ("out", r"(\d\.\d{3})"))(tmp_path).argument() == 234.5


def test_a_function_never_gets_the_result_of_an_earlier_run(program, evaluator, data):
    script = """awk '$1 < 1 {print 1 > "data/out"}' deck"""  # the same value, written anew
    with evaluator(program(script, files=data, outputs={"D": scaled})) as calls:
        assert calls.nominal(np.zeros(2)) == 1
        assert np.isnan(calls.values(np.ones((1, 2)))).all()
        assert "D was read from what was copied in (data)" in calls.tally()["first_failure"]


def test_an_output_of_copied_files_beside_a_fresh_one_is_told(program, evaluator, data):
    outputs = {"L": scaled, "D": ("solver.log", "(.+)")}
    with (
        evaluator(program("echo 5", files=data, outputs=outputs, g="D - L")) as calls,
        pytest.warns(UserWarning, match="L was read from what was copied in"),
    ):
        assert calls.nominal(np.zeros(2)) == 3


@pytest.mark.parametrize(
    ("printed", "quoted"),
    [
        (r"0 ERROR MESSAGES\n USER FATAL 9050\n singular\n\nbye", "'USER FATAL 9050 singular' and"),
        (r"starting\nno licence", "after printing 'no licence'"),
        (r"Error norm 1e-3\n\ndeck:12: error: bad card\n\nbye", "'deck:12: error: bad card' and"),
        (r"errors: 0\n\n *** Error 10246 (KEY)\nline 3\n\nbye", r"10246 \(KEY\) line 3' and"),
        (r"forrtl: severe (64): input conversion\n\nImage PC", "input conversion' and"),
        (r"The input has an error in line 7\n\nbye", "an error in line 7' and"),
    ],
)
def test_a_missing_output_quotes_the_log(program, square, printed, quoted):
    with pytest.raises(cr.FailedCall, match=quoted):
        cr.reliability_index(program(f"printf '{printed}'"), square)


@pytest.mark.parametrize("end", ["exit 0", "exit 3", "kill -s KILL $$"])
def test_an_error_among_the_results_is_quoted_however_the_run_ends(program, square, end):
    script = f"echo ' *ERROR 1701: field too long' > out; echo 'see the output'; {end}"
    with pytest.raises(cr.FailedCall, match="1701: field too long' in out and 'see the output'"):
        cr.reliability_index(program(script), square)


def bridge(*changes):
    text = BRIDGE.read_text()
    for old, new in changes:
        text = text.replace(old, new)
    Path("deck").write_text(text)
    outputs = {"S": ("job.dat", r"^ +1 +1 +(\S+)")}
    model = cr.ExternalModel(["ccx", "job"], templates={"job.inp": "deck"}, outputs=outputs, g="S")
    return bind(model, ("P1", "P2", "Ac", "Ad", "H")).evaluate(np.array([[3e5, 0, 1e-3, 1e-3, 2]]))


@needs_ccx
def test_calculix_gets_the_whole_of_a_long_number():
    with pytest.warns(UserWarning, match="20 characters"):
        outcome = bridge(("{{-P1}}", "{{-P1:.14e}}"))
    assert outcome.values[0, 0] == pytest.approx(2e5 / 1e-3)  # the reaction, at 45 degrees


@needs_ccx
@pytest.mark.parametrize(
    ("change", "quoted"),
    [
        (("*MATERIAL", "*INCLUDE, INPUT=mesh.inp\n*MATERIAL"), "mesh.inp"),
        (("*END STEP", "*END STEP\n*STEP\n*STATIC\n*CLOAD\nNOWHERE, 2, 1.\n*END STEP"), "*CLOAD"),
    ],
)
def test_an_error_of_calculix_is_a_failed_run_that_quotes_it(change, quoted):
    message = str(bridge(change).errors[0])
    assert "*ERROR" in message
    assert quoted in message


def test_a_model_keeps_the_identity_under_which_stores_know_it():
    Path("deck.template").write_text("{{x}} {{y:.3f}}\n")
    model = cr.ExternalModel(
        ["awk", "{print $1 + 2 * $2}", "deck"],
        templates={"deck": "deck.template"},
        outputs={"D": ("solver.log", r"(\S+)")},
        g={"sum": "3 - D", "alone": "2 - x"},
    )
    released = "3b467577bf6800ff388248c7ffcb55cfb6c4fb66ca12ce52feca772464e34a77"
    assert bind(model, ("x", "y")).identity() == f"program {released}"
