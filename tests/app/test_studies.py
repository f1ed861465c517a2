"""Every part of the format, against closed forms."""

import math
import sys
from pathlib import Path

import pytest
from scipy import stats

ROOT = Path(__file__).parents[2]
BOUNDED = """
[variables]
R = { center = 10, radius = 1 }
S = { lower = 2, upper = 6 }
"""
RANDOM = """
[variables]
R = { distribution = "normal", mean = 150, std = 20 }
S = { distribution = "Normal", mean = 100, cov = 0.15 }
"""
MARGIN = '[model]\ng = "R - S"\n'


def test_a_constant_among_random_variables(cli, study):
    path = study('[model]\ng = "R - k*S"\n' + RANDOM + "k = 1")
    assert cli("run", path, "--json").json["index"] == pytest.approx(2, rel=1e-4)


def test_version_1_is_still_read(cli):
    ran = cli("run", ROOT / "tests/fixtures/study_v1.toml", "--json")
    assert (ran.status, ran.json["governing"], ran.json["seed"]) == (0, "bar/bar 0 tension", 3)
    expected = {"bar": 2, "ellipse": 5, "box": 4.5, "ties": 6}
    listed = {name: ran.json["components"][name] for name in expected}
    assert listed == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.filterwarnings("ignore:.*Windows-1252")
def test_file_saved_by_notepad(cli, study, encoding):
    path = study("")
    text = '[model]\r\ng = "3 - µ"\r\n[variables]\r\n"µ" = { center = 1, radius = 1 }\r\n'
    path.write_bytes(text.encode(encoding))
    assert cli("run", path, "--json").json["design_point"] == pytest.approx({"µ": 3})


@pytest.mark.parametrize(
    ("keys", "survival"),
    [
        ('"normal", mean = 100, std = 20', stats.norm.sf(2.5)),
        ('"lognormal", mean = 100, cov = 0.2', stats.lognorm.sf(1.5 * 1.04**0.5, 0.1980422)),
        ('"gumbel", mean = 100, std = 20', stats.gumbel_r.sf(150, 90.998936, 15.593936)),
        ('"weibull", mean = 50, cov = 1', math.exp(-3)),
        ('"gamma", mean = 100, std = 20', stats.gamma.sf(150, 25, scale=4)),
        ('"uniform", lower = 60, upper = 160', 0.1),
        ('"exponential", mean = 30', math.exp(-5)),
        ('"scipy:weibull_min", parameters = { c = 2, scale = 75 }', math.exp(-4)),
    ],
)
def test_distribution(cli, study, keys, survival):
    path = study(f'[model]\ng = "150 - S"\n[variables]\nS = {{ distribution = {keys} }}')
    index = cli("run", path, "--json", "--method", "form").json["index"]
    assert index == pytest.approx(stats.norm.isf(survival), rel=2e-4)


def test_correlation_goes_by_name(cli, study):
    more = 'T = { distribution = "normal", mean = 0, std = 1 }\n[[correlation]]\n'
    table = 'names = ["T", "S", "R"]\nvalue = [[1, 0, 0.2], [0, 1, 0.5], [0.2, 0.5, 1]]'
    ran = cli("run", study(MARGIN + RANDOM + more + table), "--json")
    assert ran.json["index"] == pytest.approx(50 / math.sqrt(325), rel=1e-4)


@pytest.mark.parametrize("kind", ["interval", "parallelepiped", "ellipsoid"])
@pytest.mark.filterwarnings("ignore:With as few")
def test_set_fitted_to_a_table_beside_the_study(cli, study, kind):
    # Round a rectangle's corners the least ellipse has √2 times its half-sides, and so reaches
    # as far along the diagonal as the rectangle does.
    text = f"""
        [model]
        g = "R - 2*S"
        [[{kind}]]
        data = "tests.csv"
        columns = {{ R = "strength", S = "load" }}
        margin = 0.5
    """
    path = study(text, tests_csv="load,strength\n3,18\n5,18\n3,22\n5,22\n")
    assert cli("run", path, "--json").json["index"] == pytest.approx(2, rel=1e-3)


def test_function_of_one_array_gets_the_order_of_the_file(cli, study):
    def table(kind, name, center):
        radius = "radius" if kind == "interval" else "radii"
        return f'[[{kind}]]\nnames = "{name}"\ncenter = {center}\n{radius} = 0.1\n'

    tables = [table("ellipsoid", "d", 1), table("interval", "c", 2), "[variables]\nb = 3\n"]
    text = '[model]\npython = "model.py:g"\n' + "".join(tables) + table("ellipsoid", "a", 4)
    ran = cli("check", study(text, model_py="def g(x): return x @ [1000, 100, 10, 1]"))
    assert "1234 (safe)" in ran.out


def test_python_model_with_its_options_and_a_neighbour(cli, study):
    model = """
        from __future__ import annotations
        import dataclasses
        from beside import margin

        @dataclasses.dataclass
        class Unused:
            field: int

        def g(x):
            return margin(x[:, 0], x[:, 1])

        def slopes(R, S):
            return [1, -1]
    """
    keys = 'python = "random.py:g"\nvectorized = true\ngradient = "random.py:slopes"'
    path = study(
        f"[model]\n{keys}{BOUNDED}", random_py=model, beside_py="margin = lambda R, S: R-S"
    )
    result = cli("run", path, "--json").json
    assert result["index"] == pytest.approx(2)
    assert result["gradient_calls"] > 0


def test_one_function_gives_all_the_components(cli, study):
    model = "def modes(R, S): return {'yield': R - S, 'sway': 10 - S}"
    path = study(f'[[model.parallel]]\npython = "model.py:modes"{BOUNDED}', model_py=model)
    result = cli("run", path, "--json").json
    assert result["components"] == pytest.approx({"yield": 2, "sway": 3}, rel=1e-4)
    assert result["index"] == pytest.approx(3, rel=1e-4)


def test_external_program_with_files_beside_the_study(cli, study):
    text = f"""
        [model.external]
        command = ['{sys.executable}', "-S", "solver.py"]
        templates = {{ "in.txt" = "deck.template" }}
        files = ["solver.py"]
        outputs = {{ demand = ["solver.log", 'demand (\\S+)'], extra = "read.py:extra" }}
        g = {{ strength = "R - demand - extra" }}
    """
    path = study(
        text + BOUNDED,
        deck_template="{{S}}",
        solver_py="print('demand', 2 * float(open('in.txt').read()))",
        read_py="def extra(folder): return 1.0",
    )
    assert "1 (safe)" in cli("check", path).out


def test_probability(cli, study):
    settings = '[analysis]\nkind = "probability"\nmethod = "mc"\ntarget_cov = 0.01'
    result = cli("run", study(MARGIN + RANDOM + settings), "--json").json
    assert result["method"] == "mc"
    assert result["pf"] == pytest.approx(stats.norm.sf(2), rel=0.04)


def test_bounds(cli, study):
    path = study(MARGIN + BOUNDED + '[analysis]\nkind = "bounds"\nscale = 0.5')
    result = cli("run", path, "--json").json
    assert (result["lower"], result["upper"]) == pytest.approx((4.5, 7.5))


def test_robustness_curve(cli, study):
    path = study(MARGIN + BOUNDED + '[analysis]\nkind = "bounds"\nscale = [0, 1, 2.5]')
    assert cli("check", path).status == 0
    assert cli("run", path, "--json").json["lower"] == pytest.approx([6, 3, -1.5])


def test_certify(cli, study):
    path = study(MARGIN + BOUNDED + '[analysis]\nkind = "certify"\ntol = 1e-6\nmax_seconds = 30')
    result = cli("run", path, "--json").json
    assert 2 - 1e-5 < result["lower"] <= 2 <= result["upper"] < 2 + 1e-5
    assert [cli("run", path, "--require", index).status for index in (1.999, 2.001)] == [0, 1]
    assert cli("check", path).status == 0


HYBRID = """
[variables]
S = { center = 4, radius = 2 }
R = { distribution = "normal", mean = 10, std = 2 }
"""


def test_both_kinds_of_variable_make_a_hybrid_study(cli, study):
    path = study(f'[model]\npython = "model.py:g"{HYBRID}', model_py="def g(S, R): return R - S")
    ran = cli("run", path, "--json", "--require", 2.5)
    assert (ran.json["beta_min"], ran.json["beta_max"]) == pytest.approx((2, 4), rel=1e-3)
    assert ran.status == 1
    assert "6 (safe)" in cli("check", path).out


def test_hybrid_study_never_reorders_an_array_in_silence(cli, study):
    path = study(f'[model]\npython = "model.py:g"{HYBRID}', model_py="def g(x): return x[1] - x[0]")
    ran = cli("run", path)
    assert ran.status == 2
    assert "in that order: R, S" in ran.err


def test_compare_from_the_file_and_from_flags(cli, study):
    settings = """
        [analysis]
        kind = "compare"
        methods = [{ name = "bucher", offset = 1.5 }]
        optimizers = [{ name = "goa", iterations = 20 }]
        seeds = [4]
    """
    path = study(MARGIN + BOUNDED + settings)
    (row,) = cli("run", path, "--json").json["rows"]
    assert (row["method"], row["optimizer"]) == ("bucher(offset=1.5)", "goa(iterations=20)")
    result = cli("compare", path, "--methods", "auto", "bucher", "--seeds", 2, "--json").json
    assert result["seeds"] == [0, 1]
    assert {row["method"]: row["index"] for row in result["rows"]} == pytest.approx(
        {"auto": 2, "bucher": 2}
    )


def test_one_side_of_a_range(cli, study):
    text = '[model]\ng = "3 - x"\n[variables]\nx = { center = 0, radius = 1 }\n'
    ran = cli("run", study(text + '[analysis]\nkind = "bounds"\nside = "lower"\n'), "--json")
    assert (ran.json["lower"], ran.json["upper"]) == (2, None)


def test_version_1_of_a_frame(cli):
    ran = cli("run", ROOT / "tests/fixtures/study_v1_frame.toml", "--json")
    assert ran.json["index"] == pytest.approx(20 / (2 * 4**2 / 8) - 3)
