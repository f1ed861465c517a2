"""Optimisers on the standard suite: scores, the store, workers, plots and the command."""

import json
import math
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import convexrel as cr
import optimizers
from convexrel._app.cli import main
from convexrel._comparison.suite.store import SuiteStore
from optimizers._function import FunctionOptimizer

# Bucher's loop follows the wrong plane of RP33, to a surface with the index 3 in place of √3.
PROBLEMS = ["r_minus_s/ellipsoid", "RP8/interval", "RP33/interval"]
PLUGIN = """
import optimizers

@optimizers.register("<b>σ")
def scatter(objective, bounds, rng):
    objective(rng.uniform(*bounds.T, (50, len(bounds))))
"""


def centre(objective, bounds, rng):
    objective(bounds.mean(axis=1))


IDLE = FunctionOptimizer("idle", centre)
OPTIONS = {"optimizers": ["goa-greedy", IDLE], "problems": PROBLEMS, "seeds": 2, "evaluations": 900}


@pytest.fixture(scope="module")
def result():
    return cr.compare_suite(**OPTIONS)


def test_an_answer_counts_only_if_it_is_the_proved_index(result):
    assert result.solved == pytest.approx({"goa-greedy": 2 / 3, "idle": 0})
    assert result.ranking.ranks == {"goa-greedy": 1, "idle": 2}
    misled = result.problems[-1]
    assert (misled.surface_index, misled.reference) == pytest.approx((3, math.sqrt(3)))
    assert "accurate on 67%" in str(result)


def test_the_true_objective_is_the_public_one_and_misleads_no_one():
    values = []

    def spy(objective, bounds, rng):
        values.append(objective(np.linspace(0.5, 1, len(bounds))))

    options = {"problems": "RP33/interval", "seeds": 1, "evaluations": 2000}
    printed = cr.methods.Direct(repair=False)
    cr.compare_suite(optimizers=FunctionOptimizer("spy", spy), method=printed, **options)
    problem = cr.published.get("RP33/interval")
    assert values[-1] == cr.PenaltyObjective(problem.g, problem.inputs)(np.linspace(0.5, 1, 4))
    (run,) = cr.compare_suite(optimizers="de", method="direct", **options).runs
    assert run.index == pytest.approx(math.sqrt(3), rel=0.01)
    assert 1 < run.solved_after < run.evaluations == 2000


def test_a_run_is_solved_from_the_evaluation_that_found_the_answer():
    def third_time_lucky(objective, bounds, rng):
        for point in [1, 1], [1, -1], [-1, 1], [0, 0]:
            objective(point)

    plugin = FunctionOptimizer("lucky", third_time_lucky)
    (run,) = cr.compare_suite(optimizers=plugin, problems="r_minus_s/interval", seeds=1).runs
    assert (run.index, run.solved_after, run.evaluations) == (pytest.approx(1), 3, 4)


def test_a_miss_that_offsets_the_surfaces_own_error_solves_nothing():
    def aims_at_the_proved_index(objective, bounds, rng):
        """It finds the direction in which the surface's root has that size."""
        angles = np.linspace(0, 2 * np.pi, 2000)
        points = np.column_stack([np.cos(angles), np.sin(angles)])
        sizes = objective._tally.f(points)  # not counted, and so not remembered
        objective(points[np.abs(sizes - cr.published.get("RP75/ellipsoid").index).argmin()])

    plugin = FunctionOptimizer("cheat", aims_at_the_proved_index)
    found = cr.compare_suite(optimizers=plugin, problems="RP75/ellipsoid", seeds=1)
    assert found.runs[0].error < 0.01 < found.problems[0].surface_error
    assert found.solved == {"cheat": 0}


@pytest.mark.parametrize("warm_start", [False, True])
def test_a_start_is_offered_only_with_warm_starts(warm_start):
    offered = []

    def spy(objective, bounds, rng):
        offered.append(objective.start is not None)
        objective(rng.uniform(*bounds.T, (9, len(bounds))))

    options = {"problems": "convex-2", "seeds": 1, "warm_start": warm_start}
    found = cr.compare_suite(optimizers=FunctionOptimizer("spy", spy), **options)
    assert any(offered) is warm_start
    assert ("warm" in found.to_markdown()) is warm_start


def test_tables_by_tag_dimension_and_evaluations(result):
    def best(table):
        return result.to_dataframe(table=table).iloc[0, 1:].to_dict()

    assert best("tags") == {"kinks (1)": 0, "plain (1)": 1, "vertex (2)": 0.5}
    assert best("dimensions") == {"2 (1)": 1, "3 to 5 (1)": 0, "6 to 10 (1)": 1}
    assert list(best("evaluations")) == ["100", "300", "900"]
    assert best("evaluations")["900"] == pytest.approx(2 / 3)
    stored = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert (stored["kind"], len(stored["runs"])) == ("suite_comparison", 12)


def test_plots(result):
    curve = cr.plot.profile(result, group="vertex", ax=Figure().subplots()).lines[0].get_ydata()
    assert (np.diff(curve) >= 0).all()
    assert curve[-1] == 0.5
    ax = cr.plot.critical_difference(result, ax=Figure().subplots())
    assert [text.get_text() for text in ax.texts[:2]] == [
        "goa-greedy (1.00)",
        "idle (2.00)",
    ]
    assert list(ax.lines[0].get_xdata()) == [1, 2]  # three problems can show no difference
    with pytest.raises(cr.InputError, match="did you mean 'kinks'"):
        cr.plot.profile(result, group="kink")


def test_threads_give_the_same_result(result):
    with ThreadPoolExecutor(2) as pool:
        assert cr.compare_suite(**OPTIONS, executor=pool) == result


def test_a_store_that_was_cut_in_a_line_resumes(result, tmp_path):
    path = tmp_path / "runs.jsonl"
    cr.compare_suite(**OPTIONS | {"seeds": 1}, store=path)
    path.write_bytes(path.read_bytes()[:-20])
    assert cr.compare_suite(**OPTIONS, store=path).runs == result.runs
    assert len(path.read_bytes().splitlines()) == 1 + 12 + 1  # the header, and the spoilt line


def test_runs_on_other_terms_or_of_other_code_are_not_reused(tmp_path):
    def corner(objective, bounds, rng):
        objective([-1, 1])

    options = {"problems": "r_minus_s/interval", "seeds": 1, "store": tmp_path / "runs.jsonl"}
    assert cr.compare_suite(optimizers=IDLE, **options).solved == {"idle": 0}
    edited = FunctionOptimizer("idle", corner)
    assert cr.compare_suite(optimizers=edited, **options).solved == {"idle": 1}
    for budget in 5, 9:
        (run,) = cr.compare_suite(optimizers="goa", evaluations=budget, **options).runs
        assert run.evaluations == budget


def test_an_edit_to_any_method_of_an_installed_class_is_seen(tmp_path, monkeypatch):
    monkeypatch.setattr("convexrel._models.identity.is_users_file", lambda file: False)

    def release(point):
        class Installed(optimizers.Optimizer):
            def search(self, objective, bounds, rng):
                objective(self.guess())

            def guess(self):
                return point

        return Installed()

    options = {"problems": "r_minus_s/interval", "seeds": 1, "store": tmp_path / "runs.jsonl"}
    for point, solved in ((0, 0), 0), ((-1, 1), 1), ((-1, 1), 1):
        found = cr.compare_suite(optimizers=release(point), **options)
        assert found.solved == {"Installed": solved}
    assert len(SuiteStore(options["store"]).answers) == 2


def test_a_store_of_the_first_version_opens(tmp_path):
    path = shutil.copy(Path(__file__).parents[1] / "fixtures" / "suite-runs-v1.jsonl", tmp_path)
    found, lost = SuiteStore(path).answers.values()
    assert (found.own, found.evaluations) == (pytest.approx(1), 100)
    assert math.isnan(lost.own)


def test_another_file_is_not_taken_for_a_store(tmp_path):
    path = tmp_path / "thesis.tex"
    path.write_text("years of work")
    with pytest.raises(cr.InputError, match="holds no runs of a suite"):
        cr.compare_suite(**OPTIONS, store=path)
    assert path.read_text() == "years of work"


def test_a_crash_counts_as_unsolved_and_is_not_stored(tmp_path):
    options = OPTIONS | {"optimizers": FunctionOptimizer("broken", lambda *_: 1 / 0)}
    with pytest.warns(cr.ConvergenceWarning, match="6 of 6 runs crashed.*ZeroDivisionError"):
        found = cr.compare_suite(**options, store=tmp_path / "runs.jsonl")
    assert found.solved == {"broken": 0}
    assert not SuiteStore(tmp_path / "runs.jsonl").answers


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"suite": "coco"}, "Unknown suite"),
        ({"problems": "RP8/intervall"}, "did you mean 'RP8/interval'"),
        ({"optimizers": ["goa", "goa"]}, "twice"),
        ({"optimizers": [None]}, "not None"),
        ({"seeds": [1, 1]}, "twice"),
        ({"method": "auto"}, "not on 'auto'"),
        ({"method": cr.methods.Bucher(polish=False)}, "with polish=True"),
        ({"method": "direct", "warm_start": True}, "nothing to warm-start"),
        ({"warm_start": "no"}, "warm_start"),
    ],
)
def test_a_mistake_is_refused(options, cause):
    with pytest.raises(cr.InputError, match=cause):
        cr.compare_suite(**options)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "give --suite convex"),
        ("--suite convex --methods bucher direct", "one method at a time"),
        ("--suite convex --plugin missing.py", "missing.py"),
        ("--suite convex --report no/such/folder.html", "Cannot write the report"),
    ],
)
def test_a_mistake_in_the_command(words, cause, capsys):
    assert main(["compare", *words.split()]) == 2
    assert cause in capsys.readouterr().err


@pytest.mark.thorough
def test_the_command_takes_a_plugin_and_writes_one_page(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(optimizers._registry, "_registered", dict(optimizers._registry._BUILT_IN))
    Path("mine.py").write_text(PLUGIN, "utf-8")
    flags = "--suite convex --plugin mine.py --optimizers goa <b>σ --seeds 1 --evaluations 200"
    outputs = "--report page.html --export t.tex"
    assert main(["compare", *PROBLEMS, *flags.split(), *outputs.split()]) == 0
    assert "Share solved by tag" in capsys.readouterr().out
    page = Path("page.html").read_text("utf-8")
    assert (page.count("<figure>"), "<b>" in page) == (4, False)
    assert "&lt;b&gt;σ" in page
    assert r"$\sigma$" in Path("t-tags.tex").read_text()


@pytest.mark.slow
def test_a_killed_command_with_workers_resumes_to_the_same_result(tmp_path):
    store, problems = tmp_path / "runs.jsonl", [*PROBLEMS, "ten-bar"]
    flags = f"--suite convex --optimizers pso ga --seeds 4 --workers 2 --json --store {store}"
    command = [sys.executable, "-m", "convexrel", "compare", *problems, *flags.split()]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None and not (store.exists() and store.stat().st_size > 2000):
            time.sleep(0.05)
        process.kill()
    assert 0 < len(SuiteStore(store).answers) < 32
    resumed = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    unbroken = cr.compare_suite(optimizers=["pso", "ga"], problems=problems, seeds=4)
    assert [run["index"] for run in resumed["runs"]] == [run.index for run in unbroken.runs]
    assert len(store.read_bytes().splitlines()) <= 1 + 32 + 1
