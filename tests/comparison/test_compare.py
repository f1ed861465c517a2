import json
import math

import pytest

import convexrel as cr
import optimizers

PROBLEM = cr.published.get("convex-2")
WEAK = optimizers.get("goa", population=4, iterations=2)


@pytest.fixture(scope="module")
def table():
    return cr.compare(
        PROBLEM.g,
        PROBLEM.inputs,
        optimizers=[WEAK, None],
        methods=["bucher", cr.methods.Shrinking(reduction=0.5), "auto"],
        seeds=[3, 5],
    )


def test_methods_are_crossed_with_the_optimizers_that_they_take(table):
    weak = "goa(population=4, iterations=2)"
    assert [(row.method, row.optimizer) for row in table.rows] == [
        ("bucher", weak),
        ("bucher", None),
        ("shrinking(reduction=0.5)", weak),
        ("shrinking(reduction=0.5)", None),
        ("auto", None),
    ]
    assert [row.index for row in table.rows] == pytest.approx([PROBLEM.index] * 5, rel=1e-4)
    assert table.converged
    reference = cr.reliability_index(PROBLEM.g, PROBLEM.inputs, seed=3)
    assert table.calls - reference.calls == sum(run.calls for row in table.rows for run in row.runs)


def test_a_row_sums_up_runs_whose_surfaces_can_be_fitted_again_alone(table):
    row = table.rows[0]
    alone = [
        cr.reliability_index(PROBLEM.g, PROBLEM.inputs, method="bucher", seed=seed)
        for seed in (3, 5)
    ]
    assert [run.to_dict() for run in table.rows[1].runs] == [run.to_dict() for run in alone]
    for run, same in zip(row.runs, alone, strict=True):
        assert (run.index, run.calls) == (same.index, same.calls)
        assert [step.surface for step in run.history] == [step.surface for step in same.history]
    assert row.spread == abs(alone[0].index - alone[1].index)
    assert row.unpolished == pytest.approx(
        sum(run.history[-1].optimizer_index for run in row.runs) / 2
    )
    assert row.unpolished_error >= row.unpolished / row.index - 1 > 0.01
    assert math.isnan(table.rows[1].unpolished)


def test_text_html_and_json(table):
    lines = str(table).split("\n\n")[0].splitlines()
    assert lines[0].split()[:5] == ["method", "optimizer", "index", "reference", "best"]
    assert "6,000 evaluations" in str(table)
    assert len(lines) == 6
    assert len(set(map(len, lines))) == 1
    assert table._repr_html_().count("<tr>") == 6 + 12  # and Friedman, and ten pairs
    stored = json.loads(json.dumps(table.to_dict(), allow_nan=False))
    assert (stored["kind"], stored["seeds"]) == ("comparison", [3, 5])
    assert stored["rows"][1]["unpolished"] is None


def test_runs_that_do_not_converge_give_one_warning_and_stay_text_in_html():
    def g(x):
        if x[0] > 1.5:
            raise cr.FailedCall
        return 3 - x[0]

    inputs = cr.Interval("<b>", 0, 1)
    with pytest.warns(cr.ConvergenceWarning, match="2 of 2 runs") as caught:
        table = cr.compare(g, inputs, methods="bucher", seeds=2, seed=7, max_calls=20)
    assert (len(caught), table.seeds, table.converged) == (1, (7, 8), False)
    assert table.rows[0].converged == 0
    assert "&lt;b&gt;" in table._repr_html_()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"optimizers": ["goa", "gao"]}, "gao"),
        ({"methods": ["bucher", "form"]}, "needs a Random"),
        ({"methods": "auto", "optimizers": "goa"}, "uses no optimizer"),
        ({"methods": []}, "methods is empty"),
        ({"seeds": [0, -1]}, "seed"),
        ({"seeds": 0}, "seeds"),
        ({"evaluations": 0}, "evaluations"),
        ({"success_tol": -1}, "success_tol"),
        ({"reference": "high"}, "reference"),
    ],
)
def test_a_mistake_is_refused_before_the_first_run(options, cause):
    batches = []
    with pytest.raises(cr.InputError, match=cause):
        cr.compare(batches.append, cr.Interval("x", 0, 1), **options)
    assert not batches


@pytest.mark.parametrize(
    ("problems", "cause"),
    [
        ("ten-bars", "did you mean 'ten-bar'"),
        ([], "empty"),
        (["girder", "girder"], "name of its own"),
        ({"mine": ("x", 3)}, "inputs must be"),
        (len, "g with its inputs"),
    ],
)
def test_problems_that_cannot_be_read(problems, cause):
    with pytest.raises(cr.InputError, match=cause):
        cr.compare(problems)


def one_point(objective, bounds, rng):
    objective(rng.uniform(*bounds.T))


def test_own_results_are_ranked_although_the_polish_hides_them():
    guess = optimizers._function.FunctionOptimizer("guess", one_point)
    table = cr.compare("convex-2", optimizers=["de", guess], seeds=6, evaluations=1500)
    good, bad = table.rows
    assert [good.index, bad.index] == pytest.approx([PROBLEM.index] * 2, rel=1e-4)
    assert (good.reference, good.success, good.rank) == (PROBLEM.index, 1, 1)
    assert (bad.success, bad.rank) == (0, 2)
    assert (good.evaluations, bad.evaluations) == (1500, 1)
    assert bad.best <= bad.median <= bad.worst
    (test,) = table.rankings[0].tests
    assert (test.p, test.better) == (2 / 2**6, "bucher with de")


def test_without_the_polish_every_surface_is_still_judged():
    unaided = cr.methods.Bucher(polish=False, verify=False, max_passes=2)
    with pytest.warns(cr.ConvergenceWarning):
        table = cr.compare("convex-2", methods=unaided, optimizers=WEAK, seeds=1)
    assert table.rows[0].error > 0.01


def test_every_built_in_optimiser_spends_the_same_budget():
    once = cr.methods.Bucher(max_passes=1)
    names = ["goa", "pso", "ga", "de"]
    table = cr.compare(
        "2 - x - y",
        cr.Interval(["x", "y"], 0, 1),
        methods=once,
        optimizers=names,
        seeds=1,
        evaluations=333,
    )
    assert [row.evaluations for row in table.rows] == [333] * 4
