"""Fixtures that the tests of several packages use."""

import contextlib
import logging
import subprocess
import sys
import tempfile
import textwrap
import time

import numpy as np
import psutil
import pytest
from reference_cases import opaque

import convexrel as cr
from convexrel._analyses.setup import evaluator_for
from convexrel._evaluation.options import Options


@pytest.fixture
def own_folder(tmp_path, monkeypatch):
    """Failed runs keep their folders, which then go away with the test's."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "temp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temp"))
    monkeypatch.setenv("TMPDIR", str(tmp_path / "temp"))


@pytest.fixture
def evaluator():
    """Opens an evaluator of g, by default in x and y."""
    return lambda g, names=("x", "y"), **options: evaluator_for(g, names, Options(**options))


@pytest.fixture
def square():
    return cr.Interval(["x", "y"], center=0, radius=1)


@pytest.fixture
def program(tmp_path):
    """Makes an ExternalModel of a shell script, which reads x and y from the file `deck`."""

    def make(script, deck="{{x}} {{y}}\n", **options):
        if sys.platform == "win32":
            pytest.skip("the stand-in solvers are shell scripts")
        (tmp_path / "solver.sh").write_text(textwrap.dedent(script))
        (tmp_path / "deck.template").write_text(deck)
        defaults = {"outputs": {"D": ("out", r"D = (\S+)")}, "g": "3 - D", "timeout": 30}
        command = ["sh", tmp_path / "solver.sh"]
        return cr.ExternalModel(command, templates={"deck": "deck.template"}, **defaults | options)

    return make


@pytest.fixture
def python(tmp_path):
    """Starts a script in a process of its own, and ends it if the test does not."""
    started = []

    def start(script, *arguments, **options):
        path = tmp_path / f"script{len(started)}.py"
        path.write_text(textwrap.dedent(script))
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
        started.append(subprocess.Popen([sys.executable, path, *map(str, arguments)], **options))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()


@pytest.fixture
def cluster():
    """Two Dask worker processes, on the loopback interface alone."""
    with pytest.importorskip("distributed").LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.CRITICAL,
    ) as started:
        yield started


@pytest.fixture
def wait_until():
    def wait(condition):
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline, "waited a minute in vain"
            time.sleep(0.002)

    return wait


@pytest.fixture
def has_ended():
    def check(pid):
        with contextlib.suppress(psutil.NoSuchProcess):
            return psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
        return True

    return check


class Spy:
    """An opaque g of one array that keeps every point it was given."""

    def __init__(self, g=lambda x: 3 - x.sum()):
        self.g, self.points = g, []

    def __call__(self, x):
        self.points.append(tuple(np.ravel(x)))
        return self.g(x)


@pytest.fixture(scope="session")
def spy():
    return Spy


def hidden(formula, inputs):
    function = opaque(formula, inputs.names)
    return lambda point: function(point)  # a parameter named after the only variable gets no array


@pytest.fixture(params=["formula", "opaque"])
def model(request):
    """Makes g from a formula: as the text itself, or as a function that hides it."""
    return hidden if request.param == "opaque" else lambda formula, inputs: formula


@pytest.fixture
def ax():
    from matplotlib.figure import Figure

    return Figure().subplots()
