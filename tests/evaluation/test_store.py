import contextlib
import csv
import math
import os
import shutil
import sqlite3
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import convexrel as cr
from convexrel._analyses.setup import evaluator_for
from convexrel._evaluation.options import Options

FIXTURE = Path(__file__).parents[1] / "fixtures" / "store-v1.db"


def curved(x, y):
    return round(3 - x - y - x * y / 2, 5)


def answer(result):
    return {key: value for key, value in result.to_dict().items() if "calls" not in key}


def files():
    return {path: path.read_bytes() for path in Path().glob("runs.db*")}


@pytest.mark.parametrize("g", [curved, "3 - x - y - x*y/2", cr.Series(curved, "5 + x")])
def test_a_second_run_is_identical_and_free(square, g):
    plain = cr.reliability_index(g, square)
    first, second = (cr.reliability_index(g, square, store="runs.db") for _ in range(2))
    assert answer(plain) == answer(first) == answer(second)
    assert first.calls + first.reused_calls == plain.calls
    assert (second.calls, second.reused_calls) == (0, plain.calls)
    assert list(files()) == [Path("runs.db")]


def test_a_run_that_is_interrupted_at_any_call_resumes_there(square):
    def g(x, y):
        calls.append((x, y))
        if len(calls) == stop:
            raise KeyboardInterrupt
        return curved(x, y)

    calls, stop = [], 0
    whole = cr.reliability_index(g, square)
    for stop in range(1, whole.calls + 1, 2):
        calls.clear()
        with pytest.raises(KeyboardInterrupt):
            cr.reliability_index(g, square, store=f"{stop}.db")
        resumed = cr.reliability_index(g, square, store=f"{stop}.db")
        assert answer(resumed) == answer(whole)
        assert (resumed.reused_calls, len(calls)) == (stop - 1, whole.calls + 1)


def test_the_budget_counts_stored_points(square):
    cr.reliability_index(curved, square, store="runs.db")
    with pytest.warns(cr.ConvergenceWarning):
        results = [
            cr.reliability_index(curved, square, max_calls=7, store=s) for s in (None, "runs.db")
        ]
    assert answer(results[0]) == answer(results[1])


def test_another_method_reuses_the_points(square):
    cr.reliability_index(curved, square, store="runs.db")
    alone = cr.reliability_index(curved, square, method="bucher")
    after = cr.reliability_index(curved, square, method="bucher", store="runs.db")
    assert after.reused_calls >= 3
    assert after.calls + after.reused_calls == alone.calls


def test_samples_are_kept():
    normal = cr.Random({"x": cr.Normal(mean=0, std=1), "y": cr.Normal(mean=0, std=1)})
    options = {"method": "mc", "target_cov": 0.3, "store": "runs.db"}
    first, second = (cr.failure_probability(curved, normal, **options) for _ in range(2))
    assert (second.pf, second.calls, second.reused_calls) == (first.pf, 0, first.calls)


def test_a_supplied_gradient_is_kept_until_it_changes(square):
    model = cr.Model(curved, gradient=lambda x, y: [-1 - y / 2, -1 - x / 2])
    first, second = (cr.reliability_index(model, square, store="runs.db") for _ in range(2))
    assert answer(first) == answer(second)
    assert first.gradient_calls > second.gradient_calls == 0
    mended = cr.Model(curved, gradient=lambda x, y: [-(2 + y) / 2, -(2 + x) / 2])
    assert cr.reliability_index(mended, square, store="runs.db").gradient_calls > 0


@given(
    st.lists(st.tuples(st.floats(-9, 9), st.floats(-9, 9)), min_size=1, max_size=9), st.randoms()
)
def test_a_batch_is_the_same_whichever_of_its_points_are_stored(tmp_path_factory, rows, random):
    g = cr.Series(lambda x, y: {"a": math.sqrt(x + 5), "b": y})
    store, points = tmp_path_factory.mktemp("store") / "runs.db", np.array(rows)
    seen = []
    for batch, path in [(random.sample(rows, len(rows) // 2), store), (rows, store), (rows, None)]:
        with evaluator_for(g, ("x", "y"), Options(store=path)) as calls:
            calls.nominal(np.zeros(2))
            seen.append(calls.columns(np.reshape(batch, (-1, 2))))
    np.testing.assert_array_equal(seen[1], seen[2])
    assert (np.isnan(seen[1][:, 0]) == (points[:, 0] < -5)).all()


def run_at(evaluator, g, point):
    with evaluator(g, store="runs.db") as calls:
        calls.nominal(np.zeros(2))
        return calls.values(np.array([point]))[0], calls.tally()


def test_a_failed_call_is_reused_until_the_function_is_mended(evaluator):
    broken = cr.Model(lambda x, y: math.sqrt(1 - x), name="beam")
    _, first = run_at(evaluator, broken, (2.0, 0.0))
    _, second = run_at(evaluator, broken, (2.0, 0.0))
    assert second == first | {"calls": 0, "reused_calls": 2}
    assert first["failed_calls"] == 1
    mended = cr.Model(lambda x, y: math.sqrt(abs(1 - x)), name="beam")
    value, third = run_at(evaluator, mended, (2.0, 0.0))
    assert (value, third["calls"]) == (1, 1)
    assert cr.read_store("runs.db").errors == (None, None)


def test_a_failed_run_is_tried_again_with_another_timeout_or_more_retries(evaluator, program):
    script = "awk '$1 < 1 {print \"D = 1.000\"}' deck > out"
    settings = [{}, {}, {"timeout": 50}, {"timeout": 50, "retries": 1}]
    calls = [
        run_at(evaluator, program(script, **each), (2.0, 0.0))[1]["calls"] for each in settings
    ]
    assert calls == [2, 0, 1, 1]


@pytest.mark.parametrize("broken", [lambda x: 1 / 0, lambda x: x.absent, lambda x: math.nan])
def test_a_failure_at_the_nominal_point_leaves_the_store_free(square, broken):
    with pytest.raises((ZeroDivisionError, AttributeError, cr.InputError)):
        cr.reliability_index(broken, square, store="runs.db")
    assert len(cr.read_store("runs.db")) == 0
    assert cr.reliability_index(curved, square, store="runs.db").reused_calls == 0


@pytest.mark.parametrize(
    ("first", "second", "names"),
    [
        ("3 - x - y", "3 - x - 2*y", "xy"),
        (curved, lambda x, y: 3 - x - y, "xy"),
        (cr.Series("3 - x", curved), cr.Parallel("3 - x", curved), "xy"),
        (cr.Series(lambda v: 3 - v), cr.Parallel(lambda v: 3 - v), "xy"),
        (lambda v: 3 - v[0], lambda v: 3 - v[0], "xz"),
        (cr.Model(curved, name="a"), cr.Model(curved, name="b"), "xy"),
        (cr.Model(curved, name="a"), cr.Model(curved, name="a"), "yx"),
        (cr.Model("3 - x", name="a"), cr.Model("3 - x", name="a"), "xyz"),
    ],
)
def test_the_store_of_another_model_is_refused_untouched(square, first, second, names):
    cr.reliability_index(first, square, store="runs.db")
    before = files()
    with pytest.raises(cr.InputError, match="holds the runs of"):
        cr.reliability_index(second, cr.Interval(list(names), center=0, radius=1), store="runs.db")
    assert files() == before


@pytest.mark.parametrize("change", ["deck", "script", "mesh", "outputs", "g"])
def test_a_changed_program_is_refused(program, evaluator, change):
    Path("mesh/part").mkdir(parents=True)
    Path("mesh/part/nodes").write_text("coarse")
    options = {"script": "echo D = 1.000 > out", "files": ["mesh"]}
    run_at(evaluator, program(**options), (0.0, 0.0))
    assert run_at(evaluator, program(**options, workdir="mesh/runs"), (0.0, 0.0))[1]["calls"] == 0
    changes = {"deck": "{{y}} {{x}}", "script": "echo D = 2.000 > out", "g": "4 - D"}
    changes["outputs"] = {"D": ("out", r"(\d+)$")}
    if change == "mesh":
        Path("mesh/part/nodes").write_text("fine")
    else:
        options[change] = changes[change]
    with pytest.raises(cr.InputError, match="another model"):
        run_at(evaluator, program(**options), (0.0, 0.0))


def test_the_name_in_the_refusal_overrides_it(square):
    first = cr.reliability_index(lambda x, y: 3 - x - y, square, store="runs.db")
    name, renamed = cr.read_store("runs.db").model, cr.Interval(["a", "b"], center=0, radius=1)
    with pytest.raises(cr.InputError, match=f"name='{name}'"):
        cr.reliability_index(lambda a, b: 3 - (a + b), renamed, store="runs.db")
    again = cr.reliability_index(
        cr.Model(lambda a, b: 3 - (a + b), name=name), renamed, store="runs.db"
    )
    assert (again.index, again.calls) == (first.index, 0)


def test_a_name_does_not_vouch_for_other_components(square):
    cr.reliability_index(cr.Model("3 - x", name="beam"), square, store="runs.db")
    system, wider = cr.Series("3 - x", "9 - y"), cr.Interval(["x", "y"], center=1, radius=1)
    with pytest.raises(cr.InputError, match="other components"):
        cr.reliability_index(cr.Model(system, name="beam"), wider, store="runs.db")


def test_a_system_or_its_member_may_be_named(square):
    for store, system in {
        "whole.db": lambda g: cr.Model(cr.Series(g, "4 - y"), name="frame"),
        "member.db": lambda g: cr.Series(cr.Model(g, name="beam"), "4 - y"),
    }.items():
        cr.reliability_index(system("3 - x"), square, store=store)
        assert cr.reliability_index(system("3 - 1*x + 0"), square, store=store).calls == 0


def test_data_too_deep_to_compare_ask_for_a_name(square):
    chain = None
    for _ in range(5000):
        chain = [chain]

    def g(x):
        return 2 + bool(chain) - x[0]

    with pytest.raises(cr.InputError, match="Give the model a name"):
        cr.reliability_index(g, square, store="runs.db")
    assert cr.reliability_index(cr.Model(g, name="deep"), square, store="runs.db").converged


def execute(statement):
    with contextlib.closing(sqlite3.connect("runs.db")) as connection, connection:
        connection.execute(statement)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Path("runs.db").write_text("x"), "is not a store"),
        (lambda: Path("runs.db").write_text("x,y,g\n" * 500), "is not a store"),
        (lambda: execute("CREATE TABLE runs (a)"), "is not a store"),
        (
            lambda: [shutil.copy(FIXTURE, "runs.db"), execute("PRAGMA user_version = 2")],
            "version 2",
        ),
        (lambda: Path("runs.db").write_bytes(FIXTURE.read_bytes()[:5000]), "malformed"),
    ],
)
def test_a_foreign_newer_or_damaged_file_is_refused_untouched(square, make, message):
    make()
    before = files()
    with pytest.raises(cr.InputError, match=message):
        cr.reliability_index(curved, square, store="runs.db")
    with pytest.raises(cr.InputError, match=message):
        cr.read_store("runs.db")
    assert files() == before


def test_reading_creates_no_file():
    with pytest.raises(cr.InputError, match="does not exist"):
        cr.read_store("runs.db")
    assert not files()


def test_a_store_of_version_1_is_read_and_resumed(evaluator):
    shutil.copy(FIXTURE, "runs.db")
    runs = cr.read_store("runs.db")
    assert (runs.model, runs.names) == ("fixture", ("x", "y"))
    assert runs.points.tolist() == [[0, 0], [3, 1], [-2, 0]]
    np.testing.assert_array_equal(runs.g, [1, -0.5, np.nan])
    np.testing.assert_array_equal(runs.components["root"], [1, 2, np.nan])
    assert runs.errors == (None, None, "math domain error")
    g = cr.Series(cr.Model(lambda x, y: {"root": 9, "line": 9}, name="fixture"))
    assert run_at(evaluator, g, (3.0, 1.0))[0] == -0.5


def test_the_csv_has_every_digit_and_keeps_text_as_text(evaluator):
    def g(x):
        if x[0] > 1:
            raise cr.FailedCall('=HYPERLINK("a"),\nb')
        return {"@mode": 1 / 3, "σ": -0.1}

    store = "100% a#b.db" if os.name == "nt" else "100% a?b#.db"
    with evaluator(cr.Series(g), ("-x", "g"), store=store) as calls:
        calls.nominal(np.array([-0.1, 2 / 3]))
        calls.values(np.array([[2.0, 0.0]]))
        cr.read_store(store).to_csv("runs.csv")
    with open("runs.csv", newline="", encoding="utf-8-sig") as file:
        assert list(csv.reader(file)) == [
            ["'-x", "g", "g_", "'@mode", "σ", "error"],
            ["-0.1", repr(2 / 3), "-0.1", repr(1 / 3), "-0.1", ""],
            ["2.0", "0.0", "", "", "", '\'=HYPERLINK("a"),\nb'],
        ]


def test_an_export_replaces_any_file_but_a_store():
    shutil.copy(FIXTURE, "runs.db")
    runs = cr.read_store("runs.db")
    with pytest.raises(cr.InputError, match="is a store"):
        runs.to_csv("runs.db")
    assert Path("runs.db").read_bytes() == FIXTURE.read_bytes()
    Path("runs.csv").write_text("an older export\n" * 100)
    runs.to_csv("runs.csv")
    assert "older" not in Path("runs.csv").read_text("utf-8")


def test_the_calls_before_some_points_can_be_read_without_counting(evaluator):
    points = np.array([[0.0, 0], [2, 0], [-1, 0], [-3, 0], [-8, 0]])
    with evaluator(lambda x, y: math.sqrt(1 - x), store="runs.db") as calls:
        calls.nominal(points[0])
        calls.values(points[1:])
        before = calls._source.stored_before
        assert before(points[3:], 9)[0].tolist() == [[0, 0], [-1, 0]]
        assert before(np.ones((1, 2)), 3)[1].tolist() == [[1], [math.sqrt(2)], [2]]
        assert calls.tally()["reused_calls"] == 0
