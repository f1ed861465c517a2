"""A solver that a .bat file starts. The last test runs on Windows alone."""

import os
import sys
from pathlib import Path

import numpy as np
import pytest

import convexrel as cr
from convexrel._models.external.windows import batch_line, launch_command


def test_a_bare_name_finds_the_first_launcher_on_the_path(monkeypatch):
    for path in Path("first/abaqus.bat"), Path("second/abaqus.exe"), Path("second/ccx.exe"):
        path.parent.mkdir(exist_ok=True)
        path.touch()
    monkeypatch.setenv("PATH", os.pathsep.join(["first", "second"]))
    assert str(Path("first/abaqus.bat").absolute()) in launch_command(["abaqus", "job=beam"])
    assert launch_command(["ccx", "a&b"]) == [str(Path("second/ccx.exe").absolute()), "a&b"]


def test_what_cmd_would_act_on_is_quoted():
    line = batch_line([r"C:\My tools\run.bat", "-1.5e+03", "a&b", "", "x y\\"])
    assert line.endswith(r'/c ""C:\My tools\run.bat" -1.5e+03 "a&b" "" "x y\\""')


@pytest.mark.parametrize("text", ["%PATH%", 'a"&b', "a\nb"])
def test_what_cannot_be_quoted_is_refused(text):
    with pytest.raises(cr.InputError, match="cannot be passed to a batch file"):
        batch_line(["run.bat", text])


@pytest.mark.skipif(sys.platform != "win32", reason="it needs cmd.exe")
def test_arguments_pass_through_a_launcher_as_they_are_typed(evaluator, monkeypatch):
    texts = ["a & echo b > made", "job=(1)", "x^y|z", "two words\\"]
    folder = Path("my tools").absolute()
    folder.mkdir()
    script = f"import sys\nassert sys.argv[2:] == {texts!r}, sys.argv\nprint(sys.argv[1])"
    (folder / "solve.py").write_text(script)
    (folder / "solver.bat").write_text(f'@"{sys.executable}" -S "{folder / "solve.py"}" %*\n')
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
    outputs = {"D": ("solver.log", r"^(\S+)$")}
    model = cr.ExternalModel(["solver", "{{x}}", *texts], outputs=outputs, g="D")
    with evaluator(model, ("x",)) as calls:
        assert calls.nominal(np.array([-1.5])) == -1.5
